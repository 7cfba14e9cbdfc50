// The SQLite schema of a binary table, with one row for each version of a cell, and SQL conditions over it.
import { allOfSql, type Bindings } from '../../storage/sqlite/bindings.ts';
import { CHECKSUM_COLUMN, type Columns, verifiedSql } from '../../storage/sqlite/checksums.ts';
import { EpochTable, type EpochTableLayout } from '../../storage/sqlite/epochs.ts';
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

export const CELL_COLUMNS: Columns = {
  key: KEY_COLUMNS,
  values: ['ttl INTEGER', CHECKSUM_COLUMN, 'value BLOB NOT NULL'],
};

/** SQL for the column `value` of a stored cell. It fails if the cell is damaged. */
export const VERIFIED_VALUE = verifiedSql(CELL_COLUMNS, 'value');

export function cellLayout({ ino, firstEpoch }: Owner): EpochTableLayout {
  return { name: `cells_${ino}`, ...CELL_COLUMNS, firstEpoch };
}

export function cellRows(owner: Owner): EpochTable<CellRow> {
  return EpochTable.withChecksums(cellLayout(owner));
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
