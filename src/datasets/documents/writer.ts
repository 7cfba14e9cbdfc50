// The one write path for the rows of a JSON table, used by users' writes, bulk loads, replication and TTL expiry.

import { notAhead } from '../../base/clock.ts';
import { within } from '../../base/errors.ts';
import { releaseMemoryIfLarge } from '../../base/memory.ts';
import {
  type Document,
  describeId,
  type EncodedDocument,
  encodeDocument,
  idOfKey,
  parseDocument,
  rowKey,
} from '../../ojai/document.ts';
import type { FieldPath } from '../../ojai/field-path.ts';
import { mergeMaps } from '../../ojai/mutation.ts';
import type { Value } from '../../ojai/value.ts';
import type { BucketHeader } from '../../storage/replica-queue/queue.ts';
import { allOfSql, type Statement, statement } from '../../storage/sqlite/bindings.ts';
import type { EpochTable } from '../../storage/sqlite/epochs.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { type DocumentRow, documentRows, type Size, type TableRecord, VERIFIED_DOC } from '../table/records.ts';
import { inRegionSql } from '../table/regions/records.ts';
import { measureRows } from '../table/regions/split.ts';
import { SizeLedger } from '../table/size-ledger.ts';
import { Expiry, type WriteTimes } from './expiry.ts';
import { DocumentFeed } from './feed.ts';
import { readIndexes } from './indexes/records.ts';
import { IndexUpkeep } from './indexes/upkeep.ts';
import { type KeyRange, keyRangeSql, NO_FIELDS, type Source, WHOLE_DOCUMENT } from './query/source.ts';
import type { Staging } from './staging.ts';

export interface LoadCounts {
  /** Distinct documents written. */
  readonly written: number;
  /** How many of them took the place of a stored one. */
  readonly replaced: number;
  /** Documents dropped because a later one had the same `_id`. */
  readonly superseded: number;
}

/** Mode `insert` needs each id to be free, and `replace` needs it to be taken. */
export interface IdDemand {
  readonly mode: 'insertOrReplace' | 'insert' | 'replace';
  refusal(id: Value): Error;
}

/** The keys of the documents that are being changed together. */
const CHOSEN = 'temp.chosen_keys';

/**
 * Writes documents inside `Volume.write`, and updates the indexes, region sizes and replication queues in the same
 * transaction. Callers must check the table's ACEs. They must also change a document at most once in a run, because all
 * changes of a run share one replication stamp; `putRepeatable` lifts that limit.
 */
export class DocumentWriter {
  /** The table as a query source, with no field hidden by ACEs. */
  readonly source: Source;
  /** The stored size of the documents written so far. */
  bytesWritten = 0;
  private readonly rows: EpochTable<DocumentRow>;
  private readonly ledger: SizeLedger;
  private readonly indexes: IndexUpkeep[];
  private readonly keysOfStamp = new Set<string>();
  private feed: DocumentFeed | undefined;
  /** Set while the indexes are kept up for many documents together, and not by `put` and `remove`. */
  private isIndexingTogether = false;

  private constructor(
    private readonly write: VolumeWrite,
    private readonly record: TableRecord,
    arrival: BucketHeader | undefined,
  ) {
    const { db, now } = write;
    this.source = {
      db,
      record,
      expiry: new Expiry(record.definition, notAhead(now)),
      indexes: readIndexes(db, record),
    };
    this.rows = documentRows(record);
    this.ledger = new SizeLedger(write, record);
    this.indexes = this.source.indexes.map((index) => new IndexUpkeep(write, record, index));
    this.feed = DocumentFeed.of(write, record, arrival);
  }

  /** Runs `work` with a new writer, then saves its totals. `arrival` is given for changes replicated from elsewhere. */
  static run<T>(
    write: VolumeWrite,
    record: TableRecord,
    work: (writer: DocumentWriter) => T,
    arrival?: BucketHeader,
  ): T {
    const writer = new DocumentWriter(write, record, arrival);
    const result = work(writer);
    writer.feed?.flush();
    for (const index of writer.indexes) index.save();
    writer.ledger.save();
    return result;
  }

  /** Reads a stored document, leaving out the parts whose TTL has expired. */
  get(key: Buffer): Document | undefined {
    const sql = `SELECT json(${VERIFIED_DOC}) AS json, written, familyTimes FROM ${this.rows.name} WHERE id = @key`;
    const row = this.write.db.get<WriteTimes & { json: string }>(sql, { key });
    return row && this.source.expiry.remainder(parseDocument(row.json), row);
  }

