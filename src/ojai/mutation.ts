// OJAI mutations (`$set`, `$increment`, `$delete` and the others), and how they are applied to a document in memory.
import { invalid, within } from '../base/errors.ts';
import type { Document } from './document.ts';
import { childOf, type FieldPath, formatFieldPath, valueAt } from './field-path.ts';
import { countValues, MAX_VALUES, tooManyValues } from './limits.ts';
import { addKeepingType, isNumeric, type Numeric, zeroLike } from './numbers.ts';
import { TAGS } from './tags.ts';
import { bytesOf, describeType, isMap, isTagged, typeOf, type Value, type ValueMap } from './value.ts';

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

/** Copies a map or an array the first time that a mutation changes it. All the rest is shared with the result. */
class Copies {
  private readonly made = new Set<Value>();

  map(stored: Value | undefined): ValueMap {
    if (!isMap(stored)) return new Map();
    return this.made.has(stored) ? stored : this.keep(new Map(stored));
  }

  array(stored: Value | undefined): Value[] {
    if (!Array.isArray(stored)) return [];
    return this.made.has(stored) ? stored : this.keep(stored.slice());
  }

  private keep<T extends Value>(copy: T): T {
    this.made.add(copy);
    return copy;
  }
}

/** Returns the changed document. The original is not modified, so a failure changes nothing. */
export function applyMutation(document: Document, mutation: Mutation): Document {
  const copies = new Copies();
  const changed = copies.map(document);
  for (const change of mutation) {
    within(
      () => `${change.operator} ${formatFieldPath(change.path)}`,
      () =>
        change.operator === '$delete' ? deleteAt(changed, change.path, copies) : write(changed, change, 0, copies),
    );
  }
  return checkGrowth(document, changed);
}

/** As `$merge`, for whole documents. */
export function mergeMaps(stored: Document, given: Document): Document {
  return checkGrowth(stored, merge(stored, given, new Copies()));
}

/** A stored document that is past the limit may still change, but not grow. */
function checkGrowth(before: Document, after: Document): Document {
  const count = countValues(after);
  if (count > MAX_VALUES && count > countValues(before)) throw tooManyValues('the changed document');
  return after;
}

function deleteAt(document: Document, path: FieldPath, copies: Copies): void {
  const [parentPath, step] = [path.slice(0, -1), path.at(-1)];
  if (valueAt(document, path) === undefined) return;
  const parent = valueAt(document, parentPath);
  const operand = typeof step === 'string' ? copies.map(parent) : copies.array(parent);
  if (isMap(operand)) operand.delete(String(step));
  else operand.splice(Number(step), 1);
  write(document, { operator: '$put', path: parentPath, operand }, 0, copies);
}

type Write = Exclude<Change, { operator: '$delete' }>;

/** Returns what takes the place of `stored`, which stands `depth` steps along the change's path. */
function write(stored: Value | undefined, change: Write, depth: number, copies: Copies): Value {
  const step = change.path[depth];
  if (step === undefined) return combine(stored, change, copies);
  const fits = typeof step === 'string' ? isMap(stored) : Array.isArray(stored);
  if (!fits && stored !== undefined && stored !== null && change.operator !== '$put') {
    const parent = formatFieldPath(change.path.slice(0, depth));
    const wanted = typeof step === 'string' ? 'a MAP' : 'an ARRAY';
    throw invalid(`${parent} holds ${describeType(stored)}, not ${wanted}`, PUT_HINT);
  }
  const child = write(childOf(stored, step), change, depth + 1, copies);
  if (typeof step === 'string') return copies.map(stored).set(step, child);
  const array = copies.array(stored);
  array[Math.min(Number(step), array.length)] = child;
  return array;
}

function combine(stored: Value | undefined, change: Write, copies: Copies): Value {
  switch (change.operator) {
    case '$put':
      return change.operand;
    case '$set':
      return set(stored, change.operand);
    case '$append':
      return append(stored, change.operand, copies);
    case '$merge':
      if (stored === undefined || isMap(stored)) return merge(stored, change.operand, copies);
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

function append(stored: Value | undefined, operand: Value, copies: Copies): Value {
  const [head, tail] = [bytesOf(stored), bytesOf(operand)];
  if (stored === undefined && (typeof operand === 'string' || tail)) return operand;
  if (stored === undefined || Array.isArray(stored)) {
    const array = copies.array(stored);
    for (const element of Array.isArray(operand) ? operand : [operand]) array.push(element);
    return array;
  }
  if (typeof stored === 'string' && typeof operand === 'string') return stored + operand;
  if (head && tail) return { type: 'binary', value: Buffer.concat([head, tail]) };
  throw invalid(
    `${describeType(operand)} cannot be appended to ${describeType(stored)}`,
    '$append extends an array, a string with a string, or bytes with bytes',
  );
}

function merge(stored: ValueMap | undefined, given: ValueMap, copies: Copies): ValueMap {
  const merged = copies.map(stored);
  for (const [key, value] of given) {
    const present = merged.get(key);
    merged.set(key, isMap(present) && isMap(value) ? merge(present, value, copies) : value);
  }
  return merged;
}
