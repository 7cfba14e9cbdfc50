// How secondary indexes are stored: one row each in the `indexes` table, and a SQLite table of entries for each index.
import { formatFieldPath, parseFieldPath } from '../../../ojai/field-path.ts';
import { nextInodeNumber } from '../../../storage/files/inodes.ts';
import type { Database, SqlValue } from '../../../storage/sqlite/database.ts';
import { EpochTable, type EpochWrite, epochTableSchema } from '../../../storage/sqlite/epochs.ts';
import type { Size, TableRecord } from '../../table/records.ts';
import { type IndexDefinition, type IndexedField, isDirect } from './definition.ts';

export interface IndexRecord extends IndexDefinition, Size {
  /** The inode of its table. */
  readonly ino: number;
  readonly number: number;
  readonly firstEpoch: number;
}

type IndexRow = Omit<IndexRecord, keyof IndexDefinition> & { definition: string };

/** The definition as it is stored, with its paths as text. */
interface StoredDefinition extends Omit<IndexDefinition, 'fields' | 'included'> {
  readonly fields: readonly (Omit<IndexedField, 'path'> & { path: string })[];
  readonly included: readonly string[];
}

const indexes = new EpochTable<IndexRow>(
  'indexes',
  ['ino', 'number'],
  ['firstEpoch', 'rowCount', 'bytes', 'definition'],
);

/** Reads a table's indexes, oldest first. */
export function readIndexes(db: Database, { ino }: TableRecord): IndexRecord[] {
  return db.all<IndexRow>('SELECT * FROM indexes WHERE ino = @ino ORDER BY number', { ino }).map((row) => {
    const stored = JSON.parse(row.definition) as StoredDefinition;
    const fields = stored.fields.map((field) => ({ ...field, path: parseFieldPath(field.path) }));
    return { ...row, ...stored, fields, included: stored.included.map(parseFieldPath) };
  });
}

export function saveIndex(write: EpochWrite, index: IndexRecord): void {
  const { name, partitions, ino, number, firstEpoch, rowCount, bytes } = index;
  const fields = index.fields.map((field) => ({ ...field, path: formatFieldPath(field.path) }));
  const stored: StoredDefinition = { name, fields, included: index.included.map(formatFieldPath), partitions };
  indexes.put(write, { ino, number, firstEpoch, rowCount, bytes, definition: JSON.stringify(stored) });
}

/**
 * The columns that order an index's rows. `part` is the hash partition, or negative in an error row. The key of field n
 * is in `kn` and `tn`; a descending field has its rank `rn` before them.
 */
export function keyColumns({ fields }: IndexDefinition): string[] {
  const own = fields.flatMap(({ descending }, n) => [...(descending ? [`r${n}`] : []), `k${n}`, `t${n}`]);
  return ['part', ...own, 'id'];
}

export function descendingColumns({ fields }: IndexDefinition): string[] {
  return fields.flatMap(({ descending }, n) => (descending ? [`k${n}`, `t${n}`] : []));
}

/**
 * The columns outside the key. `cover` holds the document's covered paths, and `vn` the JSON of a cast value or an
 * array element.
 */
export function valueColumns({ fields }: IndexDefinition): string[] {
  return ['cover', ...fields.flatMap((field, n) => (isDirect(field) ? [] : `v${n}`))];
}

/**
 * The SQLite table of an index's entries. Its name encodes its columns, because a mirror can receive a different index
 * under a number that it has already used.
 */
export function indexRows(index: IndexRecord): EpochTable<Record<string, SqlValue>> {
  const shape = index.fields.map((field) => (isDirect(field) ? 'ad' : 'xy').charAt(Number(field.descending))).join('');
  return new EpochTable(`index_${index.number}_${shape}`, keyColumns(index), valueColumns(index), index.firstEpoch);
}

/** Makes an empty index. */
export function addIndexRecord(write: EpochWrite, { ino }: TableRecord, definition: IndexDefinition): IndexRecord {
  const index = { ...definition, ino, number: nextInodeNumber(write), firstEpoch: write.epoch, rowCount: 0, bytes: 0 };
  saveIndex(write, index);
  write.db.exec(
    epochTableSchema({
      name: indexRows(index).name,
      key: keyColumns(index).map((column) => `${column} ANY NOT NULL`),
      values: valueColumns(index).map((column) => `${column} ANY`),
      descending: descendingColumns(index),
      firstEpoch: write.epoch,
    }),
  );
  return index;
}

export function removeIndexRecord(write: EpochWrite, index: IndexRecord): void {
  indexRows(index).drop(write);
  indexes.remove(write, 'ino = @ino AND number = @number', { ino: index.ino, number: index.number });
}
