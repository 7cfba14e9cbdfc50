import { invalid, within } from '../../base/errors.ts';
import { plural, quote } from '../../base/text.ts';
import { markedText } from '../csv/formulas.ts';
import { peek } from '../peek.ts';
import { type Row, type RowFault, textOfCell, type Warn } from '../rows.ts';
import { findHeader, HEADER_SAMPLE_ROWS } from './header.ts';
import { type ColumnName, nameColumns } from './names.ts';
import { NUMBER, traitsOf } from './traits.ts';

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
  readonly warn: Warn;
}

const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal)\s?:?$/i;

/** The fence around text that was copied from a README or a chat, or the Ctrl-Z with which DOS programs end a file. */
function isFence(cells: Row['cells']): boolean {
  return cells.length === 1 && (cells[0] === '\x1a' || /^```\w*$/.test(textOfCell(cells[0])));
}

async function* filledRows({ rows }: Grid, firstLine: number): AsyncGenerator<Row[]> {
  const isFilled = ({ cells, fault }: Row): boolean =>
    fault !== undefined || (cells.some((cell) => cell !== '') && !isFence(cells));
  for await (const batch of rows) yield batch.filter((row) => row.line >= firstLine && isFilled(row));
}

/** Many programs write TSV with no quoting, and two stray quotes then join the rows between them. */
function mayHoldRows({ cells }: Row): boolean {
  return cells.some((cell) => typeof cell === 'string' && cell.includes('\n') && cell.includes('\t'));
}

function summaryOf({ cells }: Row): string {
  return quote(cells.map(textOfCell).filter(Boolean).join(' '));
}

/** The data of a grid: what lies below its header and above its footer. */
export class Body {
  /** The cells that a row must have, and those that it may. */
  private readonly fewest: number;
  private readonly most: number;

  private constructor(
    private readonly grid: Grid,
    private readonly options: LayoutOptions,
    private readonly all: AsyncIterable<Row[]>,
    readonly header: Row | undefined,
    readonly columns: readonly ColumnName[],
  ) {
    this.fewest = columns.findLastIndex(({ madeUp }) => madeUp !== 'missing') + 1;
    this.most = columns.length;
  }

  /** Undefined if the grid is empty. `check` may refuse the columns before any more is read. */
  static async of(
    grid: Grid,
    options: LayoutOptions,
    check: (columns: readonly ColumnName[]) => void,
  ): Promise<Body | undefined> {
    const { headerRow, columns: given, warn } = options;
    const { start, all, close } = await peek(filledRows(grid, headerRow ?? 1), HEADER_SAMPLE_ROWS);
    try {
      const sample = start.flat();
      const [first] = sample;
      if (headerRow && first?.line !== headerRow) {
        throw invalid('this row is empty', 'give --header-row the line that names the columns').within(
          `${grid.name}:${headerRow}`,
        );
      }
      if (!first) return undefined;
      const header = headerRow ? first : given ? undefined : findHeader(sample, grid.name);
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
      return new Body(grid, options, all, header, columns);
    } catch (error) {
      await close();
      throw error;
    }
  }

  async *rows(): AsyncGenerator<Row[]> {
    const { header, options, grid } = this;
    const { footerRows = 0, warn } = options;
    const repeats = { count: 0, firstLine: 0 };
    let held: Row[] = [];
    let last: Row | undefined;
    let joined: Row | undefined;
    const isData = (row: Row): boolean => {
      if (row.line <= (header?.line ?? 0)) return false;
      if (!this.repeatsHeader(row)) return true;
      repeats.count++;
      repeats.firstLine ||= row.line;
      return false;
    };
    for await (const batch of this.all) {
      held = held.concat(batch.filter(isData));
      const rows = held.splice(0, Math.max(0, held.length - footerRows));
      last = rows.at(-1) ?? last;
      if (grid.delimiter === '\t') joined ??= rows.find(mayHoldRows);
      yield rows.map((row) => {
        const fault = row.fault ?? this.faultOfLength(row);
        return fault ? { ...row, fault } : row;
      });
    }
    if (repeats.count > 0) {
      warn(`${grid.name}:${repeats.firstLine}: skipped ${plural(repeats.count, 'row')} that repeated the header`);
    }
    if (joined) {
      const advice = 'if quotes are ordinary characters in this file, give --quote none';
      warn(`${grid.name}:${joined.line}: a field in quotes holds what look like further rows; ${advice}`);
    }
    const [label, ...values] = last?.cells.filter((cell) => cell !== '') ?? [];
    if (last && TOTAL.test(textOfCell(label)) && values.some((cell) => traitsOf(cell) & NUMBER)) {
      warn(`${grid.name}:${last.line}: the last row looks like totals; --skip-footer ${footerRows + 1} leaves it out`);
    }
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
