import { Errno, invalid, MaprError } from '../base/errors.ts';
import type { Database } from '../store/database.ts';

/** What `begin`, `commit` and `rollback` control. It belongs to the first volume that is written after `begin`. */
export class UserTransaction {
  private open: { db?: Database; volumeName?: string } | undefined;

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  begin(): void {
    if (this.open) throw invalid('a transaction is already open', 'commit it or roll it back first');
    this.open = {};
  }

  /** Called before each write to a volume. */
  join(db: Database, volumeName: string): void {
    if (!this.open) return;
    if (!this.open.db) {
      db.begin();
      this.open = { db, volumeName };
    } else if (this.open.db !== db) {
      throw new MaprError(
        Errno.crossVolume,
        `this transaction writes to volume ${this.open.volumeName}, not ${volumeName}`,
        {
          hint: 'a transaction stays within one volume; commit it first',
        },
      );
    } else this.requireAlive();
  }

  /** For work on the catalog, which a rollback could not undo. */
  requireNone(): void {
    if (this.open) throw invalid('volumes cannot be changed inside a transaction', 'commit it or roll it back first');
  }

  commit(): void {
    try {
      this.requireAlive();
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

  private requireAlive(): void {
    if (this.open?.db?.inTransaction !== false) return;
    throw new MaprError(Errno.io, 'a disk error has undone this transaction', { hint: 'roll back, and begin again' });
  }
}
