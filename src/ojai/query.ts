// An OJAI query (`$select`, `$where`, `$orderby`, `$offset`, `$limit` and options), and the parser of its JSON form.
import { invalid, invalidAt } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import type { Condition } from './condition.ts';
import { readCondition } from './condition-reader.ts';
import { expectString, oneOrMany, readEntries, readSomeEntries } from './expression.ts';
import { EACH, type FieldPath, formatFieldPath, PathReader, parseFieldPath } from './field-path.ts';
import { writeJson } from './json-writer.ts';
import { isNumeric, nearestDouble } from './numbers.ts';
import { isMap, type Value } from './value.ts';

export interface SortField {
  readonly path: FieldPath;
  readonly descending: boolean;
}

export interface Query {
  readonly select?: readonly FieldPath[] | undefined;
  readonly where?: Condition | undefined;
  /** Documents that tie stay in `_id` order. */
  readonly orderBy?: readonly SortField[] | undefined;
  readonly offset?: number | undefined;
  readonly limit?: number | undefined;
  /** The planner uses one of these indexes, if the table has any of them. */
  readonly hintedIndexes?: readonly string[] | undefined;
  /** Makes the planner take the sort order from an index that has it, whatever the lookups cost. */
  readonly forcesIndexOrder?: boolean | undefined;
}

const MAX_SORT_FIELDS = 100;

function namesIn(value: Value): string[] {
  return oneOrMany(value).map((name) => (typeof name === 'string' ? name : writeJson(name)));
}

/** The last two limit or move work on a cluster. Here every sort and every query runs in SQLite, with no limit. */
const QUERY_OPTIONS = new Map<string, (value: Value) => Query>([
  ['ojai.mapr.query.hint-using-index', (value) => ({ hintedIndexes: namesIn(value) })],
  ['ojai.mapr.query.force-noncovering-sort', (value) => ({ forcesIndexOrder: value === true || value === 'true' })],
  ['ojai.mapr.query.max-client-sort-limit', () => ({})],
  ['ojai.mapr.query.force-drill', () => ({})],
]);

function sortField(path: FieldPath, direction: string): SortField {
  if (path.includes(EACH)) throw invalid('a sort field cannot hold []', 'sort by one element, as in a[0]');
  if (!/^(asc|desc)$/i.test(direction)) throw invalid(`unknown direction ${quote(direction)}`, 'write asc or desc');
  return { path, descending: direction.toLowerCase() === 'desc' };
}

function checkSortFields(fields: SortField[]): SortField[] {
  if (fields.length > MAX_SORT_FIELDS) throw invalid(`a sort has at most ${MAX_SORT_FIELDS} fields`, 'leave some out');
  const names = fields.map(({ path }) => formatFieldPath(path));
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) throw invalid(`the sort field ${repeated} repeats`, 'name each field once');
  return fields;
}

export function formatSortList(fields: readonly SortField[]): string[] {
  return fields.map(({ path, descending }) => `${formatFieldPath(path)}:${descending ? 'desc' : 'asc'}`);
}

/** Reads `a:desc,b`. */
export function parseSortList(text: string): SortField[] {
  const reader = new PathReader(text, ',:');
  const fields: SortField[] = [];
  do {
    const path = reader.readPath();
    const start = reader.at + 1;
    const direction = reader.take(':') ? formatFieldPath(reader.readPath()) : 'asc';
    if (!/^(asc|desc)$/i.test(direction) || text[reader.at] === ':') {
      throw invalidAt(text, start, 'expected asc or desc after the colon', 'write a colon in a name as \\:');
    }
    fields.push(sortField(path, direction));
  } while (reader.take(','));
  return checkSortFields(fields);
}

function readOrderBy(operand: Value): SortField[] {
  const form = '{"$orderby":["a",{"b":"desc"}]}';
  const fields = oneOrMany(operand).flatMap((entry) =>
    typeof entry === 'string'
      ? [sortField(parseFieldPath(entry), 'asc')]
      : readSomeEntries(entry, form, (path, direction) =>
          sortField(parseFieldPath(path), expectString(direction, form)),
        ),
  );
  return checkSortFields(fields);
}

/** `*`, or no path at all, selects the whole document. */
export function selection(paths: readonly FieldPath[]): readonly FieldPath[] | undefined {
  return paths.length === 0 || paths.some((path) => path.length === 1 && path[0] === '*') ? undefined : paths;
}

function readSelect(operand: Value): readonly FieldPath[] | undefined {
  return selection(oneOrMany(operand).map((path) => parseFieldPath(expectString(path, '{"$select":["a","b"]}'))));
}

function readCount(name: string, operand: Value): number {
  const count = isNumeric(operand) ? nearestDouble(operand) : -1;
  if (Number.isInteger(count) && count >= 0) return Math.min(count, Number.MAX_SAFE_INTEGER);
  throw invalid(
    `${name} must be a whole number from 0 up, not ${writeJson(operand).slice(0, 80)}`,
    `write "${name}":10`,
  );
}

/** Reads query options. A dotted name may be written as one key or as nested maps. */
function readOptions(operand: Value, prefix = ''): Query {
  const parts = oneOrMany(operand).flatMap((options) =>
    readEntries(options, '{"$options":{"ojai.mapr.query.hint-using-index":"by_age"}}', (key, value): Query => {
      const name = prefix + key;
      if (isMap(value)) return readOptions(value, `${name}.`);
      const read = QUERY_OPTIONS.get(name);
      if (read || name.startsWith('ojai.mapr.drill.')) return read?.(value) ?? {};
      throw invalid(`unknown query option ${quote(name)}`, didYouMean(name, [...QUERY_OPTIONS.keys()]));
    }),
  );
  return Object.assign({}, ...parts);
}

const CLAUSES = new Map<string, (operand: Value) => Query>([
  ['$select', (operand) => ({ select: readSelect(operand) })],
  ['$where', (operand) => ({ where: readCondition(operand) })],
  ['$orderby', (operand) => ({ orderBy: readOrderBy(operand) })],
  ['$offset', (operand) => ({ offset: readCount('$offset', operand) })],
  ['$limit', (operand) => ({ limit: readCount('$limit', operand) })],
  ['$options', (operand) => readOptions(operand)],
]);

export const QUERY_KEYS: readonly string[] = [...CLAUSES.keys()];

/** Reads a query from its JSON form. */
export function readQuery(value: Value): Query {
  const clauses = readEntries(value, '{"$select":["a"],"$where":{...},"$limit":10}', (key, operand) => {
    const read = CLAUSES.get(key);
    if (!read) throw invalid(`unknown query key ${quote(key)}`, didYouMean(key, QUERY_KEYS));
    return read(operand);
  });
  return Object.assign({}, ...clauses);
}
