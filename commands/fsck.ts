import { Errno, MaprError } from '../src/base/errors.ts';
import { escapeControls, plural } from '../src/base/text.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { commaList, flag, volumeName } from '../src/core/param-types.ts';
import { checkCatalog, checkVolume, type Report } from '../src/services/upkeep/fsck.ts';
import type { VolumeRecord } from '../src/storage/volumes/catalog.ts';
import { chosenClusters, clusterParam } from './shared/cluster.ts';

function shown({ isHarmless, ...report }: Report, cluster: string): Output {
  const { volume, snapshot, path, problem } = report;
  const severity = isHarmless ? 'note' : 'damage';
  const place = [volume ? `${volume}@${cluster}` : cluster, snapshot && `snapshot ${snapshot}`, path].filter(Boolean);
  // A name can hold a line break, and a finding is one line.
  return say(escapeControls(`${severity}: ${place.join(' ')}: ${problem}`), { severity, cluster, ...report });
}

/** Findings name paths, so they are for those who may dump the volume anyway. */
function volumesToCheck({ volumes, caller }: Cluster, names: readonly string[] | undefined): VolumeRecord[] {
  volumes.transaction.requireNone();
  const records = names?.map((name) => volumes.catalog.require(name)) ?? volumes.catalog.list();
  for (const record of records) volumes.requireAction(caller, record, 'dump');
  return records;
}

function* reportsOn(cluster: Cluster, records: readonly VolumeRecord[], withSnapshots: boolean): Generator<Report> {
  yield* checkCatalog(cluster);
  for (const record of records) yield* checkVolume(cluster, record, withSnapshots);
}

export const fsck = defineCommand({
  dialect: 'maprlite',
  words: ['fsck'],
  summary: 'Check the store for damage, and fail if there is any',
  details:
    "It checks SQLite's pages, the namespace, documents, indexes against their tables, checksums, usage and tier objects. It changes nothing, and other commands can run meanwhile.",
  inLibrary: true,
  params: {
    cluster: clusterParam,
    volume: param(commaList(volumeName), 'Only these volumes, of the first cluster unless --cluster names another'),
    snapshots: param(flag, 'Also the namespace, tables and indexes as each snapshot shows them'),
  },
  examples: [['fsck'], ['volume create -name shop -path /shop', 'fsck --volume shop --snapshots']],
  *run(args, { cluster: home }): Generator<Output> {
    let [checked, damaged] = [0, 0];
    for (const cluster of args.volume && args.cluster === undefined ? [home] : chosenClusters(home, args.cluster)) {
      const records = volumesToCheck(cluster, args.volume);
      checked += records.length;
      for (const report of reportsOn(cluster, records, args.snapshots === true)) {
        if (!report.isHarmless) damaged++;
        yield shown(report, cluster.volumes.clusterName);
      }
    }
    if (damaged === 0) return yield say(`Checked ${plural(checked, 'volume')}: no damage.`);
    throw new MaprError(Errno.io, `the store is damaged: ${plural(damaged, 'finding')}`, {
      hint: 'nothing was changed; copy the home aside, then restore the volume from a mirror, a dump or a backup',
    });
  },
});
