import { Errno, hasId } from '../base/errors.ts';
import type { EncodedDocument } from '../ojai/document.ts';
import { Bindings } from '../store/bindings.ts';
import type { Database, Params } from '../store/database.ts';

let lastNumber = 0;

/** Documents on their way into a table. They wait in a temporary file, which takes no lock and survives no kill. */
export class Staging {
  readonly name = `temp.staged_${++lastNumber}`;
  count = 0;

  constructor(private readonly db: Database) {
    db.exec(`CREATE TABLE ${this.name} (id BLOB NOT NULL, doc BLOB NOT NULL)`);
  }

  add(documents: readonly EncodedDocument[]): void {
    const { db } = this;
    db.options.checkCancelled?.();
    const rows = documents.map(({ key, json }) => [key, json]);
    try {
      db.savepoint(() => db.runForEach(`INSERT INTO ${this.name} VALUES (?, jsonb(?))`, rows));
    } catch (error) {
      throw hasId(error, Errno.io, Errno.noSpace) ? error.with({ place: 'the temporary folder (TMPDIR)' }) : error;
    }
    this.count += documents.length;
  }

  bytes(): number {
    return this.db.one<{ bytes: number }>(`SELECT coalesce(sum(length(doc)), 0) AS bytes FROM ${this.name}`).bytes;
  }

  /** Selects `id` and `doc`. Of documents that share an id, SQLite takes the one on the row of `max(rowid)`. */
  latestInKeyOrder(): { sql: string; params: Params } {
    const bindings = new Bindings();
    const goesOn = bindings.unlessCancelled(this.db.options.checkCancelled, 'max(rowid)');
    return {
      sql: `SELECT id, doc, max(rowid) FROM ${this.name} GROUP BY id HAVING ${goesOn}`,
      params: bindings.params,
    };
  }

  discard(): void {
    this.db.exec(`DROP TABLE IF EXISTS ${this.name}`);
  }
}
