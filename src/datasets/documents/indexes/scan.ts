import { mapEach } from '../../../base/iterate.ts';
import { asDocument, type Document, idOfKey } from '../../../ojai/document.ts';
import { EACH, type FieldPath, startsWithPath, valueAt } from '../../../ojai/field-path.ts';
import { parseStored } from '../../../ojai/json-reader.ts';
import { isMap, type Value } from '../../../ojai/value.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import { statement } from '../../../storage/sqlite/bindings.ts';
import { constantKey } from '../query/sort-key.ts';
import { type Source, visibleRows } from '../query/source.ts';
import { coverOfRow, plainKeyJson } from './cover-sql.ts';
import { ERROR_PARTITIONS, formatIndexedField, type IndexedField, isDirect } from './definition.ts';
import { entriesSql } from './entries-sql.ts';
import { descendingColumns, type IndexRecord, indexRows, keyColumns } from './records.ts';

const ERROR_TEXTS = new Map<number, string>([
  [ERROR_PARTITIONS.KEY_TOO_LONG, 'KEY_TOO_LONG: INDEX_ROW_KEY_ENCODER_ERROR_ENCODING_IS_TOO_LONG'],
  [ERROR_PARTITIONS.INVALID_CAST, 'INVALID_CAST'],
]);

/** Until a region is packed, the stored rows show what has expired, so there they are made anew. */
function rowsOf(bindings: Bindings, source: Source, index: IndexRecord): string {
  if (!source.expiry.applies) return indexRows(index).name;
  const entries = entriesSql(
    bindings,
    index,
    source.record.definition.attributes.insertionorder,
    visibleRows(bindings, source),
  );
  return `(SELECT * FROM (${entries}) GROUP BY ${keyColumns(index).join(', ')})`;
}

function inIndexOrder(
  source: Source,
  index: IndexRecord,
  where: string,
  column: (bindings: Bindings) => string,
): Iterable<string> {
  const order = keyColumns(index).map((name) => (descendingColumns(index).includes(name) ? `${name} DESC` : name));
  const { sql, params } = statement(
    (bindings) => `SELECT ${column(bindings)} FROM ${rowsOf(bindings, source, index)}
      WHERE ${where} AND ${bindings.unlessCancelled(source.db.options.checkCancelled, 'part')} ORDER BY ${order.join(', ')}`,
  );
  return source.db.column(sql, params);
}

/** Puts a value at a path, in which `[]` is an array of one element. Undefined if something else is in the way. */
function placed(stored: Value | undefined, [step, ...rest]: FieldPath, value: Value): Value | undefined {
  if (step === undefined) return stored === undefined ? value : undefined;
  if (step === EACH) {
    const fits = stored === undefined || (Array.isArray(stored) && stored.length === 1);
    const element = fits ? placed(stored?.[0], rest, value) : undefined;
    return element === undefined ? undefined : [element];
  }
  const map = stored === undefined ? new Map<string, Value>() : stored;
  const child = isMap(map) ? placed(map.get(String(step)), rest, value) : undefined;
  return child === undefined || !isMap(map) ? undefined : map.set(String(step), child);
}

function isCollection(value: Value | undefined): boolean {
  return isMap(value) || Array.isArray(value);
}

/** The rows of an index as documents. Unless it `decodes`, maps and arrays in the key are left out. */
export function scanIndex(source: Source, index: IndexRecord, decodes: boolean): Iterable<Document> {
  const isIncluded = ({ path }: IndexedField): boolean =>
    index.included.some((each) => startsWithPath(path, each) || startsWithPath(each, path));
  const hidden = decodes ? [] : index.fields.filter((field) => isDirect(field) && !isIncluded(field));
  const keyed = index.fields.flatMap((field, n) => (isDirect(field) ? [] : { field, n }));
  // Each key is in an array of its own, which is empty where the field is missing.
  const keys = keyed.map(
    ({ n }) => `',[' || coalesce(v${n}, iif(k${n} = ${constantKey(undefined)}, '', ${plainKeyJson(`k${n}`)})) || ']'`,
  );
  const rows = inIndexOrder(source, index, 'part >= 0', (bindings) =>
    ["'['", `json(${coverOfRow(bindings, index)})`, ...keys, "']'"].join(' || '),
  );
  return mapEach(rows, (json) => {
    const [cover, ...values] = parseStored(json, { maxNesting: Number.POSITIVE_INFINITY }) as [Value, ...Value[][]];
    const row = asDocument(cover);
    for (const { path } of hidden) {
      const parent = valueAt(row, path.slice(0, -1));
      if (isMap(parent) && isCollection(valueAt(row, path))) parent.delete(String(path.at(-1)));
    }
    keyed.forEach(({ field }, at) => {
      const value = values[at]?.[0];
      if (value === undefined || (isCollection(value) && !decodes)) return;
      if (isIncluded(field) || !placed(row, field.path, value)) row.set(formatIndexedField(field), value);
    });
    return row;
  });
}

/** The documents that have no key in an index, each as its `_id` and the reason. */
export function scanIndexErrors(source: Source, index: IndexRecord): Iterable<Document> {
  return mapEach(
    inIndexOrder(source, index, 'part < 0', () => "part || ' ' || hex(id)"),
    (row) => {
      const [part, key = ''] = row.split(' ');
      return new Map([
        ['_id', idOfKey(Buffer.from(key, 'hex'))],
        ['$ERROR', ERROR_TEXTS.get(Number(part)) ?? null],
      ]);
    },
  );
}
