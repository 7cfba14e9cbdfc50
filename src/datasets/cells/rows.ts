// The SQLite schema of a binary table, with one row for each version of a cell, and SQL conditions over it.
import { allOfSql, type Bindings } from '../../storage/sqlite/bindings.ts';
import { EpochTable, epochTableSchema } from '../../storage/sqlite/epochs.ts';
import { type ByteRange, END, toBuffer } from './bytes.ts';
import type { ColumnChoice } from './cell.ts';

export interface CellRow {
  /** The row key. */
  readonly id: Buffer;
  readonly family: Buffer;
  readonly qualifier: Buffer;
  /** The timestamp, negated. With every part of the key ascending, one comparison seeks to any cell. */
  readonly age: bigint;
  readonly ttl: number | null;
  readonly value: Buffer;
}

interface Owner {
  readonly ino: number;
  readonly firstEpoch: number;
}

/** A condition on the columns of a table of cells. */
export type Scope = (bindings: Bindings) => string;

export const WHOLE_TABLE: Scope = () => 'true';

export const KEY_COLUMNS = [
  'id BLOB NOT NULL',
  'family BLOB NOT NULL',
  'qualifier BLOB NOT NULL',
  'age INTEGER NOT NULL',
];
/** The SQL equivalent of `sizeOfCell`. */
export const CELL_BYTES_SQL = 'length(id) + length(family) + length(qualifier) + length(value) + 8';

export function cellRows({ ino, firstEpoch }: Owner): EpochTable<CellRow> {
  return new EpochTable(`cells_${ino}`, ['id', 'family', 'qualifier', 'age'], ['ttl', 'value'], firstEpoch);
}

export function cellSchema(owner: Owner): string {
  const { name } = cellRows(owner);
  const values = ['ttl INTEGER', 'value BLOB NOT NULL'];
  return epochTableSchema({ name, key: KEY_COLUMNS, values, firstEpoch: owner.firstEpoch });
}

export function inRange({ start, stop }: ByteRange): Scope {
  return (bindings) =>
    start === END
      ? 'false'
      : allOfSql([`id >= ${bindings.bind(toBuffer(start))}`, stop !== END && `id < ${bindings.bind(toBuffer(stop))}`]);
}

export function inColumns({ family, qualifier }: ColumnChoice): Scope {
  return (bindings) =>
    allOfSql([
      `family = ${bindings.bind(toBuffer(family))}`,
      qualifier !== undefined && `qualifier = ${bindings.bind(toBuffer(qualifier))}`,
    ]);
}

export function both(first: Scope, second: Scope): Scope {
  return (bindings) => `${first(bindings)} AND ${second(bindings)}`;
}