  /**
   * Writes a document. `changed` lists the paths at which it may differ from the stored one; only the column families
   * of those paths restart their TTL.
   */
  put(document: Document, changed: readonly FieldPath[] = WHOLE_DOCUMENT, givenTimes?: WriteTimes): void {
    const { db } = this.write;
    const { expiry } = this.source;
    const { key, json } = this.encode(document);
    const { doc } = db.one<{ doc: Buffer }>('SELECT jsonb(@json) AS doc', { json });
    releaseMemoryIfLarge(doc.length);
    const before = db.get<WriteTimes & { bytes: number }>(
      `SELECT length(doc) AS bytes, written, familyTimes FROM ${this.rows.name} WHERE id = @key`,
      { key },
    );
    const isAllNew = !before || (expiry.applies && !this.get(key));
    const mayDifferAnywhere = isAllNew || expiry.isPartial || changed.length === 0;
    const indexes = this.indexesOfOne.filter((index) => mayDifferAnywhere || index.dependsOn(changed));
    const chosen = { where: 'id = @key', params: { key } };
    if (before) for (const index of indexes) index.remove(chosen);
    this.ledger.add(this.ledger.regionOf(key), before ? 0 : 1, doc.length - (before?.bytes ?? 0));
    this.bytesWritten += doc.length;
    const times = givenTimes ?? expiry.timesAfter(isAllNew ? undefined : before, changed, this.write.now);
    this.rows.put(this.write, { id: key, doc, ...times });
    for (const index of indexes) index.add(chosen);
    // A put that changes no field only drops what has expired.
    const feed = changed.length > 0 ? this.feed : this.feed?.ofExpiry();
    feed?.put({ key, document, json, changed, isNew: isAllNew || changed.length === 0, times });
  }

  /**
   * Works like `put`, but allows a key to repeat within the run. The repeat gets a later stamp, because a replica would
   * otherwise keep the first version.
   */
  putRepeatable(key: Buffer, document: Document): void {
    if (this.feed) {
      const name = key.toString('latin1');
      if (this.keysOfStamp.has(name)) {
        this.feed.flush();
        this.feed = DocumentFeed.of(this.write, this.record);
        this.keysOfStamp.clear();
      }
      this.keysOfStamp.add(name);
    }
    this.put(document);
  }

  remove(key: Buffer): void {
    const chosen = { where: 'id = @key', params: { key } };
    const { rowCount, bytes } = measureRows(this.write.db, this.record, chosen.where, chosen.params);
    this.feed?.remove(key, rowCount > 0);
    if (rowCount === 0) return;
    for (const index of this.indexesOfOne) index.remove(chosen);
    this.ledger.add(this.ledger.regionOf(key), -rowCount, -bytes);
    this.rows.remove(this.write, chosen.where, chosen.params);
  }

  /** Replaces each document whose `id` is selected by what `change` makes of it, and counts them. */
  changeEach(keys: Statement, changed: readonly FieldPath[], change: (document: Document) => Document): number {
    const { db } = this.write;
    const mayDifferAnywhere = this.source.expiry.applies || changed.length === 0;
    const indexes = this.indexes.filter((index) => mayDifferAnywhere || index.dependsOn(changed));
    return this.indexingTogether(keys, indexes, (among) => {
      let count = 0;
      db.favour('lookups');
      for (const key of db.column<Buffer>(`SELECT id FROM ${this.rows.name} WHERE ${among('true')}`)) {
        db.options.checkCancelled?.();
        const document = this.get(key);
        if (!document) this.expiring(() => this.remove(key));
        else {
          within(
            () => `document ${describeId(document.get('_id') ?? null)}`,
            () => this.put(change(document), changed),
          );
        }
        count++;
      }
      return count;
    });
  }

  /** Removes the documents whose `id` is selected, and counts them. */
  removeAll(keys: Statement): number {
    return this.changeTogether(keys, (where) => {
      this.feed?.removeAll(where);
      this.write.db.favour('lookups');
      this.rows.remove(this.write, where);
    }).before.rowCount;
  }

  /** Rebuilds every index. This is needed after a change to the table's definition affects what the indexes store. */
  rebuildIndexes(): void {
    this.changeTogether(undefined, () => {});
  }

  purgeExpired(range: KeyRange = {}): void {
    const { expiry } = this.source;
    if (!expiry.applies) return;
    const keys = statement((bindings) => {
      const where = allOfSql([...keyRangeSql(bindings, range), expiry.anyExpiredSql(bindings)]);
      return `SELECT id FROM ${this.rows.name} WHERE ${where}`;
    });
    if (expiry.isPartial) this.changeEach(keys, NO_FIELDS, (rest) => rest);
    else this.expiring(() => this.removeAll(keys));
  }

