import { within } from '../base/errors.ts';
import type { Condition } from '../ojai/condition.ts';
import { type Document, describeId, type EncodedDocument, encodeDocument, parseDocument } from '../ojai/document.ts';
import { mergeMaps } from '../ojai/mutation.ts';
import type { SqlValue } from '../store/database.ts';
import type { EpochTable } from '../store/epochs.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import type { Mask } from './family-access.ts';
import { compileSelect } from './query-sql.ts';
import { type DocumentRow, documentRows, saveRecord, type TableRecord } from './records.ts';
import type { Staging } from './staging.ts';

export interface LoadCounts {
  /** Distinct documents written. */
  readonly written: number;
  /** How many of them took the place of a stored one. */
  readonly replaced: number;
  /** Documents dropped because a later one had the same `_id`. */
  readonly superseded: number;
}

const KEYS_AT_A_TIME = 1000;

/** Every change to a table's documents goes through here, inside `Volume.write`. Callers check the table's ACEs. */
export class DocumentWriter {
  private readonly rows: EpochTable<DocumentRow>;
  private rowCount: number;
  private bytes: number;

  private constructor(
    private readonly write: VolumeWrite,
    private readonly record: TableRecord,
  ) {
    this.rows = documentRows(record);
    this.rowCount = record.rowCount;
    this.bytes = record.bytes;
  }

  static run<T>(write: VolumeWrite, record: TableRecord, work: (writer: DocumentWriter) => T): T {
    const writer = new DocumentWriter(write, record);
    const result = work(writer);
    const { rowCount, bytes } = writer;
    if (rowCount !== record.rowCount || bytes !== record.bytes) saveRecord(write, { ...record, rowCount, bytes });
    return result;
  }

  get(key: Buffer): Document | undefined {
    const row = this.write.db.get<{ json: string }>(`SELECT json(doc) AS json FROM ${this.rows.name} WHERE id = @key`, {
      key,
    });
    return row && parseDocument(row.json);
  }

  put(document: Document): void {
    const { key, json } = this.encode(document);
    const { doc } = this.write.db.one<{ doc: Buffer }>('SELECT jsonb(@json) AS doc', { json });
    const before = this.sizeOf(key);
    this.account(before === undefined ? 1 : 0, doc.length - (before ?? 0));
    this.rows.put(this.write, { id: key, written: this.write.now, doc });
  }

  /** Returns whether there was such a document. */
  remove(key: Buffer): boolean {
    const before = this.sizeOf(key);
    if (before === undefined) return false;
    this.account(-1, -before);
    this.rows.remove(this.write, 'id = @key', { key });
    return true;
  }

  /** The keys of the matching documents, fetched ahead in short runs so that each may be changed as it comes. */
  *keysWhere(where: Condition | undefined, mask?: Mask): Generator<Buffer> {
    const { db } = this.write;
    const source = { record: this.record, mask, checkCancelled: db.options.checkCancelled };
    for (let fromKey: Buffer | undefined; ; ) {
      const { sql, params } = compileSelect('id', source, { where, fromKey, limit: KEYS_AT_A_TIME });
      const keys = db.all<{ id: Buffer }>(sql, params).map(({ id }) => id);
      yield* keys;
      const last = keys[KEYS_AT_A_TIME - 1];
      if (!last) return;
      fromKey = Buffer.concat([last, Buffer.of(0)]);
    }
  }

  /** Replaces each matching document by what `change` makes of it, and counts them. */
  changeWhere(where: Condition | undefined, change: (document: Document) => Document, mask?: Mask): number {
    let count = 0;
    for (const key of this.keysWhere(where, mask)) {
      const document = this.get(key);
      if (!document) continue;
      within(
        () => `document ${describeId(document.get('_id') ?? null)}`,
        () => this.put(change(document)),
      );
      count++;
    }
    return count;
  }

  /** Gives each staged document the fields that only the stored one with its id has. */
  mergeIntoStaged({ name }: Staging): void {
    const merged = (pair: SqlValue): string => {
      const [stored, staged] = JSON.parse(String(pair)) as [string, string];
      return this.encode(mergeMaps(parseDocument(stored), parseDocument(staged))).json;
    };
    this.write.db.run(
      `UPDATE ${name} AS staged SET doc = jsonb(callback(@merged, json_array(json(stored.doc) || '', json(staged.doc) || '')))
       FROM ${this.rows.name} AS stored WHERE stored.id = staged.id`,
      { merged },
    );
  }

  /** Moves staged documents in with one sorted insert, which is several times faster than a row at a time. */
  putStaged(staging: Staging): LoadCounts {
    const { db, now } = this.write;
    const sameKey = `id IN (SELECT id FROM ${staging.name})`;
    const measure = (where: string): { count: number; bytes: number } =>
      db.one(`SELECT count(*) AS count, coalesce(sum(length(doc)), 0) AS bytes FROM ${this.rows.name} WHERE ${where}`);
    const before = measure(this.rowCount === 0 ? 'false' : sameKey);
    const { sql, params } = staging.latestInKeyOrder();
    const written = this.rows.putAll(this.write, `SELECT id, @now AS written, doc FROM (${sql})`, sameKey, {
      ...params,
      now,
    });
    const bytes = written === staging.count ? staging.bytes() : measure(sameKey).bytes;
    this.account(written - before.count, bytes - before.bytes);
    return { written, replaced: before.count, superseded: staging.count - written };
  }

  private encode(document: Document): EncodedDocument {
    return encodeDocument(document, this.record.definition.attributes.insertionorder);
  }

  private sizeOf(key: Buffer): number | undefined {
    return this.write.db.get<{ size: number }>(`SELECT length(doc) AS size FROM ${this.rows.name} WHERE id = @key`, {
      key,
    })?.size;
  }

  private account(rows: number, bytes: number): void {
    this.write.charge(bytes);
    this.rowCount += rows;
    this.bytes += bytes;
  }
}
