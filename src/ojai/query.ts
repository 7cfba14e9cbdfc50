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
}

const MAX_SORT_FIELDS = 100;
const QUERY_OPTIONS = ['hint-using-index', 'force-noncovering-sort', 'max-client-sort-limit', 'force-drill'].map(
  (name) => `ojai.mapr.query.${name}`,
);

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

/** Options steer a cluster's planner and never change a result, so checking their names is all there is to do. */
function checkOptions(operand: Value, prefix = ''): Query {
  for (const options of oneOrMany(operand)) {
    readEntries(options, '{"$options":{"ojai.mapr.query.force-drill":false}}', (key, value) => {
      const name = prefix + key;
      if (isMap(value)) checkOptions(value, `${name}.`);
      else if (!QUERY_OPTIONS.includes(name) && !name.startsWith('ojai.mapr.drill.')) {
        throw invalid(`unknown query option ${quote(name)}`, didYouMean(name, QUERY_OPTIONS));
      }
    });
  }
  return {};
}

const CLAUSES = new Map<string, (operand: Value) => Query>([
  ['$select', (operand) => ({ select: readSelect(operand) })],
  ['$where', (operand) => ({ where: readCondition(operand) })],
  ['$orderby', (operand) => ({ orderBy: readOrderBy(operand) })],
  ['$offset', (operand) => ({ offset: readCount('$offset', operand) })],
  ['$limit', (operand) => ({ limit: readCount('$limit', operand) })],
  ['$options', (operand) => checkOptions(operand)],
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