  /** Merges each staged document into the stored one with its id, which differs from it at most at `changed`. */
  mergeStaged(staging: Staging, changed: readonly FieldPath[]): LoadCounts {
    const { sql, params } = statement((bindings) => `SELECT json(doc) FROM ${staging.rows(bindings)}`);
    let replaced = 0;
    this.write.db.favour('lookups');
    for (const json of this.write.db.column<string>(sql, params)) {
      const staged = parseDocument(json);
      const stored = this.get(rowKey(staged.get('_id')));
      this.put(stored ? mergeMaps(stored, staged) : staged, changed);
      if (stored) replaced++;
    }
    return { written: staging.count, replaced, superseded: 0 };
  }

  /** Moves staged documents in with one sorted insert, which is several times faster than a row at a time. */
  putStaged(staging: Staging, demand?: IdDemand): LoadCounts {
    const { write, rows } = this;
    // Purging first keeps expired documents from being counted as replaced.
    this.purgeExpired();
    if (demand) this.requireIds(staging, demand);
    const select = statement(
      (bindings) => `SELECT id, coalesce(written, ${bindings.bind(write.now)}) AS written, doc, familyTimes
        FROM ${staging.rows(bindings)} ORDER BY id, place`,
    );
    const keys = this.ledger.wasEmpty ? undefined : statement((bindings) => `SELECT id FROM ${staging.rows(bindings)}`);
    const { before, after } = this.changeTogether(keys, (where) => {
      rows.putAll(write, select.sql, where, select.params);
      this.feed?.putAll(where);
    });
    this.bytesWritten += after.bytes;
    return { written: after.rowCount, replaced: before.rowCount, superseded: staging.count - after.rowCount };
  }

  /** Refuses the first staged document whose id does not suit the mode. */
  private requireIds(staging: Staging, { mode, refusal }: IdDemand): void {
    if (mode === 'insertOrReplace') return;
    const isStored = `EXISTS (SELECT 1 FROM ${this.rows.name} WHERE id = staged.id)`;
    const { sql, params } = statement(
      (bindings) => `SELECT id FROM (
          SELECT id, place, row_number() OVER (PARTITION BY id ORDER BY place) AS turn FROM ${staging.rows(bindings)}
        ) AS staged WHERE ${mode === 'insert' ? `turn > 1 OR ${isStored}` : `NOT ${isStored}`} ORDER BY place LIMIT 1`,
    );
    const misfit = this.write.db.get<{ id: Buffer }>(sql, params);
    if (misfit) throw refusal(idOfKey(misfit.id));
  }

  /** Runs a bulk change on the rows with the given keys, or on all rows. Returns their size before and after. */
  private changeTogether(keys: Statement | undefined, change: (where: string) => void): { before: Size; after: Size } {
    return this.indexingTogether(keys, this.indexes, (among) =>
      this.ledger.measuring(
        (region) => measureRows(this.write.db, this.record, among(inRegionSql(region)), { ...region }),
        () => change(among('true')),
      ),
    );
  }

  /**
   * Takes the rows with the given keys, or all rows, out of `indexes` while `work` changes them. Every key is found
   * before `work` starts. `among` narrows a range of keys to those rows.
   */
  private indexingTogether<T>(
    keys: Statement | undefined,
    indexes: readonly IndexUpkeep[],
    work: (among: (range: string) => string) => T,
  ): T {
    const { db } = this.write;
    db.favour('scans');
    if (keys) {
      db.run(`CREATE TABLE IF NOT EXISTS ${CHOSEN} (id BLOB PRIMARY KEY) WITHOUT ROWID`);
      db.run(`INSERT OR IGNORE INTO ${CHOSEN} SELECT id FROM (${keys.sql}) ORDER BY +id`, keys.params);
    }
    // Going by rowid visits each page of the heap once, however the keys are scattered over it.
    const among = (range: string): string =>
      keys
        ? `rowid IN (SELECT rowid FROM ${this.rows.name} WHERE id IN (SELECT id FROM ${CHOSEN} WHERE ${range}))`
        : range;
    const chosen = { where: among('true') };
    for (const index of indexes) index.remove(chosen);
    this.isIndexingTogether = true;
    try {
      const result = work(among);
      db.favour('scans');
      for (const index of indexes) index.add(chosen);
      if (keys) db.run(`DELETE FROM ${CHOSEN}`);
      return result;
    } finally {
      this.isIndexingTogether = false;
    }
  }

  private get indexesOfOne(): readonly IndexUpkeep[] {
    return this.isIndexingTogether ? [] : this.indexes;
  }

  private expiring(work: () => void): void {
    const { feed } = this;
    this.feed = feed?.ofExpiry();
    try {
      work();
    } finally {
      this.feed = feed;
    }
  }

  private encode(document: Document): EncodedDocument {
    return encodeDocument(document, this.record.definition.attributes.insertionorder);
  }
}
