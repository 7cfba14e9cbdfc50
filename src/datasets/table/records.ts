// How tables are stored: one row each for the definition and size, and a SQLite table for the documents or cells.
import { CHECKSUM_COLUMN, type Columns, verifiedSql } from '../../storage/sqlite/checksums.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { EpochTable, type EpochTableLayout, type EpochWrite, epochTableSchema } from '../../storage/sqlite/epochs.ts';
import { removeMarkers } from '../cells/markers.ts';
import { cellLayout, cellRows } from '../cells/rows.ts';
import type { TableDefinition } from './definition.ts';

export interface TableRecord extends Size {
  readonly ino: number;
  readonly uuid: string;
  readonly firstEpoch: number;
  readonly definition: TableDefinition;
}

type TableRow = Omit<TableRecord, 'definition'> & { definition: string };

export interface DocumentRow {
  /** The row key. */
  readonly id: Buffer;
  /** The time of the document's last write, in milliseconds. */
  readonly written: number;
  /** The document, which is stored as JSONB. */
  readonly doc: string | Buffer;
  /** The times of the families that the last write left alone, as a JSON object by their paths. */
  readonly familyTimes: string | null;
}

/** How much a table, a region or an index holds. */
export interface Size {
  readonly rowCount: number;
  readonly bytes: number;
}

const tables = new EpochTable<TableRow>('tables', ['ino'], ['uuid', 'firstEpoch', 'rowCount', 'bytes', 'definition']);

function fromRow(row: TableRow): TableRecord {
  return { ...row, definition: JSON.parse(row.definition) as TableDefinition };
}

export function readRecord(db: Database, ino: number): TableRecord | undefined {
  const row = db.get<TableRow>('SELECT * FROM tables WHERE ino = @ino', { ino });
  return row && fromRow(row);
}

export function readRecords(db: Database): TableRecord[] {
  return db.all<TableRow>('SELECT * FROM tables ORDER BY ino').map(fromRow);
}

export function saveRecord(write: EpochWrite, record: TableRecord): void {
  tables.put(write, { ...record, definition: JSON.stringify(record.definition) });
}

export const DOCUMENT_COLUMNS: Columns = {
  key: ['id BLOB NOT NULL'],
  values: ['written INTEGER NOT NULL', 'familyTimes TEXT', CHECKSUM_COLUMN, 'doc BLOB NOT NULL'],
};

/** SQL for the column `doc` of a stored row. It fails if the row is damaged. */
export const VERIFIED_DOC = verifiedSql(DOCUMENT_COLUMNS, 'doc');

export function documentLayout({ ino, firstEpoch }: Pick<TableRecord, 'ino' | 'firstEpoch'>): EpochTableLayout {
  return { name: `documents_${ino}`, ...DOCUMENT_COLUMNS, isHeap: true, firstEpoch };
}

export function documentRows(record: TableRecord): EpochTable<DocumentRow> {
  return EpochTable.withChecksums(documentLayout(record));
}

/** Returns the SQLite table that holds a table's documents or cells. */
export function contentRows(record: TableRecord): Pick<EpochTable<never>, 'name' | 'drop'> {
  return record.definition.type === 'json' ? documentRows(record) : cellRows(record);
}

export function addRecord(write: EpochWrite, ino: number, definition: TableDefinition): void {
  const record = { ino, uuid: crypto.randomUUID(), firstEpoch: write.epoch, rowCount: 0, bytes: 0, definition };
  saveRecord(write, record);
  write.db.exec(epochTableSchema(definition.type === 'binary' ? cellLayout(record) : documentLayout(record)));
}

export function removeRecord(write: EpochWrite, record: TableRecord): void {
  contentRows(record).drop(write);
  removeMarkers(write, record);
  tables.remove(write, 'ino = @ino', { ino: record.ino });
}

/** The bytes of the pages that hold the present rows of a SQLite table. */
export function physicalBytes(db: Database, { name }: { readonly name: string }): number {
  const bytesOf = (tree: string): number =>
    db.get<{ pgsize: number }>('SELECT pgsize FROM dbstat WHERE name = @tree AND aggregate = true', { tree })?.pgsize ??
    0;
  // A heap has an index on its key as well.
  return bytesOf(name) + bytesOf(`sqlite_autoindex_${name}_1`);
}
