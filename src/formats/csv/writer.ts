import { sliceOf } from '../../base/iterate.ts';
import type { Document } from '../../ojai/document.ts';
import { type FieldPath, isIdPath, startsWithPath, valueAt } from '../../ojai/field-path.ts';
import { writeBare, writeJson } from '../../ojai/json-writer.ts';
import { isMap, isTagged, type Value } from '../../ojai/value.ts';
import { Spool } from '../scratch.ts';
import type { Shape } from '../shape.ts';
import { SpooledDocuments } from '../spooled-documents.ts';
import { NUMBER_TYPES } from '../table/convert.ts';
import { headingOf } from '../table/names.ts';
import { SAFE_DIGITS } from '../table/numbers.ts';
import { isMistakable } from '../table/quotes.ts';
import { NUMBER, traitsOf } from '../table/traits.ts';
import { csvLine, type Field, guarded, needsQuotes } from './quoting.ts';

const EXACT: ReadonlySet<string> = new Set(['long', 'decimal', 'interval']);
const WRITTEN_AS_DIGITS: ReadonlySet<string> = new Set([...NUMBER_TYPES, ...EXACT]);

/** The columns are worked out after so many documents, and again each time that their count has doubled. */
const FIRST_CHECK = 256;
const SPOOL_CHARACTERS = 1 << 16;

export interface CsvOptions {
  readonly delimiter: string;
  /** The fields that were asked for, whose order the columns take. */
  readonly fields?: readonly FieldPath[] | undefined;
}

function columnsOf(shape: Shape, path: readonly string[]): string[][] {
  return [...shape.fields].flatMap(([name, inner]) =>
    inner.isRecord ? columnsOf(inner, [...path, name]) : [[...path, name]],
  );
}

/** A field that was asked for has its column even if no document has it. */
function inOrder(all: readonly string[][], fields: readonly FieldPath[]): string[][] {
  // Where no document has `a.b`, the empty map that is left of `a` gets no column.
  const isByName = fields.length > 0 && fields.flat().every((step) => typeof step === 'string');
  const columns = isByName ? all.filter((path) => fields.some((field) => startsWithPath(path, field))) : all;
  const ordered = fields.flatMap((field) => {
    const found = columns.filter((path) => startsWithPath(path, field) || startsWithPath(field, path));
    return found.length === 0 && field.every((step) => typeof step === 'string') ? [[...field]] : found;
  });
  return [...new Set([...ordered, ...columns])];
}

/** Base64 is text like any other: it can start with a plus sign, or be all digits. */
function textOf(value: Value | undefined): string | undefined {
  if (typeof value === 'string') return value;
  return isTagged(value) && value.type === 'binary' ? value.value.toString('base64') : undefined;
}

function cellOf(value: Value | undefined, isId: boolean): Field {
  if (value === undefined || value === null) return '';
  const text = textOf(value);
  if (text === undefined) return Array.isArray(value) || isMap(value) ? writeJson(value) : writeBare(value);
  const cell = guarded(text);
  // An id is read as text in any case.
  return cell === text && isMistakable(text) && !(isId && traitsOf(text) & NUMBER) ? { quoted: text } : cell;
}

/** Whether a column's cells alone would not bring its values back, so that `import` needs the mark of `Quoting`. */
function needsMark({ valueTypes, example, magnitude, hasTabs }: Shape, delimiter: string): boolean {
  if (valueTypes.every((type) => WRITTEN_AS_DIGITS.has(type))) {
    return valueTypes.some((type) => EXACT.has(type)) || magnitude >= 10 ** SAFE_DIGITS;
  }
  if (!valueTypes.includes('string') && !valueTypes.includes('binary')) return false;
  if (valueTypes.length > 1 || (hasTabs && delimiter === '\t')) return true;
  // One cell that is clearly text makes its whole column text.
  const first = textOf(example) ?? '';
  return first === '' || (isMistakable(first) && needsQuotes(first, delimiter));
}

function headerOf(columns: readonly string[][], shape: Shape, delimiter: string): Field[] {
  const hasId = columns.some(isIdPath);
  return columns.map((path) => {
    const heading = guarded(headingOf(path));
    const field = path.reduce<Shape | undefined>((outer, name) => outer?.fields.get(name), shape);
    return hasId && field && !isIdPath(path) && needsMark(field, delimiter) ? { quoted: heading } : heading;
  });
}

/** Formats documents as lines under one set of columns. It keeps those that it is given early on disk. */
class Lines {
  readonly early = new Spool();
  private unwritten = '';
  private readonly idAt: number;

  /** `skipped` counts the documents before the first early one. */
  constructor(
    readonly columns: readonly string[][],
    private readonly delimiter: string,
    readonly skipped: number,
  ) {
    this.idAt = columns.findIndex(isIdPath);
  }

  of(document: Document): string {
    const cells = this.columns.map((path, at) => cellOf(valueAt(document, path), at === this.idAt));
    return csvLine(cells, this.delimiter);
  }

  addEarly(document: Document): void {
    this.unwritten += this.unwritten ? `\n${this.of(document)}` : this.of(document);
    if (this.unwritten.length >= SPOOL_CHARACTERS) this.flush();
  }

  flush(): void {
    if (this.unwritten) this.early.add(this.unwritten);
    this.unwritten = '';
  }
}

/**
 * A header and a line for each document, where one string may hold several lines. A nested field is a column such as
 * `address.city`; an array is JSON.
 *
 * The last document can still add a column, but seldom does. Lines are therefore made during the first pass, and only
 * the documents that came before the columns settled are parsed twice.
 */
export function* csvLines(documents: Iterable<string>, { delimiter, fields = [] }: CsvOptions): Generator<string> {
  let lines: Lines | undefined;
  let [count, nextCheck] = [0, FIRST_CHECK];
  const linesFor = (shape: Shape): Lines => {
    const columns = inOrder(columnsOf(shape, []), fields);
    if (columns.length === 0) columns.push(['_id']);
    if (lines && JSON.stringify(lines.columns) === JSON.stringify(columns)) return lines;
    const next = new Lines(columns, delimiter, count);
    lines?.early.close();
    return next;
  };
  let spooled: SpooledDocuments | undefined;
  try {
    spooled = new SpooledDocuments(documents, (document, shape) => {
      if (count === nextCheck) [lines, nextCheck] = [linesFor(shape), count * 2];
      lines?.addEarly(document);
      count++;
    });
    lines = linesFor(spooled.shape);
    lines.flush();
    yield csvLine(headerOf(lines.columns, spooled.shape, delimiter), delimiter);
    for (const document of sliceOf(spooled.documents(), 0, lines.skipped)) yield lines.of(document);
    yield* lines.early;
  } finally {
    spooled?.close();
    lines?.early.close();
  }
}
