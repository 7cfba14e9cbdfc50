import { invalid, within } from '../../base/errors.ts';
import { plural, quote } from '../../base/text.ts';
import { markedText } from '../csv/quoting.ts';
import { peek } from '../peek.ts';
import { type Row, type RowFault, textOfCell, type Warn } from '../rows.ts';
import { findHeader, HEADER_SAMPLE_ROWS } from './header.ts';
import { type ColumnName, nameColumns } from './names.ts';
import { Quoting } from './quotes.ts';
import { NUMBER, TOTALS_LABEL, traitsOf } from './traits.ts';

/** The rows of one file or sheet. */
export interface Grid {
  readonly name: string;
  /** Undefined for a sheet, whose rows end at their last value. */
  readonly delimiter: string | undefined;
  readonly rows: AsyncIterable<Row[]>;
}

export interface LayoutOptions {
  /** The line of the header. Without it the header is looked for, unless `columns` are given. */
  readonly headerRow?: number | undefined;
  readonly columns?: readonly string[] | undefined;
  readonly footerRows?: number | undefined;
  readonly allowsShortRows?: boolean | undefined;
  /** Whether a line that starts with # is a comment. Without it, the line's shape decides. */
  readonly hasComments?: boolean | undefined;
  /** Given, it settles that quotes enclose fields. */
  readonly quote?: string | undefined;
  readonly warn: Warn;
}

/** A comment's mark is followed by a space or another mark, unlike that of #1001 or #ff0000. */
const PROSE_COMMENT = /^#(?:[#\s]|$)/;

