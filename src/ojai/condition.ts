// The syntax tree of a query condition, and the evaluator that tests one against a document in memory.
// condition-reader.ts parses conditions, and src/datasets/documents/query compiles them to SQL.
import { countCharacters } from '../base/text.ts';
import { type CastType, castValue } from './cast.ts';
import { type FieldPath, someValueAt } from './field-path.ts';
import { compareScalars, valuesEqual } from './order.ts';
import type { Pattern } from './patterns.ts';
import { bytesOf, isMap, type TypeName, typeOf, type Value } from './value.ts';

export type RangeOperator = '<' | '<=' | '>' | '>=';
export type Comparison = RangeOperator | '=' | '<>';

/** A test on one value, which may be missing. */
export type Test =
  | { readonly kind: 'exists' }
  | { readonly kind: 'in'; readonly values: readonly Value[] }
  | { readonly kind: 'range'; readonly operator: RangeOperator; readonly bound: Value }
  | { readonly kind: 'type'; readonly type: TypeName }
  | { readonly kind: 'size'; readonly operator: Comparison; readonly size: number }
  | { readonly kind: 'pattern'; readonly pattern: Pattern };

/** `at` holds when its condition holds for some value that the path reaches; paths inside it start there. */
export type Condition =
  | Test
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition }
  /** Only SQL queries produce a cast. It is false for a value that cannot be cast. */
  | { readonly kind: 'cast'; readonly type: CastType; readonly part: Condition }
  | { readonly kind: 'at'; readonly path: FieldPath; readonly part: Condition };

export function allOf(parts: readonly Condition[]): Condition {
  return parts.length === 1 && parts[0] ? parts[0] : { kind: 'and', parts };
}

export function idEquals(id: Value): Condition {
  return { kind: 'at', path: ['_id'], part: { kind: 'in', values: [id] } };
}

export function hasField(path: FieldPath): Condition {
  return { kind: 'at', path, part: { kind: 'exists' } };
}

/** What a condition asks of one field, whose path starts at the top of the document. */
export interface FieldTest {
  readonly path: FieldPath;
  readonly test: Condition;
  /** Whether a document that lacks the field passes, as with `$ne` or `$notexists`. */
  readonly isMetByAbsence: boolean;
}

export function fieldTests(condition: Condition, within: FieldPath = [], isNegated = false): FieldTest[] {
  if (condition.kind === 'not') return fieldTests(condition.part, within, !isNegated);
  if ('parts' in condition) return condition.parts.flatMap((part) => fieldTests(part, within, isNegated));
  if (condition.kind !== 'at') return [];
  const { part: test } = condition;
  const path = [...within, ...condition.path];
  const inner = fieldTests(test, path, isNegated);
  return inner.length > 0 ? inner : [{ path, test, isMetByAbsence: holds(test, undefined) !== isNegated }];
}

/** Whether the result of comparing two values satisfies an operator. */
export function meets(operator: Comparison, order: number): boolean {
  if (order === 0) return operator.includes('=');
  return operator.includes(order < 0 ? '<' : '>');
}

function sizeOf(value: Value): number | undefined {
  if (typeof value === 'string') return countCharacters(value);
  if (Array.isArray(value)) return value.length;
  return isMap(value) ? value.size : bytesOf(value)?.length;
}

function passes(test: Test, value: Value): boolean {
  switch (test.kind) {
    case 'exists':
      return true;
    case 'in':
      return test.values.some((candidate) => valuesEqual(value, candidate));
    case 'range': {
      const order = compareScalars(value, test.bound);
      return order !== undefined && meets(test.operator, order);
    }
    case 'type':
      return typeOf(value) === test.type;
    case 'size': {
      const size = sizeOf(value);
      return size !== undefined && meets(test.operator, size - test.size);
    }
    case 'pattern':
      return typeof value === 'string' && test.pattern.fits(value);
  }
}

/** The reference evaluator: the SQL that a condition compiles to must agree with it. */
export function holds(condition: Condition, value: Value | undefined): boolean {
  switch (condition.kind) {
    case 'and':
      return condition.parts.every((part) => holds(part, value));
    case 'or':
      return condition.parts.some((part) => holds(part, value));
    case 'not':
      return !holds(condition.part, value);
    case 'cast':
      return value !== undefined && holds(condition.part, castValue(value, condition.type));
    case 'at':
      return someValueAt(value, condition.path, (reached) => holds(condition.part, reached));
    default:
      return value !== undefined && passes(condition, value);
  }
}
