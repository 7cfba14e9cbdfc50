/** The OJAI types that JavaScript has no value for, and how each is held. */
export interface TaggedValues {
  byte: number;
  short: number;
  int: number;
  float: number;
  /** Its digits, as in `19.90`. */
  decimal: string;
  /** As in `2021-03-09`. */
  date: string;
  /** As in `06:15:30.250`. */
  time: string;
  /** Milliseconds. */
  interval: bigint;
}

/** A value of one of those types. */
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

/** Text stands for its UTF-8. */
export type Bytes = string | Uint8Array;

/** Nothing is read until it is iterated, and each iteration reads anew. */
export interface Results<T> extends AsyncIterable<T> {
  toArray(): Promise<T[]>;
}
