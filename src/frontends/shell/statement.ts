// Splits dbshell input into statements and words.
import { invalidAt, type MaprError } from '../../base/errors.ts';
import type { Word } from '../../core/words.ts';

/** One command: a line, or several while its JSON is open. */
export interface Statement {
  readonly text: string;
  readonly words: readonly Word[];
  /** Set when the text cannot be cut into words. */
  readonly fault?: MaprError | undefined;
}

/** A word of JSON that has begun. `start` is after its quote. */
interface OpenWord {
  readonly start: number;
  readonly quote: string;
  depth: number;
  /** Set for JSON between double quotes whose own are not escaped. */
  hasInnerQuotes?: true;
}

const COMMENT = /^\s*(\/\/|;|#)/;
const SYSTEM_COMMAND = /^\s*!\s*/;

const SQL_LINE = /^\s*(?:(?=(?:select|with)\s)|sql\s+(?=[a-z(]))/i;

/** Where the SQL starts, in a command that is SQL without quotes. */
export function sqlStartOf(text: string): number | undefined {
  return SQL_LINE.exec(text)?.[0].length;
}

function isBlank(char: string | undefined): boolean {
  return char === undefined || char === ' ' || char === '\t' || char === '\u00a0';
}

/** The index of the `mark` that closes the one at `at`, or -1. A backslash hides the next character. */
function closingIndex(line: string, at: number): number {
  const mark = line[at];
  for (let next = at + 1; next < line.length; next++) {
    if (line[next] === mark) return next;
    if (line[next] === '\\') next++;
  }
  return -1;
}

function endsAt({ quote, depth, hasInnerQuotes }: OpenWord, char: string, next: string | undefined): boolean {
  if (!quote) return isBlank(char) && depth <= 0;
  return char === quote && isBlank(next) && (depth <= 0 || !hasInnerQuotes);
}

function unquote(text: string, quote: string): string {
  if (quote === "'") return text.replaceAll("'\\''", "'");
  // JSON between double quotes keeps its own escapes, unless its quotes are escaped as well.
  const hasBareQuote = /(^|[^\\])"/.test(text);
  return quote === '"' && !hasBareQuote ? text.replace(/\\(["\\])/g, '$1') : text;
}

/** Cuts a command into words, a line at a time. JSON may be unquoted, hold spaces and apostrophes, and span lines. */
export class StatementScanner {
  private readonly lines: string[] = [];
  private readonly spans: { start: number; end: number; quote: string }[] = [];
  private offset = 0;
  private word: OpenWord | undefined;
  private endsWithBackslash = false;
  private unclosedQuoteAt: number | undefined;
  private sqlStart: number | undefined;

  /** Whether another line is needed. */
  get isOpen(): boolean {
    return this.isInJson || this.endsWithBackslash;
  }

  get isInJson(): boolean {
    return this.word !== undefined;
  }

  get length(): number {
    return this.offset;
  }

  addLine(line: string): void {
    const isFirst = this.lines.length === 0;
    const system = isFirst ? SYSTEM_COMMAND.exec(line) : null;
    this.lines.push(line);
    this.endsWithBackslash = false;
    if (isFirst) this.sqlStart = sqlStartOf(line);
    if (this.sqlStart !== undefined) this.endsWithBackslash = line.trimEnd().endsWith('\\');
    else if (system) {
      const mark = line.indexOf('!');
      this.spans.push({ start: mark, end: mark + 1, quote: '' });
      if (system[0].length < line.length) this.spans.push({ start: system[0].length, end: line.length, quote: '!' });
    } else if (!isFirst || !COMMENT.test(line)) {
      for (let at = 0; at < line.length; )
        at = this.word ? this.continueWord(line, at, this.word) : this.startWord(line, at);
    }
    this.offset += line.length + 1;
  }

  /** The words so far; an open one runs to the end of the text. */
  finish(): Statement {
    const text = this.lines.join('\n');
    const { word, sqlStart } = this;
    if (sqlStart !== undefined) {
      const query = text.slice(sqlStart).replace(/\\(?=[ \t]*$)/gm, ' ');
      return { text, words: [{ text: 'sql' }, { text: query, line: text, start: sqlStart, isQuoted: true }] };
    }
    const spans = word ? [...this.spans, { ...word, end: text.length }] : this.spans;
    const words = spans.map(({ start, end, quote }) => ({
      text: unquote(text.slice(start, end), quote),
      line: text,
      start,
      isQuoted: quote !== '',
    }));
    const quoteAt = word?.quote ? word.start - 1 : this.unclosedQuoteAt;
    const fault =
      quoteAt === undefined
        ? undefined
        : invalidAt(text, quoteAt, 'this quote is never closed', `end the value with ${text[quoteAt]}`);
    return { text, words, fault };
  }

  private startWord(line: string, at: number): number {
    const char = line.charAt(at);
    if (isBlank(char)) return at + 1;
    if (char === '\\' && line.slice(at + 1).trim() === '') {
      this.endsWithBackslash = true;
      return line.length;
    }
    const quote = char === "'" || char === '"' ? char : '';
    const start = at + quote.length;
    const isJson = /^\s*([{[]|$)/.test(line.slice(start, start + 200));
    if (isJson) {
      this.word = { start: this.offset + start, quote, depth: 0 };
      return start;
    }
    const attached = /^--?[\w.-]+(?==['"{[])/.exec(line.slice(at, at + 100))?.[0];
    if (attached) return this.addWord(at, at + attached.length, '') + 1;
    return quote ? this.quotedWord(line, at, quote) : this.bareWord(line, at);
  }

  private addWord(start: number, end: number, quote: string): number {
    this.spans.push({ start: this.offset + start, end: this.offset + end, quote });
    return end;
  }

  private quotedWord(line: string, at: number, quote: string): number {
    for (let end = at + 1; end < line.length; end++) {
      if (quote === '"' && line[end] === '\\') end++;
      else if (line[end] === quote && isBlank(line[end + 1])) return this.addWord(at + 1, end, quote) + 1;
    }
    // A field path can start with a quoted name, as "a.b".c does.
    if (quote === '"' && closingIndex(line, at) >= 0) return this.bareWord(line, at);
    this.unclosedQuoteAt = this.offset + at;
    return this.addWord(at + 1, line.length, quote);
  }

  private bareWord(line: string, at: number): number {
    let end = at;
    for (; !isBlank(line[end]); end++)
      if (line[end] === '`' || line[end] === '"') end = Math.max(end, closingIndex(line, end));
    return this.addWord(at, end, '');
  }

  private continueWord(line: string, from: number, word: OpenWord): number {
    const { quote } = word;
    const close = (end: number): number => {
      this.word = undefined;
      return this.addWord(word.start - this.offset, end, quote) + 1;
    };
    for (let at = from; at < line.length; at++) {
      const char = line.charAt(at);
      if (endsAt(word, char, line[at + 1])) return close(at);
      if (quote === '"' && char === '\\') at++;
      else if (quote === '"' && char === '"') word.hasInnerQuotes = true;
      else if (char === '"') {
        const end = closingIndex(line, at);
        // A JSON string cannot span lines, so more lines would not mend this one.
        if (end < 0 && !quote) return close(line.length);
        at = Math.max(at, end);
      } else if (char === '{' || char === '[') word.depth++;
      else if (char === '}' || char === ']') word.depth--;
    }
    // Unbalanced JSON can hide the closing quote; one that ends the line is taken for it all the same.
    const lastMark = line.trimEnd().length - 1;
    if (lastMark >= from && line[lastMark] === quote && (quote === "'" || this.lines.length === 1))
      return close(lastMark);
    return quote || word.depth > 0 ? line.length : close(line.length);
  }
}

/** The statements of a text, and whether the last one needs more lines. */
export function splitStatements(text: string): { statements: Statement[]; isOpen: boolean } {
  const statements: Statement[] = [];
  let scanner = new StatementScanner();
  for (const line of text.split('\n')) {
    scanner.addLine(line);
    if (scanner.isOpen) continue;
    statements.push(scanner.finish());
    scanner = new StatementScanner();
  }
  return { statements: scanner.isOpen ? [...statements, scanner.finish()] : statements, isOpen: scanner.isOpen };
}
