// Declares the types of a binary table, of its rows and of custom filters.

import type { Bytes, Results } from './values.ts';

/** A cell is one version of one column of a row. */
export interface Cell {
  readonly family: string;
  readonly qualifier: Uint8Array;
  readonly timestamp: bigint;
  readonly value: Uint8Array;
}

/** A column is written `family:qualifier`. */
export interface Row {
  readonly key: Uint8Array;
  /** The cells are in the order of their columns, with the newest version first. */
  readonly cells: readonly Cell[];
  /** Returns the newest value of a column. */
  value(column: Bytes): Uint8Array | undefined;
  text(column: Bytes): string | undefined;
}

export interface GetOptions {
  /** Each entry names a column or a whole family. */
  readonly columns?: readonly Bytes[] | undefined;
  /** At most this many versions of each column are read. The default is 1. */
  readonly versions?: number | undefined;
  readonly timeRange?: readonly [from: number | bigint, before: number | bigint] | undefined;
  /** The filter is written in HBase's filter language. */
  readonly filter?: string | undefined;
}

export interface ScanOptions extends GetOptions {
  /** This is the lowest key that is read, in either direction. */
  readonly from?: Bytes | undefined;
  /** Only keys below this one are read. */
  readonly before?: Bytes | undefined;
  readonly prefix?: Bytes | undefined;
  readonly reversed?: boolean | undefined;
  /** At most this many rows are read. */
  readonly limit?: number | undefined;
}

export interface BinaryTable {
  readonly path: string;
  /** Writes all of the columns or none. A bigint is stored in 8 bytes, as a counter is. */
  put(
    key: Bytes,
    columns: Readonly<Record<string, Bytes | bigint>> | ReadonlyMap<Bytes, Bytes | bigint>,
    options?: { readonly timestamp?: number | bigint | undefined; readonly ttlMs?: number | undefined },
  ): Promise<void>;
  get(key: Bytes, options?: GetOptions): Promise<Row | undefined>;
  scan(options?: ScanOptions): Results<Row>;
  /** Deletes the row, or one column or family of it: the versions up to a timestamp, by default now. */
  delete(
    key: Bytes,
    options?: { readonly column?: Bytes | undefined; readonly timestamp?: number | bigint | undefined },
  ): Promise<void>;
  /** These two give the new value, and need the right to read it. */
  increment(key: Bytes, column: Bytes, by?: number | bigint): Promise<bigint>;
  append(key: Bytes, column: Bytes, tail: Bytes): Promise<Uint8Array>;
}

/** A filter reads its arguments by position. Each method fails with a message that points into the filter string. */
export interface FilterArguments {
  readonly count: number;
  requireCount(...allowed: number[]): void;
  bytes(index: number): Uint8Array;
  text(index: number): string;
  number(index: number): number;
  wholeNumber(index: number): bigint;
  boolean(index: number): boolean;
}

/** A filter lasts for one scan. A row goes through its steps in this order. */
export interface Filter {
  /** Tells whether the filter will accept no more rows. */
  isFinished?(): boolean;
  startRow?(): void;
  acceptsRow?(key: Uint8Array): boolean;
  acceptsCell?(cell: Cell): boolean;
  /** Gives the value to return for a cell that was accepted. */
  transformValue?(cell: Cell): Bytes;
  /** Drops the row after all of its cells have been seen. */
  vetoesRow?(): boolean;
}

export interface FilterDefinition {
  readonly name: string;
  /** Errors show this description of the filter's arguments. */
  readonly usage: string;
  /** Checks the arguments, and returns a function that makes the filter for each scan. */
  read(args: FilterArguments): () => Filter;
}
