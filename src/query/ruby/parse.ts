import { invalidAt, type MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Bytes, isLong } from '../../datasets/cells/bytes.ts';
import { readString } from './strings.ts';

// Parses the subset of Ruby that HBase scripts use: calls with literal arguments, and variables.

export type Literal =
  | { readonly kind: 'string'; readonly bytes: Bytes }
  /** A number's `bytes` are its digits. */
  | { readonly kind: 'integer' | 'decimal'; readonly bytes: Bytes }
  | { readonly kind: 'boolean'; readonly isTrue: boolean }
  | { readonly kind: 'nil' }
  | { readonly kind: 'list'; readonly items: readonly Value[] }
  | { readonly kind: 'hash'; readonly entries: readonly (readonly [key: Value, value: Value])[] };

/** `at` is its offset in the statement. */
export type Value = Literal & { readonly at: number };

export interface Call<Command> {
  readonly command: Command;
  readonly at: number;
  /** What stood before the dot. */
  readonly receiver: Value | undefined;
  readonly args: readonly Value[];
}

export interface Statement<Command> {
  /** The variable that it sets. */
  readonly target: string | undefined;
  readonly source: Call<Command> | Value;
}

/** Looks up a command before its arguments are parsed, and throws if there is none. */
export type FindCommand<Command> = (name: string, at: number, hasReceiver: boolean) => Command;

const MAX_DEPTH = 32;
const SPACE = /\s+|#.*|\\\n/y;
const WORD = /[A-Za-z_]\w*/y;
const ASSIGNMENT = /[A-Za-z_]\w*(?=\s*=(?!>))/y;
const NUMBER = /[-+]?\d\w*(?:\.\d+(?:e[-+]?\d+)?)?/y;
const ONLY_COMMANDS = 'this shell reads commands with literal arguments, not all of Ruby';
const EMPTY_HASH: Literal = { kind: 'hash', entries: [] };
const KEYWORDS: ReadonlyMap<string, Literal> = new Map([
  ['true', { kind: 'boolean', isTrue: true }],
  ['false', { kind: 'boolean', isTrue: false }],
  ['nil', { kind: 'nil' }],
]);

/** A variable's value, as if it had been written where the variable is used. */
function movedTo(at: number, value: Literal): Value {
  if (value.kind === 'list') return { kind: 'list', at, items: value.items.map((item) => movedTo(at, item)) };
  if (value.kind !== 'hash') return { ...value, at };
  return { kind: 'hash', at, entries: value.entries.map(([key, inner]) => [movedTo(at, key), movedTo(at, inner)]) };
}

class Parser<Command> {
  private at = 0;

  constructor(
    private readonly source: string,
    private readonly variables: ReadonlyMap<string, Literal>,
    private readonly find: FindCommand<Command>,
  ) {}

  statement(): Statement<Command> {
    const target = this.take(ASSIGNMENT) || undefined;
    if (target) this.takeMark('=');
    const source = this.callOrValue(target !== undefined);
    if (this.peek() !== undefined) throw this.unexpected('a comma, or the end of the command');
    return { target, source };
  }

  private callOrValue(isAssigned: boolean): Call<Command> | Value {
    this.peek();
    const { at } = this;
    const word = this.take(WORD);
    if (word && this.takeMark('.')) {
      const receiver = this.variable(word, at);
      this.peek();
      const nameAt = this.at;
      return this.call(this.take(WORD), nameAt, receiver);
    }
    if (!isAssigned || (word && !KEYWORDS.has(word) && !this.variables.has(word))) return this.call(word, at);
    this.at = at;
    return this.value(0);
  }

  private call(name: string, at: number, receiver?: Value): Call<Command> {
    if (!name) throw this.unexpected('a command');
    const command = this.find(name, at, receiver !== undefined);
    const closer = this.takeMark('(') ? ')' : undefined;
    return { command, at, receiver, args: this.items(closer, 0) };
  }

  /** Values up to `closer`. Pairs at the end are gathered into a hash. */
  private items(closer: string | undefined, depth: number): Value[] {
    const opening = this.at - 1;
    const items: Value[] = [];
    const entries: [Value, Value][] = [];
    while (this.peek() !== closer) {
      if (this.peek() === undefined)
        throw this.fault(opening, 'this bracket is never closed', `close it with ${closer}`);
      const key = this.key() ?? this.value(depth);
      if (this.takeMark('=>')) entries.push([key, this.constant() ?? this.value(depth)]);
      else if (entries.length > 0 || closer === '}') throw this.unexpected('=>');
      else items.push(key);
      if (this.peek() === closer || this.peek() === undefined) continue;
      if (!this.takeMark(',')) throw this.unexpected(`a comma, or ${closer ?? 'the end of the command'}`);
      if (this.peek() === undefined && !closer) throw this.unexpected('a value');
    }
    if (closer) this.at++;
    const [first] = entries;
    return first ? [...items, { kind: 'hash', at: first[0].at, entries }] : items;
  }

