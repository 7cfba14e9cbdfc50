import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../limits.ts';
import { Malformed, type Reader, type Writer } from './bytes.ts';

// The types that messages are declared with. One declaration reads and writes every version of its message.

export interface Dialect {
  readonly version: number;
  /** Lengths are varints, and each structure ends with tagged fields. */
  readonly isFlexible: boolean;
}

export interface Reading extends Dialect {
  readonly reader: Reader;
  /** Counts the items of all lists, each of which costs far more memory than its bytes. */
  items: number;
}

export interface Wire<T> {
  read(from: Reading): T;
  write(writer: Writer, value: T, dialect: Dialect): void;
  /** The value of a field that a version lacks, or that a writer leaves out. */
  readonly usual: T;
}

export type ValueOf<W> = W extends Wire<infer T> ? T : never;

/** A value to write, in which any field may be left out. */
export type Draft<T> = T extends Uint8Array
  ? Uint8Array
  : T extends readonly (infer Item)[]
    ? readonly Draft<Item>[]
    : T extends object
      ? { readonly [Name in keyof T]?: Draft<T[Name]> }
      : T;

function integer(size: 1 | 2 | 4 | 8): Wire<number> {
  return { read: ({ reader }) => reader.int(size), write: (writer, value) => writer.int(size, value), usual: 0 };
}

export const int8 = integer(1);
export const int16 = integer(2);
export const int32 = integer(4);
export const int64 = integer(8);

export const boolean: Wire<boolean> = {
  read: ({ reader }) => reader.int(1) !== 0,
  write: (writer, value) => writer.int(1, Number(value)),
  usual: false,
};

/** Something that follows its length, which is -1 for null. */
function counted<T>(
  size: 2 | 4,
  read: (from: Reading, length: number) => T,
  write: (writer: Writer, value: T, dialect: Dialect, writeLength: (length: number) => Writer) => void,
): Wire<T | null> {
  return {
    read(from) {
      const length = from.isFlexible ? from.reader.unsignedVarint() - 1 : from.reader.int(size);
      return length < 0 ? null : read(from, length);
    },
    write(writer, value, dialect) {
      const writeLength = (length: number): Writer =>
        dialect.isFlexible ? writer.unsignedVarint(length + 1) : writer.int(size, length);
      if (value === null) writeLength(-1);
      else write(writer, value, dialect, writeLength);
    },
    usual: null,
  };
}

/** Some clients send null for what is empty. */
function neverNull<T>(wire: Wire<T | null>, empty: T): Wire<T> {
  return { read: (from) => wire.read(from) ?? empty, write: wire.write, usual: empty };
}

const MAX_STRING_BYTES = 32_767;

export const nullableString = counted<string>(
  2,
  ({ reader }, length) => {
    const text = reader.bytes(length);
    if (length > MAX_STRING_BYTES || !isUtf8(text)) throw new Malformed('a string is too long, or is not UTF-8');
    return text.toString();
  },
  (_, text, __, writeLength) => writeLength(Buffer.byteLength(text)).bytes(Buffer.from(text)),
);
export const string = neverNull(nullableString, '');

/** A copy, so that keeping it or handing it to a thread does not take the whole frame along. */
export const bytes = neverNull(
  counted<Uint8Array>(
    4,
    ({ reader }, length) => new Uint8Array(reader.bytes(length)),
    (_, content, __, writeLength) => writeLength(content.length).bytes(content),
  ),
  new Uint8Array(),
);

function countItems(from: Reading, count: number): void {
  from.items += count;
  if (from.items > LIMITS.listItems) throw new Malformed(`its lists have more than ${LIMITS.listItems} items`);
}

export function nullableArray<T>(item: Wire<T>): Wire<T[] | null> {
  return counted<T[]>(
    4,
    (from, length) => {
      countItems(from, length);
      return Array.from({ length }, () => item.read(from));
    },
    (writer, items, dialect, writeLength) => {
      writeLength(items.length);
      for (const each of items) item.write(writer, each, dialect);
    },
  );
}

export function array<T>(item: Wire<T>): Wire<T[]> {
  return neverNull(nullableArray(item), []);
}

/** No tag means anything in the versions that are served. */
export function skipTags(from: Reading): void {
  const count = from.isFlexible ? from.reader.unsignedVarint() : 0;
  countItems(from, count);
  for (let index = 0; index < count; index++) {
    from.reader.unsignedVarint();
    from.reader.bytes(from.reader.unsignedVarint());
  }
}

type Fields = Readonly<Record<string, Wire<unknown>>>;
type Values<F extends Fields> = { [Name in keyof F]: ValueOf<F[Name]> };

export function struct<F extends Fields>(fields: F): Wire<Values<F>> {
  const entries = Object.entries(fields);
  const build = (valueOfField: (wire: Wire<unknown>) => unknown) =>
    Object.fromEntries(entries.map(([name, wire]) => [name, valueOfField(wire)])) as Values<F>;
  return {
    read(from) {
      const value = build((wire) => wire.read(from));
      skipTags(from);
      return value;
    },
    write(writer, value, dialect) {
      for (const [name, wire] of entries)
        wire.write(writer, value[name] === undefined ? wire.usual : value[name], dialect);
      if (dialect.isFlexible) writer.unsignedVarint(0);
    },
    usual: build((wire) => wire.usual),
  };
}

export function list<F extends Fields>(fields: F): Wire<Values<F>[]> {
  return array(struct(fields));
}

export function between<T>(first: number, last: number, wire: Wire<T>, usual = wire.usual): Wire<T> {
  const has = ({ version }: Dialect): boolean => version >= first && version <= last;
  return {
    read: (from) => (has(from) ? wire.read(from) : usual),
    write: (writer, value, dialect) => has(dialect) && wire.write(writer, value, dialect),
    usual,
  };
}

export function since<T>(first: number, wire: Wire<T>, usual = wire.usual): Wire<T> {
  return between(first, Number.POSITIVE_INFINITY, wire, usual);
}

export interface Api<Request = unknown, Response = unknown> {
  readonly key: number;
  readonly versions: readonly [oldest: number, newest: number];
  readonly flexibleFrom: number;
  readonly request: Wire<Request>;
  readonly response: Wire<Response>;
}

export function api<Request extends Fields, Response extends Fields>(
  head: Omit<Api, 'request' | 'response'>,
  request: Request,
  response: Response,
): Api<Values<Request>, Values<Response>> {
  return { ...head, request: struct(request), response: struct(response) };
}

export type RequestOf<A extends Api> = ValueOf<A['request']>;
export type ResponseOf<A extends Api> = Draft<ValueOf<A['response']>>;
