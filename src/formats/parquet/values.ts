import type * as Duck from '@duckdb/node-api';
import Big from 'big.js';
import { DAY_MS } from '../../base/dates.ts';
import { invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { writeBare } from '../../ojai/json-writer.ts';
import { ValueCounter } from '../../ojai/limits.ts';
import { exactNumber, fitsWhole, parseDecimal } from '../../ojai/numbers.ts';
import { checkFieldName } from '../../ojai/tags.ts';
import { canonicalTime, canonicalTimestamp } from '../../ojai/temporal.ts';
import type { Value, ValueMap, WholeType } from '../../ojai/value.ts';
import { duckdb } from '../duckdb.ts';
import { type Footer, LAST_TRUE_DAY, OLD_DRILL_SHIFT_DAYS, originalName } from './footer.ts';
import type { Rows } from './rows.ts';

export interface ValueOptions {
  /** Text and numbers, such as NaN, that stand for no value. */
  readonly nulls?: readonly string[] | undefined;
  /** Called for each time that is cut to milliseconds. */
  onCut(): void;
}

/** What the readers of one column share. */
interface ColumnOptions extends ValueOptions {
  readonly mayHaveOldDates: boolean;
  /** The column's `Footer.wideScales`. Each leaf takes the first that is left. */
  readonly wideScales: (number | undefined)[];
  /** Counts the values that JSON text holds towards those of its row. */
  counted(json: Value): Value;
}

type Reader = (value: Duck.DuckDBValue) => Value;

/** An unsigned type takes the next wider one. */
const WHOLE_TYPES: Readonly<Record<string, WholeType>> = {
  TINYINT: 'byte',
  SMALLINT: 'short',
  INTEGER: 'int',
  BIGINT: 'long',
  HUGEINT: 'long',
  UTINYINT: 'short',
  USMALLINT: 'int',
  UINTEGER: 'long',
  UBIGINT: 'long',
  UHUGEINT: 'long',
};

function millisOf(value: Duck.DuckDBValue, { onCut }: ValueOptions): number {
  const { nanos, micros, millis, seconds } = value as Partial<
    Record<'nanos' | 'micros' | 'millis' | 'seconds', bigint>
  >;
  const all = nanos ?? (micros ?? (millis ?? (seconds ?? 0n) * 1000n) * 1000n) * 1000n;
  const finer = ((all % 1_000_000n) + 1_000_000n) % 1_000_000n;
  if (finer !== 0n) onCut();
  return Number((all - finer) / 1_000_000n);
}

function finite(value: Duck.DuckDBValue): number {
  if (Number.isFinite(value)) return (value as number) || 0;
  throw invalid(`a document cannot hold the number ${value}`, `leave such values out with --null=${value}`);
}

/** The bytes are a whole number in two's complement, with the highest first. */
function wideDecimal({ bytes }: Duck.DuckDBBlobValue, scale: number): Value {
  const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`));
  return { type: 'decimal', value: new Big(parseDecimal(`${unscaled}e${-scale}`)).toFixed(Math.max(scale, 0)) };
}

function momentOf(millis: number): string {
  try {
    return canonicalTimestamp(millis);
  } catch {
    throw invalid(
      'a document cannot hold a date outside the years 0000 to 9999',
      'set such rows aside with --skip-bad',
    );
  }
}

function plainReader(name: string, options: ColumnOptions): Reader | undefined {
  const scale = options.wideScales.shift();
  if (scale !== undefined) return (value) => wideDecimal(value as Duck.DuckDBBlobValue, scale);
  const whole = WHOLE_TYPES[name];
  if (whole) {
    return (held) => {
      const value = BigInt(held as number | bigint);
      return fitsWhole(whole, value) ? { type: whole, value } : { type: 'decimal', value: String(value) };
    };
  }
  if (name.startsWith('TIMESTAMP')) {
    return (value) => ({ type: 'timestamp', value: momentOf(millisOf(value, options)) });
  }
  if (name.startsWith('TIME')) {
    // Parquet's times have no zone but UTC.
    return (value) => ({
      type: 'time',
      value: canonicalTime(new Date(millisOf(value, options)).toISOString().slice(11, 23)),
    });
  }
  const readers: Readonly<Record<string, Reader>> = {
    BOOLEAN: (value) => value as boolean,
    VARCHAR: String,
    ENUM: String,
    UUID: String,
    SQLNULL: () => null,
    DOUBLE: finite,
    FLOAT: (value) => ({ type: 'float', value: finite(value) }),
    DECIMAL: (value) => ({ type: 'decimal', value: String(value).replace(/^(-?)\./, '$10.') }),
    BLOB: (value) => ({ type: 'binary', value: Buffer.from((value as Duck.DuckDBBlobValue).bytes) }),
    GEOMETRY: (value) => ({ type: 'binary', value: Buffer.from((value as Duck.DuckDBGeometryValue).bytes) }),
    DATE(value) {
      const { days } = value as Duck.DuckDBDateValue;
      const shift = options.mayHaveOldDates && days > LAST_TRUE_DAY ? OLD_DRILL_SHIFT_DAYS : 0;
      return { type: 'date', value: momentOf((days - shift) * DAY_MS).slice(0, 10) };
    },
    JSON: (json) => options.counted(parseJson(String(json), { onInexact: exactNumber })),
    INTERVAL(value) {
      const { months, days } = value as Duck.DuckDBIntervalValue;
      if (months !== 0) throw invalid('an INTERVAL cannot hold months', 'write the column in days, or as text');
      return { type: 'interval', value: BigInt(days * DAY_MS + millisOf(value, options)) };
    },
  };
  return readers[name];
}

/** Reads a row or a struct. Parquet cannot tell a null from a missing field, so a null is left out. */
function recordReader(
  keys: readonly string[],
  readers: readonly Reader[],
): (memberOf: (key: string, at: number) => Duck.DuckDBValue | undefined) => ValueMap {
  const members = readers.map((read, at) => ({ key: keys[at] ?? '', name: originalName(keys[at] ?? ''), at, read }));
  for (const { name } of members) checkFieldName(name);
  return (memberOf) => {
    const map: ValueMap = new Map();
    for (const { key, name, at, read } of members) {
      try {
        const value = read(memberOf(key, at) ?? null);
        if (value !== null) map.set(name, value);
      } catch (error) {
        throw error instanceof MaprError ? error.within(`column ${quote(name)}`).with({ excerpt: undefined }) : error;
      }
    }
    return map;
  };
}

export function rowReader(
  { keys, types }: Pick<Rows, 'keys' | 'types'>,
  { mayHaveOldDates, wideScales }: Footer,
  options: ValueOptions,
): (row: readonly Duck.DuckDBValue[]) => ValueMap {
  let counter = new ValueCounter();
  const shared = { ...options, mayHaveOldDates, counted: (json: Value) => counter.add(json) };
  const readers = types.map((type, at) =>
    readerFor(type, { ...shared, wideScales: [...(wideScales.get(originalName(keys[at] ?? '')) ?? [])] }),
  );
  const read = recordReader(keys, readers);
  return (row) => {
    counter = new ValueCounter();
    return read((_, at) => row[at]);
  };
}

function mapReader({ keyType, valueType }: Duck.DuckDBMapType, options: ColumnOptions): Reader {
  const isWideKey = options.wideScales[0] !== undefined;
  const [readKey, read] = [typedReader(keyType, options), readerFor(valueType, options)];
  const entryOf = ({ key, value }: Duck.DuckDBMapEntry): [string, Value] => {
    const name = isWideKey ? writeBare(readKey(key)) : String(key);
    checkFieldName(name);
    return [name, read(value)];
  };
  return (map) => new Map((map as Duck.DuckDBMapValue).entries.map(entryOf));
}

function typedReader(type: Duck.DuckDBType, options: ColumnOptions): Reader {
  const { DuckDBTypeId: Id } = duckdb();
  if (type.typeId === Id.LIST || type.typeId === Id.ARRAY) {
    const read = readerFor(type.valueType, options);
    return (list) => (list as Duck.DuckDBListValue).items.map(read);
  }
  if (type.typeId === Id.MAP) return mapReader(type, options);
  if (type.typeId === Id.STRUCT) {
    const readers = type.entryTypes.map((member) => readerFor(member, options));
    const read = recordReader(type.entryNames, readers);
    return (struct) => read((key) => (struct as Duck.DuckDBStructValue).entries[key]);
  }
  const plain = plainReader(type.alias === 'JSON' ? 'JSON' : Id[type.typeId], options);
  if (plain) return plain;
  throw invalid(`a column of the type ${type} is not supported`, 'write it as JSON or as text');
}

function readerFor(type: Duck.DuckDBType, options: ColumnOptions): Reader {
  const read = typedReader(type, options);
  const { nulls } = options;
  return (value) =>
    value === null || (typeof value !== 'object' && nulls?.includes(String(value))) ? null : read(value);
}
