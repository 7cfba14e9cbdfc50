// Turns the rows of CSV files and spreadsheets into typed documents. The first pass infers each column's type, and the
// second converts the cells.
import { invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Document } from '../../ojai/document.ts';
import { type FieldPath, isIdPath, isSamePath } from '../../ojai/field-path.ts';
import { ValueCounter } from '../../ojai/limits.ts';
import { isMap, type Value, type ValueMap } from '../../ojai/value.ts';
import { csvLine, type Field, guarded, markedText } from '../csv/quoting.ts';
import { type Cell, type FileRecord, type Row, textOfCell } from '../rows.ts';
import { Spool } from '../scratch.ts';
import { Body, type Grid, type LayoutOptions } from './body.ts';
import { Column } from './column.ts';
import { type ColumnType, convertCell, type Reading } from './convert.ts';
import type { DateOrder } from './moments.ts';
import type { ColumnName } from './names.ts';
import type { DecimalMark } from './numbers.ts';
import { isMistakable } from './quotes.ts';
import { isMarkedText, NUMBER, traitsOf } from './traits.ts';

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
interface Seen {
  readonly name: string;
  readonly delimiter: string;
  readonly heading: string | undefined;
  readonly columns: readonly ColumnName[];
}

function setAt(document: ValueMap, path: readonly string[], value: Value): void {
  let map = document;
  for (let depth = 0; depth < path.length - 1; depth++) {
    const name = path[depth] ?? '';
    const found = map.get(name);
    const inner = isMap(found) ? found : new Map();
    map.set(name, inner);
    map = inner;
  }
  map.set(path.at(-1) ?? '', value);
}

/** Formats a row as CSV that reads back the same. The cells at `marked` keep their quotes. */
function lineOf({ cells, fault }: Row, delimiter: string, marked?: ReadonlySet<number>): string {
  const texts = cells.map((cell, at): Field => {
    const text = textOfCell(cell);
    if (marked?.has(at) || (isMarkedText(cell) && isMistakable(text))) return { quoted: guarded(text) };
    return traitsOf(cell) & NUMBER || markedText(text) !== undefined ? text : guarded(text);
  });
  return fault?.text ?? csvLine(texts, delimiter);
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
    const { warn, checkColumns = () => {} } = this.options;
    const body = await Body.of(grid, this.options, checkColumns);
    if (!body) return;
    this.delimiter ??= grid.delimiter;
    const columns = body.columns.map((named, at) => this.columnFor(named, body.exactColumns.has(at)));
    const filledBefore = columns.map(({ filled }) => filled);
    for await (const rows of body.rows()) {
      for (const { cells, line, fault } of rows) {
        for (let at = 0; at < cells.length && !fault; at++) {
          const cell = this.contentOf(cells[at]);
          if (cell !== '') columns[at]?.see(cell, file, line);
        }
      }
      if (rows.length > 0) this.spool.add(JSON.stringify([this.seen.length, rows]));
    }
    const heading = body.header && `${lineOf(body.header, delimiter, body.exactColumns)}\n`;
    this.seen.push({ name: file, delimiter, heading, columns: body.columns });
    for (const [at, { name, madeUp }] of body.columns.entries()) {
      if (!madeUp || columns[at]?.filled === filledBefore[at]) continue;
      const reason = madeUp === 'missing' ? 'has no name' : 'has the name of an earlier one';
      warn(`${file}: column ${at + 1} ${reason}, and becomes ${quote(name)}`);
    }
  }

  *records(): Generator<FileRecord[]> {
    const readings = this.settle();
    for (const text of this.spool) {
      const [number, rows] = JSON.parse(text) as [number, Row[]];
      const { name, delimiter, heading, columns } = this.seen[number] as Seen;
      const fields = columns.map((column) => ({ ...column, reading: readings.get(column.name) as Reading }));
      yield rows.map((row) => ({
        file: name,
        heading,
        read: () => this.documentOf(row, fields),
        place: () => `${name}:${row.line}`,
        original: () => `${lineOf(row, delimiter)}\n`,
      }));
    }
  }

  private columnFor({ name, path }: ColumnName, isExact: boolean): Column {
    const { types, idField, decimal, dateOrder } = this.options;
    const role = isIdPath(path) ? 'id' : idField && isSamePath(path, idField) ? 'copied to id' : 'data';
    const declared = types?.get(name) ?? (role === 'id' ? undefined : types?.get('*'));
    const column = this.columns.get(name) ?? new Column(name, { declared, role, isExact, decimal, dateOrder });
    this.columns.set(name, column);
    return column;
  }

  private isId(path: readonly string[]): boolean {
    return isSamePath(path, this.options.idField ?? ['_id']);
  }

  private contentOf(cell: Cell = ''): Cell {
    if (this.options.nulls?.includes(textOfCell(cell))) return '';
    const marked = typeof cell === 'string' ? markedText(cell) : undefined;
    return marked === undefined ? cell : marked && { type: 'text', value: marked };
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

  private documentOf({ cells, fault }: Row, fields: readonly (ColumnName & { reading: Reading })[]): Document {
    if (fault) throw invalid(fault.message, fault.hint);
    const document: Document = new Map();
    const counter = new ValueCounter();
    let at = 0;
    for (const { name, path, reading } of fields) {
      const cell = this.contentOf(cells[at++]);
      // Empty text counts as a value only in a text column, and never as an id.
      if (cell === '' || (textOfCell(cell) === '' && (reading.type !== 'string' || this.isId(path)))) continue;
      try {
        setAt(document, path, counter.add(convertCell(cell, reading)));
      } catch (error) {
        throw error instanceof MaprError ? error.within(`column ${quote(name)}`).with({ excerpt: undefined }) : error;
      }
    }
    return document;
  }
}

/** Makes a document of each row of these grids, with a field for each cell that holds anything. */
export async function* tableRecords(grids: AsyncIterable<Grid>, options: TableOptions): AsyncGenerator<FileRecord[]> {
  const table = new Table(options);
  try {
    for await (const grid of grids) await table.see(grid);
    yield* table.records();
  } finally {
    table.spool.close();
  }
}
