import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Cell, type Row, textOfCell } from '../rows.ts';
import { ANY_WAY, traitsOf } from './traits.ts';

/** How many rows to look at. */
export const HEADER_SAMPLE_ROWS = 200;

const YEAR = /^(1[5-9]|20)\d\d$/;
/** Text that is a value although it has no type. */
const NEVER_A_NAME = [
  /^[^\s@]+@[^\s@.]+\.[^\s@]+$/, // An e-mail address.
  /^https?:\/\/\S+$/i,
  /^[\da-f-]{24,}$/i, // A UUID or a hash.
  /^[+(]?\d[\d ().:/-]{5,}\d$/, // A phone number, a network address, or a date with a short year.
];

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

/** A column of row numbers often has no name. */
function lacksOnlyFirst(row: Row, width: number): boolean {
  return row.cells[0] === '' && row.cells.length === width && filledCells(row).length === width - 1;
}

/** Whether a row is a title, a note or a row of group names, going by the rows below it. */
function isAboveHeader(row: Row, below: readonly Row[]): boolean {
  const filled = filledCells(row);
  const width = widthOf(below);
  if (isComment(row, below)) return true;
  if (filled.length >= width || lacksOnlyFirst(row, width)) return false;
  if (filled.length === 1 || /^#|:$/.test(textOfCell(filled[0]))) return true;
  const at = below.findIndex((other) => filledCells(other).length >= width);
  const [header, first] = [below[at], below[at + 1]];
  if (!header || !isAllText(header)) return false;
  const followsGap = header.line > (below[at - 1] ?? row).line + 1;
  const isAboveValues = first !== undefined && !isAllText(first);
  // A name that is merged over two rows of a sheet stands in both.
  const sharesName = row.cells.some((cell, column) => cell !== '' && cell === header.cells[column]);
  return followsGap || !isAllText(row) || (isAboveValues && (sharesName || filled.length * 2 <= width));
}

function isMostly(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean {
  return cells.filter(test).length * 2 > cells.length;
}

function isTyped(column: readonly Cell[]): boolean {
  return isMostly(column, (cell) => waysOf(cell) > 0);
}

/** Whether a heading is a value of the kind that its column holds. Years do name columns, but not columns of years. */
function isValue(heading: Cell, column: readonly Cell[]): boolean {
  const text = textOfCell(heading);
  if (YEAR.test(text)) return isMostly(column, (cell) => YEAR.test(textOfCell(cell)));
  const pattern = NEVER_A_NAME.find((each) => each.test(text));
  return column.some((cell) => waysOf(heading) & waysOf(cell) || pattern?.test(textOfCell(cell)));
}

/** Whether text recurs in its column, or differs from it only in digits, as A-17 does from A-230. */
function isLikeColumn(heading: Cell, column: readonly Cell[]): boolean {
  const outline = (cell: Cell): string => textOfCell(cell).replace(/\d+/g, '0');
  const wanted = outline(heading);
  return !waysOf(heading) && column.filter((cell) => outline(cell) === wanted).length * 3 >= Math.max(column.length, 1);
}

/** A cell of the row that shows it to be data, which may be an empty one. */
function valueIn({ cells }: Row, below: readonly Row[]): Cell | undefined {
  if (cells.includes('_id')) return undefined;
  const others = below.filter((row) => row.comment === undefined && row.cells.some((cell, at) => cell !== cells[at]));
  const cellsAt = (at: number): Cell[] => others.map((row) => row.cells[at] ?? '').filter((cell) => cell !== '');
  const all = cells.map((heading, at) => ({ heading, column: cellsAt(at) }));
  const columns = all.filter(({ heading }) => heading !== '');
  const value = columns.find(({ heading, column }) => isValue(heading, others.length > 0 ? column : [heading]));
  if (value) return value.heading;
  // A word above numbers or dates outweighs a likeness in another column.
  if (columns.some(({ heading, column }) => !waysOf(heading) && isTyped(column))) return undefined;
  const alike = columns.find(({ heading, column }) => isLikeColumn(heading, column));
  // A gap above numbers or dates may be a missing value, unless they are the row numbers in the first column.
  return (alike ?? all.slice(1).find(({ heading, column }) => heading === '' && isTyped(column)))?.heading;
}

/** Notes can fill most of a row. A later row of words that fills more columns, just above values, is as likely a header. */
function rivalOf(header: Row, below: readonly Row[]): Row | undefined {
  const rival = below[below.findIndex((row) => !isAllText(row)) - 1];
  const isFuller = rival !== undefined && filledCells(rival).length > filledCells(header).length;
  return isFuller && header.cells[0] !== '_id' && !lacksOnlyFirst(header, widthOf(below)) ? rival : undefined;
}

/** Whether one word above rows of text can be a title, or the name of a single column whose values hold the delimiter. */
function mayBeOneColumn([first, second, ...others]: readonly Row[]): boolean {
  const isAlone = first?.cells.length === 1 && first.comment === undefined && second?.line === first.line + 1;
  return isAlone && !second.cells.includes('_id') && others.every(isAllText);
}

/** The row that names the columns, among the first rows that hold anything. It fails if that row looks like data. */
export function findHeader(sample: readonly Row[], file: string, delimiter: string | undefined): Row | undefined {
  const rows = sample.slice(0, HEADER_SAMPLE_ROWS);
  const below = (at: number): Row[] => rows.slice(at + 1).filter(({ cells }) => cells.length > 0);
  const at = rows.findIndex((row, index) => row.fault || row.cells[0] === '_id' || !isAboveHeader(row, below(index)));
  const header = rows[at];
  if (at === 1 && delimiter && delimiter !== ',' && mayBeOneColumn(rows)) {
    const hint = `give --header-row ${header?.line} if it is a title, or else --delimiter ,`;
    throw invalid('this row can be a title, or the name of the only column', hint).within(`${file}:${rows[0]?.line}`);
  }
  if (!header) return undefined;
  const rival = header.fault ? undefined : rivalOf(header, below(at));
  if (rival) {
    const hint = `say which with --header-row ${header.line} or --header-row ${rival.line}`;
    throw invalid(`this row or row ${rival.line} can name the columns`, hint).within(`${file}:${header.line}`);
  }
  const value = valueIn(header, below(at));
  if (value === undefined) return header;
  throw invalid(
    `this row should name the columns, but ${value === '' ? 'an empty cell' : quote(textOfCell(value))} looks like data`,
    `name them with --columns, or give --header-row ${header.line} if it does`,
  ).within(`${file}:${header.line}`);
}
