import { posix } from 'node:path';
import type { DefinitionNode, EnumTypeDefinitionNode, NameNode, ObjectTypeDefinitionNode } from 'graphql';
import { quote } from '../../../base/text.ts';
import { type EnumType, hasTable, type Model, type ObjectType } from './model.ts';
import { isName, namesTakenBy, OWN_TYPE_NAMES, pluralOf } from './names.ts';
import { describe, FieldReader } from './read-fields.ts';
import { Sdl, type SdlText } from './sdl.ts';

class TypeReader {
  readonly objects = new Map<ObjectType, ObjectTypeDefinitionNode>();
  readonly enums: EnumType[] = [];
  private readonly owners = new Map(OWN_TYPE_NAMES.map((name) => [name, 'the server']));

  constructor(private readonly sdl: Sdl) {}

  read(definition: DefinitionNode): void {
    if (definition.kind === 'ObjectTypeDefinition') this.objects.set(this.readObject(definition), definition);
    else if (definition.kind === 'EnumTypeDefinition') this.enums.push(this.readEnum(definition));
    else {
      const kind = definition.kind.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase();
      throw this.sdl.fault(
        definition,
        `this ${kind} cannot be mapped to tables`,
        'define only types and enums: operations and inputs are generated, and the scalar JSON holds any value',
      );
    }
  }

  private readObject(node: ObjectTypeDefinitionNode): ObjectType {
    const { sdl } = this;
    const given = sdl.directive(node, 'table');
    const { path = '', plural = pluralOf(node.name.value) } = given?.args ?? {};
    if (given && !path.startsWith('/'))
      throw sdl.fault(given.node, `${quote(path)} is not the whole path of a table`, 'write it as "/apps/albums"');
    if (given && !isName(plural))
      throw sdl.fault(given.node, `${quote(plural)} is not a GraphQL name`, 'use letters, digits and _');
    this.claim(node.name, namesTakenBy(node.name.value, given && plural));
    if (node.interfaces?.[0]) throw sdl.fault(node.interfaces[0], 'a type cannot have an interface', 'remove it');
    if (!given && !node.fields?.length) throw sdl.fault(node.name, 'the type has no field', 'add one');
    return { ...describe(sdl, node), table: given && { path: posix.resolve(path), plural }, fields: [] };
  }

  private readEnum(node: EnumTypeDefinitionNode): EnumType {
    this.claim(node.name, [node.name.value, `${node.name.value}Filter`]);
    if (!node.values?.length) throw this.sdl.fault(node.name, 'the enum has no value', 'add one');
    return { ...describe(this.sdl, node), values: node.values.map((value) => describe(this.sdl, value)) };
  }

  private claim(at: NameNode, names: readonly string[]): void {
    for (const name of names) {
      const owner = this.owners.get(name);
      if (owner) {
        const hint = name.endsWith('()')
          ? 'rename the type, or give @table another plural'
          : 'rename or remove it: Query, Mutation, inputs and filters are generated';
        throw this.sdl.fault(at, `the name ${name} is already taken by ${owner}`, hint);
      }
      this.owners.set(name, `what is generated for ${at.value}`);
    }
  }
}

export const NO_TYPES: Model = { types: [] };

/** Reads SDL, and refuses whatever could not be served. */
export function readModel(source: SdlText): Model {
  const sdl = new Sdl(source);
  const reader = new TypeReader(sdl);
  for (const definition of sdl.definitions) reader.read(definition);
  const types = [...reader.objects.keys()];
  if (!types.some(hasTable))
    throw sdl.fault(sdl.definitions[0], 'no type has a table', 'write type Album @table(path: "/apps/albums") { ... }');
  new FieldReader(sdl, reader.objects, reader.enums).readAll();
  return { types };
}
