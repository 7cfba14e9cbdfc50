// Compiles an OJAI condition to SQL. Parts that SQL cannot express call back into the evaluator in src/ojai.
import { type Condition, holds } from '../../../ojai/condition.ts';
import { keyBytes, parseDocument } from '../../../ojai/document.ts';
import { EACH, type FieldPath, isIdPath, mixedBracketRun } from '../../../ojai/field-path.ts';
import type { Bindings } from '../../../storage/sqlite/bindings.ts';
import { elementSite, isUnsafeInSql, type Site, siteAt } from './json-site.ts';
import { compileTest } from './value-test-sql.ts';

/** Past this many operators and `[]` steps, a condition could reach SQLite's limits on depth and parameters. */
const MAX_COMPILED_SIZE = 300;
const MAX_COMPILED_CONTAINERS = 8;

function partsOf(condition: Condition): readonly Condition[] {
  if ('parts' in condition) return condition.parts;
  return 'part' in condition ? [condition.part] : [];
}

function sizeOf(condition: Condition): number {
  return partsOf(condition).reduce((size, part) => size + sizeOf(part), 1);
}

/** Whether SQL can follow the condition's paths. Arrays of several dimensions are left to the evaluator. */
function canWalk(condition: Condition, containersAbove = 0): boolean {
  const path = condition.kind === 'at' ? condition.path : [];
  const containers = containersAbove + path.filter((step) => step === EACH).length;
  const isHard = (step: FieldPath[number], at: number): boolean =>
    isUnsafeInSql(step) ||
    mixedBracketRun(path, at) !== undefined ||
    (step === EACH && typeof path[at - 1] !== 'string');
  return (
    condition.kind !== 'cast' &&
    containers <= MAX_COMPILED_CONTAINERS &&
    !path.some(isHard) &&
    partsOf(condition).every((part) => canWalk(part, containers))
  );
}

/** What a test on `_id` implies for the column `id`, so that SQLite can seek. */
export function keyBounds(bindings: Bindings, test: Condition): string[] {
  if (test.kind === 'and') return test.parts.flatMap((part) => keyBounds(bindings, part));
  if (test.kind === 'in') {
    const keys = test.values.flatMap((id) => keyBytes(id)?.toString('hex') ?? []);
    return [`id IN (SELECT unhex(value) FROM json_each(${bindings.bind(JSON.stringify(keys))}))`];
  }
  if (test.kind === 'pattern') {
    // No UTF-8 text holds the byte ff.
    const start = Buffer.from(test.pattern.prefix);
    return [`id >= ${bindings.bind(start)}`, `id < ${bindings.bind(Buffer.concat([start, Buffer.of(0xff)]))}`];
  }
  const bound = test.kind === 'range' && keyBytes(test.bound);
  return bound ? [`id ${test.operator} ${bindings.bind(bound)}`] : [];
}

type Logic = Extract<Condition, { kind: 'and' | 'or' | 'not' }>;

function isLogic(condition: Condition): condition is Logic {
  return condition.kind === 'and' || condition.kind === 'or' || condition.kind === 'not';
}

function combine(condition: Logic, compilePart: (part: Condition) => string): string {
  if (condition.kind === 'not') return `(${compilePart(condition.part)}) IS NOT 1`;
  const isAll = condition.kind === 'and';
  return `(${condition.parts.map(compilePart).join(isAll ? ' AND ' : ' OR ') || Number(isAll)})`;
}

function compileAt(bindings: Bindings, site: Site, condition: Condition): string {
  if (isLogic(condition)) return combine(condition, (part) => compileAt(bindings, site, part));
  if (condition.kind === 'cast') throw new Error('a cast is left to the evaluator');
  if (condition.kind !== 'at') return compileTest(bindings, site, condition);
  const { path, part } = condition;
  const container = path.indexOf(EACH);
  if (container < 0) return compileAt(bindings, site.below(path), part);
  const alias = bindings.freshName();
  const elements = site.below(path.slice(0, container)).asArray();
  const rest = compileAt(bindings, elementSite(bindings, alias), { kind: 'at', path: path.slice(container + 1), part });
  return `EXISTS (SELECT 1 FROM jsonb_each(${elements}) AS ${alias} WHERE ${rest})`;
}

/** SQL over the columns `id` and `doc` that is 1 exactly where the condition holds. Operands are all bound. */
export function compileCondition(bindings: Bindings, condition: Condition): string {
  const askEvaluator = (part: Condition): string =>
    bindings.call((json) => Number(holds(part, parseDocument(String(json)))), 'json(doc)');
  const compile = (part: Condition): string => {
    if (isLogic(part)) return combine(part, compile);
    const bounds = part.kind === 'at' && isIdPath(part.path) ? keyBounds(bindings, part.part) : [];
    const exact = canWalk(part) ? compileAt(bindings, siteAt(bindings, 'doc'), part) : askEvaluator(part);
    return `(${[...bounds, exact].join(' AND ')})`;
  };
  return sizeOf(condition) > MAX_COMPILED_SIZE ? askEvaluator(condition) : compile(condition);
}
