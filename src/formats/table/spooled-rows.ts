// The second of two passes over the rows of CSV files and spreadsheets, which makes a typed document of each row. It
// needs only a block of rows and plain data, so that any thread can do it.
import { invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Document } from '../../ojai/document.ts';
import { type FieldPath, isSamePath } from '../../ojai/field-path.ts';
import { ValueCounter } from '../../ojai/limits.ts';
import { isMap, type Value, type ValueMap } from '../../ojai/value.ts';
import { csvLine, type Field, guarded, markedText } from '../csv/quoting.ts';
import { type Cell, type FileRecord, type Row, textOfCell } from '../rows.ts';
import { convertCell, type Reading } from './convert.ts';
import type { ColumnName } from './names.ts';
import { isMistakable } from './quotes.ts';
import { isMarkedText, NUMBER, traitsOf } from './traits.ts';

export interface FileLayout {
  readonly name: string;
  readonly delimiter: string;
  readonly heading: string | undefined;
  readonly fields: readonly (ColumnName & { readonly reading: Reading })[];
}

/** What the first pass found out. */
export interface TableLayout {
  readonly files: readonly FileLayout[];
  readonly nulls: readonly string[] | undefined;
  readonly idField: FieldPath | undefined;
}

const ID: FieldPath = ['_id'];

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
export function lineOf({ cells, fault }: Row, delimiter: string, marked?: ReadonlySet<number>): string {
  const texts = cells.map((cell, at): Field => {
    const text = textOfCell(cell);
    if (marked?.has(at) || (isMarkedText(cell) && isMistakable(text))) return { quoted: guarded(text) };
    return traitsOf(cell) & NUMBER || markedText(text) !== undefined ? text : guarded(text);
  });
  return fault?.text ?? csvLine(texts, delimiter);
}

/** What a cell holds, after the marks for text and for no value are read. */
export function contentOf(cell: Cell = '', nulls?: readonly string[]): Cell {
  if (nulls?.includes(textOfCell(cell))) return '';
  const marked = typeof cell === 'string' ? markedText(cell) : undefined;
  return marked === undefined ? cell : marked && { type: 'text', value: marked };
}

function documentOf({ cells, fault }: Row, { fields }: FileLayout, { nulls, idField = ID }: TableLayout): Document {
  if (fault) throw invalid(fault.message, fault.hint);
  const document: Document = new Map();
  const counter = new ValueCounter();
  let at = 0;
  for (const { name, path, reading } of fields) {
    const cell = contentOf(cells[at++], nulls);
    // Empty text counts as a value only in a text column, and never as an id.
    if (cell === '' || (textOfCell(cell) === '' && (reading.type !== 'string' || isSamePath(path, idField)))) continue;
    try {
      setAt(document, path, counter.add(convertCell(cell, reading)));
    } catch (error) {
      throw error instanceof MaprError ? error.within(`column ${quote(name)}`).with({ excerpt: undefined }) : error;
    }
  }
  return document;
}

/** The spooled form of some rows. `file` is an index into the layout's files. */
export function blockOf(file: number, rows: readonly Row[]): string {
  return JSON.stringify([file, rows]);
}

/** Each row of a block is a record, with a field for each cell that holds anything. */
export function recordsIn(block: Buffer, layout: TableLayout): FileRecord[] {
  const [number, rows] = JSON.parse(block.toString()) as [number, Row[]];
  const file = layout.files[number] as FileLayout;
  const { name, delimiter, heading } = file;
  return rows.map((row) => ({
    file: name,
    heading,
    read: () => documentOf(row, file, layout),
    place: () => `${name}:${row.line}`,
    original: () => `${lineOf(row, delimiter)}\n`,
  }));
}
