import type {
  ASTNode,
  EnumTypeDefinitionNode,
  EnumValueDefinitionNode,
  FieldDefinitionNode,
  ObjectTypeDefinitionNode,
  TypeNode,
} from 'graphql';
import { MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { EACH, type FieldPath, isIdPath, parseFieldPath, type Step } from '../../../ojai/field-path.ts';
import { checkFieldName } from '../../../ojai/tags.ts';
import { graphql } from '../library.ts';
import { isScalarName, SCALARS } from '../scalars.ts';
import {
  type Content,
  type Described,
  dimensionsOf,
  type EnumType,
  type Field,
  hasTable,
  type ObjectType,
} from './model.ts';
import { CONNECTIVES, isName } from './names.ts';
import type { Sdl } from './sdl.ts';

type NamedNode = ObjectTypeDefinitionNode | EnumTypeDefinitionNode | EnumValueDefinitionNode | FieldDefinitionNode;

export function describe(sdl: Sdl, node: NamedNode): Described {
  const name = node.name.value;
  if (!isName(name)) throw sdl.fault(node.name, 'GraphQL keeps the names that start with __ for itself', 'rename it');
  const deprecationReason = sdl.directive(node, 'deprecated')?.args.reason;
  return { name, description: node.description?.value, deprecationReason };
}

function namedType(type: TypeNode): string {
  return type.kind === 'NamedType' ? type.name.value : namedType(type.type);
}

function idField(): Field {
  const type = graphql().parseType('String!');
  return { name: 'id', description: undefined, inputName: '_id', type, path: ['_id'], content: { kind: 'id' } };
}

/** Gives each type its fields. */
export class FieldReader {
  constructor(
    private readonly sdl: Sdl,
    private readonly objects: ReadonlyMap<ObjectType, ObjectTypeDefinitionNode>,
    private readonly enums: readonly EnumType[],
  ) {}

  readAll(): void {
    // A back reference names a stored field of another type, so those come first.
    for (const pointsBack of [false, true]) {
      for (const [type, { fields = [] }] of this.objects) {
        const nodes = fields.filter((node) => Boolean(this.sdl.directive(node, 'backReference')) === pointsBack);
        for (const node of nodes) type.fields.push(this.read(type, node));
      }
    }
    for (const [type, node] of this.objects) {
      if (!type.table || type.fields.some(({ content }) => content.kind === 'id')) continue;
      if (type.fields.some(({ name, inputName }) => name === 'id' || inputName === '_id'))
        throw this.sdl.fault(node.name, 'no field holds the _id', 'add one, such as key: String! @field(name: "_id")');
      type.fields.unshift(idField());
    }
  }

  private read(owner: ObjectType, node: FieldDefinitionNode): Field {
    const { sdl } = this;
    const described = describe(sdl, node);
    const { name } = described;
    if (node.arguments?.[0]) throw sdl.fault(node.arguments[0], 'a field cannot declare arguments', 'remove them');
    const given = sdl.directive(node, 'field');
    const path = this.readPath(given?.node, given?.args.name ?? (owner.table && name === 'id' ? '_id' : name));
    const content = this.contentOf(owner, node, path);
    const inputName = given?.args.input ?? (content.kind === 'id' ? '_id' : name);
    const isTaken = owner.fields.some((other) => other.inputName === inputName);
    if (isTaken || !isName(inputName) || CONNECTIVES.some((word) => word === name)) {
      const hint = 'rename it, and name the stored field with @field(name:)';
      throw sdl.fault(node.name, `${quote(inputName)} cannot name this field in an input`, hint);
    }
    this.checkDirectives(node, content);
    return { ...described, inputName, type: node.type, path, content };
  }

  private checkDirectives(node: FieldDefinitionNode, { kind }: Content): void {
    const [field, reference] = [this.sdl.directive(node, 'field'), this.sdl.directive(node, 'reference')];
    if (field && kind === 'back-reference')
      throw this.sdl.fault(field.node, 'a back reference is not stored', 'remove @field');
    if (field?.args.type && kind !== 'scalar')
      throw this.sdl.fault(field.node, 'only a scalar can be given a stored type', 'remove type:');
    if (reference && kind !== 'reference')
      throw this.sdl.fault(reference.node, '@reference is for a stored field whose type has a table', 'remove it');
  }

  private readPath(at: ASTNode | undefined, text: string): FieldPath {
    try {
      const path = parseFieldPath(text);
      const names = path.filter((step) => typeof step === 'string');
      names.forEach(checkFieldName);
      if (names.length === path.length) return path;
    } catch (error) {
      throw error instanceof MaprError ? this.sdl.fault(at, error.message, error.details.hint ?? '') : error;
    }
    throw this.sdl.fault(at, `${quote(text)} leads into an array`, 'name the array, and give the field a list type');
  }

  private contentOf(owner: ObjectType, node: FieldDefinitionNode, path: FieldPath): Content {
    const { sdl } = this;
    const name = namedType(node.type);
    const type = [...this.objects.keys()].find((each) => each.name === name);
    const back = sdl.directive(node, 'backReference');
    if (type?.table && dimensionsOf(node.type) > 1)
      throw sdl.fault(node.type, 'a relation cannot be a list of lists', `write [${name}!]`);
    if (back) {
      if (!type || !hasTable(type) || !owner.table)
        throw sdl.fault(back.node, 'a back reference joins two types that have tables', 'give both a @table');
      return { kind: 'back-reference', type, via: this.wayBack(back.node, type, back.args.field ?? '', owner) };
    }
    if (type && hasTable(type)) {
      const given = sdl.directive(node, 'reference');
      return { kind: 'reference', type, key: given ? this.readPath(given.node, given.args.key ?? '') : [] };
    }
    if (owner.table && path[0] === '_id') {
      if (isIdPath(path) && ['String', 'ID'].includes(name) && dimensionsOf(node.type) === 0) return { kind: 'id' };
      throw sdl.fault(node.type, 'the _id is a String or an ID', `write ${node.name.value}: String!`);
    }
    if (type) return { kind: 'embedded', type };
    return this.leafOf(node, name);
  }

  private leafOf(node: FieldDefinitionNode, name: string): Content {
    const type = this.enums.find((each) => each.name === name);
    if (type) return { kind: 'enum', type };
    if (!isScalarName(name)) throw this.sdl.fault(node.type, `a field cannot hold ${name}`, 'define the type');
    const given = this.sdl.directive(node, 'field');
    const allowed = SCALARS[name].storedAs;
    const storedAs = allowed.find((each) => each.toUpperCase() === given?.args.type);
    if (given?.args.type && !storedAs) {
      const hint = allowed.length > 0 ? `use one of ${allowed.join(', ').toUpperCase()}` : 'remove type:';
      throw this.sdl.fault(given.node, `${name} cannot be stored as ${given.args.type}`, hint);
    }
    return { kind: 'scalar', scalar: name, storedAs };
  }

  /** Follows GraphQL names, such as `tracks.composer`, to the stored id of the `target`. */
  private wayBack(at: ASTNode, start: ObjectType, way: string, target: ObjectType): FieldPath {
    const steps: Step[] = [];
    const names = way.split('.');
    let holder = start;
    for (const [index, name] of names.entries()) {
      const field = holder.fields.find((each) => each.name === name);
      if (!field) {
        const known = holder.fields.map((each) => each.name);
        throw this.sdl.fault(at, `${holder.name} has no stored field ${quote(name)}`, didYouMean(name, known));
      }
      const { content } = field;
      steps.push(...field.path, ...Array<Step>(dimensionsOf(field.type)).fill(EACH));
      const isLast = index === names.length - 1;
      if (isLast && content.kind === 'reference' && content.type === target) return [...steps, ...content.key];
      if (isLast && content.kind === 'scalar' && ['String', 'ID'].includes(content.scalar)) return steps;
      if (content.kind !== 'embedded') break;
      holder = content.type;
    }
    const hint = `name a field of the type ${target.name}, or one that holds its id`;
    throw this.sdl.fault(at, `${start.name}.${way} does not refer to ${target.name}`, hint);
  }
}
