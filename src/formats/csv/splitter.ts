import type { ParseConfig, ParseError } from 'papaparse';
import { Errno, MaprError } from '../../base/errors.ts';
import { escapeRegExp } from '../../base/text.ts';
import { MAX_VALUES, tooManyValues } from '../../ojai/limits.ts';
import { MAX_DOCUMENT_BYTES } from '../../ojai/value.ts';
import type { Row } from '../rows.ts';

const papa = (): typeof import('papaparse') => require('papaparse');

export interface Dialect {
  readonly delimiter: string;
  /** Empty where nothing is quoted. */
  readonly quote: string;
  /** What stands before a quote inside quotes. */
  readonly escape: string;
  /** Whether white space around a field, outside its quotes, is padding. */
  readonly trims: boolean;
  /** What starts a line that is known to be a comment. Without it, a line that starts with `#` may be one. */
  readonly comment?: string | undefined;
  /** What ends a row, besides the usual line ends. */
  readonly lineDelimiter?: string | undefined;
}

/** After a broken quote the parser reads on to the end of its text, so that is kept short. */
const BLOCK_CHARACTERS = 1 << 14;
const QUOTING_HINT = 'a quote inside quotes is written twice; otherwise give --escape, or --quote none';

/** Rewrites quoted fields as RFC 4180 has them: no padding in front, and a quote inside written twice. */
function standardizer({ delimiter, quote, escape: escaping, trims }: Dialect): (text: string) => string {
  const [d, q, e] = [delimiter, quote, escaping].map(escapeRegExp);
  const padding = trims ? `[^\\S\\n${d}]` : '[]';
  const content = `[^${q}${e}]*(?:${quote === escaping ? `${q}${q}` : `${e}[^]`}[^${q}${e}]*)*`;
  const field = new RegExp(`(^|\\n|${d})${padding}*${q}(${content})`, 'g');
  const isPadded = new RegExp(`${padding}${q}`);
  const escaped = new RegExp(`${e}([${q}${e}])`, 'g');
  const doubled = (inside: string): string =>
    quote === escaping ? inside : inside.replace(escaped, (_, char) => (char === quote ? quote + quote : char));
  return (text) =>
    quote === escaping && !isPadded.test(text)
      ? text
      : text.replace(field, (_, before, inside) => before + quote + doubled(inside));
}

/** The offset after so many lines. */
function afterLines(text: string, count: number, start = 0): number {
  let at = start;
  for (let done = 0; done < count; done++) at = text.indexOf('\n', at) + 1;
  return at;
}

function countOf(char: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0; at = text.indexOf(char, at + 1)) count++;
  return count;
}

/** Papa Parse does not say which cells stood in quotes, but their lengths lead to where each one starts. */
function quotedAmong(cells: readonly string[], written: string, { delimiter, quote }: Dialect): number[] {
  const quoted: number[] = [];
  let start = 0;
  for (const [at, cell] of cells.entries()) {
    if (written[start] === quote) {
      quoted.push(at);
      start = written.indexOf(delimiter, start + cell.length + countOf(quote, cell) + 2) + 1;
    } else start += cell.length + 1;
  }
  return quoted;
}

/** Where a row starts that has more fields than a document may have values. Splitting it could take gigabytes. */
function startOfWideRow(text: string, { delimiter, quote }: Dialect): number | undefined {
  if (text.length < MAX_VALUES) return undefined;
  let [start, fields, mayOpen] = [0, 1, true];
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (mayOpen && char === quote) {
      at = text.indexOf(quote, at + 1);
      if (at < 0) break;
      continue;
    }
    mayOpen = char === delimiter || char === '\n';
    if (char === '\n') [start, fields] = [at + 1, 1];
    else if (char === delimiter && ++fields > MAX_VALUES) return start;
  }
  return undefined;
}

/**
 * Splits delimited text into rows, an empty line too. A row with broken quotes becomes a faulty row of one line.
 * Where the first line ends with LF, a CR in quotes is data. Otherwise every line end is read as LF, also in quotes.
 */
export class RowSplitter {
  private pending = '';
  /** The end of the last chunk, which may be the start of a line delimiter. */
  private held = '';
  private keepsReturns: boolean | undefined;
  /** An unfinished row is tried again only once its text has doubled, which keeps the work linear. */
  private blockLength = BLOCK_CHARACTERS;
  private line = 1;
  private readonly rows: Row<string>[] = [];
  private readonly standardize: (text: string) => string;

  constructor(private readonly dialect: Dialect) {
    this.standardize = dialect.quote ? standardizer(dialect) : (text) => text;
  }

