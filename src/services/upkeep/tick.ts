// Runs the background work that is due, such as schedules and TTL purges. `maprlite tick` runs it once, and `maprlite
// serve` runs it periodically. duties.ts lists the work.
import { join } from 'node:path';
import { isFailureOfOne, type MaprError, within } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { requireLock } from '../../storage/sqlite/lock-file.ts';
import { chainFrom, type Located } from '../mirrors/sources.ts';
import { CLUSTER_DUTIES, CONTENT_DUTIES, SCHEDULED_DUTIES, type VolumeDuty } from './duties.ts';

interface Task {
  readonly cluster: string;
  readonly volume?: string;
  readonly duty: string;
}

/** One thing that a tick did, or failed to do. */
export type TaskResult = Task & ({ readonly done: string } | { readonly error: MaprError });

/** A second tick waits for the first, and then finds nothing due. */
function lockOut({ volumes }: Cluster): { close(): void } {
  const path = join(volumes.folder, 'tick.lock');
  return within(volumes.clusterName, () => requireLock(path, volumes.catalog.db.options, 'another tick'));
}

/** Runs one task. Its failure does not stop the others, and it is still due at the next tick. */
function attempt(task: Task, work: () => Iterable<string>): TaskResult[] {
  const results: TaskResult[] = [];
  try {
    for (const done of work()) results.push({ ...task, done });
  } catch (error) {
    if (!isFailureOfOne(error)) throw error;
    results.push({ ...task, error });
  }
  return results;
}

/** A source comes before its mirrors, so that a whole chain is brought up to date in one tick. */
function volumesOf(clusters: readonly Cluster[]): Located[] {
  const all = clusters.flatMap((cluster) => cluster.volumes.catalog.list().map((record) => ({ cluster, record })));
  const depths = new Map(all.map((each) => [each, chainFrom(each).length]));
  return all.sort((a, b) => (depths.get(a) ?? 0) - (depths.get(b) ?? 0));
}

function runDuty({ cluster, record: { id } }: Located, [duty, run]: [string, VolumeDuty]): TaskResult[] {
  const { volumes } = cluster;
  // The record is read again, since an earlier task may have taken a long time.
  const record = volumes.catalog.byId(id);
  if (!record) return [];
  const task = { cluster: volumes.clusterName, volume: record.name, duty };
  return volumes.inspect(id, () => attempt(task, () => run(cluster, record)));
}

function* runDuties(clusters: readonly Cluster[]): Generator<TaskResult> {
  const available: Located[] = [];
  for (const each of volumesOf(clusters)) {
    const { volumes } = each.cluster;
    const { id, name } = each.record;
    if (!volumes.catalog.byId(id)) continue;
    yield* volumes.inspect(id, (volume) => {
      // An unavailable volume is reported once, not for each duty.
      const failures: TaskResult[] = [];
      volumes.ifAvailable(
        id,
        () => volume.usedBytes(),
        (error) => failures.push({ cluster: volumes.clusterName, volume: name, duty: 'open', error }),
      );
      if (failures.length > 0) return failures;
      available.push(each);
      return Object.entries(CONTENT_DUTIES).flatMap((duty) => runDuty(each, duty));
    });
  }
  for (const duty of Object.entries(SCHEDULED_DUTIES)) for (const each of available) yield* runDuty(each, duty);
  for (const [duty, run] of Object.entries(CLUSTER_DUTIES)) {
    for (const cluster of clusters) yield* attempt({ cluster: cluster.volumes.clusterName, duty }, () => run(cluster));
  }
}

/** Does, once, whatever has come due in some clusters. */
export function* tick(clusters: readonly Cluster[]): Generator<TaskResult> {
  const locks: { close(): void }[] = [];
  try {
    for (const cluster of clusters) {
      cluster.volumes.transaction.requireNone();
      cluster.volumes.requireClusterAction(cluster.caller, 'fc');
      locks.push(lockOut(cluster));
    }
    yield* runDuties(clusters);
  } finally {
    for (const lock of locks) lock.close();
  }
}
