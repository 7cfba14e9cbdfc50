// Locks between processes. A lock is an empty SQLite file, since the operating system releases its lock when the
// process dies.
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

/** Takes the lock, or returns undefined if it is still held after `waitMs`. Closing the result releases it. */
export function tryLock(path: string, waitMs: number): { close(): void } | undefined {
  const refusal = writeRefusal(path, dirname(path));
  if (refusal) throw refusal;
  return locked(path, 'BEGIN EXCLUSIVE', waitMs);
}

/** Takes the lock, or fails after the lock timeout. `holder` names the likely holder, such as "another export". */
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
