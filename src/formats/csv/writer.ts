import { type FieldPath, isIdPath, startsWithPath, valueAt } from '../../ojai/field-path.ts';
import { writeBare, writeJson } from '../../ojai/json-writer.ts';
import { isMap, isTagged, type Value } from '../../ojai/value.ts';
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
function inOrder(columns: readonly string[][], fields: readonly FieldPath[]): string[][] {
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

/** A header and a line for each document. A nested field is a column such as `address.city`; an array is JSON. */
export function* csvLines(documents: Iterable<string>, { delimiter, fields = [] }: CsvOptions): Generator<string> {
  const spooled = new SpooledDocuments(documents);
  try {
    const columns = inOrder(columnsOf(spooled.shape, []), fields);
    if (columns.length === 0) columns.push(['_id']);
    yield csvLine(headerOf(columns, spooled.shape, delimiter), delimiter);
    const idAt = columns.findIndex(isIdPath);
    for (const document of spooled.documents()) {
      yield csvLine(
        columns.map((path, at) => cellOf(valueAt(document, path), at === idAt)),
        delimiter,
      );
    }
  } finally {
    spooled.close();
  }
}
