import type { TypeNode } from 'graphql';
import { invalid, within } from '../../base/errors.ts';
import { parseId } from '../../ojai/document.ts';
import { type FieldPath, formatFieldPath, isIdPath, isSamePath, valueAt } from '../../ojai/field-path.ts';
import { applyMutation, type Change } from '../../ojai/mutation.ts';
import { isMap, type Value } from '../../ojai/value.ts';
import { appearanceOf, unmappedIn } from './appearance.ts';
import { type Input, isGiven } from './conditions.ts';
import { idAsNumber } from './ids.ts';
import { dimensionsOf, type Field, type ObjectType, withoutNonNull } from './model/model.ts';
import { SCALARS } from './scalars.ts';
import type { Seen } from './seen.ts';
import { numberTypeOf, requireAs, withNumberTypesOf } from './stored-types.ts';

/** What an input replaces. Inside a list, `seen` has the types of all its elements. */
interface Old {
  readonly value?: Value | undefined;
  readonly seen?: Seen | undefined;
}

function idLike(seen: Seen | undefined, id: string): Value {
  const type = numberTypeOf(seen);
  return type ? requireAs(type, idAsNumber(id) ?? id) : parseId(id);
}

function referenceTo(id: string, key: FieldPath, seen: Seen | undefined): Value {
  const operand = idLike(seen?.at(key), id);
  return key.length === 0 ? operand : applyMutation(new Map(), [{ operator: '$set', path: key, operand }]);
}

function singleValue({ content }: Field, given: unknown, old: Old): Value {
  if (content.kind === 'embedded') return applyMutation(new Map(), changesOf(content.type, given as Input, old, true));
  // What is shown may be rounded, or be only the id in a map, so a value that comes back stays as it is stored.
  const { value: present, seen } = old;
  if (present !== undefined && appearanceOf(content, present, 'stored') === appearanceOf(content, given, 'given'))
    return present;
  if (content.kind === 'reference') return referenceTo(String(given), content.key, seen);
  const value = given as Value;
  if (content.kind !== 'scalar') return value;
  if (content.scalar === 'JSON') return withNumberTypesOf(seen, value);
  if (content.scalar === 'ID') return idLike(seen, String(value));
  return requireAs(seen?.onlyType ?? content.storedAs ?? SCALARS[content.scalar].storedAs[0], value);
}

/** An element that comes back unchanged stays as it is stored, wherever it has moved. */
function listValue(field: Field, elementType: TypeNode, given: readonly unknown[], old: Old): Value[] {
  const { content } = field;
  const stored = Array.isArray(old.value) ? old.value : [];
  const places = new Map<string, number[]>();
  for (const [at, element] of [...stored.entries()].reverse()) {
    const appearance = appearanceOf(content, element, 'stored');
    places.set(appearance, places.get(appearance) ?? []);
    places.get(appearance)?.push(at);
  }
  const kept = given.map((part) =>
    part === null ? undefined : places.get(appearanceOf(content, part, 'given'))?.pop(),
  );
  const keptPlaces = new Set(kept);
  const others = stored.filter((element, at) => element !== null && !keptPlaces.has(at));
  // A changed element cannot be told from a new one, so what the schema does not show of it could not be carried over.
  const mayEdit = content.kind === 'embedded' && given.some((part, at) => part !== null && kept[at] === undefined);
  const lost = mayEdit && unmappedIn(content.type, others);
  if (lost) {
    throw invalid(
      `an element that is replaced would lose its field ${formatFieldPath(lost)}, which the schema lacks`,
      `add the field to ${content.type.name}, or remove the element in an update of its own`,
    );
  }
  let next = 0;
  return given.map((part, at) => {
    if (part === null) return null;
    return (
      stored[kept[at] ?? -1] ??
      storedValue(field, elementType, part, { value: others[next++], seen: old.seen?.elements })
    );
  });
}

function storedValue(field: Field, type: TypeNode, given: unknown, old: Old): Value {
  const bare = withoutNonNull(type);
  return bare.kind === 'NamedType'
    ? singleValue(field, given, old)
    : listValue(field, bare.type, given as unknown[], old);
}

/** A change for each field that is given and not null. A map that `isNew` needs all that its type promises. */
export function changesOf(type: ObjectType, input: Input, old: Old, isNew: boolean): Change[] {
  const isWritten = ({ content, path }: Field): boolean =>
    content.kind !== 'back-reference' && !(type.table && isIdPath(path));
  const fields = type.fields.filter(isWritten);
  const given = fields.filter(({ inputName }) => isGiven(input, inputName));
  for (const { type: declared, path, inputName } of fields) {
    const [first, second] = given.filter((each) => isSamePath(each.path, path));
    if (first && second)
      throw invalid(`${first.inputName} and ${second.inputName} are the same stored field`, 'give one of them');
    if (isNew && !first && declared.kind === 'NonNullType' && dimensionsOf(declared) === 0)
      throw invalid(`a new ${type.name} needs ${inputName}`, 'give it, since the schema says that it is never null');
  }
  return given.flatMap((field) =>
    within(field.inputName, (): Change[] => {
      const { content, path } = field;
      const [value, present] = [input[field.inputName], valueAt(old.value, path)];
      const replaced = { value: present, seen: old.seen?.at(path) };
      if (content.kind === 'embedded' && dimensionsOf(field.type) === 0) {
        // Field by field, also where no map is seen: it may be hidden from the caller, or have been written meanwhile.
        const changes = changesOf(content.type, value as Input, replaced, isNew || !isMap(present));
        if (changes.length > 0) return changes.map((change) => ({ ...change, path: [...path, ...change.path] }));
        return [{ operator: present === null ? '$set' : '$merge', path, operand: new Map() }];
      }
      // $set refuses another type, also for a field that the caller cannot see or that has changed meanwhile.
      const isFree = content.kind === 'scalar' && content.scalar === 'JSON' && present !== undefined;
      return [{ operator: isFree ? '$put' : '$set', path, operand: storedValue(field, field.type, value, replaced) }];
    }),
  );
}
