// The write operations of a binary table: put, delete, increment, append, load and truncate. This module checks the
// caller's rights, and leaves the rows to writer.ts.
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Operation } from '../../storage/audit-outbox/operations.ts';
import { ifRefused } from '../../storage/files/auditing.ts';
import type { TableRecord } from '../table/records.ts';
import { CellAccess } from './access.ts';
import { type ByteRange, type Bytes, bytesOfLong, isLong, longOf } from './bytes.ts';
import { type Cell, type ColumnChoice, type ColumnName, MAX_TIMESTAMP, type Marker } from './cell.ts';
import { auditedColumns, CellReader } from './cell-reader.ts';
import { RowCursor, stretchOfRows } from './cursor.ts';
import { cellRows } from './rows.ts';
import type { CellStaging } from './staging.ts';
import { CellWriter } from './writer.ts';

/** A cell to write. Without a timestamp, it becomes a new version with the current time. */
export interface NewCell extends Omit<Cell, 'row' | 'timestamp'> {
  readonly timestamp?: bigint | undefined;
}

function markerFor(row: Bytes, { family, qualifier }: ColumnChoice, timestamp: bigint): Marker {
  return {
    kind: qualifier === undefined ? 'DeleteFamily' : 'DeleteColumn',
    row,
    family,
    qualifier: qualifier ?? '',
    timestamp,
  };
}

/** Keeps the last of any repeated version in a put, because a replica accepts a version only once from one write. */
function lastOfEach(cells: readonly Cell[]): Iterable<Cell> {
  if (cells.length === 1) return cells;
  return new Map(cells.map((cell) => [`${cell.timestamp}:${cell.family}:${cell.qualifier}`, cell])).values();
}

function familiesOf({ families }: CellStaging): ColumnChoice[] {
  return [...families].map((family) => ({ family }));
}

/** Reads and writes a table's cells with the caller's rights. Each call is atomic. */
export class Cells extends CellReader {
  put(row: Bytes, cells: readonly NewCell[]): void {
    this.write('DB_PUT', cells, (writer, access) => {
      for (const cell of cells) access.require(cell, 'write');
      const now = writer.newTimestamp(
        row,
        cells.filter(({ timestamp }) => timestamp === undefined),
      );
      for (const cell of lastOfEach(cells.map((cell) => ({ ...cell, row, timestamp: cell.timestamp ?? now }))))
        writer.put(cell);
    });
  }

  /** Deletes the version with this timestamp, or else the newest. */
  deleteVersion(row: Bytes, column: ColumnName, timestamp?: bigint): void {
    this.write('DB_DELETE', [column], (writer, access) => {
      access.require(column, 'write');
      const chosen = timestamp ?? writer.newest(row, column)?.timestamp ?? writer.clock;
      writer.delete({ ...markerFor(row, column, chosen), kind: 'Delete' });
    });
  }

  /** Deletes the versions up to a timestamp, by default now, of a column, a family or the whole row. */
  deleteAll(row: Bytes, columns?: ColumnChoice, timestamp?: bigint): void {
    this.write('DB_DELETE', columns && [columns], (writer, access) =>
      this.deleter(writer, access, columns, timestamp)(row),
    );
  }

  /** As `deleteAll`, for every row in a range. */
  deleteRange({ start, stop }: ByteRange, columns?: ColumnChoice, timestamp?: bigint): void {
    this.write('DB_DELETE', columns && [columns], (writer, access, record) => {
      const deleteRow = this.deleter(writer, access, columns, timestamp);
      const cursor = new RowCursor(this.table.volume.db, cellRows(record).name, stretchOfRows({ start, stop }));
      for (let [cell] = cursor.next(); cell; [cell] = cursor.next()) deleteRow(cell.row);
    });
  }

