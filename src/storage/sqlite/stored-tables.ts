// Discovers a volume's versioned tables from SQLite's own schema. Snapshots, mirrors and dumps use this to treat all
// content alike, whether it is files, tables or streams.

import { Errno, MaprError } from '../../base/errors.ts';
import { CHECKSUM } from './checksums.ts';
import type { Database, SqlValue } from './database.ts';
import { EpochTable, type EpochTableLayout } from './epochs.ts';
import { explainSqliteFailure } from './failures.ts';

/** `main` is the connection's own file, and `other` is the file attached by `transactionWith`. */
export type Schema = 'main' | 'other';

/** The layout of a versioned table, as read from the file. */
export interface StoredTable extends EpochTableLayout {
  readonly schema: Schema;
  readonly firstEpoch: number;
  readonly keyNames: readonly string[];
  /** The names of all columns except `epoch`. */
  readonly columnNames: readonly string[];
  readonly rows: EpochTable<Record<string, SqlValue>>;
}

interface ColumnInfo {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly pk: number;
}

/** Validates a name before it goes into SQL, since the attached file may be an untrusted dump. */
function checked(db: Database, word: string): string {
  if (/^[a-z]\w*$/i.test(word)) return word;
  throw new MaprError(Errno.io, 'the file has a table that maprlite did not make', {
    place: db.path,
    hint: 'restore it from a backup',
  });
}

export function storedTableNames(db: Database, schema: Schema = 'main'): string[] {
  const sql = `SELECT substr(name, 1, length(name) - 5) AS name FROM ${schema}.sqlite_schema WHERE type = 'table' AND name GLOB '*_past'`;
  return db.all<{ name: string }>(sql).map(({ name }) => checked(db, name));
}

/**
 * Maps the versioned tables that match a pattern to their first epochs. SQLite's schema has no index, so each call reads
 * all of it: a loop over tables must call this once, not for each.
 */
export function firstEpochs(db: Database, schema: Schema = 'main', pattern = '*'): Map<string, number> {
  const rows = db.all<{ name: string; first: number }>(
    `SELECT tbl_name AS name, CAST(substr(sql, instr(sql, '>') + 1) AS INTEGER) AS first FROM ${schema}.sqlite_schema
     WHERE tbl_name GLOB @pattern AND name = tbl_name || '_changed'`,
    { pattern },
  );
  return new Map(rows.map(({ name, first }) => [checked(db, name), first]));
}

/** A loop over many tables passes `known`, the result of `firstEpochs`. */
export function storedTable(
  db: Database,
  name: string,
  schema: Schema = 'main',
  known = firstEpochs(db, schema, name),
): StoredTable {
  const first = known.get(name);
  if (first === undefined) throw explainSqliteFailure({ code: 'SQLITE_CORRUPT' }, db.path);
  const where = { name, schema };
  const columns = db
    .all<ColumnInfo>('SELECT * FROM pragma_table_info(@name, @schema)', where)
    .filter((each) => each.name !== 'epoch');
  const key = columns.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const values = columns.filter(({ pk }) => pk === 0);
  const define = (each: ColumnInfo): string =>
    `${checked(db, each.name)} ${checked(db, each.type)}${each.notnull ? ' NOT NULL' : ''}`;
  const namesOf = (list: readonly { name: string }[]): string[] => list.map((each) => checked(db, each.name));
  return {
    name,
    schema,
    key: key.map(define),
    values: values.map(define),
    descending: namesOf(db.all('SELECT name FROM pragma_index_xinfo(@name, @schema) WHERE key AND "desc"', where)),
    isHeap: db.get('SELECT 1 FROM pragma_index_xinfo(@name, @schema)', where) === undefined,
    firstEpoch: first,
    keyNames: namesOf(key),
    columnNames: namesOf([...key, ...values]),
    rows: new EpochTable(name, namesOf(key), namesOf(values), first),
  };
}

export function storedTables(db: Database, schema: Schema = 'main'): StoredTable[] {
  const known = firstEpochs(db, schema);
  return storedTableNames(db, schema).map((name) => storedTable(db, name, schema, known));
}

/** Returns a condition for the current rows written after an epoch, in a form that can use the index of changes. */
export function writtenAfter({ firstEpoch }: StoredTable, epoch: number): string {
  return epoch < firstEpoch ? 'true' : `epoch > ${firstEpoch} AND epoch > ${epoch}`;
}

/**
 * Returns the text after FROM that selects the rows written after an epoch. It names the index, because SQLite may
 * otherwise scan the whole table to get key order.
 */
export function rowsWrittenAfter(table: StoredTable, epoch: number): string {
  const index = epoch < table.firstEpoch ? '' : `INDEXED BY ${table.name}_changed`;
  return `${table.schema}.${table.name} ${index} WHERE ${writtenAfter(table, epoch)}`;
}

/** SQL for the bytes of a row. */
export function rowBytes({ columnNames }: StoredTable): string {
  return columnNames
    .filter((column) => column !== CHECKSUM)
    .map((column) => `coalesce(octet_length(${column}), 0)`)
    .join(' + ');
}
