import type { CastType } from '../../../ojai/cast.ts';
import type { Condition, Test } from '../../../ojai/condition.ts';
import { EACH, type FieldPath, isSamePath } from '../../../ojai/field-path.ts';

export type KeyTest = Extract<Test, { kind: 'in' | 'range' | 'pattern' }>;

/** A test on one field that narrows down its key. */
export interface Constraint {
  readonly path: FieldPath;
  readonly test: KeyTest;
  /** The test is on the field's value in this type. */
  readonly cast?: CastType;
}

/** What follows from a condition. Constraints on the elements of an array are all met by one element. */
interface Implied {
  readonly constraints: readonly Constraint[];
  /** Whether the condition also follows from the constraints. */
  readonly isExact: boolean;
}

/** One of the conditions that must all hold. */
export interface Clause extends Implied {
  readonly condition: Condition;
}

const NOTHING: Implied = { constraints: [], isExact: false };

function impliedByAll(parts: readonly Condition[], path: FieldPath): Implied {
  // In an array further down, each part could be met by another element.
  const staysHere = ({ constraints }: Implied): boolean =>
    constraints.every((each) => !each.path.includes(EACH, path.length));
  const implied = parts.map((part) => impliedBy(part, path)).map((each) => (staysHere(each) ? each : NOTHING));
  return {
    constraints: implied.flatMap(({ constraints }) => constraints),
    isExact: implied.every(({ isExact }) => isExact),
  };
}

/** Equalities on one field make a list of values. */
function impliedByAny(parts: readonly Condition[], path: FieldPath): Implied {
  const implied = parts.map((part) => impliedBy(part, path));
  const field = implied[0]?.constraints[0]?.path;
  const lists = implied.flatMap(({ isExact, constraints: [only, other] }) =>
    field && isExact && !other && !only?.cast && only?.test.kind === 'in' && isSamePath(only.path, field)
      ? [only.test.values]
      : [],
  );
  if (!field || lists.length < parts.length) return NOTHING;
  return { constraints: [{ path: field, test: { kind: 'in', values: lists.flat(1) } }], isExact: true };
}

function impliedBy(condition: Condition, path: FieldPath): Implied {
  switch (condition.kind) {
    case 'at':
      return impliedBy(condition.part, [...path, ...condition.path]);
    case 'cast': {
      const { constraints, isExact } = impliedBy(condition.part, path);
      return { constraints: constraints.map((each) => ({ ...each, cast: condition.type })), isExact };
    }
    case 'and':
      return impliedByAll(condition.parts, path);
    case 'or':
      return impliedByAny(condition.parts, path);
    case 'in':
    case 'range':
      return { constraints: [{ path, test: condition }], isExact: true };
    case 'pattern': {
      const { prefix, isPrefixOnly } = condition.pattern;
      return prefix ? { constraints: [{ path, test: condition }], isExact: isPrefixOnly } : NOTHING;
    }
    default:
      return NOTHING;
  }
}

export function clausesOf(condition: Condition | undefined): Clause[] {
  if (!condition) return [];
  return condition.kind === 'and' ? condition.parts.flatMap(clausesOf) : [{ condition, ...impliedBy(condition, []) }];
}

/** The ways in which a clause can hold, if it is an `$or`. */
export function alternativesOf({ condition }: Clause): Clause[][] {
  const flat = (each: Condition): Condition[] => (each.kind === 'or' ? each.parts.flatMap(flat) : [each]);
  return condition.kind === 'or' ? flat(condition).map(clausesOf) : [];
}

/** The paths at and below which a condition looks. */
export function pathsTested(condition: Condition): FieldPath[] {
  if (condition.kind === 'at') return [condition.path];
  if (condition.kind === 'not') return pathsTested(condition.part);
  return 'parts' in condition ? condition.parts.flatMap(pathsTested) : [[]];
}
