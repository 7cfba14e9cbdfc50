import { plural } from '../../base/text.ts';
import { keyBytes } from '../../ojai/document.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { type Statement, statement } from '../../storage/sqlite/bindings.ts';
import type { Finding } from '../../storage/sqlite/check.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { checkCells } from '../cells/upkeep.ts';
import { entriesSql } from '../documents/indexes/entries-sql.ts';
import { type IndexRecord, indexRows, keyColumns, readIndexes, valueColumns } from '../documents/indexes/records.ts';
import { sizeColumns } from '../documents/indexes/upkeep.ts';
import { documentRows, readRecords, type Size, type TableRecord } from './records.ts';
import { inRegionSql, readRegions } from './regions/records.ts';
import { measureRows } from './regions/split.ts';
import { totalOf } from './size-ledger.ts';

/** Asks json_valid for a thorough look at JSONB. */
const STRICT_JSONB = 8;

const MISMATCHES: Readonly<Record<string, string>> = {
  'it is a table, but has no definition': "SELECT ino FROM inodes WHERE kind = 'table' EXCEPT SELECT ino FROM tables",
  'a table, a region or an index belongs to it, but it is no table': `SELECT ino FROM tables UNION SELECT ino FROM regions
    UNION SELECT ino FROM indexes EXCEPT SELECT ino FROM inodes WHERE kind = 'table'`,
};

function countOf(db: Database, { sql, params }: Statement): number {
  return db.one<{ count: number }>(`SELECT count(*) AS count FROM (${sql})`, params).count;
}

function* compareSizes(what: string, booked: Size, found: Size): Generator<string> {
  if (booked.rowCount === found.rowCount && booked.bytes === found.bytes) return;
  const words = ({ rowCount, bytes }: Size): string => `${plural(rowCount, 'row')} of ${bytes} bytes`;
  yield `${what} is on record with ${words(booked)}, but has ${words(found)}`;
}

function* checkRegions(db: Database, table: TableRecord): Generator<string> {
  const regions = readRegions(db, table.ino);
  if (regions[0]?.start.length !== 0) yield 'its regions do not cover all keys';
  yield* compareSizes('it', table, totalOf(regions));
  for (const [at, region] of regions.entries()) {
    yield* compareSizes(`region ${at + 1}`, region, measureRows(db, table, inRegionSql(region), { ...region }));
  }
}

function countUnsoundDocuments(db: Database, table: TableRecord): number {
  return countOf(
    db,
    statement((bindings) => {
      const keyOf = bindings.call(
        (json) => (json ? (keyBytes(parseJson(String(json))) ?? null) : null),
        "doc -> '_id'",
      );
      return `SELECT 1 FROM ${documentRows(table).name} WHERE ${bindings.unlessCancelled(db.options.checkCancelled)} AND
        CASE WHEN NOT json_valid(doc, ${STRICT_JSONB}) THEN true WHEN id = CAST(doc ->> '_id' AS BLOB) THEN false
        ELSE id IS NOT ${keyOf} END`;
    }),
  );
}

/** Elements of one array can share a key, and then any of their rows may be the one that is stored. */
function* checkIndex(db: Database, table: TableRecord, index: IndexRecord): Generator<string> {
  const what = `index ${index.name}`;
  const stored = indexRows(index).name;
  const difference = (columns: readonly string[], isOfStored: boolean): Statement =>
    statement((bindings) => {
      const documents = `(SELECT id, doc FROM ${documentRows(table).name} WHERE ${bindings.unlessCancelled(db.options.checkCancelled)})`;
      const due = `(${entriesSql(bindings, index, table.definition.attributes.insertionorder, documents)})`;
      const sides = isOfStored ? [stored, due] : [due, stored];
      return sides.map((side) => `SELECT ${columns.join(', ')} FROM ${side}`).join(' EXCEPT ');
    });
  const missing = countOf(db, difference(keyColumns(index), false));
  if (missing > 0) yield `${what} lacks ${plural(missing, 'row')}`;
  const stray = countOf(db, difference([...keyColumns(index), ...valueColumns(index)], true));
  if (stray > 0) yield `${what} has ${plural(stray, 'row')} that no document gives`;
  yield* compareSizes(what, index, db.one<Size>(`SELECT ${sizeColumns(index)} FROM ${stored}`));
}

function* checkTable(db: Database, table: TableRecord): Generator<string> {
  yield* checkRegions(db, table);
  if (table.definition.type === 'binary') return yield* checkCells(db, table);
  const unsound = countUnsoundDocuments(db, table);
  // Indexes cannot be worked out from those.
  if (unsound > 0) return yield `${plural(unsound, 'document')} cannot be read, or are not under their _id`;
  for (const index of readIndexes(db, table)) yield* checkIndex(db, table, index);
}

/** Checks each table's documents or cells, and holds its regions and its indexes against them. */
export function* checkTables(db: Database): Generator<Finding> {
  for (const [problem, sql] of Object.entries(MISMATCHES)) {
    for (const ino of db.column<number>(sql)) yield { ino, problem };
  }
  for (const table of readRecords(db)) {
    for (const problem of checkTable(db, table)) yield { ino: table.ino, problem };
  }
}

/** What the tables and their indexes count for against the quota. */
export function bytesOfTables(db: Database): number {
  const sql = 'SELECT (SELECT total(bytes) FROM tables) + (SELECT total(bytes) FROM indexes) AS bytes';
  return db.one<{ bytes: number }>(sql).bytes;
}
