// Equality and ordering of OJAI values, as conditions, sorts and indexes use them.
import { compareText } from '../base/text.ts';
import { compareNumbers, exactOf, isNumeric, type Numeric, nearestDouble } from './numbers.ts';
import { isMap, isTagged, typeOf, type Value } from './value.ts';

/** The order between kinds of value in a sort. Missing comes after all of them. */
const KINDS = [
  'number',
  'string',
  'boolean',
  'date',
  'time',
  'timestamp',
  'interval',
  'binary',
  'array',
  'map',
  'null',
] as const;

function rankOf(value: Value | undefined): number {
  if (value === undefined) return KINDS.length;
  return (KINDS as readonly string[]).indexOf(isNumeric(value) ? 'number' : typeOf(value));
}

/** Compares two scalars of one kind, where all numbers are one kind. Other pairs have no order. */
export function compareScalars(a: Value, b: Value): number | undefined {
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (!isTagged(a) || !isTagged(b) || a.type !== b.type) return undefined;
  if (a.type === 'binary' && b.type === 'binary') return Buffer.compare(a.value, b.value);
  return a.value < b.value ? -1 : a.value > b.value ? 1 : 0;
}

/** Equality as `$eq` has it: numbers by value, maps whatever their key order. */
export function valuesEqual(a: Value | undefined, b: Value | undefined): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined) return false;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((e, i) => valuesEqual(e, b[i]));
  if (isMap(a)) return isMap(b) && a.size === b.size && [...a].every(([key, child]) => valuesEqual(child, b.get(key)));
  return compareScalars(a, b) === 0;
}

function sortedEntries(map: ReadonlyMap<string, Value>): Value[] {
  return [...map].sort(([a], [b]) => compareText(a, b)).flat();
}

/** The total order of `$orderby`. */
export function compareValues(a: Value | undefined, b: Value | undefined): number {
  const byKind = rankOf(a) - rankOf(b);
  if (byKind !== 0 || a === undefined || b === undefined) return byKind;
  if (isMap(a) && isMap(b)) return compareValues(sortedEntries(a), sortedEntries(b));
  if (!Array.isArray(a) || !Array.isArray(b)) return compareScalars(a, b) ?? 0;
  for (let at = 0; at < Math.min(a.length, b.length); at++) {
    const order = compareValues(a[at], b[at]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Returns bytes that sort as `compareValues` does. No key is a prefix of another, so keys can be concatenated. */
export function sortKey(value: Value | undefined): Buffer {
  return Buffer.from(keyOf(value), 'latin1');
}

/** The first byte of the sort key of this value, and of every other of its kind. */
export function kindByte(value: Value | undefined): number {
  return 1 + rankOf(value);
}

function keyOf(value: Value | undefined): string {
  return String.fromCharCode(kindByte(value)) + bodyOf(value);
}

function bodyOf(value: Value | undefined): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (typeof value === 'string') return bytesKey(Buffer.from(value));
  if (isNumeric(value)) return numberKey(value);
  if (isMap(value)) return bodyOf(sortedEntries(value));
  if (Array.isArray(value)) return `${value.map(keyOf).join('')}\0`;
  if (value.type === 'binary') return bytesKey(value.value);
  return typeof value.value === 'bigint' ? numberKey({ type: 'long', value: value.value }) : `${value.value}\0`;
}

function bytesKey(bytes: Buffer): string {
  return `${bytes.toString('latin1').replaceAll('\0', '\0\xff')}\0\0`;
}

/** The sign, the exponent, then the digits; for a negative number each digit is taken from 9. */
function numberKey(number: Numeric): string {
  const { s: sign, e: exponent, c: digits } = exactOf(number);
  if (digits[0] === 0) return 'O';
  const magnitude = `${500_000_000 + exponent}${digits.join('')}`;
  return sign > 0 ? `P${magnitude} ` : `N${magnitude.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

/** The tie-break of a number that a DOUBLE holds exactly. */
export const EXACT_DOUBLE = 'M';

/** Text that orders the numbers which round to the same DOUBLE. */
export function roundingTieBreak(number: Numeric): string {
  const nearest = nearestDouble(number);
  const side = Number.isFinite(nearest) ? compareNumbers(number, nearest) : 1;
  return side === 0 ? EXACT_DOUBLE : `${side < 0 ? 'A' : 'Z'}${numberKey(number)}`;
}
