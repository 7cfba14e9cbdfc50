import { invalidAt } from '../../base/errors.ts';
import { type Bytes, utf8Of } from '../../datasets/cells/bytes.ts';

const NAMED: Readonly<Record<string, Bytes>> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  s: ' ',
  t: '\t',
  v: '\v',
  '\n': '',
};

const ESCAPE = /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|(.))/suy;
const PLAIN = /[^\\'"#]+|./sy;

/** Some of a string's bytes, and the source that gave them. */
interface Piece {
  readonly bytes: Bytes;
  readonly at: number;
  readonly end: number;
}

function escapeAt(source: string, at: number, quote: string): Piece {
  if (quote === "'") {
    const next = source[at + 1];
    return next === "'" || next === '\\' ? { bytes: next, at, end: at + 2 } : { bytes: '\\', at, end: at + 1 };
  }
  ESCAPE.lastIndex = at;
  const [whole = '\\', hex, octal, unit, point = unit, other = ''] = ESCAPE.exec(source) ?? [];
  const chunk = (bytes: Bytes): Piece => ({ bytes, at, end: at + whole.length });
  if (hex || octal) return chunk(String.fromCharCode(Number.parseInt(hex ?? octal ?? '', hex ? 16 : 8) & 0xff));
  const code = Number.parseInt(point ?? '', 16);
  if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return chunk(utf8Of(String.fromCodePoint(code)));
  if (point || /[xucCM]/.test(other))
    throw invalidAt(source, at, 'this escape cannot be read', 'write a byte as \\xHH, and a backslash as \\\\');
  return chunk(NAMED[other] ?? utf8Of(other));
}

function* piecesOf(source: string, start: number): Generator<Piece> {
  const quote = source.charAt(start);
  for (let at = start + 1; source[at] !== quote; ) {
    if (at >= source.length)
      throw invalidAt(source, start, 'this quote is never closed', `end the string with ${quote}`);
    if (quote === '"' && source.startsWith('#{', at))
      throw invalidAt(source, at, 'a string cannot hold Ruby code', 'write \\#{ for these characters');
    PLAIN.lastIndex = at;
    const text = PLAIN.exec(source)?.[0] ?? '';
    const chunk = text === '\\' ? escapeAt(source, at, quote) : { bytes: utf8Of(text), at, end: at + text.length };
    yield chunk;
    at = chunk.end;
  }
}

/** Reads the string whose quote is at `start`, by Ruby's rules. */
export function readString(source: string, start: number): { bytes: Bytes; end: number } {
  let bytes = '';
  let end = start + 1;
  for (const chunk of piecesOf(source, start)) {
    bytes += chunk.bytes;
    end = chunk.end;
  }
  return { bytes, end: end + 1 };
}

/** Where in the source the string at `start` got its byte with this index. */
export function offsetOfByte(source: string, start: number, index: number): number {
  let rest = index;
  let end = start + 1;
  for (const chunk of piecesOf(source, start)) {
    if (rest < chunk.bytes.length) {
      const isEscape = source[chunk.at] === '\\';
      return chunk.at + (isEscape ? 0 : Buffer.from(chunk.bytes.slice(0, rest), 'latin1').toString().length);
    }
    rest -= chunk.bytes.length;
    end = chunk.end;
  }
  return end;
}
