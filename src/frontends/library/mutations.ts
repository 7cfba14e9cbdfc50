import { mistyped } from '../../base/mistyped.ts';
import { type FieldPath, startsWithPath } from '../../ojai/field-path.ts';
import type { Value } from '../../ojai/value.ts';
import { mapOf, parseText } from './conditions.ts';
import type { Field } from './mapping/field.ts';
import { faultAt } from './mapping/mapper.ts';

interface Change {
  readonly operator: string;
  readonly path: string;
  /** Absent where the path stands alone. */
  readonly operandOf: ((field: Field) => Promise<Value>) | undefined;
}

interface Group {
  readonly operands: Value[];
  readonly paths: FieldPath[];
}

/** OJAI's JSON names each operator once, so a change runs with the first that has its operator. */
function requireOrderKept(groups: ReadonlyMap<string, Group>, operator: string, { path, place }: Field): void {
  const later = [...groups.values()].slice([...groups.keys()].indexOf(operator) + 1);
  if (later.some(({ paths }) => paths.some((other) => startsWithPath(other, path) || startsWithPath(path, other))))
    throw faultAt(place, `${operator} would overtake an earlier change to it`, 'make the changes in two updates');
}

export class MutationBuilder {
  readonly #changes: readonly Change[];

  constructor(changes: readonly Change[] = []) {
    this.#changes = changes;
  }

  /** The JSON form of text, of a builder, or of a function that builds. */
  static async jsonOf(changes: unknown, root: Field): Promise<Value> {
    if (typeof changes === 'string') return parseText(changes);
    const built: unknown = typeof changes === 'function' ? changes(new MutationBuilder()) : changes;
    if (!(built instanceof MutationBuilder))
      throw mistyped('a mutation', "JSON text or a builder's result, as in (m) => m.set('age', 30)", built);
    const groups = new Map<string, Group>();
    for (const { operator, path, operandOf } of built.#changes) {
      const field = root.at(path);
      if (field.isId)
        throw faultAt(field.place, '_id is taken from it', 'insert the document anew, and delete the old');
      const group = groups.get(operator) ?? { operands: [], paths: [] };
      requireOrderKept(groups.set(operator, group), operator, field);
      group.operands.push(operandOf ? mapOf(field.storedPath, await operandOf(field)) : field.storedPath);
      group.paths.push(field.path);
    }
    return new Map(Array.from(groups, ([operator, { operands }]) => [operator, operands]));
  }

  set(path: string, value: unknown): MutationBuilder {
    return this.#with('$set', path, (field) => field.encode(value));
  }

  put(path: string, value: unknown): MutationBuilder {
    return this.#with('$put', path, (field) => field.encode(value));
  }

  append(path: string, tail: unknown): MutationBuilder {
    return this.#with('$append', path, (field) => field.encode(tail, 'added'));
  }

  increment(path: string, by: unknown = 1): MutationBuilder {
    return this.#with('$increment', path, (field) => field.encode(by, 'added'));
  }

  decrement(path: string, by: unknown = 1): MutationBuilder {
    return this.#with('$decrement', path, (field) => field.encode(by, 'added'));
  }

  merge(path: string, fields: unknown): MutationBuilder {
    return this.#with('$merge', path, (field) => field.encode(fields, 'merged'));
  }

  delete(path: string): MutationBuilder {
    return this.#with('$delete', path, undefined);
  }

  #with(operator: string, path: string, operandOf: Change['operandOf']): MutationBuilder {
    return new MutationBuilder([...this.#changes, { operator, path, operandOf }]);
  }
}
