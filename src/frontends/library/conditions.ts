import { mistyped } from '../../base/mistyped.ts';
import { parseExpression } from '../../ojai/expression.ts';
import { EACH } from '../../ojai/field-path.ts';
import { exactNumber } from '../../ojai/numbers.ts';
import type { Value } from '../../ojai/value.ts';
import type { Field } from './mapping/field.ts';
import { toStored } from './values.ts';

/** One operator in OJAI's JSON form, which depends on the codec of the store that it is used with. */
type Clause = (root: Field) => Promise<Value>;

export function mapOf(key: string, value: Value): Value {
  return new Map([[key, value]]);
}

export function parseText(text: string): Value {
  return parseExpression(text, { onInexact: exactNumber });
}

function encodeAll(field: Field, values: unknown): Promise<Value> {
  if (!Array.isArray(values)) throw mistyped('the values', 'a list', values);
  return Promise.all(values.map((value) => field.encode(value, 'compared')));
}

export class ConditionBuilder {
  readonly #clauses: readonly Clause[];

  constructor(clauses: readonly Clause[] = []) {
    this.#clauses = clauses;
  }

  /** The JSON form of text, of a builder, or of a function that builds. */
  static async jsonOf(where: unknown, root: Field): Promise<Value> {
    if (typeof where === 'string') return parseText(where);
    const built: unknown = typeof where === 'function' ? where(new ConditionBuilder()) : where;
    if (!(built instanceof ConditionBuilder))
      throw mistyped('a condition', "JSON text or a builder's result, as in (c) => c.eq('age', 30)", built);
    const clauses = await Promise.all(built.#clauses.map((clause) => clause(root)));
    return clauses.length > 1 ? mapOf('$and', clauses) : (clauses[0] ?? new Map());
  }

  eq(path: string, value: unknown): ConditionBuilder {
    return this.#test('$eq', path, (field) => field.encode(value, 'compared'));
  }

  ne(path: string, value: unknown): ConditionBuilder {
    return this.#test('$ne', path, (field) => field.encode(value, 'compared'));
  }

  lt(path: string, value: unknown): ConditionBuilder {
    return this.#test('$lt', path, (field) => field.encode(value, 'compared'));
  }

  le(path: string, value: unknown): ConditionBuilder {
    return this.#test('$le', path, (field) => field.encode(value, 'compared'));
  }

  gt(path: string, value: unknown): ConditionBuilder {
    return this.#test('$gt', path, (field) => field.encode(value, 'compared'));
  }

  ge(path: string, value: unknown): ConditionBuilder {
    return this.#test('$ge', path, (field) => field.encode(value, 'compared'));
  }

  between(path: string, low: unknown, high: unknown): ConditionBuilder {
    return this.#test('$between', path, (field) => encodeAll(field, [low, high]));
  }

  in(path: string, values: unknown): ConditionBuilder {
    return this.#test('$in', path, (field) => encodeAll(field, values));
  }

  notIn(path: string, values: unknown): ConditionBuilder {
    return this.#test('$notin', path, (field) => encodeAll(field, values));
  }

  exists(path: string): ConditionBuilder {
    return this.#with(async (root) => mapOf('$exists', root.at(path).storedPath));
  }

  notExists(path: string): ConditionBuilder {
    return this.#with(async (root) => mapOf('$notexists', root.at(path).storedPath));
  }

  like(path: string, pattern: string, escapeCharacter?: string): ConditionBuilder {
    return this.#test('$like', path, () => toStored(escapeCharacter ? [pattern, escapeCharacter] : pattern));
  }

  notLike(path: string, pattern: string, escapeCharacter?: string): ConditionBuilder {
    return this.#test('$notlike', path, () => toStored(escapeCharacter ? [pattern, escapeCharacter] : pattern));
  }

  matches(path: string, regex: string): ConditionBuilder {
    return this.#test('$matches', path, () => toStored(regex));
  }

  notMatches(path: string, regex: string): ConditionBuilder {
    return this.#test('$notmatches', path, () => toStored(regex));
  }

  typeOf(path: string, type: string): ConditionBuilder {
    return this.#test('$typeof', path, () => toStored(type));
  }

  notTypeOf(path: string, type: string): ConditionBuilder {
    return this.#test('$nottypeof', path, () => toStored(type));
  }

  sizeOf(path: string, comparison: string, size: number): ConditionBuilder {
    return this.#test('$sizeof', path, () => mapOf(`$${comparison}`, toStored(size)));
  }

  elementAnd(path: string, where: unknown): ConditionBuilder {
    return this.#with(async (root) => {
      const element = root.at(path).member(EACH);
      return mapOf('$elementAnd', mapOf(element.storedPath, [await ConditionBuilder.jsonOf(where, element.asRoot())]));
    });
  }

  and(...all: unknown[]): ConditionBuilder {
    return all.length === 0 ? this : this.#combine('$and', all);
  }

  or(...alternatives: unknown[]): ConditionBuilder {
    return this.#combine('$or', alternatives);
  }

  #combine(operator: string, parts: readonly unknown[]): ConditionBuilder {
    return this.#with(async (root) =>
      mapOf(operator, await Promise.all(parts.map((part) => ConditionBuilder.jsonOf(part, root)))),
    );
  }

  #test(operator: string, path: string, operandOf: (field: Field) => Value | Promise<Value>): ConditionBuilder {
    return this.#with(async (root) => {
      const field = root.at(path);
      return mapOf(operator, mapOf(field.storedPath, await operandOf(field)));
    });
  }

  #with(clause: Clause): ConditionBuilder {
    return new ConditionBuilder([...this.#clauses, clause]);
  }
}
