import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Cell, type Row, textOfCell } from '../rows.ts';
import { ANY_WAY, traitsOf } from './traits.ts';

/** How many rows to look at. */
export const HEADER_SAMPLE_ROWS = 200;

function filledCells({ cells }: Row): Cell[] {
  return cells.filter((cell) => cell !== '');
}

function waysOf(cell: Cell | undefined): number {
  return cell === undefined || cell === '' ? 0 : traitsOf(cell) & ANY_WAY;
}

function isAllText({ cells }: Row): boolean {
  return cells.every((cell) => waysOf(cell) === 0);
}

/** How many columns these rows fill. A few rows that are too long or too short do not change it. */
function widthOf(rows: readonly Row[]): number {
  const lengths = rows.map(({ cells }) => cells.length).sort((a, b) => a - b);
  const usual = lengths[Math.floor((lengths.length * 2) / 3)] ?? 0;
  return Math.min(usual, Math.max(0, ...rows.map((row) => filledCells(row).length)));
}

/** A comment can hold as many delimiters as a header, which some programs also start with "# ". */
function isComment({ cells }: Row, below: readonly Row[]): boolean {
  const isMarked = (row: Pick<Row, 'cells'>): boolean => textOfCell(row.cells[0]).startsWith('# ');
  if (!isMarked({ cells })) return false;
  const [header, first] = below.filter((row) => !isMarked(row));
  return header !== undefined && first !== undefined && isAllText(header) && !isAllText(first);
}

/** Whether a row is a title, a note or a row of group names, going by the rows below it. */
function isAboveHeader(row: Row, below: readonly Row[]): boolean {
  const filled = filledCells(row);
  const width = widthOf(below);
  if (isComment(row, below)) return true;
  // A column of row numbers often has no name.
  const lacksOnlyFirst = row.cells[0] === '' && row.cells.length === width && filled.length === width - 1;
  if (filled.length >= width || lacksOnlyFirst) return false;
  if (filled.length === 1 || /^#|:$/.test(textOfCell(filled[0]))) return true;
  const at = below.findIndex((other) => filledCells(other).length >= width);
  const [header, first] = [below[at], below[at + 1]];
  if (!header || !isAllText(header)) return false;
  const followsGap = header.line > (below[at - 1] ?? row).line + 1;
  const isAboveValues = first !== undefined && !isAllText(first);
  return followsGap || !isAllText(row) || (isAboveValues && filled.length * 2 <= width);
}

/** A value of the same kind as the one below it. Years do name columns. */
function valueIn(header: Row, first: Row | undefined): Cell | undefined {
  if (header.cells.includes('_id')) return undefined;
  return header.cells.find(
    (cell, at) => waysOf(cell) & waysOf((first ?? header).cells[at]) && !/^(19|20)\d\d$/.test(textOfCell(cell)),
  );
}

/** The row that names the columns, among the first rows that hold anything. It fails if that row looks like data. */
export function findHeader(sample: readonly Row[], file: string): Row | undefined {
  const rows = sample.slice(0, HEADER_SAMPLE_ROWS);
  const below = (at: number): Row[] => rows.slice(at + 1).filter(({ cells }) => cells.length > 0);
  const at = rows.findIndex((row, index) => row.fault || !isAboveHeader(row, below(index)));
  const header = rows[at];
  const value = header && valueIn(header, below(at)[0]);
  if (!header || value === undefined) return header;
  throw invalid(
    `this row should name the columns, but ${quote(textOfCell(value))} looks like data`,
    `name them with --columns, or give --header-row ${header.line} if it does`,
  ).within(`${file}:${header.line}`);
}
