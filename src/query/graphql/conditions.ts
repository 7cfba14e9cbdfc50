import { invalid, within } from '../../base/errors.ts';
import { allOf, type Condition, type RangeOperator } from '../../ojai/condition.ts';
import { readCondition } from '../../ojai/condition-reader.ts';
import { parseId } from '../../ojai/document.ts';
import { EACH, type FieldPath, isSamePath } from '../../ojai/field-path.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { likePattern, regexPattern } from '../../ojai/patterns.ts';
import type { Query, SortField } from '../../ojai/query.ts';
import { isTagged, type Value } from '../../ojai/value.ts';
import { idForms } from './ids.ts';
import { type Content, dimensionsOf, type Field, type ObjectType } from './model/model.ts';
import { sameValueAs } from './stored-types.ts';

/** An input object, after GraphQL has checked it against its type. */
export type Input = Readonly<Record<string, unknown>>;

export interface Arguments {
  readonly offset?: number | null;
  readonly limit?: number | null;
  readonly where?: Input | null;
  readonly condition?: string | null;
  readonly orderBy?: readonly Input[] | null | undefined;
}

export function isGiven(input: Input, name: string): boolean {
  return Object.hasOwn(input, name) && input[name] !== null;
}

export const RANGES: Readonly<Record<string, RangeOperator>> = { lt: '<', le: '<=', gt: '>', ge: '>=' };

const EXISTS: Condition = { kind: 'exists' };
const not = (part: Condition): Condition => ({ kind: 'not', part });
const at = (path: FieldPath, part: Condition): Condition => ({ kind: 'at', path, part });

function anyOf(parts: readonly Condition[]): Condition {
  if (parts.length > 1) return { kind: 'or', parts };
  return parts[0] ?? not(allOf([]));
}

/** The stored values that show as this one. */
function formsOf(content: Content, value: Value): Value[] {
  const scalar = content.kind === 'scalar' ? content.scalar : undefined;
  if (content.kind === 'id') return [parseId(String(value))];
  if (content.kind === 'reference' || scalar === 'ID') return idForms(String(value));
  const storedAs = content.kind === 'scalar' ? content.storedAs : undefined;
  if (scalar === 'Date') {
    const types = storedAs ? [storedAs] : (['timestamp', 'date', 'long'] as const);
    return types.flatMap((type) => sameValueAs(type, value) ?? []);
  }
  return [(storedAs && sameValueAs(storedAs, value)) ?? value];
}

function rangeOf(content: Content, operator: RangeOperator, given: Value): Condition {
  const tests = formsOf(content, given).map((bound): Condition => ({ kind: 'range', operator, bound }));
  const mayHoldDays = content.kind === 'scalar' && (content.storedAs ?? 'date') === 'date';
  if (mayHoldDays && isTagged(given) && given.type === 'timestamp' && sameValueAs('date', given) === undefined) {
    // A moment within a day lies after that day's midnight, and before the next.
    const bound = { type: 'date', value: given.value.slice(0, 10) } as const;
    tests.push({ kind: 'range', operator: operator.startsWith('<') ? '<=' : '>', bound });
  }
  return anyOf(tests);
}

function testOf(content: Content, operator: string, operand: Value): Condition {
  const isNull = anyOf([not(EXISTS), { kind: 'type', type: 'null' }]);
  const among = (values: readonly Value[]): Condition => ({
    kind: 'in',
    values: values.flatMap((value) => formsOf(content, value)),
  });
  if (operator === 'eq') return operand === null ? isNull : among([operand]);
  if (operator === 'ne') return not(testOf(content, 'eq', operand));
  if (operand === null) throw invalid(`${operator} cannot take null`, 'leave it out, or use eq: null');
  if (operator === 'in') return among([operand].flat());
  if (operator === 'notIn') return not(among([operand].flat()));
  const range = RANGES[operator];
  if (range) return rangeOf(content, range, operand);
  return { kind: 'pattern', pattern: (operator === 'like' ? likePattern : regexPattern)(String(operand)) };
}

/** On a list, one element has to pass all of the filter. */
function onField({ content, type, path: own }: Field, filter: Input, prefix: FieldPath): Condition {
  const isList = dimensionsOf(type) > 0;
  const path: FieldPath = [...prefix, ...own, ...(isList ? ([EACH] as const) : [])];
  if (content.kind === 'embedded')
    return isList ? at(path, conditionOf(content.type, filter, [])) : conditionOf(content.type, filter, path);
  const tests = Object.entries(filter).map(([operator, operand]) => testOf(content, operator, operand as Value));
  const whole = content.kind === 'reference' ? [...path, ...content.key] : path;
  return isList && tests.length > 0 ? at(whole, allOf(tests)) : allOf(tests.map((test) => at(whole, test)));
}

function conditionOf(type: ObjectType, where: Input, prefix: FieldPath): Condition {
  const inner = (part: unknown): Condition => conditionOf(type, part as Input, prefix);
  const parts = Object.entries(where).map(([name, given]) => {
    if (given === null) throw invalid(`the filter on ${name} is null`, `leave it out, or write ${name}: {eq: null}`);
    const field = type.fields.find((each) => each.name === name);
    if (field) return within(name, () => onField(field, given as Input, prefix));
    if (name === '_not') return not(inner(given));
    return (name === '_or' ? anyOf : allOf)([given].flat().map(inner));
  });
  return allOf(parts);
}

function sortFieldOf(type: ObjectType, entry: Input, prefix: FieldPath = []): SortField {
  const [field, other] = type.fields.filter(({ name }) => isGiven(entry, name));
  if (!field || other) throw invalid('each entry of an order names one field', 'write [{a: desc}, {b: asc}]');
  const path = [...prefix, ...field.path];
  if (field.content.kind === 'embedded') return sortFieldOf(field.content.type, entry[field.name] as Input, path);
  return { path, descending: entry[field.name] === 'desc' };
}

export function whereOf(type: ObjectType, { where, condition }: Arguments): Condition | undefined {
  const parts = [
    ...(where ? [within('where', () => conditionOf(type, where, []))] : []),
    ...(typeof condition === 'string' ? [within('condition', () => readCondition(parseJson(condition)))] : []),
  ];
  return parts.length > 0 ? allOf(parts) : undefined;
}

export function atLeast(lowest: number, name: string, given: number): number {
  if (given >= lowest) return given;
  throw invalid(`${name} cannot be ${given}`, `give a number from ${lowest} up`);
}

/** It reads one document more than the result has `room` for, so that a result is refused and never cut short. */
export function queryOf(type: ObjectType, args: Arguments, room: number): Query {
  const sorts = (args.orderBy ?? []).map((entry) => sortFieldOf(type, entry));
  // Without an order, pages would follow whichever index is used.
  if (sorts.length === 0) sorts.push({ path: ['_id'], descending: false });
  return {
    where: whereOf(type, args),
    orderBy: sorts.filter(({ path }, index) => sorts.findIndex((each) => isSamePath(each.path, path)) === index),
    offset: atLeast(0, 'offset', args.offset ?? 0),
    limit: Math.min(atLeast(0, 'limit', args.limit ?? Number.POSITIVE_INFINITY), room + 1),
  };
}
