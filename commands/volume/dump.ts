import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { formatSecond } from '../../src/base/dates.ts';
import { Errno, invalid, MaprError } from '../../src/base/errors.ts';
import { onHostPath, pathError } from '../../src/base/path-errors.ts';
import { type Args, defineCommand, param } from '../../src/core/command.ts';
import type { Host } from '../../src/core/context.ts';
import type { Output } from '../../src/core/output.ts';
import { boolean, flag, hostPath, text } from '../../src/core/param-types.ts';
import { writeHostFile } from '../../src/formats/host-output.ts';
import { dumpVolume } from '../../src/services/mirrors/dump.ts';
import { DUMP_MARK, unpackDump } from '../../src/services/mirrors/dump-file.ts';
import {
  formatState,
  readState,
  STATE_LIFE_DAYS,
  STATE_LIFE_MS,
  STATE_MARK,
} from '../../src/services/mirrors/dump-state.ts';
import { restoreDump } from '../../src/services/mirrors/restore-dump.ts';
import { type ByteSource, hostFileSource } from '../../src/services/transfer/sources.ts';
import { PRIVATE_HOST_MODE } from '../../src/storage/files/guards.ts';
import { nameParam } from '../shared/volume/params.ts';

const DUMP_SHOP = [
  'volume create -name shop -path /shop',
  'volume dump create -name shop -dumpfile shop.dump -e shop.state',
];

const inputParams = {
  dumpfile: param(hostPath, 'The dump', { conflicts: ['i'] }),
  i: param(flag, 'Read it from standard input'),
};

function inputOf({ dumpfile, i }: Args<typeof inputParams>, host: Host): ByteSource {
  if (dumpfile !== undefined) return hostFileSource(dumpfile);
  if (i) return host.standardInput();
  throw invalid('give -dumpfile or -i', 'as in -dumpfile shop.dump');
}

/** A script may write over its last dump or state file, and a typo must not write over anything else. */
function requireReplaceable(path: string, mark: string): void {
  const present = onHostPath(path, () => statSync(path, { throwIfNoEntry: false }));
  if (present?.isDirectory()) throw pathError('EISDIR', path);
  if (!present) onHostPath(path, () => statSync(dirname(path)));
  if (!present?.isFile() || present.size === 0) return;
  const [start] = hostFileSource(path).read();
  if (start?.toString('latin1', 0, mark.length) === mark) return;
  throw new MaprError(Errno.exists, `the file exists, and is no ${mark.trim()}`, {
    place: path,
    hint: 'choose another name, or delete it first',
  });
}

export const dumpCreate = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'dump', 'create'],
  summary: 'Write a volume, or its changes since an earlier dump, to a checksummed file',
  details: `With -e the volume keeps the dumped state for ${STATE_LIFE_DAYS} days, as a hidden snapshot, so that -s can start from it.`,
  needsHostFile: true,
  params: {
    name: nameParam,
    dumpfile: param(hostPath, 'The file to write', { conflicts: ['o'] }),
    o: param(flag, 'Write to standard output'),
    s: param(hostPath, 'The state file of an earlier dump; only later changes are dumped'),
    e: param(hostPath, 'The state file to write'),
  },
  examples: [[...DUMP_SHOP, 'volume dump create -name shop -dumpfile shop.1.dump -s shop.state -e shop.state']],
  run({ name, dumpfile, o, s, e }, { cluster }) {
    if (dumpfile === undefined && !o) throw invalid('give -dumpfile or -o', 'as in -dumpfile shop.dump');
    if (dumpfile !== undefined && e !== undefined && resolve(dumpfile) === resolve(e)) {
      throw invalid('-dumpfile and -e name one file', 'give each a name of its own');
    }
    const record = cluster.volumes.catalog.require(name);
    if (dumpfile !== undefined) requireReplaceable(dumpfile, DUMP_MARK);
    if (e !== undefined) requireReplaceable(e, STATE_MARK);
    const base = s === undefined ? undefined : readState(hostFileSource(s), record);
    let reached = '';
    const chunks = dumpVolume(cluster, record, {
      base,
      keepsStateMs: e === undefined ? 0 : STATE_LIFE_MS,
      onWhole(state) {
        reached = state;
      },
    });
    return (function* (): Generator<Output> {
      if (dumpfile === undefined) yield { kind: 'bytes', chunks };
      else writeHostFile(dumpfile, chunks, true, PRIVATE_HOST_MODE);
      // Only now, or the next increment could start from a dump that nobody has.
      if (e !== undefined && reached) writeHostFile(e, [formatState(record, reached)], true);
    })();
  },
});

export const dumpRestore = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'dump', 'restore'],
  summary: 'Bring a mirror to the state in a dump',
  details:
    'Restore the full dump, then each increment in order. To write to the volume, promote it with volume modify -type rw.',
  needsHostFile: true,
  params: {
    name: param({ ...text('name', 'volume'), refersTo: 'new-volume' }, 'The mirror', { required: true }),
    ...inputParams,
    n: param(flag, 'Create the mirror if it is missing'),
    full: param(boolean, 'Require a full dump, and take it even if it is of another volume', { default: 'false' }),
  },
  examples: [
    [...DUMP_SHOP, 'volume dump restore -name back -dumpfile shop.dump -n', 'volume mount -name back -path /back'],
  ],
  run: (args, { cluster, host }) =>
    restoreDump(cluster, inputOf(args, host), { name: args.name, creates: args.n === true, isFull: args.full }),
});

export const dumpShow = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'dump', 'show'],
  summary: "Check a dump's checksum, and show what it holds",
  readOnly: true,
  needsHostFile: true,
  params: inputParams,
  examples: [[...DUMP_SHOP, 'volume dump show -dumpfile shop.dump']],
  run(args, { host }) {
    const { volume, created, base, state, usedBytes } = unpackDump(inputOf(args, host));
    const row = {
      volumename: volume.name,
      cluster: volume.cluster,
      type: base === null ? 'full' : 'incremental',
      creationtime: formatSecond(created),
      volumebytes: usedBytes,
      ...(base !== null && { startstate: base }),
      endstate: state,
    };
    return { kind: 'rows', rows: [row] };
  },
});
