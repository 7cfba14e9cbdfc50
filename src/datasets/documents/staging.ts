// Collects the documents of a bulk load in a temporary SQLite table, so that the volume's write lock is needed only for
// the final insert.
import { asBuffer } from '../../base/bytes.ts';
import { Errno, hasId } from '../../base/errors.ts';
import { rowKey } from '../../ojai/document.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import type { Bindings } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { WriteTimes } from './expiry.ts';
import { siteAt } from './query/json-site.ts';

/** A batch holds validated documents in their stored form, as one JSON array in text or JSONB. */
export interface Batch {
  readonly documents: string | Uint8Array;
  readonly count: number;
}

export function batchOf(documents: readonly string[]): Batch {
  return { documents: `[${documents.join()}]`, count: documents.length };
}

/** Corrects the place in an I/O error, since SQLite blames the volume's file when its temporary file fails. */
export function inTemporaryFolder(error: unknown): unknown {
  return hasId(error, Errno.io, Errno.noSpace) ? error.with({ place: 'the temporary folder (TMPDIR)' }) : error;
}

let lastNumber = 0;

/** Holds documents until they are loaded. The temporary file takes no lock, and vanishes if the process dies. */
export class Staging {
  private readonly name = `temp.staged_${++lastNumber}`;
  count = 0;

  constructor(private readonly db: Database) {
    db.exec(`CREATE TABLE ${this.name} (documents BLOB NOT NULL, written INTEGER, familyTimes TEXT)`);
  }

  /** Stages a batch. `times` is given for documents that were first written to another table. */
  add({ documents, count }: Batch, times?: WriteTimes): void {
    const { db } = this;
    db.options.checkCancelled?.();
    try {
      db.run(
        `INSERT INTO ${this.name} VALUES (${typeof documents === 'string' ? 'jsonb(@documents)' : '@documents'}, @written, @familyTimes)`,
        {
          written: times?.written ?? null,
          familyTimes: times?.familyTimes ?? null,
          documents: typeof documents === 'string' ? documents : asBuffer(documents),
        },
      );
    } catch (error) {
      throw inTemporaryFolder(error);
    }
    this.count += count;
  }

  /** Returns a subquery of the staged rows: `id`, `doc`, the write times, and `place`, the order of arrival. */
  rows(bindings: Bindings): string {
    const { plain, json } = siteAt(bindings, 'value', ['_id']);
    const id = `coalesce(CAST(${plain} AS BLOB), ${bindings.call((binary) => rowKey(parseJson(String(binary))), json)})`;
    return `(SELECT ${id} AS id, value AS doc, (batch.rowid << 32) + key AS place, written, familyTimes
      FROM ${this.name} AS batch, jsonb_each(batch.documents) WHERE ${bindings.unlessCancelled(this.db.options.checkCancelled, 'key')})`;
  }

  discard(): void {
    this.db.exec(`DROP TABLE IF EXISTS ${this.name}`);
  }
}
