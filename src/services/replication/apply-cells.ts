import { Errno, MaprError } from '../../base/errors.ts';
import { flatMapEach, runsOf } from '../../base/iterate.ts';
import { CellAccess } from '../../datasets/cells/access.ts';
import { CellAuthors } from '../../datasets/cells/authors.ts';
import { type Bytes, showBytes } from '../../datasets/cells/bytes.ts';
import { isSameColumn } from '../../datasets/cells/cell.ts';
import { type CellChange, type Put, unpackChanges } from '../../datasets/cells/changes.ts';
import { CellStaging } from '../../datasets/cells/staging.ts';
import { CellWriter } from '../../datasets/cells/writer.ts';
import type { Table } from '../../datasets/table/table.ts';
import { linksOf } from '../../storage/replica-queue/links.ts';
import type { Bucket } from '../../storage/replica-queue/queue.ts';
import { canConflict } from '../../storage/replica-queue/versions.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { BULK_CHANGES } from './apply-documents.ts';

/** Writes buckets to a binary replica, through the path of every other write. */
export class CellArrivals {
  private readonly access: CellAccess;
  private readonly authors: CellAuthors | undefined;
  /** Nothing depends on where a change was made, so the changes of many writes can go in together. */
  private readonly canMerge: boolean;

  constructor(
    private readonly write: VolumeWrite,
    private readonly table: Table,
  ) {
    const record = table.current();
    table.requireCells(record, false);
    this.access = new CellAccess(table, record.definition);
    this.authors = canConflict(write.db, record.uuid) ? new CellAuthors(write, record) : undefined;
    this.canMerge = !this.authors && linksOf(write.db, record.uuid).length === 0;
  }

  apply(buckets: readonly Bucket[]): void {
    for (const run of runsOf(buckets, () => this.canMerge)) {
      const changes = [...flatMapEach(run, ({ lines }) => unpackChanges(lines))];
      const work = (writer: CellWriter): void => {
        for (const alike of runsOf(changes, (last, next) => last.kind === 'Put' && next.kind === 'Put')) {
          const [first] = alike;
          if (first.kind === 'Put') this.put(writer, alike as Put[], run[0]);
          else this.remove(writer, first);
        }
      };
      CellWriter.run(this.write, this.table.current(), work, run[0]);
    }
  }

  /** There is nothing to remove from a family that the replica lacks. */
  private remove(writer: CellWriter, change: Exclude<CellChange, Put>): void {
    const { kind, family } = change;
    if (!this.access.families.has(family)) return;
    this.access.require(kind === 'DeleteFamily' ? { family } : change, 'write');
    if (change.kind === 'Loss') writer.lose(change);
    else writer.delete(change);
  }

  private put(writer: CellWriter, arrived: readonly Put[], bucket: Bucket): void {
    const { authors } = this;
    const puts = authors ? arrived.filter((put) => authors.admits(put, bucket)) : arrived;
    for (const family of new Set(puts.map((put) => put.family))) {
      this.requireFamily(family);
      this.access.requireToWrite(family, (column) => puts.some((put) => isSameColumn(put, column)));
    }
    for (const { timestamp } of puts) writer.keepUpWith(timestamp);
    if (puts.length < BULK_CHANGES) {
      for (const put of puts) writer.put(put);
      return;
    }
    const staging = new CellStaging(this.write.db);
    try {
      for (const put of puts) staging.add(put);
      staging.flush();
      writer.putStaged(staging);
    } finally {
      staging.discard();
    }
  }

  private requireFamily(family: Bytes): void {
    if (this.access.families.has(family)) return;
    const { path } = this.table;
    throw new MaprError(Errno.notFound, `the replica has no family ${showBytes(family)}`, {
      place: path,
      hint: `add it there with "table cf create -path ${path} -cfname ${showBytes(family)}"`,
    });
  }
}
