import { invalidAt, type MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { fitsWhole } from '../../ojai/numbers.ts';
import { decodeTagged, typeOfTag } from '../../ojai/tags.ts';
import { MAX_NESTING, type Value, type ValueMap } from '../../ojai/value.ts';

export interface JsonModes {
  readonly allTextMode: boolean;
  readonly readNumbersAsDouble: boolean;
  readonly escapeAnyChar: boolean;
  readonly nanInf: boolean;
}

const GAP = /(?:[\s\ufeff]+|\/\/[^\r\n]*|\/\*.*?\*\/)*/sy;
const BARE = /[\p{L}\p{N}_$.+-]+/uy;
const NUMBER = /^-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** Reads JSON as Drill does: names may lack their quotes, comments are allowed, and a whole number is a BIGINT. */
export class DrillJsonReader {
  at = 0;

  constructor(
    readonly text: string,
    private readonly modes: JsonModes,
  ) {}

  /** The next character that is no space and no comment; empty at the end. */
  peek(): string {
    GAP.lastIndex = this.at;
    GAP.test(this.text);
    this.at = GAP.lastIndex;
    return this.text.charAt(this.at);
  }

  take(char: string): boolean {
    const isThere = this.peek() === char;
    if (isThere) this.at++;
    return isThere;
  }

  value(depth = 0): Value {
    if (depth > MAX_NESTING) throw this.unexpected(`at most ${MAX_NESTING} levels of nesting`);
    if (this.peek() === '"') return this.string();
    if (this.take('{')) return this.map(depth + 1);
    if (!this.take('[')) return this.bareValue();
    const items: Value[] = [];
    this.eachUntil(']', () => items.push(this.value(depth + 1)));
    return items;
  }

  /** A fault at the end of the text may be none, once more has been read. */
  unexpected(
    wanted: string,
    hint = 'mend it, or pass over such records with skipMalformedJSONRecords => true',
  ): MaprError {
    const { text, at } = this;
    const word = this.bare() || text.charAt(at);
    const isAtEnd = at + word.length >= text.length || text.startsWith('/*', at);
    const found = word ? quote(word) : 'the end of the file';
    return invalidAt(text, isAtEnd ? text.length : at, `expected ${wanted}, found ${found}`, hint);
  }

  private eachUntil(closer: string, read: () => void): void {
    if (this.take(closer)) return;
    do read();
    while (this.take(','));
    if (!this.take(closer)) throw this.unexpected(`"," or "${closer}"`);
  }

  private map(depth: number): Value {
    const map: ValueMap = new Map();
    let written = '';
    this.eachUntil('}', () => {
      const isQuoted = this.peek() === '"';
      const name = isQuoted ? this.string() : this.bare();
      if (!isQuoted && name === '') throw this.unexpected('a name');
      if (!isQuoted) this.at += name.length;
      if (!this.take(':')) throw this.unexpected('":"');
      written = this.peek() && this.bare();
      map.set(name, this.value(depth));
    });
    const [name = '', content] = map.entries().next().value ?? [];
    const type = map.size === 1 && depth > 1 ? typeOfTag(name) : undefined;
    if (!type || (!written && typeof content !== 'string')) return map;
    const tagged = decodeTagged(type, written || String(content), !written);
    return this.modes.allTextMode ? written || String(content) : tagged;
  }

  private bare(): string {
    BARE.lastIndex = this.at;
    return BARE.exec(this.text)?.[0] ?? '';
  }

  private bareValue(): Value {
    const { allTextMode, readNumbersAsDouble, nanInf } = this.modes;
    const word = this.bare();
    const number = NUMBER.exec(word);
    const isUnreal = /^(NaN|[+-]?Infinity)$/.test(word);
    if (isUnreal && !nanInf) throw this.unexpected('a number', 'allow it with nanInf => true');
    if (!number && !isUnreal && !/^(true|false|null)$/.test(word)) throw this.unexpected('a value');
    this.at += word.length;
    if (word === 'null') return null;
    if (allTextMode) return word;
    if (!number) return isUnreal ? Number(word) : word === 'true';
    const isWhole = !number[1] && !number[2] && !readNumbersAsDouble && word.length < 100;
    if (!isWhole) return Number(word);
    return fitsWhole('long', BigInt(word)) ? { type: 'long', value: BigInt(word) } : { type: 'decimal', value: word };
  }

  private string(): string {
    const { text, at: start } = this;
    let end = start + 1;
    while (end < text.length && text[end] !== '"' && text[end] !== '\n') end += text[end] === '\\' ? 2 : 1;
    if (text[end] !== '"')
      throw invalidAt(text, Math.min(end, text.length), 'a string is not closed', 'write a line end in it as \\n');
    const written = text.slice(start, end + 1);
    try {
      const standard = (all: string, other?: string): string => (other ? JSON.stringify(other).slice(1, -1) : all);
      const content = JSON.parse(
        this.modes.escapeAnyChar ? written.replace(/\\(?:["\\/bfnrtu]|(.))/gs, standard) : written,
      );
      this.at = end + 1;
      return content;
    } catch {
      throw invalidAt(
        text,
        start,
        'a string has a bad escape or a control character',
        'escapeAnyChar => true allows any escape',
      );
    }
  }
}