  private key(): Value | undefined {
    const { at } = this;
    const constant = this.constant();
    if (constant && this.peek() === '=') return constant;
    this.at = at;
    return undefined;
  }

  /** Around `=>`, a word in capitals stands for its own name. */
  private constant(): Value | undefined {
    this.peek();
    const { at } = this;
    const bytes = this.take(WORD);
    if (/^[A-Z][A-Z\d_]*$/.test(bytes) && !this.variables.has(bytes)) return { kind: 'string', at, bytes };
    this.at = at;
    return undefined;
  }

  private value(depth: number): Value {
    const next = this.peek();
    const { source, at } = this;
    if (depth > MAX_DEPTH) throw this.fault(at, `brackets nest at most ${MAX_DEPTH} deep`, 'flatten the value');
    if (next === "'" || next === '"') {
      const { bytes, end } = readString(source, at);
      this.at = end;
      return { kind: 'string', at, bytes };
    }
    if (this.takeMark('[')) return { kind: 'list', at, items: this.items(']', depth + 1) };
    if (this.takeMark('{')) return { ...(this.items('}', depth + 1)[0] ?? EMPTY_HASH), at };
    const digits = this.take(NUMBER);
    if (digits) return this.number(digits, at);
    const word = this.take(WORD);
    if (!word) throw this.unexpected('a value');
    const keyword = KEYWORDS.get(word);
    return keyword ? { ...keyword, at } : this.variable(word, at);
  }

  private number(text: string, at: number): Value {
    const digits = text.replace(/^[-+]|(?<=\w)_(?=\w)/g, '');
    const sign = text.startsWith('-') ? -1 : 1;
    if (/^\d+\.\d/.test(digits))
      return { kind: 'decimal', at, bytes: String(sign * Number(digits)).replace(/^-?\d+$/, '$&.0') };
    if (!/^(0|[1-9]\d*|0[0-7]+|0x[\da-f]+|0b[01]+)$/i.test(digits))
      throw this.fault(at, `${quote(text)} is not a number`, 'put text in quotes');
    const value = digits.length > 70 ? undefined : BigInt(sign) * BigInt(digits.replace(/^0(?=\d)/, '0o'));
    if (value !== undefined && isLong(value)) return { kind: 'integer', at, bytes: String(value) };
    throw this.fault(at, 'the number does not fit in 64 bits', 'put it in quotes to store its digits');
  }

  private variable(name: string, at: number): Value {
    const value = this.variables.get(name);
    if (value) return movedTo(at, value);
    const isCode = this.source[this.at - 1] === '.' ? /^[A-Z]|^org$/.test(name) : /[.(]/.test(this.peek() ?? '');
    throw this.fault(
      at,
      `undefined variable ${quote(name)}`,
      isCode ? ONLY_COMMANDS : 'put text in quotes, or set the variable first',
    );
  }

  /** Moves past spaces and comments, and returns the next character. */
  private peek(): string | undefined {
    for (SPACE.lastIndex = this.at; SPACE.test(this.source); ) this.at = SPACE.lastIndex;
    return this.source[this.at];
  }

  private take(pattern: RegExp): string {
    this.peek();
    pattern.lastIndex = this.at;
    const text = pattern.exec(this.source)?.[0] ?? '';
    this.at += text.length;
    return text;
  }

  private takeMark(mark: string): boolean {
    const isThere = this.peek() !== undefined && this.source.startsWith(mark, this.at);
    if (isThere) this.at += mark.length;
    return isThere;
  }

  private unexpected(wanted: string): MaprError {
    const isCurly = /[\u2018\u2019\u201c\u201d]/.test(this.peek() ?? '');
    return this.fault(this.at, `syntax error: expected ${wanted}`, isCurly ? 'use straight quotes' : ONLY_COMMANDS);
  }

  private fault(at: number, cause: string, hint: string): MaprError {
    return invalidAt(this.source, at, cause, hint);
  }
}

export function parseStatement<Command>(
  source: string,
  variables: ReadonlyMap<string, Literal>,
  find: FindCommand<Command>,
): Statement<Command> {
  return new Parser(source, variables, find).statement();
}
