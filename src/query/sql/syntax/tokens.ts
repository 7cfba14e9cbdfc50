// The SQL tokenizer, and the token reader that the parsers share.
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { type Span, sqlError } from '../errors.ts';

export interface Token {
  readonly kind: 'word' | 'backticked' | 'double-quoted' | 'string' | 'number' | 'symbol' | 'unclosed' | 'end';
  /** The token's text, without its quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const TOKEN =
  /(\s+|(?:--|\/\/)[^\r\n]*|\/\*.*?\*\/)|([\p{L}_$][\p{L}\p{M}\p{N}_$]*)|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(['"`]|\/\*)|<>|<=|>=|!=|=>|\|\||./suy;
const QUOTED_KINDS: Readonly<Record<string, Token['kind']>> = {
  "'": 'string',
  '`': 'backticked',
  '"': 'double-quoted',
};

function quotedAt(source: string, start: number, mark: string): Token {
  const kind = QUOTED_KINDS[mark];
  for (let at = source.indexOf(mark, start + 1); kind && at >= 0; at = source.indexOf(mark, at + 2)) {
    if (source[at + 1] === mark) continue;
    return { kind, text: source.slice(start + 1, at).replaceAll(mark + mark, mark), start, end: at + 1 };
  }
  return { kind: 'unclosed', text: mark, start, end: source.length };
}

export function* tokensOf(source: string): Generator<Token> {
  for (let start = 0; start < source.length; ) {
    TOKEN.lastIndex = start;
    const [text = '', blank, word, number, mark] = TOKEN.exec(source) ?? [];
    const kind = word ? 'word' : number ? 'number' : 'symbol';
    const token = mark ? quotedAt(source, start, mark) : ({ kind, text, start, end: start + text.length } as const);
    if (!blank) yield token;
    start = token.end;
  }
}

/** The statements that a semicolon has ended, and the start of the next, if it has more than comments. */
export function splitStatements(source: string): { whole: string[]; rest: string } {
  const whole: string[] = [];
  let start: number | undefined;
  for (const token of tokensOf(source)) {
    if (token.kind !== 'symbol' || token.text !== ';') start ??= token.start;
    else if (start !== undefined) {
      whole.push(source.slice(start, token.start));
      start = undefined;
    }
  }
  return { whole, rest: start === undefined ? '' : source.slice(start) };
}

export function backticked(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** These words are identifiers only inside backticks. Drill reserves more. */
export const RESERVED: ReadonlySet<string> = new Set(
  `ALL AND AS BETWEEN BY CASE CAST CROSS DISTINCT ELSE END ESCAPE EXCEPT EXISTS FALSE FETCH FOR FROM FULL GROUP HAVING
  IN INNER INTERSECT IS JOIN LATERAL LEFT LIKE LIMIT MINUS NATURAL NOT NULL OFFSET ON OR ORDER OUTER OVER QUALIFY RIGHT
  SELECT SIMILAR TABLE THEN TRUE UNION USING VALUES WHEN WHERE WINDOW WITH`.split(/\s+/),
);

const MAX_DEPTH = 100;

export class TokenReader {
  private readonly tokens: Token[];
  private at = 0;
  private depth = 0;

  constructor(readonly source: string) {
    this.tokens = [...tokensOf(source)];
  }

  peek(ahead = 0): Token {
    const { length } = this.source;
    return this.tokens[this.at + ahead] ?? { kind: 'end', text: '', start: length, end: length };
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** The keyword or the symbol ahead, in upper case. */
  keyword(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '';
  }

  /** Whether the next tokens match `phrase`, which is keywords and symbols separated by spaces. */
  sees(phrase: string): boolean {
    return phrase.split(' ').every((word, ahead) => this.keyword(ahead) === word);
  }

  take(phrase: string): boolean {
    const isThere = this.sees(phrase);
    if (isThere) this.at += phrase.split(' ').length;
    return isThere;
  }

  takeAny<const Phrase extends string>(...phrases: Phrase[]): Phrase | undefined {
    return phrases.find((phrase) => this.take(phrase));
  }

  expect<const Phrase extends string>(...phrases: Phrase[]): Phrase {
    const taken = this.takeAny(...phrases);
    if (taken) return taken;
    const hint = phrases.length > 2 ? didYouMean(this.keyword(), phrases) : undefined;
    throw this.unexpected(phrases.length > 4 ? 'another word' : phrases.join(' or '), hint);
  }

  expectKind(kind: Token['kind'], wanted: string): string {
    if (this.peek().kind !== kind) throw this.unexpected(wanted);
    return this.next().text;
  }

  seesName(): boolean {
    const { kind } = this.peek();
    return kind === 'backticked' || (kind === 'word' && !RESERVED.has(this.keyword()));
  }

  name(wanted = 'a name'): string {
    if (this.seesName()) return this.next().text;
    const isReserved = this.peek().kind === 'word';
    throw this.unexpected(wanted, isReserved ? 'if that word is a name, put it in backticks' : undefined);
  }

  /** Where only a name can stand, a reserved word is one too. */
  anyName(): string {
    return this.peek().kind === 'word' ? this.next().text : this.name();
  }

  dottedName(): string[] {
    const names = [this.name()];
    while (this.take('.')) names.push(this.anyName());
    return names;
  }

  wholeNumber(): number {
    if (this.peek().kind !== 'number' || !/^\d+$/.test(this.peek().text)) throw this.unexpected('a whole number');
    return Math.min(Number(this.next().text), Number.MAX_SAFE_INTEGER);
  }

  list<T>(read: () => T): T[] {
    const items = [read()];
    while (this.take(',')) items.push(read());
    return items;
  }

  inBrackets<T>(read: () => T): T {
    this.expect('(');
    const inside = read();
    this.expect(')');
    return inside;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > MAX_DEPTH) throw this.unexpected(`at most ${MAX_DEPTH} levels of nesting`, 'simplify it');
    const inside = read();
    this.depth--;
    return inside;
  }

  spanFrom({ start }: Pick<Span, 'start'>): Span {
    return { text: this.source, start, end: this.peek(-1).end };
  }

  unexpected(wanted: string, hint?: string): Error {
    const { kind, text, start, end } = this.peek();
    const span = { text: this.source, start, end };
    if (kind === 'unclosed') return sqlError('PARSE', `this ${text} is never closed`, 'close it', span);
    const found = kind === 'end' ? 'the end of the statement' : quote(this.source.slice(start, end));
    const usual =
      kind === 'double-quoted' || text === '/'
        ? "put names and paths in `backticks`, and text in 'single quotes'"
        : 'check the statement up to that place';
    return sqlError('PARSE', `expected ${wanted}, found ${found}`, hint ?? usual, span);
  }
}
