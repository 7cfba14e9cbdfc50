import { invalid, within } from '../base/errors.ts';
import type { Document } from './document.ts';
import { childOf, type FieldPath, formatFieldPath, valueAt } from './field-path.ts';
import { addKeepingType, isNumeric, type Numeric, zeroLike } from './numbers.ts';
import { TAGS } from './tags.ts';
import {
  bytesOf,
  cloneMap,
  cloneValue,
  describeType,
  isMap,
  isTagged,
  typeOf,
  type Value,
  type ValueMap,
} from './value.ts';

export const MUTATION_OPERATORS = ['$set', '$put', '$append', '$increment', '$decrement', '$merge', '$delete'] as const;

export type Change = { readonly path: FieldPath } & (
  | { readonly operator: '$set' | '$put' | '$append'; readonly operand: Value }
  | { readonly operator: '$increment' | '$decrement'; readonly operand: Numeric }
  | { readonly operator: '$merge'; readonly operand: ValueMap }
  | { readonly operator: '$delete' }
);

/** Changes apply in this order, each to the result of the one before. */
export type Mutation = readonly Change[];

const PUT_HINT = '$put replaces a value of any type';

/** Returns the changed document. The given one is left alone, so a failure changes nothing. */
export function applyMutation(document: Document, mutation: Mutation): Document {
  const changed = cloneMap(document);
  for (const change of mutation) {
    within(
      () => `${change.operator} ${formatFieldPath(change.path)}`,
      () => (change.operator === '$delete' ? deleteAt(changed, change.path) : write(changed, change, 0)),
    );
  }
  return changed;
}

function deleteAt(document: Document, path: FieldPath): void {
  const parent = valueAt(document, path.slice(0, -1));
  const step = path.at(-1);
  if (typeof step === 'string' && isMap(parent)) parent.delete(step);
  if (typeof step === 'number' && Array.isArray(parent)) parent.splice(step, 1);
}

type Write = Exclude<Change, { operator: '$delete' }>;

/** Returns what takes the place of `stored`, which stands `depth` steps along the change's path. */
function write(stored: Value | undefined, change: Write, depth: number): Value {
  const step = change.path[depth];
  if (step === undefined) return combine(stored, change);
  const fits = typeof step === 'string' ? isMap(stored) : Array.isArray(stored);
  if (!fits && stored !== undefined && stored !== null && change.operator !== '$put') {
    const parent = formatFieldPath(change.path.slice(0, depth));
    const wanted = typeof step === 'string' ? 'a MAP' : 'an ARRAY';
    throw invalid(`${parent} holds ${describeType(stored)}, not ${wanted}`, PUT_HINT);
  }
  const child = write(childOf(stored, step), change, depth + 1);
  if (typeof step === 'string') return (isMap(stored) ? stored : new Map<string, Value>()).set(step, child);
  const array = Array.isArray(stored) ? stored : [];
  array[Math.min(Number(step), array.length)] = child;
  return array;
}

function combine(stored: Value | undefined, change: Write): Value {
  switch (change.operator) {
    case '$put':
      return cloneValue(change.operand);
    case '$set':
      return set(stored, cloneValue(change.operand));
    case '$append':
      return append(stored, cloneValue(change.operand));
    case '$merge':
      if (stored === undefined || isMap(stored)) return mergeMaps(stored ?? new Map(), change.operand);
      throw invalid(`the field holds ${describeType(stored)}, not a MAP`, PUT_HINT);
    default: {
      const number = stored === undefined ? zeroLike(change.operand) : stored;
      if (isNumeric(number)) return addKeepingType(number, change.operand, change.operator === '$increment' ? 1 : -1);
      throw invalid(`the field holds ${describeType(number)}, not a number`, PUT_HINT);
    }
  }
}

function set(stored: Value | undefined, value: Value): Value {
  if (stored === undefined || stored === null || value === null || typeOf(stored) === typeOf(value)) return value;
  const hint = isTagged(stored) ? `write the value as {"${TAGS[stored.type]}":...}; ${PUT_HINT}` : PUT_HINT;
  throw invalid(`the field holds ${describeType(stored)} and cannot be set to ${describeType(value)}`, hint);
}

function append(stored: Value | undefined, operand: Value): Value {
  const [head, tail] = [bytesOf(stored), bytesOf(operand)];
  if (stored === undefined && (typeof operand === 'string' || tail)) return operand;
  if (stored === undefined || Array.isArray(stored)) return (stored ?? []).concat(operand);
  if (typeof stored === 'string' && typeof operand === 'string') return stored + operand;
  if (head && tail) return { type: 'binary', value: Buffer.concat([head, tail]) };
  throw invalid(
    `${describeType(operand)} cannot be appended to ${describeType(stored)}`,
    '$append extends an array, a string with a string, or bytes with bytes',
  );
}

export function mergeMaps(stored: ValueMap, given: ValueMap): ValueMap {
  for (const [key, value] of given) {
    const present = stored.get(key);
    stored.set(key, isMap(present) && isMap(value) ? mergeMaps(present, value) : cloneValue(value));
  }
  return stored;
}