  /** No chunk may end between a CR and its LF. */
  push(text: string): Row<string>[] {
    this.pending += this.withLineFeeds(text);
    while (this.pending.length > this.blockLength) {
      const block = this.pending.slice(0, this.pending.lastIndexOf('\n', this.blockLength) + 1);
      const taken = this.split(block, false);
      if (taken === 0 && this.blockLength >= MAX_DOCUMENT_BYTES) {
        throw new MaprError(Errno.tooBig, 'the row is longer than the limit of 32 MB', {
          place: String(this.line),
          hint: 'look for a quote that is never closed',
        });
      }
      this.pending = this.pending.slice(taken);
      this.blockLength = taken === 0 ? this.blockLength * 2 : BLOCK_CHARACTERS;
    }
    return this.rows.splice(0);
  }

  end(): Row<string>[] {
    const rest = this.pending + this.held;
    if (rest) this.split(rest.endsWith('\n') ? rest : `${rest}\n`, true);
    return this.rows.splice(0);
  }

  /** Papa Parse ends rows only at a usual line end, so a line delimiter becomes CRLF, which `add` undoes in quotes. */
  private withLineFeeds(chunk: string): string {
    const { lineDelimiter } = this.dialect;
    if (this.keepsReturns === undefined && /[\r\n]/.test(chunk))
      this.keepsReturns = !lineDelimiter && /[\r\n]/.exec(chunk)?.[0] === '\n';
    const text = this.keepsReturns || !chunk.includes('\r') ? chunk : chunk.replace(/\r\n?/g, '\n');
    if (!lineDelimiter) return text;
    const lines = (this.held + text).split(lineDelimiter.replace(/\r\n?/g, '\n'));
    const last = lines.pop() ?? '';
    const cut = Math.max(0, last.length - lineDelimiter.length + 1);
    this.held = last.slice(cut);
    return [...lines, last.slice(0, cut)].join('\r\n');
  }

  /** Takes whole lines, as far as a row whose quotes are still open, and returns their length. */
  private split(block: string, isLast: boolean): number {
    let at = 0;
    while (at < block.length) {
      const firstLine = this.line;
      const error = this.parse(this.standardize(block.slice(at)));
      if (!error) return block.length;
      at = afterLines(block, this.line - firstLine, at);
      const isOpen = error === 'MissingQuotes';
      if (isOpen && !isLast) break;
      const message = isOpen ? 'a quote is never closed' : 'text follows the quote that closes a field';
      const text = block.slice(at, block.indexOf('\n', at));
      const row = { line: this.line++, cells: [], fault: { message, hint: QUOTING_HINT, text } };
      this.rows.push(this.startsAsComment(text) ? { ...row, comment: text } : row);
      at += text.length + 1;
    }
    return at;
  }

  private startsAsComment(written: string): boolean {
    return written[0] === (this.dialect.comment ?? '#');
  }

  /** Adds rows as far as the first error, and returns its code. */
  private parse(lines: string): ParseError['code'] | undefined {
    const { delimiter, quote, comment } = this.dialect;
    const wide = startOfWideRow(lines, this.dialect);
    if (wide !== undefined)
      throw tooManyValues('the row').with({ place: String(this.line + countOf('\n', lines.slice(0, wide))) });
    // Papa Parse drops a U+FEFF from the start of its text, so an empty line goes first.
    const text = `\n${lines}`;
    let start = 1;
    let error: ParseError['code'] | undefined;
    const step: ParseConfig<string[]>['step'] = ({ data: cells, errors, meta: { cursor } }, parser) => {
      if (cursor <= start) return;
      const written = text.slice(start, cursor);
      const lineEnds = countOf('\n', written);
      // A quote in a known comment opens nothing.
      error = comment && lineEnds > 1 && written[0] === comment ? 'InvalidQuotes' : errors[0]?.code;
      if (error) return parser.abort();
      this.add(cells, written);
      this.line += lineEnds;
      start = cursor;
    };
    papa().parse(text, { delimiter, newline: '\n', step, ...(quote ? { quoteChar: quote } : { fastMode: true }) });
    return error;
  }

  private add(cells: string[], written: string): void {
    const { quote, trims, lineDelimiter } = this.dialect;
    const quoted = quote && written.includes(quote) ? quotedAmong(cells, written, this.dialect) : [];
    for (let at = 0, next = 0; at < cells.length; at++) {
      const cell = cells[at] ?? '';
      if (quoted[next] === at) {
        next++;
        if (lineDelimiter) cells[at] = cell.replaceAll('\r\n', () => lineDelimiter);
      } else if (trims) cells[at] = cell.trim();
      else if (at === cells.length - 1 && cell.endsWith('\r')) cells[at] = cell.slice(0, -1);
    }
    const row = quoted.length > 0 ? { line: this.line, cells, quoted } : { line: this.line, cells };
    this.rows.push(this.startsAsComment(written) ? { ...row, comment: written.trimEnd() } : row);
  }
}
