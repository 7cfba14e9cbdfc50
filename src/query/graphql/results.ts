import type { GraphQLResolveInfo, TypeNode } from 'graphql';
import { invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Document } from '../../ojai/document.ts';
import { formatFieldPath, valueAt } from '../../ojai/field-path.ts';
import { describeType, isMap, type Value } from '../../ojai/value.ts';
import { type Arguments, queryOf } from './conditions.ts';
import { ExactJson } from './exact-json.ts';
import { idText } from './ids.ts';
import { type Content, dimensionsOf, type Field, withoutNonNull } from './model/model.ts';
import type { Reads } from './reads.ts';
import { SCALARS } from './scalars.ts';

function misfit({ path }: Field, value: Value, wanted: string, hint?: string): MaprError {
  const message = `the stored field ${formatFieldPath(path)} holds ${describeType(value)}, which is not ${wanted}`;
  return invalid(message, hint ?? 'give the field another type in the schema; JSON fits any value');
}

/** Converts each value inside the lists of a type. A single value counts as a list of one, as in GraphQL's inputs. */
function inLists(type: TypeNode, value: Value | undefined, convert: (value: Value) => unknown): unknown {
  const bare = withoutNonNull(type);
  if (value === undefined || value === null) return bare !== type && bare.kind === 'ListType' ? [] : null;
  if (bare.kind === 'NamedType') return convert(value);
  return (Array.isArray(value) ? value : [value]).map((element) => inLists(bare.type, element, convert));
}

function leafOf(field: Field, value: Value, reads: Reads): unknown {
  const { content } = field;
  const scalar = content.kind === 'scalar' ? content.scalar : content.kind === 'id' ? 'ID' : 'String';
  const shown = SCALARS[scalar].show(value);
  if (shown === undefined) throw misfit(field, value, `of the type ${scalar}`);
  if (content.kind === 'enum' && !content.type.values.some(({ name }) => name === shown))
    throw misfit(field, value, `a value of ${content.type.name}`, `add ${quote(String(shown))} to the enum`);
  const text = shown instanceof ExactJson ? shown.text : String(shown);
  reads.budget.spend('resultBytes', Buffer.byteLength(text));
  return shown;
}

/** A reference to a document that is gone is null, and is left out of a list. */
async function referred(
  field: Field,
  { type, key }: Extract<Content, { kind: 'reference' }>,
  stored: Value | undefined,
  reads: Reads,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  const idOf = (reference: Value): string | undefined => {
    const held = key.length > 0 && isMap(reference) ? (valueAt(reference, key) ?? null) : reference;
    const id = idText(held);
    if (id !== undefined || held === null) return id;
    throw misfit(field, held, 'an id', 'for a map that holds the id, add @reference(key: "_id") to the field');
  };
  const listed = inLists(field.type, stored, idOf);
  const ids = [listed].flat().filter((id) => typeof id === 'string');
  reads.budget.spendOnObjects(ids.length, info);
  const found = (await Promise.all(ids.map((id) => reads.byId(type, id)))).filter((each) => each !== undefined);
  return Array.isArray(listed) ? found : found[0];
}

async function referring(
  field: Field,
  { type, via }: Extract<Content, { kind: 'back-reference' }>,
  document: Document,
  args: Arguments,
  reads: Reads,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  const isList = dimensionsOf(field.type) > 0;
  const query = () => queryOf(type, isList ? args : { limit: 1 }, reads.budget.room(info));
  // GraphQL hands the same nodes to every object at one place in a query, and so the same arguments.
  const found = await reads.referrers(type, via, idText(document.get('_id')) ?? '', info.fieldNodes, query);
  reads.budget.spendOnObjects(found.length, info);
  return isList ? found : found[0];
}

function valueOfField(
  field: Field,
  source: Document,
  args: Arguments,
  reads: Reads,
  info: GraphQLResolveInfo,
): unknown {
  const { content } = field;
  const { budget } = reads;
  if (content.kind === 'back-reference') return referring(field, content, source, args, reads, info);
  const stored = valueAt(source, field.path);
  if (content.kind === 'reference') return referred(field, content, stored, reads, info);
  if (Array.isArray(stored)) budget.spend('resultValues', stored.flat(2).length);
  return inLists(field.type, stored, (value) => {
    if (content.kind !== 'embedded') return leafOf(field, value, reads);
    if (!isMap(value)) throw misfit(field, value, 'a map');
    budget.spendOnObjects(1, info);
    return value;
  });
}

/** The value of a field of a document, or of a map inside one. Errors are slow to make, so each counts against a limit. */
export function resolveField(
  field: Field,
  source: Document,
  args: Arguments,
  reads: Reads,
  info: GraphQLResolveInfo,
): unknown {
  const { budget } = reads;
  const fail = (error: unknown): never => {
    budget.spend('errors', 1, error instanceof MaprError ? error.description : undefined);
    throw error;
  };
  const checked = (value: unknown): unknown => {
    if ((value ?? null) !== null || field.type.kind !== 'NonNullType') return value;
    const message = `${info.parentType.name}.${field.name} has no value, but the schema says that it is never null`;
    throw invalid(message, 'store one, or remove the ! from its type');
  };
  budget.check();
  try {
    const value = valueOfField(field, source, args, reads, info);
    return value instanceof Promise ? value.then(checked).catch(fail) : checked(value);
  } catch (error) {
    return fail(error);
  }
}
