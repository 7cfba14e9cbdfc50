import type * as Duck from '@duckdb/node-api';
import { Errno, MaprError } from '../../base/errors.ts';
import { MAP_WEIGHT, MAX_VALUES, tooManyValues } from '../../ojai/limits.ts';
import { duckdb } from '../duckdb.ts';
import { sqlName, sqlString } from '../duckdb-quoting.ts';
import { chunkReader } from '../duckdb-rows.ts';
import { damaged } from './failures.ts';

/** Builds the values of one row. It fails for a row with more of them than a document may have. */
export type Row = () => readonly Duck.DuckDBValue[];

export interface Rows {
  readonly keys: readonly string[];
  readonly types: readonly Duck.DuckDBType[];
  readonly batches: AsyncGenerator<Row[]>;
}

/** The time that DuckDB takes to plan a query doubles with each lambda inside another. */
const MAX_NESTED_LAMBDAS = 5;

/** The time that DuckDB takes to read a column doubles with each list inside another. */
const MAX_NESTED_LISTS = 20;

function listDepthOf(type: Duck.DuckDBType): number {
  const { DuckDBTypeId: Id } = duckdb();
  if (type.typeId === Id.STRUCT) return Math.max(0, ...type.entryTypes.map(listDepthOf));
  return type.typeId === Id.LIST || type.typeId === Id.MAP ? 1 + listDepthOf(type.valueType) : 0;
}

/** SQL for the number of values at a place, without the nulls that a document leaves out. */
function countSql(sql: string, type: Duck.DuckDBType, depth = 0): string {
  const { DuckDBTypeId: Id } = duckdb();
  const own = `(${sql} IS NOT NULL)::INT`;
  if (type.typeId === Id.STRUCT) {
    const members = type.entryTypes.map((member, at) =>
      countSql(`struct_extract_at(${sql}, ${at + 1})`, member, depth),
    );
    return `list_sum([${[`${own} * ${MAP_WEIGHT}`, ...members].join()}])`;
  }
  if (type.typeId !== Id.LIST && type.typeId !== Id.MAP) return own;
  // Below that depth, the commas of the value's text stand for its values.
  if (depth >= MAX_NESTED_LAMBDAS) return `coalesce(len(string_split(${sql}::VARCHAR, ',')), 0)`;
  const [items, item] = [type.typeId === Id.MAP ? `map_values(${sql})` : sql, `item_${depth}`];
  const each = `greatest(1, ${countSql(item, type.valueType, depth + 1)})`;
  const inside = `list_sum(list_transform(${items}, lambda ${item}: ${each}))`;
  return `coalesce(1 + CASE WHEN len(${items}) > ${MAX_VALUES} THEN len(${items}) ELSE ${inside} END, 0)`;
}

/** Reads the wanted columns of a file that has `rowCount` rows. */
export async function readRows(
  connection: Duck.DuckDBConnection,
  path: string,
  rowCount: number,
  isWanted: (key: string) => boolean = () => true,
): Promise<Rows> {
  const from = `FROM read_parquet(${sqlString(path)}, hive_partitioning = false)`;
  const all = await connection.run(`${from} LIMIT 0`);
  const columns = all.columnNames().flatMap((key, at) => (isWanted(key) ? { key, type: all.columnType(at) } : []));
  if (columns.some(({ type }) => listDepthOf(type) > MAX_NESTED_LISTS)) {
    throw new MaprError(Errno.tooBig, `a column nests lists deeper than the limit of ${MAX_NESTED_LISTS} levels`, {
      hint: 'write the data as JSON, which may nest deeper',
    });
  }
  // A few bytes can stand for a list of millions, so DuckDB counts a row's values before they are built here.
  const counts = columns
    .filter(({ type }) => /\[\]|MAP\(/.test(String(type)))
    .map(({ key, type }) => countSql(sqlName(key), type));
  const selected = [
    ...columns.map(({ key }) => sqlName(key)),
    counts.length > 0 ? `list_sum([${counts}])::DOUBLE` : '0',
  ];

  async function* batches(): AsyncGenerator<Row[]> {
    let count = 0;
    for await (const chunk of await connection.stream(`SELECT ${selected} ${from}`)) {
      count += chunk.rowCount;
      const sizes = chunk.getColumnValues(columns.length);
      const read = chunkReader(chunk);
      yield sizes.map((size, at) => () => {
        if (Number(size) > MAX_VALUES) throw tooManyValues();
        return read(at);
      });
    }
    if (count === rowCount) return;
    // A stream that fails part of the way simply ends, so the cause has to come from a second reading.
    await connection.run(`SELECT max(hash(COLUMNS(*))) ${from}`);
    throw damaged(`${count} of its ${rowCount} rows could be read`);
  }
  return { keys: columns.map(({ key }) => key), types: columns.map(({ type }) => type), batches: batches() };
}