  /** Returns the new value. An absent cell counts as 0. */
  increment(row: Bytes, column: ColumnName, amount: bigint): bigint {
    const value = this.change(row, column, (old = bytesOfLong(0n)) => {
      const count = longOf(old);
      if (count === undefined)
        throw invalid(
          "Attempted to increment field that isn't 64 bits wide",
          'a counter is 8 bytes; let incr create it',
        );
      if (isLong(count + amount)) return bytesOfLong(count + amount);
      throw new MaprError(Errno.outOfRange, 'the counter would pass 64 bits', { hint: 'add a smaller amount' });
    });
    return longOf(value) as bigint;
  }

  /** Returns the new value. */
  append(row: Bytes, column: ColumnName, tail: Bytes): Bytes {
    return this.change(row, column, (old = '') => old + tail);
  }

  /** Checks the caller's rights before a long load starts, so that a refusal comes early. */
  requireWritable(family?: Bytes): void {
    const { table } = this;
    ifRefused(
      table.audit('DB_PUT', () => auditedColumns(family === undefined ? [] : [{ family }])),
      () => {
        const record = table.current();
        table.volume.requireWrite(table.caller, table.path);
        table.requireCells(record, this.isBulkLoader);
        if (family !== undefined) new CellAccess(table, record.definition).requireToWrite(family, () => false);
      },
    );
  }

  /** Returns the number of rows written to. */
  load(staging: CellStaging): number {
    return this.write('DB_PUT', familiesOf(staging), (writer, access) => {
      for (const family of staging.families) access.requireToWrite(family, (column) => staging.holds(column));
      return writer.putStaged(staging);
    });
  }

  /** Loads a table in the transaction that creates it. Its ACEs apply to later users, not to the copy's creator. */
  loadFirst(staging: CellStaging): number {
    return this.recorded('DB_PUT', familiesOf(staging), (writer, record) => {
      const access = new CellAccess(this.table, record.definition);
      for (const family of staging.families) access.requireFamily(family);
      return writer.putStaged(staging);
    });
  }

  /** Deletes every row. Like dropping the table, this needs the right to administer it. */
  truncate(): void {
    this.recorded('DB_DELETE', [], (writer, record) => {
      this.table.requireBinary(record);
      this.table.require(record, 'adminaccessperm');
      writer.truncate();
    });
  }

  private deleter(
    writer: CellWriter,
    access: CellAccess,
    columns?: ColumnChoice,
    timestamp = writer.latest,
  ): (row: Bytes) => void {
    const choices = columns ? [columns] : access.allFamilies;
    for (const choice of choices) access.require(choice, 'write');
    return (row) => {
      for (const choice of choices) writer.delete(markerFor(row, choice, timestamp));
    };
  }

  /** Replaces a value with one computed from it. This needs read access, since success depends on the stored value. */
  private change(row: Bytes, column: ColumnName, compute: (old: Bytes | undefined) => Bytes): Bytes {
    return this.write('DB_UPDATE', [column], (writer, access) => {
      access.require(column, 'append');
      this.table.read();
      access.require(column, 'read');
      const old = writer.newest(row, column);
      const value = compute(old?.value);
      const now = writer.newTimestamp(row, [column]);
      // The result has to be the newest version, even after one that is dated in the future.
      const timestamp = !old || old.timestamp < now ? now : old.timestamp + BigInt(old.timestamp < MAX_TIMESTAMP);
      writer.put({ row, family: column.family, qualifier: column.qualifier, timestamp, value });
      return value;
    });
  }

  private write<T>(
    operation: Operation,
    columns: readonly ColumnChoice[] | undefined,
    work: (writer: CellWriter, access: CellAccess, record: TableRecord) => T,
  ): T {
    return this.recorded(operation, columns, (writer, record) => {
      this.table.requireCells(record, this.isBulkLoader);
      return work(writer, new CellAccess(this.table, record.definition), record);
    });
  }

  /** One audited and counted write. `work` checks the caller's rights. */
  private recorded<T>(
    operation: Operation,
    columns: readonly ColumnChoice[] | undefined,
    work: (writer: CellWriter, record: TableRecord) => T,
  ): T {
    return this.table.changeContent(CellWriter, operation, () => auditedColumns(columns), work);
  }
}
