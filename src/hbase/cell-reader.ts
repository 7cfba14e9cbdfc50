import { mapEach } from '../base/iterate.ts';
import { type Bytes, exactly } from '../tables/cells/bytes.ts';
import type { Table } from '../tables/table.ts';
import { CellAccess } from './access.ts';
import { type CellQuery, type CellSource, type FoundCell, type FoundRow, scanRows } from './scan.ts';

/** Reads the cells of a binary table, with the caller's rights. Each answer comes from one state of the table. */
export class CellReader {
  /** Only a bulk loader may use a table that is in bulk-load mode. */
  constructor(
    readonly table: Table,
    protected readonly isBulkLoader = false,
  ) {}

  /** Refuses at once, and reads when asked. Columns that the caller may not read are left out. */
  scan(query: CellQuery = {}): Iterable<FoundRow> {
    return this.stream(query, false);
  }

  /** For a copy or a backup, which must not lack the columns that the caller may not read. */
  scanUnmasked(query: CellQuery = {}): Iterable<FoundRow> {
    return this.stream(query, true);
  }

  get(row: Bytes, query: Omit<CellQuery, 'range'> = {}): readonly FoundCell[] {
    const [found] = this.scan({ ...query, range: exactly(row) });
    return found?.cells ?? [];
  }

  rowKeys(query: CellQuery = {}): Iterable<Bytes> {
    return mapEach(this.scan(query), ({ key }) => key);
  }

  private stream(query: CellQuery, needsAll: boolean): Iterable<FoundRow> {
    const { db } = this.table.volume;
    this.source(query, needsAll);
    return db.consistently(() => scanRows(this.source(query, needsAll), query));
  }

  private source({ columns }: CellQuery, needsAll: boolean): CellSource {
    const { table } = this;
    const record = table.read();
    table.requireCells(record, this.isBulkLoader);
    const access = new CellAccess(table, record.definition);
    if (needsAll) for (const choice of columns ?? access.allFamilies) access.require(choice, 'read');
    else access.requireToRead(columns);
    return { db: table.volume.db, record, now: table.volume.timeFor(table.caller), mask: access.mask() };
  }
}
