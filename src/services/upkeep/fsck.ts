// Checks the integrity of a cluster's catalog and volumes, from SQLite's pages up to the tables and indexes.
import { codeOf, isFailureOfOne } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { pathIfAny } from '../../storage/files/check.ts';
import { fidOf } from '../../storage/files/fid.ts';
import { checkPages, type Finding } from '../../storage/sqlite/check.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { everySnapshot } from '../../storage/volumes/snapshot-volume.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { type Check, FILE_CHECKS, STATE_CHECKS } from './checks.ts';

/** A finding, with where it was made. */
export interface Report {
  readonly check: string;
  readonly problem: string;
  readonly isHarmless: boolean;
  readonly volume?: string;
  readonly snapshot?: string;
  /** The path from the top of the volume, or a fid if no path leads to the inode. */
  readonly path?: string;
}

/** Runs a check, and reports its failure as a finding, since damage can make SQLite or a parser throw. */
function* attempted(find: () => Iterable<Finding>): Generator<Finding> {
  try {
    yield* find();
  } catch (error) {
    if (isFailureOfOne(error)) yield { problem: error.description };
    else if (error instanceof SyntaxError || error instanceof TypeError || codeOf(error)?.startsWith('SQLITE_'))
      yield { problem: String(error) };
    else throw error;
  }
}

function reportOf(check: string, { problem, isHarmless = false }: Finding): Report {
  return { check, problem, isHarmless };
}

function* runChecks(cluster: Cluster, volume: Volume, checks: Readonly<Record<string, Check>>): Generator<Report> {
  for (const [name, check] of Object.entries(checks)) {
    for (const finding of attempted(() => check(volume, cluster))) {
      const { ino } = finding;
      const path = ino !== undefined && { path: pathIfAny(volume.db, ino) ?? fidOf(volume.id, ino) };
      yield { ...reportOf(name, finding), ...path };
    }
  }
}

function* checkContent(cluster: Cluster, volume: Volume, withSnapshots: boolean): Generator<Report> {
  yield* runChecks(cluster, volume, { ...FILE_CHECKS, ...STATE_CHECKS });
  for (const snapshot of withSnapshots ? everySnapshot(volume) : []) {
    for (const report of runChecks(cluster, snapshot, STATE_CHECKS)) {
      yield { ...report, snapshot: snapshot.hold.name };
    }
  }
}

/** Checks one consistent state of a volume. It takes no lock, so writers can carry on. */
export function checkVolume(cluster: Cluster, { id, name }: VolumeRecord, withSnapshots: boolean): Report[] {
  const reports = cluster.volumes.inspect(id, (volume) => {
    const torn = [...attempted(() => checkPages(volume.db))].map((finding) => reportOf('sqlite', finding));
    // Content is not checked if pages are damaged, since their rows would only mislead.
    return torn.length > 0 ? torn : [...volume.db.consistently(() => checkContent(cluster, volume, withSnapshots))];
  });
  // A volume that was removed during the check is not damaged, so its findings are dropped.
  return cluster.volumes.catalog.byId(id) ? reports.map((report) => ({ ...report, volume: name })) : [];
}

export function* checkCatalog({ volumes }: Cluster): Generator<Report> {
  for (const finding of attempted(() => checkPages(volumes.catalog.db))) yield reportOf('catalog', finding);
  for (const file of volumes.strayFiles()) {
    const problem = `${file} belongs to no volume; a volume create that was cut short leaves such a file`;
    yield { check: 'catalog', problem, isHarmless: true };
  }
}
