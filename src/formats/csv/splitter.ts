import type { ParseError, ParseStepResult } from 'papaparse';
import { Errno, MaprError } from '../../base/errors.ts';
import { lazyModule } from '../../base/lazy.ts';
import { inPattern } from '../../base/text.ts';
import { MAX_DOCUMENT_BYTES } from '../../ojai/value.ts';
import type { Row } from '../rows.ts';

const papa = lazyModule<typeof import('papaparse')>('papaparse');

export interface Dialect {
  readonly delimiter: string;
  /** Empty where nothing is quoted. */
  readonly quote: string;
  /** What stands before a quote inside quotes. */
  readonly escape: string;
  /** Whether white space around a field, outside its quotes, is padding. */
  readonly trims: boolean;
}

/** After a broken quote the parser reads on to the end of its text, so that is kept short. */
const BLOCK_CHARACTERS = 1 << 14;
const QUOTING_HINT = 'a quote inside quotes is written twice; otherwise give --escape, or --quote none';

/** Rewrites quoted fields as RFC 4180 has them: no padding in front, and a quote inside written twice. */
function standardizer({ delimiter, quote, escape: escaping, trims }: Dialect): (text: string) => string {
  const [d, q, e] = [delimiter, quote, escaping].map(inPattern);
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

/**
 * Splits delimited text into rows, an empty line too. Every line end is read as LF, also inside a field.
 * A row with broken quotes becomes a faulty row of one line.
 */
export class RowSplitter {
  private pending = '';
  /** An unfinished row is tried again only once its text has doubled, which keeps the work linear. */
  private blockLength = BLOCK_CHARACTERS;
  private line = 1;
  private readonly rows: Row<string>[] = [];
  private readonly standardize: (text: string) => string;

  constructor(private readonly dialect: Dialect) {
    this.standardize = dialect.quote ? standardizer(dialect) : (text) => text;
  }

  /** No piece may end between a CR and its LF. */
  push(text: string): Row<string>[] {
    this.pending += text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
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
    if (this.pending) this.split(this.pending.endsWith('\n') ? this.pending : `${this.pending}\n`, true);
    return this.rows.splice(0);
  }

  /** Takes whole lines, as far as a row whose quotes are still open, and returns their length. */
  private split(block: string, isLast: boolean): number {
    let at = 0;
    while (at < block.length) {
      const firstLine = this.line;
      const error = this.parse(this.standardize(block.slice(at)));
      if (!error) return block.length;
      at = afterLines(block, this.line - firstLine, at);
      const isOpen = error.code === 'MissingQuotes';
      if (isOpen && !isLast) break;
      const message = isOpen ? 'a quote is never closed' : 'text follows the quote that closes a field';
      const text = block.slice(at, block.indexOf('\n', at));
      this.rows.push({ line: this.line++, cells: [], fault: { message, hint: QUOTING_HINT, text } });
      at += text.length + 1;
    }
    return at;
  }

  /** Adds rows as far as the first error. */
  private parse(text: string): ParseError | undefined {
    const { delimiter, quote } = this.dialect;
    let start = 0;
    let error: ParseError | undefined;
    const parser = new (papa().Parser)({
      delimiter,
      newline: '\n',
      ...(quote ? { quoteChar: quote } : { fastMode: true }),
      step: ({ data: [cells = []], errors, meta: { cursor } }: ParseStepResult<string[][]>) => {
        [error] = errors;
        if (error || start >= text.length) return parser.abort();
        this.add(cells, text.slice(start, cursor));
        start = cursor;
      },
    });
    parser.parse(text, 0, false);
    return error;
  }

  private add(cells: string[], written: string): void {
    const { quote, trims } = this.dialect;
    const unpadded = (cell: string): string => {
      const trimmed = cell.trim();
      if (trimmed.length === cell.length || !quote) return trimmed;
      return written.includes(quote + cell.replaceAll(quote, quote + quote) + quote) ? cell : trimmed;
    };
    this.rows.push({ line: this.line, cells: trims ? cells.map(unpadded) : cells });
    for (let at = written.indexOf('\n'); at >= 0; at = written.indexOf('\n', at + 1)) this.line++;
  }
}
