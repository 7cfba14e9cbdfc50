// The read operations of a binary table. This module applies the caller's rights, audit and metrics around scan.ts.
import { mapEach, sumOf } from '../../base/iterate.ts';
import { type AuditedColumn, auditedRead } from '../../storage/files/auditing.ts';
import { changedSinceSql } from '../../storage/sqlite/history.ts';
import { storedTable } from '../../storage/sqlite/stored-tables.ts';
import { meteredRead } from '../../storage/volumes/metering.ts';
import type { TableRecord } from '../table/records.ts';
import type { Table } from '../table/table.ts';
import { CellAccess } from './access.ts';
import { type Bytes, exactly, fromBuffer, showBytes, textOf } from './bytes.ts';
import { type ColumnChoice, sizeOfCell } from './cell.ts';
import { cellRows } from './rows.ts';
import { ALL_VERSIONS, type CellQuery, type CellSource, type FoundCell, type FoundRow, scanRows } from './scan.ts';

/** Reads the cells of a binary table, with the caller's rights. Each answer comes from one state of the table. */
export class CellReader {
  /** Only a bulk loader may use a table that is in bulk-load mode. */
  constructor(
    readonly table: Table,
    protected readonly isBulkLoader = false,
  ) {}

  /** Checks access at once, and reads lazily. Columns that the caller may not read are left out. */
  scan(query: CellQuery = {}): Iterable<FoundRow> {
    return this.stream('DB_SCAN', query, false);
  }

  /** Scans for a copy or a backup. It fails rather than leave out columns that the caller may not read. */
  scanUnmasked(query: CellQuery = {}): Iterable<FoundRow> {
    return this.stream('DB_SCAN', query, true);
  }

  get(row: Bytes, query: Omit<CellQuery, 'range'> = {}): readonly FoundCell[] {
    const [found] = this.stream('DB_GET', { ...query, range: exactly(row) }, false);
    return found?.cells ?? [];
  }

  rowKeys(query: CellQuery = {}): Iterable<Bytes> {
    return mapEach(this.scan(query), ({ key }) => key);
  }

  /** Every version of the rows that were written after an epoch, or of all, even while the table is closed to clients. */
  history(epoch: number | undefined): Iterable<FoundRow> {
    const { table } = this;
    return this.counted(
      this.versionsSince(
        auditedRead(table.audit('DB_SCAN'), () => table.read()),
        epoch,
      ),
    );
  }

  private *versionsSince(record: TableRecord, epoch: number | undefined): Generator<FoundRow> {
    const { table } = this;
    const source = this.sourceOf(record, new CellAccess(table, record.definition));
    const { db } = source;
    if (source.mask) table.caller.warn(`${table.path}: the columns that you may not read are left out`);
    if (epoch === undefined) return yield* scanRows(source, ALL_VERSIONS);
    const keys = changedSinceSql(storedTable(db, cellRows(record).name), 'id', epoch);
    for (const key of db.column<Buffer>(`SELECT id FROM (${keys}) ORDER BY +id`))
      yield* scanRows(source, { ...ALL_VERSIONS, range: exactly(fromBuffer(key)) });
  }

  private stream(operation: 'DB_GET' | 'DB_SCAN', query: CellQuery, needsAll: boolean): Iterable<FoundRow> {
    const { table } = this;
    const audit = table.audit(operation, () => auditedColumns(query.columns));
    auditedRead(audit, () => this.open(query, needsAll));
    return this.counted(table.volume.db.consistently(() => scanRows(this.open(query, needsAll), query)));
  }

  private counted(rows: Iterable<FoundRow>): Iterable<FoundRow> {
    const { volume, caller } = this.table;
    return meteredRead(volume, caller, rows, ({ cells }) => sumOf(cells.map(sizeOfCell)));
  }

  private open({ columns }: CellQuery, needsAll: boolean): CellSource {
    const { table } = this;
    const record = table.read();
    table.requireCells(record, this.isBulkLoader);
    const access = new CellAccess(table, record.definition);
    if (needsAll) for (const choice of columns ?? access.allFamilies) access.require(choice, 'read');
    else access.requireToRead(columns);
    return this.sourceOf(record, access);
  }

  private sourceOf(record: TableRecord, access: CellAccess): CellSource {
    const { volume, caller } = this.table;
    return { db: volume.db, record, now: volume.timeFor(caller), mask: access.mask() };
  }
}

/** Lists each column once for the audit log. A qualifier may be binary, so it is logged as the shell shows it. */
export function auditedColumns(choices: readonly ColumnChoice[] = []): AuditedColumn[] {
  const distinct = new Map(choices.map((each) => [JSON.stringify([each.family, each.qualifier]), each]));
  return [...distinct.values()].map(({ family, qualifier }) => ({
    columnFamily: textOf(family),
    columnQualifier: qualifier === undefined ? undefined : showBytes(qualifier),
  }));
}
