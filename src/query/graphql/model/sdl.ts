import type { ASTNode, DefinitionNode, DirectiveNode, DocumentNode, GraphQLSchema } from 'graphql';
import { invalidAt, type MaprError } from '../../../base/errors.ts';
import { positionOf } from '../../../base/text.ts';
import { graphql } from '../library.ts';
import { SCALARS, type Scalar } from '../scalars.ts';

// The public buildASTSchema reports a fault without its position. Only the internal validateSDL gives that, so
// package.json pins the version of graphql.
const validation = (): typeof import('graphql/validation/validate.js') => require('graphql/validation/validate.js');

export interface SdlText {
  /** The file, for messages. */
  readonly name: string;
  readonly text: string;
}

function prelude(): DocumentNode {
  const scalars = Object.entries<Scalar>(SCALARS);
  return graphql().parse(
    `directive @table(path: String!, plural: String) on OBJECT
    directive @field(name: String, input: String, type: StoredType) on FIELD_DEFINITION
    directive @reference(key: String!) on FIELD_DEFINITION
    directive @backReference(field: String!) on FIELD_DEFINITION
    enum StoredType { ${[...new Set(scalars.flatMap(([, { storedAs }]) => storedAs))].join(' ').toUpperCase()} }
    ${scalars.map(([name, { custom }]) => (custom ? `scalar ${name}` : '')).join(' ')}`,
    { noLocation: true },
  );
}

function keyOf(definition: DefinitionNode): string {
  return `${definition.kind} ${'name' in definition && definition.name?.value}`;
}

/** SDL that is valid as GraphQL. Each fault that it reports has the file, line and column. */
export class Sdl {
  /** Without those that only repeat a built-in scalar or directive, as a file may for an editor's sake. */
  readonly definitions: readonly DefinitionNode[];
  private readonly builtIn: GraphQLSchema;

  constructor(private readonly source: SdlText) {
    const own = prelude();
    const repeats = new Set(own.definitions.map(keyOf));
    const document = this.placing(() => graphql().parse(source.text));
    this.definitions = document.definitions.filter((each) => !repeats.has(keyOf(each)));
    this.builtIn = graphql().buildASTSchema(own);
    this.placing(() => {
      const [error] = validation().validateSDL({ ...document, definitions: [...own.definitions, ...this.definitions] });
      if (error) throw error;
    });
  }

  fault(at: ASTNode | number | undefined, message: string, hint: string): MaprError {
    const { name, text } = this.source;
    const offset = typeof at === 'number' ? at : (at?.loc?.start ?? 0);
    const { line, column } = positionOf(text, offset);
    return invalidAt(text, offset, message, hint).within(`${name}:${line}:${column}`);
  }

  /** The arguments of a directive, all of which are text, and where it stands. */
  directive(
    { directives }: { readonly directives?: readonly DirectiveNode[] },
    name: string,
  ): { readonly node: DirectiveNode; readonly args: Readonly<Record<string, string | undefined>> } | undefined {
    const node = directives?.find((each) => each.name.value === name);
    const definition = this.builtIn.getDirective(name);
    if (!node || !definition) return undefined;
    const given = Object.entries(this.placing(() => graphql().getArgumentValues(definition, node)));
    const args = given.flatMap(([key, value]) => (typeof value === 'string' ? [[key, value]] : []));
    return { node, args: Object.fromEntries(args) };
  }

  private placing<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof RangeError)
        throw this.fault(0, 'the brackets are nested too deeply', 'check that this is SDL');
      if (!(error instanceof graphql().GraphQLError)) throw error;
      const hint = 'docs/graphql.md describes the file, and "maprlite graphql schema" prints one to start from';
      throw this.fault(error.positions?.at(-1), error.message, hint);
    }
  }
}
