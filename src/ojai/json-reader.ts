import { Errno, invalidAt, MaprError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { checkFieldName, decodeTagged, typeOfTag } from './tags.ts';
import { MAX_NESTING, type Tagged, type Value, type ValueMap } from './value.ts';

export interface ReadOptions {
  readonly maxNesting?: number;
  /** Decides what an untagged whole number becomes when a DOUBLE would change its digits. */
  readonly onInexact?: (digits: string, offset: number) => Value;
  /** Reads a type tag as any other key, for JSON that has tags of its own. */
  readonly ignoresTags?: boolean | undefined;
  /** Sees each key before it is added to its map. */
  readonly onKey?: (map: ValueMap, key: string, offset: number) => void;
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_MAP = 0x7b;
const CLOSE_MAP = 0x7d;

const LITERALS = [
  ['true', true],
  ['false', false],
  ['null', null],
] as const;

/** What people write that JSON lacks, by how it starts. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [/^['\u2018-\u201f]/, 'JSON strings and keys take plain double quotes'],
  [/^[}\]]/, 'check for a trailing comma or a mismatched bracket'],
  [/^\/[/*]|^#/, 'JSON has no comments'],
  [/^(NaN|Infinity)/, 'JSON has no NaN or Infinity; write null or a string'],
  [/^(True|False|None|TRUE|FALSE|NULL)/, 'write true, false and null in lower case'],
  [/^[\p{L}_$]/u, 'put text and keys in double quotes; in a system shell, wrap the JSON in single quotes'],
];

function isDigit(code: number): boolean {
  return code >= ZERO && code <= 0x39;
}

/**
 * Reads strict JSON with OJAI's tags. `JSON.parse` cannot serve: it rounds 64-bit integers, reorders keys and
 * reports no usable place. Text that merely stops early fails with the offset `text.length`.
 */
export class JsonReader {
  at = 0;

  constructor(
    readonly text: string,
    private readonly options: ReadOptions = {},
  ) {}

  /** Skips white space and returns the next character's code, or -1 at the end. */
  peek(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code > 0x20 || (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09)) return code;
    }
    return -1;
  }

  readValue(depth = 0): Value {
    const code = this.peek();
    if (code === QUOTE) return this.readString();
    if (code === OPEN_MAP) return this.readMap(depth + 1);
    if (code === OPEN_ARRAY) return this.readArray(depth + 1);
    if (code === MINUS || isDigit(code)) return this.readDouble();
    return this.readLiteral();
  }

  unexpected(wanted: string): MaprError {
    const { text, at } = this;
    if (at >= text.length) {
      return invalidAt(text, text.length, `expected ${wanted}, but the text ends`, 'close every quote and bracket');
    }
    const rest = text.slice(at, at + 40);
    const found = /^[\p{L}\d_$]+/u.exec(rest)?.[0] ?? String.fromCodePoint(text.codePointAt(at) ?? 0);
    const shown = /^[\p{Z}\p{Cf}]$/u.test(found) ? `the invisible character U+${hex(found)}` : quote(found);
    const hint = SLIPS.find(([start]) => start.test(rest))?.[1] ?? 'check the commas, quotes and brackets before it';
    return invalidAt(text, at, `expected ${wanted}, found ${shown}`, hint);
  }

  private enter(depth: number): void {
    if (depth <= (this.options.maxNesting ?? MAX_NESTING)) return;
    throw nestedTooDeeply().with({ excerpt: { text: this.text, offset: this.at - 1 } });
  }

  private readArray(depth: number): Value[] {
    this.at++;
    this.enter(depth);
    const array: Value[] = [];
    if (this.take(CLOSE_ARRAY)) return array;
    do array.push(this.readValue(depth));
    while (this.take(COMMA));
    if (!this.take(CLOSE_ARRAY)) throw this.unexpected('"," or "]"');
    return array;
  }

  private readMap(depth: number): ValueMap | Tagged {
    this.at++;
    const map: ValueMap = new Map();
    if (this.take(CLOSE_MAP)) {
      this.enter(depth);
      return map;
    }
    do {
      if (this.peek() !== QUOTE) throw this.unexpected('a key in double quotes');
      const keyOffset = this.at;
      const key = this.readString();
      if (!this.take(COLON)) throw this.unexpected('":"');
      const taggedType = this.options.ignoresTags ? undefined : typeOfTag(key);
      if (map.size === 0) {
        if (taggedType) return this.readTagged(taggedType, key);
        this.enter(depth);
      }
      // Only an escape can put a NUL in a key, and an escape is longer than its character.
      if (taggedType || this.at - keyOffset > key.length + 3) this.atOffset(keyOffset, () => checkFieldName(key));
      this.options.onKey?.(map, key, keyOffset);
      map.set(key, this.readValue(depth));
    } while (this.take(COMMA));
    if (!this.take(CLOSE_MAP)) throw this.unexpected('"," or "}"');
    return map;
  }

  private readTagged(type: Tagged['type'], tag: string): Tagged {
    const code = this.peek();
    const start = this.at;
    if (code !== QUOTE && code !== MINUS && !isDigit(code)) throw this.unexpected(`a string or a number after ${tag}`);
    const content = code === QUOTE ? this.readString() : this.readDigits();
    if (this.peek() === COMMA) {
      throw invalidAt(
        this.text,
        this.at,
        `a ${tag} value cannot have a second key`,
        'a type tag stands alone in its map',
      );
    }
    if (!this.take(CLOSE_MAP)) throw this.unexpected('"}"');
    return this.atOffset(start, () => decodeTagged(type, content, code === QUOTE));
  }

  private readString(): string {
    const { text } = this;
    const start = this.at;
    let hasEscapes = false;
    for (let at = start + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        this.at = at + 1;
        return hasEscapes ? this.unescape(start) : text.slice(start + 1, at);
      }
      if (code === BACKSLASH) {
        hasEscapes = true;
        at++;
      } else if (code < 0x20) {
        const isLineEnd = code === 0x0a || code === 0x0d;
        const cause = isLineEnd
          ? 'the line ends inside a string'
          : `a string holds the control character U+${hex(text.charAt(at))}`;
        throw invalidAt(
          text,
          at,
          cause,
          isLineEnd ? 'close the string, or write \\n' : 'write it as an escape such as \\t',
        );
      }
    }
    this.at = text.length;
    throw this.unexpected('the closing quote of a string');
  }

  private unescape(start: number): string {
    const literal = this.text.slice(start, this.at);
    let content: string;
    try {
      content = JSON.parse(literal) as string;
    } catch {
      const bad = [...literal.matchAll(/\\(u[\da-fA-F]{4}|["\\/bfnrt])?/g)].find((match) => !match[1]);
      throw invalidAt(this.text, start + (bad?.index ?? 0), 'unknown escape in a string', 'write a backslash as \\\\');
    }
    if (content.isWellFormed()) return content;
    throw invalidAt(
      this.text,
      start,
      'a string holds half of a surrogate pair',
      'remove the lone \\ud800-\\udfff escape',
    );
  }

  private readDigits(): string {
    const { text } = this;
    const start = this.at;
    if (text.charCodeAt(this.at) === MINUS) this.at++;
    if (text.charCodeAt(this.at) === ZERO && isDigit(text.charCodeAt(this.at + 1))) {
      throw invalidAt(text, start, 'a number cannot start with 0', 'put it in double quotes to keep the zeros');
    }
    this.skipDigits();
    if (text.charCodeAt(this.at) === DOT) {
      this.at++;
      this.skipDigits();
    }
    if ((text.charCodeAt(this.at) | 0x20) === 0x65) {
      this.at++;
      if (text[this.at] === '+' || text[this.at] === '-') this.at++;
      this.skipDigits();
    }
    return text.slice(start, this.at);
  }

  private skipDigits(): void {
    if (!isDigit(this.text.charCodeAt(this.at))) throw this.unexpected('a digit');
    do this.at++;
    while (isDigit(this.text.charCodeAt(this.at)));
  }

  private readDouble(): Value {
    const start = this.at;
    const digits = this.readDigits();
    const value = Number(digits);
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value === 0 ? 0 : value;
    if (!Number.isFinite(value)) {
      throw invalidAt(
        this.text,
        start,
        `${quote(digits)} is out of range for DOUBLE`,
        'write it as {"$decimal":"..."}',
      );
    }
    const { onInexact } = this.options;
    return onInexact && /^-?\d+$/.test(digits) && BigInt(digits) !== BigInt(value) ? onInexact(digits, start) : value;
  }

  private readLiteral(): Value {
    const { text, at } = this;
    for (const [word, value] of LITERALS) {
      if (text.startsWith(word, at)) {
        this.at += word.length;
        return value;
      }
      if (text.length - at < word.length && word.startsWith(text.slice(at))) this.at = text.length;
    }
    throw this.unexpected('a value');
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }

  private atOffset<T>(offset: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof MaprError ? error.with({ excerpt: { text: this.text, offset } }) : error;
    }
  }
}

function hex(char: string): string {
  return char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
}

export function nestedTooDeeply(): MaprError {
  return new MaprError(Errno.tooBig, `the nesting is deeper than the limit of ${MAX_NESTING} levels`, {
    hint: 'flatten it, or store the deep part as a string',
  });
}

/** Reads text that holds exactly one value. */
export function parseJson(text: string, options?: ReadOptions): Value {
  const reader = new JsonReader(text, options);
  const value = reader.readValue();
  if (reader.peek() !== -1) throw reader.unexpected('the end of the JSON');
  return value;
}
