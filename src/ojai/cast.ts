import Big from 'big.js';
import { MaprError } from '../base/errors.ts';
import { writeBare } from './json-writer.ts';
import { exactOf, isNumeric, nearestDouble, parseDecimal } from './numbers.ts';
import { decodeTagged } from './tags.ts';
import { canonicalTimestamp } from './temporal.ts';
import { isTagged, type Tagged, type Value } from './value.ts';

export const CAST_TYPES = [
  'boolean',
  'string',
  'byte',
  'short',
  'int',
  'long',
  'float',
  'double',
  'date',
  'time',
  'timestamp',
] as const;

export type CastType = (typeof CAST_TYPES)[number];

type Scalar = boolean | string | number | Tagged;

function textOf(value: Scalar): string {
  if (typeof value === 'string') return value;
  return writeBare(value);
}

function digitsOf(value: Scalar): string | undefined {
  if (typeof value === 'boolean') return String(Number(value));
  return typeof value === 'string' || isNumeric(value) ? textOf(value).trim() : undefined;
}

function toNumber(value: Scalar, type: 'byte' | 'short' | 'int' | 'long' | 'float' | 'double'): Value | undefined {
  // A number is rounded to a whole one, as in SQL; text has to spell one.
  const isRounded = isNumeric(value) && type !== 'float' && type !== 'double';
  const digits = isRounded ? exactOf(value).round(0, Big.roundHalfUp).toString() : digitsOf(value);
  if (digits === undefined) return undefined;
  if (type !== 'double') return decodeTagged(type, digits, true);
  const double = isNumeric(value) ? nearestDouble(value) : Number(parseDecimal(digits));
  return Number.isFinite(double) ? double + 0 : undefined;
}

function toMoment(value: Scalar, type: 'date' | 'time' | 'timestamp'): Value | undefined {
  const text = textOf(value).trim();
  // Indexes store casts, so text without leading zeros has to stay text that cannot be cast.
  if (type === 'time' && /^\d\d:\d\d(:\d\d|$)/.test(text)) return decodeTagged(type, text, true);
  if (typeof value === 'boolean' || (isTagged(value) && value.type === 'binary')) return undefined;
  const timestamp = canonicalTimestamp(isNumeric(value) ? nearestDouble(value) : text);
  return decodeTagged(type, { date: timestamp.slice(0, 10), time: timestamp.slice(11, -1), timestamp }[type], true);
}

function toBoolean(value: Scalar): boolean | undefined {
  if (isNumeric(value)) return !exactOf(value).eq(0);
  const text = textOf(value).trim();
  return /^(true|false|1|0)$/i.test(text) ? /^(true|1)$/i.test(text) : undefined;
}

/** The value in another type, or undefined if it has no such form. Null stays null. */
export function castValue(value: Value, type: CastType): Value | undefined {
  if (value === null) return null;
  if (typeof value === 'object' && !isTagged(value)) return undefined;
  try {
    if (type === 'string') return textOf(value);
    if (type === 'boolean') return toBoolean(value);
    return type === 'date' || type === 'time' || type === 'timestamp' ? toMoment(value, type) : toNumber(value, type);
  } catch (error) {
    if (error instanceof MaprError) return undefined;
    throw error;
  }
}
