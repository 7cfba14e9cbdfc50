import { asBuffer } from '../../base/bytes.ts';
import { Errno, hasId } from '../../base/errors.ts';
import { rowKey } from '../../ojai/document.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import type { Bindings } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { WriteTimes } from './expiry.ts';
import { siteAt } from './query/json-site.ts';

/** Documents that have passed every check, in their stored form: a JSON array of them, as text or as JSONB. */
export interface Batch {
  readonly documents: string | Uint8Array;
  readonly count: number;
}

export function batchOf(documents: readonly string[]): Batch {
  return { documents: `[${documents.join()}]`, count: documents.length };
}

/** SQLite blames the volume's file for a failure of its temporary one. */
export function inTemporaryFolder(error: unknown): unknown {
  return hasId(error, Errno.io, Errno.noSpace) ? error.with({ place: 'the temporary folder (TMPDIR)' }) : error;
}

let lastNumber = 0;

/** Documents on their way into a table. They wait in a temporary file, which takes no lock and survives no kill. */
export class Staging {
  private readonly name = `temp.staged_${++lastNumber}`;
  count = 0;

  constructor(private readonly db: Database) {
    db.exec(`CREATE TABLE ${this.name} (documents BLOB NOT NULL, written INTEGER, familyTimes TEXT)`);
  }

  /** `times` are those of documents that were first written elsewhere. */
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

  /** SQL for `id`, `doc`, the times if given, and `place`, which grows in the order of arrival. */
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
