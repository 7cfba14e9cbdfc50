import { runsOf, sumOf } from '../../base/iterate.ts';
import { Documents } from '../../datasets/documents/documents.ts';
import type { WriteTimes } from '../../datasets/documents/expiry.ts';
import { Staging } from '../../datasets/documents/staging.ts';
import { DocumentWriter } from '../../datasets/documents/writer.ts';
import type { Table } from '../../datasets/table/table.ts';
import { type Document, parseDocument, rowKey } from '../../ojai/document.ts';
import { valueAt } from '../../ojai/field-path.ts';
import { isMap } from '../../ojai/value.ts';
import { type LinkColumn, linksOf } from '../../storage/replica-queue/links.ts';
import type { Bucket } from '../../storage/replica-queue/queue.ts';
import { canConflict, Versions } from '../../storage/replica-queue/versions.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';

/** From this many changes on, one sorted statement is faster than a row at a time. */
export const BULK_CHANGES = 50;

function haveSameColumns(a: Bucket, b: Bucket): boolean {
  return a.columns === b.columns || JSON.stringify(a.columns) === JSON.stringify(b.columns);
}

function haveSameTimes(a: Bucket, b: Bucket): boolean {
  return a.written === b.written && a.familyTimes === b.familyTimes;
}

/** Gives the columns of `stored` the values that they have in `arrived`, and leaves its other fields alone. */
function withColumns(stored: Document, arrived: Document, columns: readonly LinkColumn[]): Document {
  for (const column of columns) {
    const [name = '', ...rest] = column;
    const [own, value] = [stored.get(name), arrived.get(name)];
    if (rest.length > 0 && isMap(own) && (value === undefined || isMap(value))) {
      withColumns(own, value ?? new Map(), [rest]);
      if (value === undefined && own.size === 0) stored.delete(name);
    } else if (value !== undefined) stored.set(name, value);
    else if (valueAt(stored, column) !== undefined) stored.delete(name);
  }
  return stored;
}

/** Writes buckets to a JSON replica, through the path of every other write. */
export class DocumentArrivals {
  private readonly versions: Versions | undefined;
  /** Nothing depends on where a change was made, so the changes of many writes can go in together. */
  private readonly canMerge: boolean;
  private readonly keepsOrder: boolean;

  constructor(
    private readonly write: VolumeWrite,
    private readonly table: Table,
  ) {
    const { uuid, definition } = table.current();
    this.versions = canConflict(write.db, uuid) ? new Versions(write, uuid) : undefined;
    this.canMerge = !this.versions && linksOf(write.db, uuid).length === 0;
    this.keepsOrder = definition.attributes.insertionorder;
  }

  apply(buckets: readonly Bucket[]): void {
    const { table, canMerge } = this;
    for (const [{ columns }] of runsOf(buckets, haveSameColumns))
      new Documents(table).requireWritable(table.current(), columns);
    const alike = runsOf(
      buckets,
      (last, next) =>
        canMerge && last.kind === next.kind && last.keepsOrder === next.keepsOrder && haveSameColumns(last, next),
    );
    for (const runs of runsOf(alike, (last, next) => canMerge && !this.suitsBulk(last) && !this.suitsBulk(next))) {
      const [first] = runs;
      const work = (writer: DocumentWriter): void => {
        if (this.suitsBulk(first) && this.inBulk(writer, first)) return;
        for (const bucket of runs.flat()) this.oneByOne(writer, bucket);
      };
      DocumentWriter.run(this.write, table.current(), work, first[0]);
    }
  }

  private suitsBulk(run: [Bucket, ...Bucket[]]): boolean {
    const [{ kind, columns, keepsOrder }] = run;
    const isAsStored = kind === 'put' ? !columns && (this.keepsOrder || !keepsOrder) : !this.versions;
    return isAsStored && sumOf(run.map(({ count }) => count)) >= BULK_CHANGES;
  }

  /** Returns false, and writes nothing, if one of the changes loses a conflict. */
  private inBulk(writer: DocumentWriter, run: [Bucket, ...Bucket[]]): boolean {
    const staging = new Staging(this.write.db);
    try {
      for (const together of runsOf(run, haveSameTimes)) {
        const documents = `[${together.map(({ lines }) => lines.replaceAll('\n', ',')).join()}]`;
        staging.add({ documents, count: sumOf(together.map(({ count }) => count)) }, this.timesOf(together[0]));
      }
      const keys = statement((bindings) => `SELECT id FROM ${staging.rows(bindings)}`);
      if (this.versions?.admitsAll(keys, run[0]) === false) return false;
      if (run[0].kind === 'put') writer.putStaged(staging);
      else writer.removeAll(keys);
      return true;
    } finally {
      staging.discard();
    }
  }

  private oneByOne(writer: DocumentWriter, bucket: Bucket): void {
    const { kind, columns } = bucket;
    for (const line of bucket.lines.split('\n')) {
      const document = parseDocument(line);
      const key = rowKey(document.get('_id'));
      if (this.versions?.admits(key, bucket) === false) continue;
      const stored = kind === 'put' && columns && writer.get(key);
      if (kind === 'delete') writer.remove(key);
      else if (stored) writer.put(withColumns(stored, document, columns), columns);
      else writer.put(document, undefined, this.timesOf(bucket));
    }
  }

  private timesOf({ written = this.write.now, familyTimes = null }: Bucket): WriteTimes {
    return { written, familyTimes };
  }
}
