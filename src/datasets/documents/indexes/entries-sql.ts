// Generates the SQL that derives an index's rows from documents. Building and updating an index both use it.
import { type CastType, castValue } from '../../../ojai/cast.ts';
import { parseDocument } from '../../../ojai/document.ts';
import { EACH, type FieldPath, someValueAt } from '../../../ojai/field-path.ts';
import { parseStored } from '../../../ojai/json-reader.ts';
import { writeJson } from '../../../ojai/json-writer.ts';
import type { Value } from '../../../ojai/value.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import type { SqlValue } from '../../../storage/sqlite/database.ts';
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

/** Each row of an array's elements repeats the other fields, so a long array could otherwise fill the disk. */
const MAX_REPEATED_BYTES = 64 * 2 ** 20;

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
      const cast = castValue(parseStored(String(json)), type);
      return cast === undefined ? '{"invalid":null}' : writeJson([cast]);
    },
    siteAt(bindings, 'doc', path).json,
  );
}

/** How one field's key is made, in two steps: `found` are columns of an inner query, and `key` is over those. */
interface FieldSql {
  readonly n: number;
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
    const rank = `iif(plain${n} IS NULL, ${key.rank}, 0)`;
    return { n, found: [`${site.plain} AS plain${n}`], keyValue: keyAt(bindings, site).value, key: { ...key, rank } };
  }
  const site: Site = field.cast
    ? elementSite(bindings, `cast${n}`)
    : elementSite(bindings, 'element').below(field.path.slice(containerOf(field.path).length));
  const { value, tie } = keyAt(bindings, site);
  const shown = `iif(${site.type} IN ('object', 'array'), ${site.json}, NULL)`;
  return {
    n,
    found: [`${value} AS value${n}`, `${tie} AS tie${n}`, `${shown} AS shown${n}`],
    keyValue: value,
    shown: `shown${n}`,
    key: { rank: rankSql(`value${n}`), value: `value${n}`, tie: `tie${n}` },
  };
}

/** A field whose key an inner query has selected under its final names. */
function passedOn({ n, shown }: FieldSql, { descending }: IndexedField): FieldSql {
  const found = [...(descending ? [`r${n}`] : []), `k${n}`, `t${n}`, ...(shown ? [`v${n}`] : [])];
  return {
    n,
    found,
    keyValue: `k${n}`,
    key: { rank: `r${n}`, value: `k${n}`, tie: `t${n}` },
    ...(shown && { shown: `v${n}` }),
  };
}

/** Selects the key columns, which are blank in an error row. */
function keyColumnsSql({ fields }: IndexDefinition, parts: readonly FieldSql[]): string[] {
  return parts.flatMap(({ n, key, shown }) => [
    ...(fields[n]?.descending ? [`iif(error, 0, ${key.rank}) AS r${n}`] : []),
    `iif(error, 0, ${key.value}) AS k${n}`,
    `iif(error, '', ${key.tie}) AS t${n}`,
    ...(shown ? [`iif(error, NULL, ${shown}) AS v${n}`] : []),
  ]);
}

function lengthOf(parts: readonly FieldSql[]): string {
  return parts.map(({ keyValue }) => keyLength(keyValue)).join(' + ') || '0';
}

/** Wraps a subquery. The OFFSET keeps SQLite from flattening it, which would repeat each lookup wherever it is used. */
function inner(columns: readonly string[], from: string): string {
  return `(SELECT ${columns.join(', ')} FROM ${from} LIMIT -1 OFFSET 0)`;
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
  const { INVALID_CAST, KEY_TOO_LONG } = ERROR_PARTITIONS;
  const parts = fields.map((field, n) => fieldSql(bindings, field, n));
  const own = parts.filter(({ n }) => fields[n] && !isContainer(fields[n]));
  const casts = fields.flatMap(({ path, cast }, n) =>
    cast ? { alias: `cast${n}`, sql: castAt(bindings, path, cast) } : [],
  );
  const isLarge = `length(doc) > ${Math.floor(MAX_KEY_BYTES / KEY_GROWTH / fields.length)}`;
  const error = `CASE WHEN ${casts.map(({ alias }) => `${alias}.key = 'invalid'`).join(' OR ') || 'false'} THEN ${INVALID_CAST}
    WHEN ${isLarge} AND ${lengthOf(own)} > ${MAX_KEY_BYTES} THEN ${KEY_TOO_LONG} END`;
  const found = inner(
    ['source.id AS id', 'doc', ...own.flatMap((part) => part.found), `${error} AS error`],
    [`${documents} AS source`, ...casts.map(({ alias, sql }) => `LEFT JOIN jsonb_each(${sql}) AS ${alias}`)].join(' '),
  );
  const select = (all: readonly FieldSql[], cover: string, from: string): string => {
    const partition = partitions
      ? bindings.call((value) => partitionOf(value, partitions), all[0]?.key.value ?? '')
      : '0';
    return `SELECT coalesce(error, CAST(${partition} AS INTEGER)) AS part, ${keyColumnsSql(index, all).join(', ')}, id,
      iif(error, NULL, ${cover}) AS cover FROM ${from}`;
  };
  const cover = coverToStore(bindings, index, keepsKeyOrder);
  const container = fields.find(isContainer);
  if (!container) return select(parts, cover, found);

  // Whatever needs the whole document is worked out before its elements are gone through.
  const elements = `${elementsAt(bindings, containerOf(container.path))} AS elements`;
  const each = inner(
    ['id', ...keyColumnsSql(index, own), `${cover} AS cover`, elements, `${isLarge} AS isLarge`, 'error'],
    found,
  );
  const all = fields.map(
    (field, n) => (isContainer(field) ? parts[n] : passedOn(parts[n] as FieldSql, field)) as FieldSql,
  );
  const shared = all.filter(({ n }) => own.some((part) => part.n === n));
  const repeated = `json_array_length(elements) * (coalesce(length(cover), 0) + ${lengthOf(shared)} + length(id))`;
  const sized = inner(
    ['*', `coalesce(error, iif(${repeated} > ${MAX_REPEATED_BYTES}, ${KEY_TOO_LONG}, NULL)) AS refusal`],
    each,
  );
  const elementError = `coalesce(refusal, iif(isLarge AND ${lengthOf(all)} > ${MAX_KEY_BYTES}, ${KEY_TOO_LONG}, NULL))`;
  const rows = inner(
    ['sized.id AS id', 'cover', ...all.flatMap((part) => part.found), `${elementError} AS error`],
    `${sized} AS sized LEFT JOIN jsonb_each(iif(refusal, NULL, elements)) AS element`,
  );
  return select(all, 'cover', rows);
}