/** The fence around text that was copied from a README or a chat, or the Ctrl-Z with which DOS programs end a file. */
function isFence(cells: Row['cells']): boolean {
  return cells.length === 1 && (cells[0] === '\x1a' || /^```\w*$/.test(textOfCell(cells[0])));
}

async function* filledRows({ rows }: Grid, { headerRow = 1, hasComments }: LayoutOptions): AsyncGenerator<Row[]> {
  // A line of only "" is the empty text of a file with one column.
  const isFilled = ({ cells, fault, quoted }: Row): boolean =>
    fault !== undefined ||
    (cells.length === 1 && quoted !== undefined) ||
    (cells.some((cell) => cell !== '') && !isFence(cells));
  const isKept = (row: Row): boolean =>
    row.line >= headerRow && isFilled(row) && !(hasComments && row.comment !== undefined);
  for await (const batch of rows) yield batch.filter(isKept);
}

/**
 * Many programs write TSV with no quoting, and two stray quotes then join the rows between them. The field's lines then
 * have just the tabs that make each a whole row.
 */
function holdsRows(field: string, column: number, width: number): boolean {
  const tabs = field.split('\n').map((line) => line.split('\t').length - 1);
  const last = tabs.length - 1;
  const wanted = (at: number): number => (at === 0 ? width - 1 - column : at === last ? column : width - 1);
  return width > 1 && last > 0 && tabs.every((count, at) => count === wanted(at));
}

function isTotals({ cells, fault }: Row): boolean {
  const [label, ...values] = cells.filter((cell) => cell !== '');
  return (
    !fault && typeof label === 'string' && TOTALS_LABEL.test(label) && values.some((cell) => traitsOf(cell) & NUMBER)
  );
}

/** Whether a row is a lone sentence that stands apart from the row before it. */
function isClosingNote({ cells, line, fault }: Row, before: Row | undefined): boolean {
  const [note, ...others] = cells.filter((cell) => cell !== '');
  if (fault || !before || others.length > 0 || !/\S \S+ \S/.test(textOfCell(note))) return false;
  return line > before.line + before.cells.map(textOfCell).join('').split('\n').length;
}

function summaryOf({ cells }: Row): string {
  return quote(cells.map(textOfCell).filter(Boolean).join(' '));
}

/** The data of a grid: what lies below its header and above its footer. */
export class Body {
  /** The cells that a row must have, and those that it may. */
  private readonly fewest: number;
  private readonly most: number;
  private readonly quoting: Quoting;

  private constructor(
    private readonly grid: Grid,
    private readonly options: LayoutOptions,
    private readonly all: AsyncIterable<Row[]>,
    readonly header: Row | undefined,
    readonly columns: readonly ColumnName[],
    sample: readonly Row[],
  ) {
    const data = sample.filter(({ line, comment }) => line > (header?.line ?? 0) && comment === undefined);
    this.quoting = new Quoting(header, data.slice(0, HEADER_SAMPLE_ROWS), grid.delimiter ?? ',');
    this.fewest = columns.findLastIndex(({ madeUp }) => madeUp !== 'missing') + 1;
    this.most = columns.length;
  }

  get exactColumns(): ReadonlySet<number> {
    return this.quoting.exactColumns;
  }

  /** Undefined if the grid is empty. `check` may refuse the columns before any more is read. */
  static async of(
    grid: Grid,
    options: LayoutOptions,
    check: (columns: readonly ColumnName[]) => void,
  ): Promise<Body | undefined> {
    const { headerRow, columns: given, warn } = options;
    const { start, all, close } = await peek(filledRows(grid, options), HEADER_SAMPLE_ROWS);
    try {
      const sample = start.flat();
      const [first] = sample;
      if (headerRow && first?.line !== headerRow) {
        throw invalid('this row is empty', 'give --header-row the line that names the columns').within(
          `${grid.name}:${headerRow}`,
        );
      }
      if (!first) return undefined;
      const header = headerRow ? first : given ? undefined : findHeader(sample, grid.name, grid.delimiter);
      const place = `${grid.name}:${(header ?? first).line}`;
      if (header?.fault) throw invalid(header.fault.message, header.fault.hint).within(place);
      if (header && header !== first) {
        const skipped = `${plural(sample.indexOf(header), 'row')} above it, from ${summaryOf(first)}`;
        warn(`${place}: took this row for the header, and skipped ${skipped}; --header-row names another`);
      }
      const headings = [...(given ?? header?.cells.map(textOfCell).map((text) => markedText(text) ?? text) ?? [])];
      // A sheet can have values to the right of its last heading.
      const widest = grid.delimiter ? 0 : Math.max(...sample.map(({ cells }) => cells.length));
      while (headings.length < widest) headings.push('');
      const columns = within(place, () => nameColumns(headings));
      within(place, () => check(columns));
      return new Body(grid, options, all, header, columns, sample);
    } catch (error) {
      await close();
      throw error;
    }
  }

  async *rows(): AsyncGenerator<Row[]> {
    const { header, options, grid } = this;
    const { footerRows = 0, warn } = options;
    /** The lines that were left out, by what they were. */
    const skipped = new Map<string, { count: number; firstLine: number }>();
    let held: Row[] = [];
    let lastTwo: Row[] = [];
    const isData = (row: Row): boolean => {
      if (row.line <= (header?.line ?? 0)) return false;
      const reason = this.repeatsHeader(row) ? 'that repeated the header' : this.isComment(row) && 'of comments';
      if (!reason) return true;
      const { count = 0, firstLine = row.line } = skipped.get(reason) ?? {};
      skipped.set(reason, { count: count + 1, firstLine });
      return false;
    };
    for await (const batch of this.all) {
      held = held.concat(batch.filter(isData));
      const rows = held.splice(0, Math.max(0, held.length - footerRows)).map((row) => {
        const fault = row.fault ?? this.faultOfLength(row) ?? this.ambiguityOf(row);
        return fault ? { ...row, fault } : this.quoting.typed(row);
      });
      lastTwo = [...lastTwo, ...rows.slice(-2)].slice(-2);
      yield rows;
    }
    for (const [reason, { count, firstLine }] of skipped) {
      warn(`${grid.name}:${firstLine}: skipped ${plural(count, 'row')} ${reason}`);
    }
    const [last, before] = lastTwo.reverse();
    if (!last || options.footerRows !== undefined) return;
    const kind = isTotals(last) ? 'totals' : this.fewest > 1 && isClosingNote(last, before) && 'a note';
    if (!kind) return;
    const hint = 'leave it out with --skip-footer 1, or keep it with --skip-footer 0';
    throw invalid(`the last row looks like ${kind}, not like a record`, hint).within(`${grid.name}:${last.line}`);
  }

  /** A line that starts with # and cannot be a row. */
  private isComment(row: Row): boolean {
    const { comment, cells, fault } = row;
    if (comment === undefined || this.options.hasComments === false) return false;
    return (fault ?? this.faultOfLength(row)) !== undefined && (PROSE_COMMENT.test(comment) || cells.length === 1);
  }

  private ambiguityOf({ cells, quoted, comment }: Row): RowFault | undefined {
    const { options, grid } = this;
    if (comment !== undefined && options.hasComments === undefined && PROSE_COMMENT.test(comment)) {
      return { message: 'this line can be a comment or a row', hint: "say which with --comment '#' or --comment none" };
    }
    if (grid.delimiter !== '\t' || options.quote !== undefined) return undefined;
    if (!quoted?.some((at) => !this.exactColumns.has(at) && holdsRows(textOfCell(cells[at]), at, cells.length))) {
      return undefined;
    }
    return {
      message: 'a field in quotes holds what look like further rows',
      hint: `give --quote none if quotes are ordinary characters in this file, or else --quote '"'`,
    };
  }

  /** As where files were joined. In a single column, the same word is as likely to be a value. */
  private repeatsHeader({ cells }: Row): boolean {
    const headings = this.header?.cells ?? [];
    return this.fewest > 1 && cells.length === headings.length && cells.every((cell, at) => cell === headings[at]);
  }

  private faultOfLength({ cells }: Row): RowFault | undefined {
    const { fewest, most, grid } = this;
    const isLong = cells.length > most && cells.findLastIndex((cell) => cell !== '') >= most;
    const isShort = cells.length < fewest && grid.delimiter !== undefined && !this.options.allowsShortRows;
    if (!isLong && !isShort) return undefined;
    const ifLong = grid.delimiter
      ? `a field that holds ${quote(grid.delimiter)} needs quotes; --delimiter and --header-row settle the layout`
      : 'give each column a name in the header';
    return {
      message: `the row has ${plural(cells.length, 'field')}, but the table has ${plural(isLong ? most : fewest, 'column')}`,
      hint: isLong ? ifLong : 'if rows may end early, add --allow-short-rows; --skip-footer leaves out closing notes',
    };
  }
}
