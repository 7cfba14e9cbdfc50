// The byte strings of binary tables (row keys, column names and values), with their ranges and their printed form.
import { isUtf8 } from 'node:buffer';

/**
 * Bytes, held as a string with one character from 0 to 255 for each. Such strings compare in unsigned byte order with
 * `<`, and are several times cheaper to make than Buffers.
 */
export type Bytes = string;

/** Sorts after every byte string, so it serves as the end of an unbounded range. */
export const END: Bytes = '\u0100';

/** From `start` up to, but not including, `stop`. */
export interface ByteRange {
  readonly start: Bytes;
  readonly stop: Bytes;
}

export const EVERYTHING: ByteRange = { start: '', stop: END };

function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

export function toBuffer(bytes: Bytes): Buffer {
  return Buffer.from(bytes, 'latin1');
}

export function fromBuffer(buffer: Buffer): Bytes {
  return buffer.toString('latin1');
}

export function utf8Of(text: string): Bytes {
  return isAscii(text) ? text : fromBuffer(Buffer.from(text));
}

export function isText(bytes: Bytes): boolean {
  return isAscii(bytes) || isUtf8(toBuffer(bytes));
}

export function textOf(bytes: Bytes): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString();
}

/** The first key after this one. */
export function successor(bytes: Bytes): Bytes {
  return `${bytes}\0`;
}

export function least(a: Bytes, b: Bytes): Bytes {
  return a < b ? a : b;
}

export function greatest(a: Bytes, b: Bytes): Bytes {
  return a > b ? a : b;
}

export function exactly(bytes: Bytes): ByteRange {
  return { start: bytes, stop: successor(bytes) };
}

export function startingWith(prefix: Bytes): ByteRange {
  let last = prefix.length - 1;
  while (prefix[last] === '\xff') last--;
  const stop = last < 0 ? END : prefix.slice(0, last) + String.fromCharCode(prefix.charCodeAt(last) + 1);
  return { start: prefix, stop };
}

export function escapeByte(byte: Bytes): string {
  return `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0').toUpperCase()}`;
}

/** Formats bytes as the HBase shell does: printable ASCII except the backslash, and `\xHH` for the rest. */
export function showBytes(bytes: Bytes): string {
  return bytes.replace(/[^ -[\]-~]/g, escapeByte);
}

/** Turns each `\xHH` into its byte. */
export function unescapeBytes(bytes: Bytes): Bytes {
  return bytes.replace(/\\x([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** The number in 8 big-endian bytes, which is how HBase stores a counter. */
export function longOf(bytes: Bytes): bigint | undefined {
  return bytes.length === 8 ? toBuffer(bytes).readBigInt64BE() : undefined;
}

export function bytesOfLong(value: bigint): Bytes {
  const buffer = Buffer.alloc(8);
  buffer.writeBigInt64BE(value);
  return fromBuffer(buffer);
}

export function isLong(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}
