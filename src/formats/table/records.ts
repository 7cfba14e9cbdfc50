// The first of two passes over the rows of CSV files and spreadsheets. It infers each column's type and keeps the rows
// on disk, from where spooled-rows.ts makes documents of them.
import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { type FieldPath, isIdPath, isSamePath } from '../../ojai/field-path.ts';
import { Spool } from '../scratch.ts';
import { Body, type Grid, type LayoutOptions } from './body.ts';
import { Column } from './column.ts';
import type { ColumnType, Reading } from './convert.ts';
import type { DateOrder } from './moments.ts';
import type { ColumnName } from './names.ts';
import type { DecimalMark } from './numbers.ts';
import { blockOf, contentOf, type FileLayout, lineOf, type TableLayout } from './spooled-rows.ts';

export interface TableOptions extends LayoutOptions {
  /** Types by column name. The name `*` stands for all other columns. */
  readonly types?: ReadonlyMap<string, ColumnType> | undefined;
  /** Cells that stand for no value, as an empty one does. */
  readonly nulls?: readonly string[] | undefined;
  readonly decimal?: DecimalMark | undefined;
  readonly dateOrder?: DateOrder | undefined;
  readonly idField?: FieldPath | undefined;
  /** May refuse a file by its columns. */
  checkColumns?(columns: readonly ColumnName[]): void;
}

/** A grid whose rows wait in the spool. */
interface Seen extends Omit<FileLayout, 'fields'> {
  readonly columns: readonly ColumnName[];
}

/** Holds rows between the two passes, which are needed because a column's last cell can still change its type. */
class Table {
  readonly spool = new Spool();
  private readonly seen: Seen[] = [];
  /** Files that are read together share their columns by name. */
  private readonly columns = new Map<string, Column>();
  private delimiter: string | undefined;

  constructor(private readonly options: TableOptions) {}

  async see(grid: Grid): Promise<void> {
    const { name: file, delimiter = ',' } = grid;
    const { warn, nulls, checkColumns = () => {} } = this.options;
    const body = await Body.of(grid, this.options, checkColumns);
    if (!body) return;
    this.delimiter ??= grid.delimiter;
    const columns = body.columns.map((named, at) => this.columnFor(named, body.exactColumns.has(at)));
    const filledBefore = columns.map(({ filled }) => filled);
    for await (const rows of body.rows()) {
      for (const { cells, line, fault } of rows) {
        for (let at = 0; at < cells.length && !fault; at++) {
          const cell = contentOf(cells[at], nulls);
          if (cell !== '') columns[at]?.see(cell, file, line);
        }
      }
      if (rows.length > 0) this.spool.add(blockOf(this.seen.length, rows));
    }
    const heading = body.header && `${lineOf(body.header, delimiter, body.exactColumns)}\n`;
    this.seen.push({ name: file, delimiter, heading, columns: body.columns });
    for (const [at, { name, madeUp }] of body.columns.entries()) {
      if (!madeUp || columns[at]?.filled === filledBefore[at]) continue;
      const reason = madeUp === 'missing' ? 'has no name' : 'has the name of an earlier one';
      warn(`${file}: column ${at + 1} ${reason}, and becomes ${quote(name)}`);
    }
  }

  layout(): TableLayout {
    const readings = this.settle();
    const files = this.seen.map(({ columns, ...file }) => ({
      ...file,
      fields: columns.map(({ name, path }) => ({ name, path, reading: readings.get(name) as Reading })),
    }));
    return { files, nulls: this.options.nulls, idField: this.options.idField };
  }

  private columnFor({ name, path }: ColumnName, isExact: boolean): Column {
    const { types, idField, decimal, dateOrder } = this.options;
    const role = isIdPath(path) ? 'id' : idField && isSamePath(path, idField) ? 'copied to id' : 'data';
    const declared = types?.get(name) ?? (role === 'id' ? undefined : types?.get('*'));
    const column = this.columns.get(name) ?? new Column(name, { declared, role, isExact, decimal, dateOrder });
    this.columns.set(name, column);
    return column;
  }

  private settle(): Map<string, Reading> {
    const { types, warn } = this.options;
    const names = [...this.columns.keys()];
    const unknown = [...(types?.keys() ?? [])].find((name) => name !== '*' && !this.columns.has(name));
    if (unknown !== undefined && names.length > 0) {
      throw invalid(`there is no column ${quote(unknown)}`, didYouMean(unknown, names)).within('--types');
    }
    const convention = Column.conventionOf(this.columns.values(), this.delimiter);
    const readings = new Map<string, Reading>();
    for (const [name, column] of this.columns) {
      const verdict = column.verdict(convention);
      if (verdict.doubt) warn(verdict.doubt);
      readings.set(name, verdict);
    }
    return readings;
  }
}

/** The rows of a table, in blocks that `recordsIn` reads. Close the spool when done. */
export interface SpooledTable {
  readonly layout: TableLayout;
  readonly spool: Spool;
}

/** Reads these grids to their end, and settles the type of each column. */
export async function spoolTable(grids: AsyncIterable<Grid>, options: TableOptions): Promise<SpooledTable> {
  const table = new Table(options);
  try {
    for await (const grid of grids) await table.see(grid);
    return { layout: table.layout(), spool: table.spool };
  } catch (error) {
    table.spool.close();
    throw error;
  }
}
