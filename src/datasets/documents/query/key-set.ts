// Converts the tests on one field to the index keys that can match, as a list of points or a range.
import { holds } from '../../../ojai/condition.ts';
import { isNumeric } from '../../../ojai/numbers.ts';
import { compareValues, EXACT_DOUBLE, kindByte } from '../../../ojai/order.ts';
import type { Value } from '../../../ojai/value.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import type { KeyTest } from './clauses.ts';
import { type Key, keyOf } from './sort-key.ts';

interface Bound {
  readonly key: Key;
  readonly isIncluded: boolean;
}

/** The keys that one field of an index may have. `ranks` are theirs in a descending order. */
export type KeySet = { readonly ranks: readonly number[] } & (
  | { readonly points: readonly Key[] }
  | { readonly low: Bound; readonly high: Bound }
);

/** No stored key has an empty tie-break, so this one comes just before all that have its value. */
function before(value: Key['value']): Bound {
  return { key: { value, tie: '' }, isIncluded: false };
}

function pointsOf(values: readonly (Value | undefined)[]): KeySet {
  const sorted = values.toSorted(compareValues);
  const distinct = sorted.filter((value, at) => at === 0 || compareValues(sorted[at - 1], value) !== 0);
  const ranks = new Set(distinct.map((value) => (value === null ? 1 : value === undefined ? 2 : 0)));
  return { points: distinct.map(keyOf), ranks: [...ranks] };
}

/** Every key, in the parts that a sort in either direction takes one after another. */
export function sortSegments(): KeySet[] {
  const values = { low: before(Number.NEGATIVE_INFINITY), high: before(Buffer.of(kindByte(null))), ranks: [0] };
  return [values, pointsOf([null]), pointsOf([undefined])];
}

function kindRange(value: Value): [Bound, Bound] {
  if (isNumeric(value)) return [before(Number.NEGATIVE_INFINITY), before('')];
  if (typeof value === 'string') return [before(''), before(Buffer.of(0))];
  return [before(Buffer.of(kindByte(value))), before(Buffer.of(kindByte(value) + 1))];
}

/** The first string after all that start with the prefix. */
function afterPrefix(prefix: string): string | undefined {
  const points = Array.from(prefix.replace(/\u{10ffff}+$/u, ''), (char) => char.codePointAt(0) ?? 0);
  const last = points.pop();
  return last === undefined ? undefined : String.fromCodePoint(...points, last === 0xd7ff ? 0xe000 : last + 1);
}

type Range = Extract<KeyTest, { kind: 'range' }>;

function rangesOf(test: KeyTest): Range[] {
  if (test.kind !== 'pattern') return test.kind === 'range' ? [test] : [];
  const { prefix } = test.pattern;
  const end = afterPrefix(prefix);
  const from: Range = { kind: 'range', operator: '>=', bound: prefix };
  return end === undefined ? [from] : [from, { kind: 'range', operator: '<', bound: end }];
}

function tightest(ranges: readonly Range[], side: '<' | '>'): Bound | undefined {
  const sign = side === '<' ? 1 : -1;
  const [best] = ranges
    .filter(({ operator }) => operator.startsWith(side))
    .sort((a, b) => sign * compareValues(a.bound, b.bound) || a.operator.length - b.operator.length);
  return best && { key: keyOf(best.bound), isIncluded: best.operator.endsWith('=') };
}

/** The keys of the values that pass all the tests; of a pattern, only its prefix may count. */
export function keySetOf(tests: readonly KeyTest[]): KeySet | undefined {
  const list = tests.find((test) => test.kind === 'in');
  if (list) return pointsOf(list.values.filter((value) => tests.every((test) => test === list || holds(test, value))));
  const ranges = tests.flatMap(rangesOf);
  const [first] = ranges;
  if (!first) return undefined;
  if (ranges.some(({ bound }) => kindByte(bound) !== kindByte(first.bound))) return pointsOf([]);
  const [lowest, highest] = kindRange(first.bound);
  return { low: tightest(ranges, '>') ?? lowest, high: tightest(ranges, '<') ?? highest, ranks: [0] };
}

export function isOnePoint(set: KeySet | undefined): boolean {
  return set !== undefined && 'points' in set && set.points.length <= 1;
}

/** A blob travels as its hex in an array, and SQLite reads 9e999 as infinity. */
function keyJson(value: Key['value']): string {
  if (Buffer.isBuffer(value)) return `["${value.toString('hex')}"]`;
  if (typeof value === 'string') return JSON.stringify(value);
  return Number.isFinite(value) ? value.toExponential() : `${Math.sign(value) * 9}e999`;
}

function valueFromJson(json: string): string {
  return `iif(json_type(${json}) = 'array', unhex(${json} ->> 0), ${json} ->> '$')`;
}

export interface KeySetSql {
  /** The conditions that SQLite can seek by. */
  readonly seek: string[];
  /** The conditions that SQLite must then test on each row. */
  readonly filter: string[];
}

/** Conditions on the key of field `n` of an index. */
export function keySetSql(bindings: Bindings, set: KeySet, n: number): KeySetSql {
  const [value, tie] = [`k${n}`, `t${n}`];
  const pair = ({ key }: Bound): string => `(${bindings.bind(key.value)}, ${bindings.bind(key.tie)})`;
  if ('low' in set) {
    const { low, high } = set;
    const test = (side: string, bound: Bound): string[] =>
      bound.key.tie === '' ? [] : [`(+${value}, +${tie}) ${side}${bound.isIncluded ? '=' : ''} ${pair(bound)}`];
    return {
      seek: [
        `${value} >= ${bindings.bind(low.key.value)}`,
        `${value} ${high.key.tie === '' ? '<' : '<='} ${bindings.bind(high.key.value)}`,
      ],
      filter: [...test('>', low), ...test('<', high)],
    };
  }
  const [first, second] = set.points;
  if (!first) return { seek: ['false'], filter: [] };
  if (!second)
    return { seek: [`${value} = ${bindings.bind(first.value)}`, `${tie} = ${bindings.bind(first.tie)}`], filter: [] };
  // One parameter carries a list of any length.
  const list = `json_each(${bindings.bind(`[${set.points.map((key) => `[${keyJson(key.value)},"${key.tie}"]`).join()}]`)})`;
  const listed = valueFromJson('(value -> 0)');
  const isListed = `${value} IN (SELECT ${listed} FROM ${list})`;
  if (set.points.every((key) => key.tie === EXACT_DOUBLE))
    return { seek: [isListed, `${tie} = '${EXACT_DOUBLE}'`], filter: [] };
  return {
    seek: [isListed, `${tie} IN (SELECT value ->> 1 FROM ${list})`],
    filter: [`(+${value}, +${tie}) IN (SELECT ${listed}, value ->> 1 FROM ${list})`],
  };
}
