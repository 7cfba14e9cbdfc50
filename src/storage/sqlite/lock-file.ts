import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { Database, type StoreOptions } from './database.ts';
import { writeRefusal } from './failures.ts';

function locked(path: string, statement: string, lockTimeoutMs: number): Database | undefined {
  const db = new Database(path, 'new', { lockTimeoutMs });
  try {
    db.exec(`PRAGMA journal_mode = MEMORY; ${statement}`);
    return db;
  } catch (error) {
    db.close();
    if (hasId(error, Errno.busy)) return undefined;
    throw error;
  }
}

/** An empty SQLite file serves as a lock, since the system frees that when its process dies. Closing it unlocks. */
export function tryLock(path: string, waitMs: number): { close(): void } | undefined {
  const refusal = writeRefusal(path, dirname(path));
  if (refusal) throw refusal;
  return locked(path, 'BEGIN EXCLUSIVE', waitMs);
}

/** Waits for the lock as for any other, and then refuses. `holder` is who would have it: "another export". */
export function requireLock(path: string, { lockTimeoutMs }: StoreOptions, holder: string): { close(): void } {
  const lock = tryLock(path, lockTimeoutMs);
  if (lock) return lock;
  throw new MaprError(Errno.busy, `${holder} is still at work`, {
    hint: 'wait for it to end, or raise MAPRLITE_LOCK_TIMEOUT',
  });
}

export function isLocked(path: string): boolean {
  if (!existsSync(path)) return false;
  const probe = locked(path, 'SELECT 1 FROM sqlite_schema', 0);
  probe?.close();
  return probe === undefined;
}
