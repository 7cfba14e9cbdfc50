import type { DuckDBIntervalValue, DuckDBMapValue, DuckDBStructValue, DuckDBValue } from '@duckdb/node-api';
import { formatFloat32 } from '../../../ojai/numbers.ts';
import { decodeTagged } from '../../../ojai/tags.ts';
import type { Tagged, Value } from '../../../ojai/value.ts';
import { isComplex, isFloating, isNumber, type SqlType } from './types.ts';

const MICROS_A_DAY = 86_400_000_000n;

function bytesIn(value: DuckDBValue): Buffer {
  return Buffer.from((value as { bytes: Uint8Array }).bytes);
}

function javaDouble(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return String(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits = '', exponent] = value.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

function isoPeriod({ months, days, micros }: DuckDBIntervalValue): string {
  const part = (count: number, unit: string): string => (count === 0 ? '' : `${count}${unit}`);
  const date =
    part(Math.trunc(months / 12), 'Y') + part(months % 12, 'M') + part(days + Number(micros / MICROS_A_DAY), 'D');
  const seconds = Number(micros % MICROS_A_DAY) / 1e6;
  return `P${date}${seconds !== 0 || date === '' ? `T${seconds}S` : ''}`;
}

/** Bytes as STRING_BINARY prints them. */
export function escapedBytes(bytes: Buffer): string {
  const escaped = (char: string): string => `\\x${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return bytes.toString('latin1').replace(/[^ -[\]-~]/g, escaped);
}

/** The elements of an array, or the members of a map that have a value. */
function partsOf(value: DuckDBValue, { name, members, element }: SqlType): [string, DuckDBValue, SqlType][] {
  type Part = [string, DuckDBValue, SqlType];
  const type = element as SqlType;
  if (name === 'LIST') return (value as { items: readonly DuckDBValue[] }).items.map((item) => ['', item, type]);
  const parts = members
    ? members.map(
        (member): Part => [member.name, (value as DuckDBStructValue).entries[member.key] ?? null, member.type],
      )
    : (value as DuckDBMapValue).entries.map((entry): Part => [String(entry.key), entry.value, type]);
  return parts.filter(([, inner]) => inner !== null);
}

/** As Drill's driver prints a value that is not NULL. */
function textOf(value: DuckDBValue, type: SqlType): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' && isFloating(type))
    return javaDouble(type.name === 'FLOAT' && Number.isFinite(value) ? Number(formatFloat32(value)) : value);
  if (isComplex(type)) return jsonOf(value, type);
  if (type.name === 'BLOB') return escapedBytes(bytesIn(value));
  if (type.name === 'INTERVAL') return isoPeriod(value as DuckDBIntervalValue);
  return type.name === 'TIMESTAMP' ? String(value).replace(/:\d\d$/, '$&.0') : String(value);
}

/** Plain JSON, in which bytes are base64, and dates and times are text. */
function jsonOf(value: DuckDBValue, type: SqlType): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (isComplex(type)) {
    const isList = type.name === 'LIST';
    const parts = partsOf(value, type).map(
      ([name, inner, innerType]) => (isList ? '' : `${JSON.stringify(name)}:`) + jsonOf(inner, innerType),
    );
    return isList ? `[${parts.join(',')}]` : `{${parts.join(',')}}`;
  }
  const text = type.name === 'BLOB' ? bytesIn(value).toString('base64') : textOf(value, type);
  return isNumber(type) && /\d$/.test(text) ? text : JSON.stringify(text);
}

/** A row as one JSON object, in which a NULL stays. */
export function rowAsJson(
  columns: readonly { readonly name: string; readonly type: SqlType }[],
  row: readonly DuckDBValue[],
): string {
  return `{${columns.map(({ name, type }, at) => `${JSON.stringify(name)}:${jsonOf(row[at] ?? null, type)}`).join(',')}}`;
}

export function rowAsTexts(
  columns: readonly { readonly type: SqlType }[],
  row: readonly DuckDBValue[],
  nullText: string,
): string[] {
  return columns.map(({ type }, at) => {
    const value = row[at] ?? null;
    return value === null ? nullText : textOf(value, type);
  });
}

const TAGGED_TYPES: Readonly<Record<string, Tagged['type']>> = {
  TINYINT: 'byte',
  SMALLINT: 'short',
  INTEGER: 'int',
  BIGINT: 'long',
  FLOAT: 'float',
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
};

/** As a JSON table stores it. */
export function storedValueOf(value: DuckDBValue, type: SqlType): Value {
  if (value === null || typeof value === 'boolean' || typeof value === 'string') return value;
  if (isComplex(type)) {
    const parts = partsOf(value, type).map(
      ([name, inner, innerType]) => [name, storedValueOf(inner, innerType)] as const,
    );
    return type.name === 'LIST' ? parts.map(([, inner]) => inner) : new Map(parts);
  }
  if (type.name === 'DOUBLE' && Number.isFinite(value)) return value as number;
  if (type.name === 'BLOB') return { type: 'binary', value: bytesIn(value) };
  if (type.name === 'INTERVAL') {
    const { months, days, micros } = value as DuckDBIntervalValue;
    return { type: 'interval', value: (BigInt(months * 30 + days) * MICROS_A_DAY + micros) / 1000n };
  }
  const tag = TAGGED_TYPES[type.name] ?? (isNumber(type) ? 'decimal' : undefined);
  return tag ? decodeTagged(tag, String(value), true) : String(value);
}
