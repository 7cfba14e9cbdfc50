// Declares the types of the values that documents hold, and of lazy results.

/** JavaScript has no value for these OJAI types, so each is held as shown here. */
export interface TaggedValues {
  byte: number;
  short: number;
  int: number;
  float: number;
  /** A decimal is held as its digits, as in `19.90`. */
  decimal: string;
  /** A date is written as in `2021-03-09`. */
  date: string;
  /** A time is written as in `06:15:30.250`. */
  time: string;
  /** An interval is in milliseconds. */
  interval: bigint;
}

/** A tagged value has one of the types of `TaggedValues`. */
export declare class Tagged<Type extends keyof TaggedValues = keyof TaggedValues> {
  constructor(type: Type, value: TaggedValues[Type]);
  readonly type: Type;
  readonly value: TaggedValues[Type];
  toString(): string;
  toJSON(): string | number;
}

/** A number is a DOUBLE, a bigint a LONG, a Date a TIMESTAMP, and bytes are a BINARY. */
export type Value = null | boolean | string | number | bigint | Date | Uint8Array | Tagged | Value[] | Document;

/** A field that is undefined is not stored. */
export interface Document {
  [field: string]: Value | undefined;
}

export type Id = string | Uint8Array;

/** A string stands for its bytes in UTF-8. */
export type Bytes = string | Uint8Array;

/** Nothing is read until the results are iterated, and each iteration reads them again. */
export interface Results<T> extends AsyncIterable<T> {
  toArray(): Promise<T[]>;
}
