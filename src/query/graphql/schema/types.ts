import type {
  GraphQLEnumType,
  GraphQLFieldConfigArgumentMap,
  GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  GraphQLInputType,
  GraphQLNamedType,
  GraphQLObjectType,
  GraphQLOutputType,
  GraphQLScalarType,
  GraphQLType,
  TypeNode,
} from 'graphql';
import type { Document } from '../../../ojai/document.ts';
import { RANGES } from '../conditions.ts';
import { graphql } from '../library.ts';
import { dimensionsOf, type EnumType, type Field, type ObjectType, withoutNonNull } from '../model/model.ts';
import { typeNamesOf } from '../model/names.ts';
import type { Reads } from '../reads.ts';
import { resolveField } from '../results.ts';
import { literalData, SCALARS, type Scalar, type ScalarName } from '../scalars.ts';

type Leaf = GraphQLScalarType | GraphQLEnumType;

/** Puts a type inside the lists and non-nulls that a field declares. */
function wrapped(declared: TypeNode, inner: GraphQLNamedType): GraphQLType {
  const { GraphQLList, GraphQLNonNull, assertNullableType } = graphql();
  if (declared.kind === 'NamedType') return inner;
  const type = wrapped(declared.type, inner);
  return declared.kind === 'ListType' ? new GraphQLList(type) : new GraphQLNonNull(assertNullableType(type));
}

function listOf(type: Leaf | GraphQLInputObjectType): GraphQLInputType {
  const { GraphQLList, GraphQLNonNull } = graphql();
  return new GraphQLList(new GraphQLNonNull(type));
}

/** Whether an order can name the field. A type that only holds itself has nothing to sort by. */
function isSortable({ content, type }: Field, open: readonly ObjectType[] = []): boolean {
  if (dimensionsOf(type) > 0 || content.kind === 'reference' || content.kind === 'back-reference') return false;
  if (content.kind !== 'embedded') return content.kind !== 'scalar' || content.scalar !== 'JSON';
  return !open.includes(content.type) && content.type.fields.some((each) => isSortable(each, [...open, content.type]));
}

/** Makes each GraphQL type of a model once, when it is first wanted. */
export class Types {
  private readonly made = new Map<string, GraphQLNamedType>();

  object(type: ObjectType): GraphQLObjectType<Document, Reads> {
    const { name, description, fields } = type;
    const configOf = (field: Field) => ({
      type: wrapped(field.type, this.resultOf(field)) as GraphQLOutputType,
      description: field.description,
      deprecationReason: field.deprecationReason,
      args:
        field.content.kind === 'back-reference' && dimensionsOf(field.type) > 0
          ? this.listArguments(field.content.type)
          : {},
      resolve: resolveField.bind(undefined, field),
    });
    const fieldsOf = () => Object.fromEntries(fields.map((field) => [field.name, configOf(field)]));
    return this.once(name, () => new (graphql().GraphQLObjectType)({ name, description, fields: fieldsOf }));
  }

  /** Every field is optional, since an update gives only some. */
  input(type: ObjectType): GraphQLInputObjectType {
    return this.inputObject(typeNamesOf(type.name).input, () =>
      type.fields.flatMap((field) => {
        const { content } = field;
        if (content.kind === 'back-reference') return [];
        const inner = content.kind === 'embedded' ? this.input(content.type) : this.leaf(field);
        return [[field.inputName, wrapped(withoutNonNull(field.type), inner) as GraphQLInputType]];
      }),
    );
  }

  filterArguments(type: ObjectType): GraphQLFieldConfigArgumentMap {
    const description = 'An OJAI condition on the stored fields, as JSON text';
    return { where: { type: this.where(type) }, condition: { type: this.scalar('String'), description } };
  }

  listArguments(type: ObjectType): GraphQLFieldConfigArgumentMap {
    const count = { type: this.scalar('Int') };
    return { offset: count, limit: count, ...this.filterArguments(type), orderBy: { type: this.order(type) } };
  }

  order(type: ObjectType): GraphQLInputType {
    return listOf(this.sortField(type));
  }

  scalar(name: ScalarName): GraphQLScalarType {
    const { specifiedScalarTypes, GraphQLScalarType } = graphql();
    const { custom }: Scalar = SCALARS[name];
    const read = (given: unknown): unknown => custom?.read(given);
    return this.once(
      name,
      () =>
        specifiedScalarTypes.find((each) => each.name === name) ??
        new GraphQLScalarType({
          name,
          description: custom?.description,
          parseValue: read,
          parseLiteral: (node) => read(literalData(node)),
        }),
    );
  }

  private resultOf(field: Field): GraphQLNamedType {
    const { content } = field;
    return 'type' in content && content.kind !== 'enum' ? this.object(content.type) : this.leaf(field);
  }

  /** In an input or a filter, a reference is an id. */
  private leaf({ content, type }: Field): Leaf {
    if (content.kind === 'enum') return this.enumeration(content.type);
    if (content.kind === 'scalar') return this.scalar(content.scalar);
    const declared = withoutNonNull(type);
    return this.scalar(declared.kind === 'NamedType' && declared.name.value === 'ID' ? 'ID' : 'String');
  }

  private enumeration({ name, description, values: listed }: EnumType): GraphQLEnumType {
    const values = Object.fromEntries(listed.map((value) => [value.name, value]));
    return this.once(name, () => new (graphql().GraphQLEnumType)({ name, description, values }));
  }

  private where(type: ObjectType): GraphQLInputObjectType {
    return this.inputObject(typeNamesOf(type.name).where, () => [
      ...type.fields.flatMap((field): [string, GraphQLInputType][] => {
        const { content, name } = field;
        if (content.kind === 'back-reference' || dimensionsOf(field.type) > 1) return [];
        return [[name, content.kind === 'embedded' ? this.where(content.type) : this.filter(this.leaf(field))]];
      }),
      ['_and', listOf(this.where(type))],
      ['_or', listOf(this.where(type))],
      ['_not', this.where(type)],
    ]);
  }

  private filter(leaf: Leaf): GraphQLInputObjectType {
    const isOrdered = graphql().isScalarType(leaf) && !['Boolean', 'JSON'].includes(leaf.name);
    const patterns = leaf.name === 'String' ? ['like', 'matches'] : [];
    const operators = ['eq', 'ne', ...(isOrdered ? Object.keys(RANGES) : []), ...patterns];
    return this.inputObject(`${leaf.name}Filter`, () => [
      ...operators.map((name): [string, GraphQLInputType] => [name, leaf]),
      ['in', listOf(leaf)],
      ['notIn', listOf(leaf)],
    ]);
  }

  private sortField(type: ObjectType): GraphQLInputObjectType {
    const values = ['asc', 'desc'].map((name) => ({ name, description: undefined }));
    const direction = this.enumeration({ name: 'Direction', description: undefined, values });
    return this.inputObject(typeNamesOf(type.name).orderBy, () =>
      type.fields
        .filter((field) => isSortable(field))
        .map(({ name, content }) => [name, content.kind === 'embedded' ? this.sortField(content.type) : direction]),
    );
  }

  private inputObject(name: string, members: () => [string, GraphQLInputType][]): GraphQLInputObjectType {
    const fields = (): GraphQLInputFieldConfigMap =>
      Object.fromEntries(members().map(([key, type]) => [key, { type }]));
    return this.once(name, () => new (graphql().GraphQLInputObjectType)({ name, fields }));
  }

  private once<T extends GraphQLNamedType>(name: string, make: () => T): T {
    if (!this.made.has(name)) this.made.set(name, make());
    return this.made.get(name) as T;
  }
}
