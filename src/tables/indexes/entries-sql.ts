import { type CastType, castValue } from '../../ojai/cast.ts';
import { parseDocument } from '../../ojai/document.ts';
import { EACH, type FieldPath, someValueAt } from '../../ojai/field-path.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import type { Value } from '../../ojai/value.ts';
import type { Bindings } from '../../store/bindings.ts';
import type { SqlValue } from '../../store/database.ts';
import { elementSite, type Site, siteAt } from '../query/json-site.ts';
import { type KeySql, keyAt, rankSql } from '../query/sort-key.ts';
import { coverToStore } from './cover-sql.ts';
import {
  containerOf,
  ERROR_PARTITIONS,
  type IndexDefinition,
  type IndexedField,
  isContainer,
  isDirect,
  MAX_KEY_BYTES,
} from './definition.ts';

/** No key is longer than this many times the JSONB that it is made from. */
const KEY_GROWTH = 8;

/** The partition of a hashed index that holds the rows with this key in their first field: FNV-1a of its text. */
export function partitionOf(value: SqlValue, partitions: number): number {
  const text = Buffer.isBuffer(value) ? value.toString('hex') : String(value);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0) % partitions;
}

/** The bytes that a key counts for. */
export function keyLength(value: string): string {
  return `iif(${value} < '', 8, octet_length(${value}))`;
}

/** A JSON array of the values that a path reaches. */
function elementsAt(bindings: Bindings, container: FieldPath): string {
  if (container.indexOf(EACH) === container.length - 1)
    return siteAt(bindings, 'doc', container.slice(0, -1)).asArray();
  return bindings.call((json) => {
    const elements: Value[] = [];
    someValueAt(parseDocument(String(json)), container, (element) => {
      if (element !== undefined) elements.push(element);
      return false;
    });
    return writeJson(elements);
  }, 'json(doc)');
}

/** An array of the cast value, or an object with the key `invalid`. */
function castAt(bindings: Bindings, path: FieldPath, type: CastType): string {
  return bindings.call(
    (json) => {
      if (json === null) return '[]';
      const cast = castValue(parseJson(String(json)), type);
      return cast === undefined ? '{"invalid":null}' : writeJson([cast]);
    },
    siteAt(bindings, 'doc', path).json,
  );
}

/** How one field's key is made, in two steps: `found` are columns of the inner query, and `key` is over those. */
interface FieldSql {
  readonly found: readonly string[];
  /** For the inner query. */
  readonly keyValue: string;
  readonly key: KeySql;
  /** The JSON of a cast value or an element, where its key does not say it. */
  readonly shown?: string;
}

function fieldSql(bindings: Bindings, field: IndexedField, n: number): FieldSql {
  if (isDirect(field)) {
    const site = siteAt(bindings, 'doc', field.path);
    const key = keyAt(bindings, site, `plain${n}`);
    const found = [`${site.plain} AS plain${n}`];
    return {
      found,
      keyValue: keyAt(bindings, site).value,
      key: { ...key, rank: `iif(plain${n} IS NULL, ${key.rank}, 0)` },
    };
  }
  const site: Site = field.cast
    ? elementSite(bindings, `cast${n}`)
    : elementSite(bindings, 'element').below(field.path.slice(containerOf(field.path).length));
  const { value, tie } = keyAt(bindings, site);
  const shown = `iif(${site.type} IN ('object', 'array'), ${site.json}, NULL)`;
  return {
    found: [`${value} AS value${n}`, `${tie} AS tie${n}`, `${shown} AS shown${n}`],
    keyValue: value,
    shown: `shown${n}`,
    key: { rank: rankSql(`value${n}`), value: `value${n}`, tie: `tie${n}` },
  };
}

function errorSql({ fields }: IndexDefinition, parts: readonly FieldSql[]): string {
  const invalidCasts = fields.flatMap(({ cast }, n) => (cast ? `cast${n}.key = 'invalid'` : []));
  const isLarge = `length(doc) > ${Math.floor(MAX_KEY_BYTES / KEY_GROWTH / fields.length)}`;
  const length = parts.map(({ keyValue }) => keyLength(keyValue)).join(' + ');
  return `CASE WHEN ${invalidCasts.join(' OR ') || 'false'} THEN ${ERROR_PARTITIONS.INVALID_CAST}
    WHEN ${isLarge} AND ${length} > ${MAX_KEY_BYTES} THEN ${ERROR_PARTITIONS.KEY_TOO_LONG} END`;
}

/**
 * Selects the rows that an index has for some documents: one for each, or one for each element of its array. A document
 * that lacks a field has the key of "missing" there. `documents` is SQL for a relation with the columns `id` and `doc`.
 */
export function entriesSql(
  bindings: Bindings,
  index: IndexDefinition,
  keepsKeyOrder: boolean,
  documents: string,
): string {
  const { fields, partitions } = index;
  const parts = fields.map((field, n) => fieldSql(bindings, field, n));
  const container = fields.find(isContainer);
  const joins = [
    ...(container ? [`LEFT JOIN jsonb_each(${elementsAt(bindings, containerOf(container.path))}) AS element`] : []),
    ...fields.flatMap(({ path, cast }, n) =>
      cast ? `LEFT JOIN jsonb_each(${castAt(bindings, path, cast)}) AS cast${n}` : [],
    ),
  ];
  const partition = partitions
    ? bindings.call((value) => partitionOf(value, partitions), parts[0]?.key.value ?? '')
    : '0';
  const columns = parts.flatMap(({ key, shown }, n) => [
    ...(fields[n]?.descending ? [`iif(error, 0, ${key.rank}) AS r${n}`] : []),
    `iif(error, 0, ${key.value}) AS k${n}`,
    `iif(error, '', ${key.tie}) AS t${n}`,
    ...(shown ? [`iif(error, NULL, ${shown}) AS v${n}`] : []),
  ]);
  // The OFFSET keeps SQLite from merging the two queries, which would repeat each lookup wherever it is used.
  return `SELECT coalesce(error, CAST(${partition} AS INTEGER)) AS part, ${columns.join(', ')}, id,
      iif(error, NULL, ${coverToStore(bindings, index, keepsKeyOrder)}) AS cover
    FROM (SELECT source.id AS id, doc, ${parts.flatMap(({ found }) => found).join(', ')}, ${errorSql(index, parts)} AS error
      FROM ${documents} AS source ${joins.join(' ')} LIMIT -1 OFFSET 0)`;
}
