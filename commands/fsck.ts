import { Errno, invalid, isFailureOfOne, MaprError } from '../src/base/errors.ts';
import { escapeControls, plural } from '../src/base/text.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { commaList, flag, hostPath, text, volumeName } from '../src/core/param-types.ts';
import { isLoss, type Note } from '../src/services/repair/notes.ts';
import { type RepairRequest, repairVolume } from '../src/services/repair/repair.ts';
import { hostFileSource } from '../src/services/transfer/sources.ts';
import { checkCatalog, checkVolume, type Report } from '../src/services/upkeep/fsck.ts';
import type { VolumeRecord } from '../src/storage/volumes/catalog.ts';
import { chosenClusters, clusterParam } from './shared/cluster.ts';

type Finding = Omit<Report, 'check' | 'isHarmless' | 'snapshot' | 'path'> & Pick<Note, 'snapshot' | 'path'>;

function shown(severity: string, finding: Finding, { volumes: { clusterName: cluster } }: Cluster): Output {
  const { volume, snapshot, path, problem } = finding;
  const place = [volume ? `${volume}@${cluster}` : cluster, snapshot && `snapshot ${snapshot}`, path].filter(Boolean);
  const facts = Object.fromEntries(Object.entries(finding).filter(([, value]) => value !== undefined));
  // A name can hold a line break, and a finding is one line.
  return say(escapeControls(`${severity}: ${place.join(' ')}: ${problem}`), { severity, cluster, ...facts });
}

/** Shows the reports, and returns those of damage. */
function* showing(reports: Iterable<Report>, cluster: Cluster): Generator<Output, Report[]> {
  const all = [...reports];
  for (const { isHarmless, ...report } of all) yield shown(isHarmless ? 'note' : 'damage', report, cluster);
  return all.filter(({ isHarmless }) => !isHarmless);
}

/** Findings name paths, so they are for those who may dump the volume anyway. */
function volumesToCheck({ volumes, caller }: Cluster, names: string[] | undefined, repairs: boolean): VolumeRecord[] {
  volumes.transaction.requireNone();
  const records = names?.map((name) => volumes.catalog.require(name)) ?? volumes.catalog.list();
  for (const record of records) {
    volumes.requireAction(caller, record, 'dump');
    if (repairs) volumes.requireAction(caller, record, 'restore');
  }
  return records;
}

interface Tally {
  checked: number;
  /** The findings of damage that is still there. */
  damaged: number;
  repaired: number;
  losses: number;
}

/** Returns whether the volume was repaired. A volume that cannot be does not stop the repair of the others. */
async function* repairing(
  cluster: Cluster,
  record: VolumeRecord,
  request: RepairRequest,
  tally: Tally,
): AsyncGenerator<Output, boolean> {
  const volume = record.name;
  try {
    const { notes, aside } = await repairVolume(cluster, record, request);
    for (const { outcome, ino: _, ...note } of notes) yield shown(outcome, { volume, ...note }, cluster);
    const problem = aside ? `the damaged file is kept as ${aside}` : 'it has a new file';
    yield shown('repaired', { volume, problem }, cluster);
    tally.repaired++;
    tally.losses += notes.filter(isLoss).length;
    return true;
  } catch (error) {
    if (!isFailureOfOne(error)) throw error;
    yield { kind: 'failure', error };
    return false;
  }
}

function verdict({ checked, damaged, repaired, losses }: Tally, repairs: boolean): Output {
  if (damaged > 0) {
    throw new MaprError(Errno.io, `the store is ${repairs ? 'still ' : ''}damaged: ${plural(damaged, 'finding')}`, {
      hint: repairs
        ? "put back a tier's missing objects, and restore anything else from a backup"
        : 'nothing was changed; "maprlite fsck --repair" saves what is readable, and takes the rest from a mirror or a dump',
    });
  }
  if (losses > 0) {
    throw new MaprError(Errno.io, `repaired ${plural(repaired, 'volume')}, but some data is lost or out of date`, {
      hint: 'the lines that start with "lost" and "older" say what to write again',
    });
  }
  const done = repaired > 0 ? `repaired ${repaired}, and nothing was lost` : 'no damage';
  return say(`Checked ${plural(checked, 'volume')}: ${done}.`);
}

export const fsck = defineCommand({
  dialect: 'maprlite',
  words: ['fsck'],
  summary: 'Check the store for damage, and fail if there is any',
  details:
    "It checks SQLite's pages, the namespace, documents, indexes against their tables, checksums, usage and tier objects. Without --repair it changes nothing, and other commands can run meanwhile.",
  inLibrary: true,
  params: {
    cluster: clusterParam,
    volume: param(commaList(volumeName), 'Only these volumes, of the first cluster unless --cluster names another'),
    snapshots: param(flag, 'Also the namespace, tables and indexes as each snapshot shows them'),
    repair: param(flag, 'Rebuild each damaged volume from its readable rows and a copy, and fail if anything is lost'),
    mirror: param(text('name[@cluster]'), 'The mirror to repair from; by default the one of its cluster that ran last'),
    dumpfile: param(hostPath, 'A full dump to repair from', { conflicts: ['mirror'] }),
  },
  examples: [['fsck'], ['volume create -name shop -path /shop', 'fsck --volume shop --snapshots'], ['fsck --repair']],
  async *run({ volume: names, mirror, dumpfile, ...args }, { cluster: home }): AsyncGenerator<Output> {
    const [repairs, withSnapshots] = [args.repair === true, args.snapshots === true];
    if ((mirror ?? dumpfile) !== undefined && !(repairs && names?.length === 1)) {
      const hint = 'as in "fsck --repair --volume shop --dumpfile shop.dump"';
      throw invalid('--mirror and --dumpfile need --repair and one --volume', hint);
    }
    const request = { mirror, dump: dumpfile === undefined ? undefined : hostFileSource(dumpfile) };
    const tally = { checked: 0, damaged: 0, repaired: 0, losses: 0 };
    for (const cluster of names && args.cluster === undefined ? [home] : chosenClusters(home, args.cluster)) {
      const records = volumesToCheck(cluster, names, repairs);
      const ofCatalog = yield* showing(checkCatalog(cluster), cluster);
      if (repairs && ofCatalog.length > 0) {
        throw new MaprError(Errno.io, 'the catalog is damaged, and cannot be repaired', {
          place: cluster.volumes.catalog.db.path,
          hint: 'restore it from a backup of the home; no mirror or dump holds it',
        });
      }
      tally.damaged += ofCatalog.length;
      for (const record of records) {
        const check = (): Generator<Output, Report[]> => showing(checkVolume(cluster, record, withSnapshots), cluster);
        let found = yield* check();
        // A tier's objects are outside the volume's file.
        const isMendable = repairs && found.some((report) => report.check !== 'tier');
        if (isMendable && (yield* repairing(cluster, record, request, tally))) found = yield* check();
        tally.checked++;
        tally.damaged += found.length;
      }
    }
    yield verdict(tally, repairs);
  },
});
