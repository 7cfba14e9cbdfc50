// Waits for another process's lock on a volume without blocking the event loop.

import { setTimeout } from 'node:timers/promises';
import { isFailureOfOne } from '../../../base/errors.ts';
import type { Cluster, Clusters } from '../../../cluster/cluster.ts';
import { Lookup } from '../../../storage/files/lookup.ts';
import type { Database } from '../../../storage/sqlite/database.ts';
import { lockTimedOut } from '../../../storage/sqlite/failures.ts';

const POLL_MS = 5;

/** Each session's last written file is cached to save a look-up. With a stale entry, a write merely waits in SQLite. */
const lastFiles = new WeakMap<Clusters, { readonly path: string; readonly db: Database }>();

/** This look-up is not audited, and leaves its failures to the write. */
function fileOf({ caller, namespace }: Cluster, path: string): Database | undefined {
  try {
    return new Lookup(caller, namespace.clusterOf).find(path)?.volume.db;
  } catch (error) {
    if (isFailureOfOne(error)) return undefined;
    throw error;
  }
}

async function poll(db: Database): Promise<void> {
  const { lockTimeoutMs } = db.options;
  const started = performance.now();
  do {
    if (performance.now() - started >= lockTimeoutMs) throw lockTimedOut(db.path, lockTimeoutMs);
    await setTimeout(POLL_MS);
  } while (db.isLockedByAnother());
}

/**
 * SQLite waits for another process's lock by blocking the thread, so a write first waits here. The result is undefined
 * if the volume of `path` is not locked.
 */
export function untilUnlocked(cluster: Cluster, path: string): Promise<void> | undefined {
  const last = lastFiles.get(cluster.clusters);
  if (last?.path === path && last.db.isOpen && !last.db.isLockedByAnother()) return undefined;
  const db = fileOf(cluster, path);
  if (db) lastFiles.set(cluster.clusters, { path, db });
  return db?.isLockedByAnother() ? poll(db) : undefined;
}
