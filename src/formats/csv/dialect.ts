import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Row } from '../rows.ts';
import { type Dialect, RowSplitter } from './splitter.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_LINES = /^(?:[^\r\n]*(?:\r\n?|\n|$)){0,200}/;

export interface DialectOptions extends Partial<Dialect> {
  /** What the file's name suggests. It is used where the text has only one column. */
  readonly usualDelimiter?: string | undefined;
}

/** The delimiter in a first line such as `sep=;`, which Excel reads. That line is no row. */
export function declaredDelimiter(start: string): string | undefined {
  return /^"?sep=([^\r\n])"?[,;\t ]*(?:[\r\n]|$)/i.exec(start)?.[1];
}

/** The first rows of a text that hold anything. Comments count only where there is nothing else. */
export function sampleRows(start: string, dialect: Dialect): Row<string>[] {
  const splitter = new RowSplitter(dialect);
  const rows = [...splitter.push(SAMPLE_LINES.exec(start)?.[0] ?? ''), ...splitter.end()];
  const filled = rows.filter(({ cells, fault }) => fault || cells.some(Boolean));
  const data = filled.filter(({ comment }) => comment === undefined);
  return data.length > 1 ? data : filled;
}

/** How many rows the delimiter splits, plus how many it splits alike; 0 if it is only part of some values. */
function scoreOf(rows: readonly Row<string>[]): number {
  const isSplit = (row: Row<string> | undefined): boolean => row !== undefined && row.cells.length > 1;
  const split = rows.filter(isSplit);
  if (split.length === 0 || split.length * 3 < rows.length) return 0;
  // Below a title, the rows of a table follow each other. Values that hold the delimiter lie scattered.
  const following = rows.filter((row, at) => isSplit(row) && isSplit(rows[at - 1]));
  if (!isSplit(rows[0]) && following.length * 2 < split.length) return 0;
  const rowsByWidth = new Map<number, number>();
  for (const { cells } of split) rowsByWidth.set(cells.length, (rowsByWidth.get(cells.length) ?? 0) + 1);
  return split.length + Math.max(...rowsByWidth.values());
}

/** The delimiters that fit the start of a text best. There are none for a single column. */
export function fittingDelimiters(start: string, dialect: Dialect): string[] {
  const scores = DELIMITERS.map((delimiter) =>
    start.includes(delimiter) ? scoreOf(sampleRows(start, { ...dialect, delimiter })) : 0,
  );
  return DELIMITERS.filter((_, at) => scores[at] && scores[at] === Math.max(...scores));
}

/** Completes a dialect from the start of the text. It fails where two delimiters fit equally well. */
export function detectDialect(start: string, options: DialectOptions = {}): Dialect {
  const { quote: mark = '"', trims = true, usualDelimiter = ',' } = options;
  const known = options.delimiter ?? declaredDelimiter(start);
  const usual = { delimiter: known ?? usualDelimiter, quote: mark, escape: options.escape ?? mark, trims };
  if (known) return usual;
  const best = fittingDelimiters(start, usual);
  // Only .csv is given to files of every delimiter.
  if (usualDelimiter !== ',' && best.includes(usualDelimiter)) return usual;
  if (best.length < 2) return { ...usual, delimiter: best[0] ?? usualDelimiter };
  throw invalid(`the fields could be separated by ${best.map(quote).join(' or by ')}`, 'say which with --delimiter');
}
