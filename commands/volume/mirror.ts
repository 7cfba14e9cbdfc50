import { invalid, isFailureOfOne } from '../../src/base/errors.ts';
import { isShown } from '../../src/cluster/shown-volumes.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import type { Output } from '../../src/core/output.ts';
import { say } from '../../src/core/output.ts';
import { boolean, commaList, integer, volumeName } from '../../src/core/param-types.ts';
import { Mirrors } from '../../src/services/mirrors/mirrors.ts';
import { pullMirror, remoteSourceOf } from '../../src/services/replication/remote-mirror.ts';
import { jobRow } from '../shared/volume/job-fields.ts';
import { shownSourcesOf } from '../shared/volume/mirror-fields.ts';

const SHOP_AND_COPY = [
  'volume create -name shop -path /shop',
  'volume create -name copy -path /copy -type mirror -source shop@my.cluster.com',
];
const START = 'volume mirror start -name copy';

const mirrorNames = param(commaList(volumeName), 'The mirror, or several', { required: true });

export const mirrorStart = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'mirror', 'start'],
  hasMessageColumn: true,
  summary: 'Bring a mirror up to date with its source',
  details: 'It is done when the command returns. Until then readers see the old state, and the source stays writable.',
  params: {
    name: mirrorNames,
    full: param(boolean, 'Copy everything, not only what has changed', { default: 'false' }),
  },
  examples: [[...SHOP_AND_COPY, START]],
  async run({ name, full }, { cluster }) {
    const mirrors = new Mirrors(cluster);
    for (const mirror of name.map((each) => mirrors.require(each))) {
      const remote = remoteSourceOf(cluster, mirror);
      if (remote) await pullMirror(cluster, mirror, remote, full);
      else mirrors.run(mirror, full);
    }
    return { kind: 'messages', lines: [`Started mirror operation for volumes '${name.join()}'`] };
  },
});

export const mirrorStop = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'mirror', 'stop'],
  hasMessageColumn: true,
  summary: 'Stop the run of a mirror in another process; the mirror stays as it was',
  details: 'It returns once the mirror is not running, and at once if it was not.',
  params: { name: mirrorNames },
  examples: [[...SHOP_AND_COPY, 'volume mirror stop -name copy']],
  run({ name }, { cluster }) {
    const mirrors = new Mirrors(cluster);
    for (const mirror of name.map((each) => mirrors.require(each))) mirrors.stop(mirror);
    return { kind: 'messages', lines: [`Stopped mirror operation for volumes '${name.join()}'`] };
  },
});

export const mirrorPush = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'mirror', 'push'],
  summary: 'Bring all mirrors of a volume in this cluster up to date',
  params: {
    name: param(volumeName, 'The source', { required: true }),
    verbose: param(boolean, 'Print a line as each mirror starts and ends', { default: 'true' }),
  },
  examples: [[...SHOP_AND_COPY, 'volume mirror push -name shop']],
  *run({ name, verbose }, { cluster }): Generator<Output> {
    const { catalog, clusterName } = cluster.volumes;
    const records = catalog.mirrorsOf(catalog.require(name).id).filter((each) => isShown(cluster, each));
    if (records.length === 0) {
      throw invalid(
        `volume ${name} has no mirror in this cluster`,
        `make one with "volume create -name <name> -type mirror -source ${name}@${clusterName}"`,
      );
    }
    let areAllDone = true;
    for (const mirror of records) {
      if (verbose) yield say(`Starting mirroring of volume ${mirror.name}`);
      try {
        new Mirrors(cluster).run(mirror);
        if (verbose) yield say(`Mirroring complete for volume ${mirror.name}`);
      } catch (error) {
        if (!isFailureOfOne(error)) throw error;
        areAllDone = false;
        yield { kind: 'failure', error };
      }
    }
    if (areAllDone) yield say(`Successfully completed mirror push to all local mirrors of volume ${name}`);
  },
});

export const mirrorStatus = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'mirror', 'status'],
  summary: 'Show the running or the last run of a mirror',
  readOnly: true,
  params: {
    name: mirrorNames,
    start: param(integer(1), 'The first row to show', { default: '1' }),
    limit: param(integer(0), 'The most rows to show'),
    verbose: param(boolean, 'Also the source, and the size and kind of the run', { default: 'true' }),
  },
  examples: [[...SHOP_AND_COPY, START, 'volume mirror status -name copy']],
  run({ name, start, limit = name.length, verbose }, { cluster }) {
    const mirrors = new Mirrors(cluster);
    const rows = name.map((each) => {
      const mirror = mirrors.require(each);
      const { job } = mirrors.status(mirror);
      const [source] = shownSourcesOf(cluster, mirror);
      return {
        volumename: each,
        ...(job ? jobRow(job) : { state: 'NotStarted', percentComplete: 0 }),
        ...(verbose && source && { source: `${source.name}@${source.cluster}` }),
        ...(verbose &&
          job?.facts.bytes !== undefined && {
            type: job.facts.isFull ? 'full' : 'incremental',
            bytes: job.facts.bytes,
          }),
      };
    });
    return { kind: 'rows', rows: rows.slice(start - 1, start - 1 + limit) };
  },
});
