// Parses JSON with OJAI's type tags into values, keeping 64-bit integers and key order, and reporting where errors are.
import { Errno, invalidAt, MaprError } from '../base/errors.ts';
import { releaseMemoryIfLarge } from '../base/memory.ts';
import { quote } from '../base/text.ts';
import { MAP_WEIGHT, MAX_VALUES, NAME_WEIGHT, tooManyValues } from './limits.ts';
import { exactNumber } from './numbers.ts';
import { checkFieldName, decodeTagged, typeOfTag } from './tags.ts';
import { isTagged, MAX_NESTING, type Tagged, type Value, type ValueMap } from './value.ts';

export interface ReadOptions {
  readonly maxNesting?: number;
  /** Lifts the limit on the number of values, for JSON that comes from a table. */
  readonly isStored?: boolean;
  /** Decides what an untagged whole number becomes when a DOUBLE would change its digits. */
  readonly onInexact?: (digits: string, offset: number) => Value;
  /** Treats type tags as ordinary keys, for JSON that has tags of its own. */
  readonly ignoresTags?: boolean | undefined;
  /** Is called with each key before the key is added to its map. */
  readonly onKey?: (map: ValueMap, key: string, offset: number) => void;
  /**
   * Allows what Drill does: comments, keys without quotes, any Unicode space, and any field name. A map that starts
   * with a tag but is no tagged value stays a map.
   */
  readonly isLenient?: boolean;
  /** A backslash may stand before any character. */
  readonly allowsAnyEscape?: boolean;
  /** NaN and Infinity are numbers. */
  readonly allowsNonFinite?: boolean;
  /** A whole number is a LONG, or a DECIMAL if it is too large for that. */
  readonly readsWholeAsLong?: boolean;
  /** Numbers, booleans and tagged values are the strings that they are written as. */
  readonly readsAllAsText?: boolean;
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const MINUS = 0x2d;
const DOT = 0x2e;
const SLASH = 0x2f;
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

const NON_FINITE = [
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['+Infinity', Number.POSITIVE_INFINITY],
  ['-Infinity', Number.NEGATIVE_INFINITY],
] as const;

const SPACE_OR_COMMENT = /\s+|\/\/[^\r\n]*|\/\*.*?\*\//sy;
const BARE_KEY = /[\p{L}\p{N}_$.+-]+/uy;
/** The most digits in a whole number. More would be slow to convert to a BigInt, and no SQL type holds them. */
const LONGEST_WHOLE = 99;

/** Hints for common JSON mistakes, each with the pattern that the offending text starts with. */
const TYPOS: readonly (readonly [RegExp, string])[] = [
  [/^['\u2018-\u201f]/, 'JSON strings and keys take plain double quotes'],
  [/^[}\]]/, 'check for a trailing comma or a mismatched bracket'],
  [/^\/[/*]|^#/, 'JSON has no comments'],
  [/^(NaN|[+-]?Infinity)/, 'JSON has no NaN or Infinity; write null or a string'],
  [/^(True|False|None|TRUE|FALSE|NULL)/, 'write true, false and null in lower case'],
  [
    /^(?:[\w$]+\s*:\s*)?(?:new )?(?:ObjectId|(?:ISO)?Date|Number(?:Int|Long|Decimal)|Long|Decimal128|UUID|BinData|Timestamp|DBRef)\(/,
    "this is text from MongoDB's shell, not JSON; write the file with mongoexport, or print it with EJSON.stringify",
  ],
  [/^[\p{L}_$]/u, 'put text and keys in double quotes; in a system shell, wrap the JSON in single quotes'],
];

function isDigit(code: number): boolean {
  return code >= ZERO && code <= 0x39;
}

/**
 * Reads JSON with OJAI's tags. `JSON.parse` cannot serve: it rounds 64-bit integers, reorders keys and
 * reports no usable place. Text that merely stops early fails with the offset `text.length`.
 */
export class JsonReader {
  at = 0;
  private valuesLeft = 0;

  constructor(
    readonly text: string,
    private readonly options: ReadOptions = {},
  ) {
    // Reading a character makes V8 flatten a string that was built from chunks, so the chunks can now be collected.
    if (text.charCodeAt(0) >= 0) releaseMemoryIfLarge(text.length);
  }

  /** Skips white space and returns the next character's code, or -1 at the end. */
  peek(): number {
    const code = this.skipSpaces();
    const mayBeGap = code === SLASH || code > 0x7f || (code >= 0 && code < 0x20);
    return mayBeGap && this.options.isLenient ? this.skipComments() : code;
  }

  /** Consumes the next character if it has this code. */
  take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }

  readValue(): Value {
    this.valuesLeft = this.options.isStored ? Number.POSITIVE_INFINITY : MAX_VALUES;
    return this.readNested(0);
  }

  /** Reads a key and its colon. */
  readKey(): string {
    const key = this.peek() === QUOTE ? this.readString() : this.readBareKey();
    if (!this.take(COLON)) throw this.unexpected('":"');
    return key;
  }

  unexpected(wanted: string): MaprError {
    const { text, at } = this;
    if (at >= text.length) {
      return invalidAt(text, text.length, `expected ${wanted}, but the text ends`, 'close every quote and bracket');
    }
    const rest = text.slice(at, at + 40);
    if (this.options.isLenient && (rest === '/' || rest.startsWith('/*')))
      return invalidAt(text, text.length, 'a comment is never closed', 'end it with */');
    const found = /^[\p{L}\d_$]+/u.exec(rest)?.[0] ?? String.fromCodePoint(text.codePointAt(at) ?? 0);
    const shown = /^[\p{Z}\p{Cf}]$/u.test(found) ? `the invisible character U+${hex(found)}` : quote(found);
    const hint = TYPOS.find(([start]) => start.test(rest))?.[1] ?? 'check the commas, quotes and brackets before it';
    return invalidAt(text, at, `expected ${wanted}, found ${shown}`, hint);
  }

  private skipSpaces(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code > 0x20 || (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09)) return code;
    }
    return -1;
  }

  private skipComments(): number {
    for (;;) {
      SPACE_OR_COMMENT.lastIndex = this.at;
      if (!SPACE_OR_COMMENT.test(this.text)) return this.skipSpaces();
      this.at = SPACE_OR_COMMENT.lastIndex;
    }
  }

  private readNested(depth: number): Value {
    const code = this.peek();
    this.count(1);
    if (code === QUOTE) return this.readString();
    if (code === OPEN_MAP) return this.readMap(depth + 1);
    if (code === OPEN_ARRAY) return this.readArray(depth + 1);
    return this.startsNumber(code) ? this.readNumber() : this.readLiteral();
  }

  private count(values: number): void {
    this.valuesLeft -= values;
    if (this.valuesLeft < 0) throw tooManyValues();
  }

  private enterMap(depth: number): void {
    this.enter(depth);
    this.count(MAP_WEIGHT - 1);
  }

  private startsNumber(code: number): boolean {
    return isDigit(code) || (code === MINUS && this.text[this.at + 1] !== 'I');
  }

  private readBareKey(): string {
    BARE_KEY.lastIndex = this.at;
    const key = this.options.isLenient ? BARE_KEY.exec(this.text)?.[0] : undefined;
    if (key === undefined) throw this.unexpected('a key in double quotes');
    this.at += key.length;
    return key;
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
    do array.push(this.readNested(depth));
    while (this.take(COMMA));
    if (!this.take(CLOSE_ARRAY)) throw this.unexpected('"," or "]"');
    return array;
  }

  private readMap(depth: number): Value {
    const { ignoresTags, isLenient, onKey } = this.options;
    this.at++;
    const map: ValueMap = new Map();
    if (this.take(CLOSE_MAP)) {
      this.enterMap(depth);
      return map;
    }
    do {
      this.peek();
      const keyOffset = this.at;
      const key = this.readKey();
      // Only an escape can put a NUL in a key, and an escape is longer than its character.
      const hasNul = this.at - keyOffset > key.length + 3 && key.includes('\0');
      const taggedType = ignoresTags ? undefined : typeOfTag(key);
      if (map.size === 0) {
        if (taggedType && (!isLenient || (depth > 1 && this.isAtLastScalar()))) return this.readTagged(taggedType, key);
        this.enterMap(depth);
      }
      if ((taggedType || hasNul) && !isLenient) this.atOffset(keyOffset, () => checkFieldName(key));
      this.count(NAME_WEIGHT);
      onKey?.(map, key, keyOffset);
      map.set(key, this.readNested(depth));
    } while (this.take(COMMA));
    if (!this.take(CLOSE_MAP)) throw this.unexpected('"," or "}"');
    return isLenient && depth > 1 ? withLongDate(map) : map;
  }

  /** The content of a string or the digits of a number; undefined if neither comes next. */
  private readScalarText(): string | undefined {
    const code = this.peek();
    if (code === QUOTE) return this.readString();
    return this.startsNumber(code) ? this.readDigits() : undefined;
  }

  /** Looks ahead for a string or a number that ends its map. */
  private isAtLastScalar(): boolean {
    const start = this.at;
    const isLast = this.readScalarText() !== undefined && this.peek() === CLOSE_MAP;
    this.at = start;
    return isLast;
  }

  private readTagged(type: Tagged['type'], tag: string): Value {
    const wasQuoted = this.peek() === QUOTE;
    const start = this.at;
    const content = this.readScalarText();
    if (content === undefined) throw this.unexpected(`a string or a number after ${tag}`);
    if (this.peek() === COMMA) {
      throw invalidAt(
        this.text,
        this.at,
        `a ${tag} value cannot have a second key`,
        'a type tag stands alone in its map',
      );
    }
    if (!this.take(CLOSE_MAP)) throw this.unexpected('"}"');
    return this.options.readsAllAsText ? content : this.atOffset(start, () => decodeTagged(type, content, wasQuoted));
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
      content = JSON.parse(this.options.allowsAnyEscape ? withStandardEscapes(literal) : literal) as string;
    } catch {
      const bad = [...literal.matchAll(/\\(u[\da-fA-F]{4}|["\\/bfnrt])?/g)].find((match) => !match[1]);
      throw invalidAt(this.text, start + (bad?.index ?? 0), 'unknown escape in a string', 'write a backslash as \\\\');
    }
    if (this.options.isLenient || content.isWellFormed()) return content;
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

  private readNumber(): Value {
    const { onInexact, readsAllAsText, readsWholeAsLong, isLenient } = this.options;
    const start = this.at;
    const digits = this.readDigits();
    if (readsAllAsText) return digits;
    if (readsWholeAsLong && digits.length <= LONGEST_WHOLE && /^-?\d+$/.test(digits)) return exactNumber(digits);
    const value = Number(digits);
    if (isLenient) return value;
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value === 0 ? 0 : value;
    if (!Number.isFinite(value)) {
      throw invalidAt(
        this.text,
        start,
        `${quote(digits)} is out of range for DOUBLE`,
        'write it as {"$decimal":"..."}',
      );
    }
    return onInexact && /^-?\d+$/.test(digits) && BigInt(digits) !== BigInt(value) ? onInexact(digits, start) : value;
  }

  private readLiteral(): Value {
    const { text, at } = this;
    for (const [word, value] of this.options.allowsNonFinite ? [...LITERALS, ...NON_FINITE] : LITERALS) {
      if (text.startsWith(word, at)) {
        this.at += word.length;
        return this.options.readsAllAsText && value !== null ? word : value;
      }
      if (text.length - at < word.length && word.startsWith(text.slice(at))) this.at = text.length;
    }
    throw this.unexpected('a value');
  }

  private atOffset<T>(offset: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof MaprError ? error.with({ excerpt: { text: this.text, offset } }) : error;
    }
  }
}

function withStandardEscapes(literal: string): string {
  return literal.replace(/\\(?:["\\/bfnrtu]|(.))/gs, (known, other?: string) =>
    other ? JSON.stringify(other).slice(1, -1) : known,
  );
}

/** Drill also reads MongoDB's `{"$date":{"$numberLong":...}}` as a timestamp. */
function withLongDate(map: ValueMap): ValueMap | Tagged {
  const millis = map.size === 1 ? map.get('$date') : undefined;
  return isTagged(millis) && millis.type === 'long' ? decodeTagged('timestamp', String(millis.value), false) : map;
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

/** Parses a stored document, or a part of one, with no limit on the number of values. */
export function parseStored(json: string, options?: ReadOptions): Value {
  return parseJson(json, { ...options, isStored: true });
}
