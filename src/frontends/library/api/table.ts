import type { Bytes, Results } from './values.ts';

/** One version of one column of a row. */
export interface Cell {
  readonly family: string;
  readonly qualifier: Uint8Array;
  readonly timestamp: bigint;
  readonly value: Uint8Array;
}

/** A column is written `family:qualifier`. */
export interface Row {
  readonly key: Uint8Array;
  /** In the order of their columns, and the newest version first. */
  readonly cells: readonly Cell[];
  /** The newest value. */
  value(column: Bytes): Uint8Array | undefined;
  text(column: Bytes): string | undefined;
}

export interface GetOptions {
  /** Columns, or whole families. */
  readonly columns?: readonly Bytes[] | undefined;
  /** The most versions of each column; by default 1. */
  readonly versions?: number | undefined;
  readonly timeRange?: readonly [from: number | bigint, before: number | bigint] | undefined;
  /** In HBase's filter language. */
  readonly filter?: string | undefined;
}

export interface ScanOptions extends GetOptions {
  /** The lowest key, in either direction. */
  readonly from?: Bytes | undefined;
  /** Only keys below this one. */
  readonly before?: Bytes | undefined;
  readonly prefix?: Bytes | undefined;
  readonly reversed?: boolean | undefined;
  /** The most rows. */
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

/** The arguments of a filter, by position. Each method fails with a message that points into the filter string. */
export interface FilterArguments {
  readonly count: number;
  requireCount(...allowed: number[]): void;
  bytes(index: number): Uint8Array;
  text(index: number): string;
  number(index: number): number;
  wholeNumber(index: number): bigint;
  boolean(index: number): boolean;
}

/** One filter during one scan. A row meets the steps in this order. */
export interface Filter {
  /** Whether it will accept no more rows. */
  isFinished?(): boolean;
  startRow?(): void;
  acceptsRow?(key: Uint8Array): boolean;
  acceptsCell?(cell: Cell): boolean;
  /** The value to return for a cell that was accepted. */
  transformValue?(cell: Cell): Bytes;
  /** Drops the row after all of its cells have been seen. */
  vetoesRow?(): boolean;
}

export interface FilterDefinition {
  readonly name: string;
  /** Its arguments, as errors show them. */
  readonly usage: string;
  /** Checks the arguments, and returns a function that makes the filter for each scan. */
  read(args: FilterArguments): () => Filter;
}
