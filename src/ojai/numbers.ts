// Parsing, formatting, comparison and addition of OJAI's numeric types, without losing precision between types.
import Big from 'big.js';
import { Errno, invalid, MaprError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { isTagged, type Value, type WholeType } from './value.ts';

export type Numeric =
  | number
  | { readonly type: WholeType; readonly value: bigint }
  | { readonly type: 'float'; readonly value: number }
  | { readonly type: 'decimal'; readonly value: string };

const BITS = { byte: 8, short: 16, int: 32, long: 64, interval: 64 } as const;
const NUMERIC_TYPES: ReadonlySet<string> = new Set(['byte', 'short', 'int', 'long', 'float', 'decimal']);
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e([+-]?\d+))?$/i;
/** The exponent is limited because arithmetic expands it into that many digits. */
const MAX_DECIMAL_EXPONENT = 9999;
const LONG_BOUND = 2 ** 63;

export function isNumeric(value: Value | undefined): value is Numeric {
  return typeof value === 'number' || (isTagged(value) && NUMERIC_TYPES.has(value.type));
}

function outOfRange(text: string, type: string, hint: string): MaprError {
  return new MaprError(Errno.outOfRange, `${text.slice(0, 80)} is out of range for ${type.toUpperCase()}`, { hint });
}

export function fitsWhole(type: keyof typeof BITS, value: bigint): boolean {
  return BigInt.asIntN(BITS[type], value) === value;
}

/** Returns an exact value for a whole number that a DOUBLE would round. */
export function exactNumber(digits: string): Value {
  const value = BigInt(digits);
  return fitsWhole('long', value) ? { type: 'long', value } : { type: 'decimal', value: digits };
}

function checkWhole(type: keyof typeof BITS, value: bigint): bigint {
  if (fitsWhole(type, value)) return value;
  const bound = 1n << BigInt(BITS[type] - 1);
  throw outOfRange(String(value), type, `it holds ${-bound} to ${bound - 1n}; use a wider type`);
}

function checkFinite(type: 'float' | 'double', value: number, text: string): number {
  if (!Number.isFinite(value)) throw outOfRange(text, type, 'write it as {"$decimal":"..."}');
  return value === 0 ? 0 : value;
}

/** Checks a number's spelling and returns it as a JSON number, with its trailing zeros. */
export function parseDecimal(text: string): string {
  const match = NUMBER.exec(text);
  if (!match) throw invalid(`${quote(text)} is not a number`, 'write digits, with an optional sign and decimal point');
  if (Math.abs(Number(match[1] ?? 0)) > MAX_DECIMAL_EXPONENT) {
    throw outOfRange(text, 'decimal', `an exponent goes up to ${MAX_DECIMAL_EXPONENT}`);
  }
  return text
    .replace(/^\+/, '')
    .replace(/^(-?)0*(?=\d)/, '$1')
    .replace(/^(-?)\./, '$10.')
    .replace(/\.(?!\d)/, '');
}

export function parseWhole(type: keyof typeof BITS, text: string): bigint {
  if (/^-?\d{1,19}$/.test(text)) return checkWhole(type, BigInt(text));
  const exact = new Big(parseDecimal(text));
  if (!exact.eq(exact.round(0, Big.roundDown))) {
    throw invalid(`${quote(text)} is not a whole number`, `${type.toUpperCase()} holds no fraction`);
  }
  if (exact.e > 19) throw outOfRange(text, type, 'write it as {"$decimal":"..."}');
  return checkWhole(type, BigInt(exact.toFixed(0)));
}

export function parseFloat32(text: string): number {
  return checkFinite('float', Math.fround(Number(parseDecimal(text))), text);
}

/** A whole DOUBLE in the LONG range prints with all its digits; JavaScript would end it in zeros. */
export function formatDouble(value: number): string {
  const size = Math.abs(value);
  if (size <= Number.MAX_SAFE_INTEGER) return String(value);
  return size < LONG_BOUND ? String(BigInt(value)) : value.toExponential();
}

/** The shortest spelling that reads back as the same FLOAT. */
export function formatFloat32(value: number): string {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

/** The number as JavaScript and SQLite can compare it exactly; a DECIMAL has no such form. */
export function primitiveOf(number: Numeric): number | bigint | undefined {
  if (typeof number === 'number') return number;
  return number.type === 'decimal' ? undefined : number.value;
}

export function nearestDouble(number: Numeric): number {
  return typeof number === 'number' ? number : Number(number.value);
}

function digitsOf(number: Numeric): string {
  const held = typeof number === 'number' ? number : number.value;
  return typeof held === 'number' ? formatDouble(held) : String(held);
}

/** Converts a number for comparison with a DECIMAL. A DOUBLE counts as its printed digits, so 12.1 equals "12.10". */
export function exactOf(number: Numeric): Big {
  return new Big(digitsOf(number));
}

export function compareNumbers(a: Numeric, b: Numeric): number {
  const left = primitiveOf(a);
  const right = primitiveOf(b);
  if (left === undefined || right === undefined) return exactOf(a).cmp(exactOf(b));
  return left < right ? -1 : left > right ? 1 : 0;
}

function scaleOf(number: Numeric): number {
  const [, fraction = '', exponent = '0'] = /^-?\d+(?:\.(\d+))?(?:e(.+))?$/i.exec(digitsOf(number)) ?? [];
  return Math.max(0, fraction.length - Number(exponent));
}

/** `stored + sign * step`, in the type of `stored`; a whole type drops the fraction. */
export function addKeepingType(stored: Numeric, step: Numeric, sign: 1 | -1): Numeric {
  const approximate = nearestDouble(stored) + sign * nearestDouble(step);
  if (typeof stored === 'number') return checkFinite('double', approximate, 'the result');
  if (stored.type === 'float')
    return { type: 'float', value: checkFinite('float', Math.fround(approximate), 'the result') };
  const sum = exactOf(stored).plus(exactOf(step).times(sign));
  if (stored.type === 'decimal')
    return { type: 'decimal', value: sum.toFixed(Math.max(scaleOf(stored), scaleOf(step))) };
  return { type: stored.type, value: checkWhole(stored.type, BigInt(sum.toFixed(0, Big.roundDown))) };
}

export function zeroLike(number: Numeric): Numeric {
  if (typeof number === 'number') return 0;
  if (number.type === 'float') return { type: 'float', value: 0 };
  return number.type === 'decimal' ? { type: 'decimal', value: '0' } : { type: number.type, value: 0n };
}
