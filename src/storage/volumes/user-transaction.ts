// The explicit transaction that a user opens with `begin`. It can span many writes, but only one volume.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Database } from '../sqlite/database.ts';

/** What `begin`, `commit` and `rollback` control. It belongs to the first volume that is written after `begin`. */
export class UserTransaction {
  private open: { db?: Database; volumeName?: string; mayStillWrite?(): void; isAborted?: true } | undefined;

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  /** Its changes are undone, by `abort` or by SQLite after a disk error, and it only waits to be ended. */
  get hasFailed(): boolean {
    return this.open?.isAborted === true || this.open?.db?.inTransaction === false;
  }

  begin(): void {
    if (this.open) throw invalid('a transaction is already open', 'commit it or roll it back first');
    this.open = {};
  }

  /** Called before each write to a volume. `mayStillWrite` throws if the volume is gone or closed by the commit. */
  join(db: Database, volumeName: string, mayStillWrite: () => void): void {
    if (!this.open) return;
    if (this.hasFailed)
      throw new MaprError(Errno.cancelled, 'the transaction has failed', { hint: 'end it with rollback' });
    if (!this.open.db) {
      db.begin();
      this.open = { db, volumeName, mayStillWrite };
    } else if (this.open.db !== db) {
      const cause = `this transaction writes to volume ${this.open.volumeName}, not ${volumeName}`;
      throw new MaprError(Errno.crossVolume, cause, { hint: 'a transaction stays within one volume; commit it first' });
    }
  }

  /** Throws if a transaction is open. Work on the catalog calls this, since a rollback could not undo it. */
  requireNone(): void {
    if (this.open)
      throw invalid('volumes and settings cannot be changed inside a transaction', 'commit it or roll it back first');
  }

  /** Undoes the changes and frees the lock, but stays open, so that later writes cannot take effect by themselves. */
  abort(): void {
    this.rollback();
    this.open = { isAborted: true };
  }

  commit(): void {
    try {
      if (this.hasFailed) {
        throw new MaprError(Errno.cancelled, 'the transaction has failed, and nothing of it is kept', {
          hint: 'mend the command that failed, and run the transaction again',
        });
      }
      this.open?.mayStillWrite?.();
      this.open?.db?.commit();
    } finally {
      this.rollback();
    }
  }

  rollback(): void {
    if (!this.open) throw invalid('no transaction is open', 'start one with begin');
    const { db } = this.open;
    this.open = undefined;
    db?.rollback();
  }
}
