import { type FieldPath, formatFieldPath } from '../ojai/field-path.ts';
import { writeJson } from '../ojai/json-writer.ts';
import type { Query } from '../ojai/query.ts';
import type { Value } from '../ojai/value.ts';
import type { Parameters } from './service.ts';

export interface RemoteQuery extends Omit<Query, 'where'> {
  /** A condition, as JSON text. */
  readonly where?: string | undefined;
  /** Only the document that has it. */
  readonly id?: Value | undefined;
  /** The first is included and the second is not. */
  readonly fromId?: Value | undefined;
  readonly toId?: Value | undefined;
}

/** Servers allow a request about 8 KB of address, and a byte may take three. */
const LONGEST_ID_BYTES = 1024;

export function tableRoute(table: string): string {
  return `/api/v2/table/${encodeURIComponent(table.toWellFormed())}`;
}

/** Only `maprlite serve` has it. It tells whether the user may read all of some fields. */
export function readableRoute(table: string): string {
  return `/api/maprlite/readable/${encodeURIComponent(table.toWellFormed())}`;
}

/** A proxy would take a bare . or .. for a step in the path. */
export function documentRoute(table: string, id: string): string {
  return `${tableRoute(table)}/document/${encodeURIComponent(id.toWellFormed()).replaceAll('.', '%2E')}`;
}

export function readsAsBinary(id: string): boolean {
  return /^\{\s*"\$binary"\s*:/.test(id);
}

export function isShort(id: Value): boolean {
  return Buffer.byteLength(writeJson(id)) <= LONGEST_ID_BYTES;
}

export function idIs(operator: '$eq' | '$gt' | '$ge' | '$lt', id: Value): string {
  return `{"${operator}":{"_id":${writeJson(id)}}}`;
}

export function allOfTexts(...conditions: (string | undefined)[]): string | undefined {
  const parts = conditions.filter((part) => part !== undefined && !/^\s*\{\s*\}\s*$/.test(part));
  return parts.length > 1 ? `{"$and":[${parts.join()}]}` : parts[0];
}

/**
 * A gateway may ignore `fromId` and `toId` beside `query`, so a bound is a condition. Binary ids come after all text,
 * and a comparison holds within one type.
 */
function boundOn(operator: '$ge' | '$lt', id: Value | undefined): string | undefined {
  if (id === undefined) return undefined;
  const takesOtherType = (typeof id === 'string') === (operator === '$ge');
  const other = `{"$typeof":{"_id":"${typeof id === 'string' ? 'binary' : 'string'}"}}`;
  return takesOtherType ? `{"$or":[${idIs(operator, id)},${other}]}` : idIs(operator, id);
}

function pathText(path: FieldPath): string {
  return JSON.stringify(formatFieldPath(path));
}

/** The parameters of one GET of a table. */
export function parametersOf(query: RemoteQuery): Parameters {
  const { select, id, fromId, toId, orderBy, offset, limit, hintedIndexes, forcesIndexOrder } = query;
  const options = JSON.stringify({
    'ojai.mapr.query.hint-using-index': hintedIndexes?.length === 1 ? hintedIndexes[0] : hintedIndexes,
    'ojai.mapr.query.force-noncovering-sort': forcesIndexOrder,
  });
  const sorts = orderBy?.map(({ path, descending }) => `{${pathText(path)}:"${descending ? 'desc' : 'asc'}"}`);
  const clauses = {
    $select: select && `[${[...new Set(select.map(pathText))].join()}]`,
    $where: allOfTexts(
      id === undefined ? undefined : idIs('$eq', id),
      boundOn('$ge', fromId),
      boundOn('$lt', toId),
      query.where,
    ),
    $orderby: sorts?.length ? `[${sorts.join()}]` : undefined,
    $offset: offset || undefined,
    $limit: limit,
    $options: options === '{}' ? undefined : options,
  };
  const given = Object.entries(clauses).flatMap(([key, json]) => (json === undefined ? [] : `"${key}":${json}`));
  return Object.entries({ query: given.length > 0 ? `{${given.join()}}` : undefined });
}
