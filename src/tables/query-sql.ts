import { parseDocument } from '../ojai/document.ts';
import { parseJson } from '../ojai/json-reader.ts';
import { writeJson } from '../ojai/json-writer.ts';
import { isNumeric, nearestDouble } from '../ojai/numbers.ts';
import { EXACT_DOUBLE, roundingTieBreak, sortKey } from '../ojai/order.ts';
import type { Query, SortField } from '../ojai/query.ts';
import { Bindings } from '../store/bindings.ts';
import type { Params, SqlValue } from '../store/database.ts';
import { compileCondition } from './condition-sql.ts';
import type { Mask } from './family-access.ts';
import { isUnsafeInSql, siteAt } from './json-site.ts';
import { documentRows, type TableRecord } from './records.ts';

export interface Scan extends Omit<Query, 'select'> {
  /** Row keys; the first is included and the second is not. */
  readonly fromKey?: Buffer | undefined;
  readonly toKey?: Buffer | undefined;
}

export interface Source {
  readonly record: TableRecord;
  /** Applied before conditions and sorts, so that neither can reveal a hidden field. */
  readonly mask?: Mask | undefined;
  readonly checkCancelled?: (() => void) | undefined;
}

/**
 * SQLite orders numbers, then text, then blobs, as OJAI's sort does with `sortKey` for the blobs. Numbers sort by
 * their nearest DOUBLE first, so that plain ones never leave SQLite.
 */
function sortTerms(bindings: Bindings, { path, descending }: SortField): string[] {
  const direction = descending ? ' DESC' : '';
  if (path.length === 1 && path[0] === '_id') return [`id${direction}`];
  if (path.some(isUnsafeInSql)) return [];
  const { type, scalar, json } = siteAt(bindings, 'doc', path);
  const keyOf = (text: SqlValue): SqlValue => {
    const value = parseJson(String(text));
    return isNumeric(value) ? nearestDouble(value) : sortKey(value);
  };
  const tieBreakOf = (text: SqlValue): SqlValue => {
    const value = parseJson(String(text));
    return isNumeric(value) ? roundingTieBreak(value) : EXACT_DOUBLE;
  };
  const constants = [true, false, null].map((value) => `WHEN '${value}' THEN ${bindings.bind(sortKey(value))}`);
  const value = `CASE coalesce(${type}, '') WHEN 'integer' THEN ${scalar} WHEN 'real' THEN ${scalar} WHEN 'text' THEN ${scalar}
    ${constants.join(' ')} WHEN '' THEN ${bindings.bind(sortKey(undefined))} ELSE ${bindings.call(keyOf, json)} END`;
  const tieBreak = `CASE ${type} WHEN 'object' THEN ${bindings.call(tieBreakOf, json)} ELSE '${EXACT_DOUBLE}' END`;
  const nullThenMissingLast = descending
    ? [`CASE coalesce(${type}, '') WHEN 'null' THEN 1 WHEN '' THEN 2 ELSE 0 END`]
    : [];
  return [...nullThenMissingLast, value + direction, tieBreak + direction];
}

function rowsOf(bindings: Bindings, { record, mask }: Source): string {
  const { name } = documentRows(record);
  if (!mask) return name;
  const masked = bindings.call((json) => writeJson(mask(parseDocument(String(json)))), 'json(doc)');
  return `(SELECT id, jsonb(${masked}) AS doc FROM ${name})`;
}

/** Selects `columns`, an expression over `id` and `doc`, for each document of a scan. */
export function compileSelect(columns: string, source: Source, scan: Scan): { sql: string; params: Params } {
  const bindings = new Bindings();
  const { where, fromKey, toKey, orderBy = [], limit = -1, offset = 0 } = scan;
  const filters = [
    bindings.unlessCancelled(source.checkCancelled),
    fromKey && `id >= ${bindings.bind(fromKey)}`,
    toKey && `id < ${bindings.bind(toKey)}`,
    where && compileCondition(bindings, where),
  ];
  const order = [...orderBy.flatMap((field) => sortTerms(bindings, field)), 'id'];
  const window = limit < 0 && offset === 0 ? '' : `LIMIT ${bindings.bind(limit)} OFFSET ${bindings.bind(offset)}`;
  const sql = `SELECT ${columns} FROM ${rowsOf(bindings, source)} WHERE ${filters.filter(Boolean).join(' AND ')}
    ORDER BY ${order.join(', ')} ${window}`;
  return { sql, params: bindings.params };
}
