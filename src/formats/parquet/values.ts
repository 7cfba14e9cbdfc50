import type * as Duck from '@duckdb/node-api';
import { DAY_MS } from '../../base/dates.ts';
import { invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { exactNumber, fitsWhole } from '../../ojai/numbers.ts';
import { checkFieldName } from '../../ojai/tags.ts';
import { canonicalTime, canonicalTimestamp } from '../../ojai/temporal.ts';
import type { Value, ValueMap, WholeType } from '../../ojai/value.ts';
import { duckdb } from '../duckdb.ts';

export interface ValueOptions {
  /** Text and numbers, such as NaN, that stand for no value. */
  readonly nulls?: readonly string[] | undefined;
  /** Called for each time that is cut to milliseconds. */
  onCut(): void;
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

function plainReader(name: string, options: ValueOptions): Reader | undefined {
  const whole = WHOLE_TYPES[name];
  if (whole) {
    return (held) => {
      const value = BigInt(held as number | bigint);
      return fitsWhole(whole, value) ? { type: whole, value } : { type: 'decimal', value: String(value) };
    };
  }
  if (name.startsWith('TIMESTAMP')) {
    return (value) => ({ type: 'timestamp', value: canonicalTimestamp(millisOf(value, options)) });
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
    DATE: (value) => ({
      type: 'date',
      value: canonicalTimestamp((value as Duck.DuckDBDateValue).days * DAY_MS).slice(0, 10),
    }),
    INTERVAL(value) {
      const { months, days } = value as Duck.DuckDBIntervalValue;
      if (months !== 0) throw invalid('an INTERVAL cannot hold months', 'write the column in days, or as text');
      return { type: 'interval', value: BigInt(days * DAY_MS + millisOf(value, options)) };
    },
  };
  return readers[name];
}

/** Reads a row or a struct. Parquet cannot tell a null from a missing field, so a null is left out. */
export function recordReader(
  names: readonly string[],
  types: readonly Duck.DuckDBType[],
  options: ValueOptions,
): (memberOf: (name: string, at: number) => Duck.DuckDBValue | undefined) => ValueMap {
  const members = types.map((type, at) => ({ name: names[at] ?? '', at, read: readerFor(type, options) }));
  for (const name of names) checkFieldName(name);
  return (memberOf) => {
    const map: ValueMap = new Map();
    for (const { name, at, read } of members) {
      try {
        const value = read(memberOf(name, at) ?? null);
        if (value !== null) map.set(name, value);
      } catch (error) {
        throw error instanceof MaprError ? error.within(`column ${quote(name)}`).with({ excerpt: undefined }) : error;
      }
    }
    return map;
  };
}

function typedReader(type: Duck.DuckDBType, options: ValueOptions): Reader {
  const { DuckDBTypeId: Id } = duckdb();
  if (type.alias === 'JSON') return (json) => parseJson(String(json), { onInexact: exactNumber });
  if (type.typeId === Id.LIST || type.typeId === Id.ARRAY) {
    const read = readerFor(type.valueType, options);
    return (list) => (list as Duck.DuckDBListValue).items.map(read);
  }
  if (type.typeId === Id.MAP) {
    const read = readerFor(type.valueType, options);
    const entryOf = ({ key, value }: Duck.DuckDBMapEntry): [string, Value] => {
      checkFieldName(String(key));
      return [String(key), read(value)];
    };
    return (map) => new Map((map as Duck.DuckDBMapValue).entries.map(entryOf));
  }
  // DuckDB hands a struct over as an object, which cannot hold this key.
  if (type.typeId === Id.STRUCT && !type.entryNames.includes('__proto__')) {
    const read = recordReader(type.entryNames, type.entryTypes, options);
    return (struct) => read((name) => (struct as Duck.DuckDBStructValue).entries[name]);
  }
  const plain = plainReader(Id[type.typeId], options);
  if (plain) return plain;
  throw invalid(`a column of the type ${type} is not supported`, 'write it as JSON or as text');
}

function readerFor(type: Duck.DuckDBType, options: ValueOptions): Reader {
  const read = typedReader(type, options);
  const { nulls } = options;
  return (value) =>
    value === null || (typeof value !== 'object' && nulls?.includes(String(value))) ? null : read(value);
}
