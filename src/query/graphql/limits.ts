import type { DocumentNode, FragmentDefinitionNode, SelectionSetNode, ValueNode } from 'graphql';
import { Errno, MaprError } from '../../base/errors.ts';
import { graphql } from './library.ts';

export const LIMITS = {
  characters: 1 << 20,
  /** Each error is placed by counting the lines before it. */
  lines: 10_000,
  tokens: 10_000,
  depth: 20,
  selections: 1000,
  aliases: 100,
  /** No budget counts what introspection returns, and each alias there multiplies it. */
  introspectionAliases: 10,
  aliasLength: 255,
  variableValues: 250_000,
  variableCharacters: 32 * 1024 * 1024,
  /** Of the brackets in a request's text and in its variables. */
  nesting: 100,
  errors: 1000,
  resultValues: 250_000,
  resultBytes: 32 * 1024 * 1024,
  readBytes: 64 * 1024 * 1024,
} as const;

export function tooMuch(message: string, hint: string): MaprError {
  return new MaprError(Errno.tooBig, message, { hint });
}

/** The parser recurses, so the brackets are counted before it runs. */
function checkTokens(text: string): void {
  if (text.length > LIMITS.characters)
    throw tooMuch(
      `the query is longer than the limit of ${LIMITS.characters} characters`,
      'pass its data as variables',
    );
  if (text.split(/\r\n?|\n/, LIMITS.lines + 1).length > LIMITS.lines)
    throw tooMuch(`the query has more than the limit of ${LIMITS.lines} lines`, 'pass its data as variables');
  const { Lexer, Source } = graphql();
  const lexer = new Lexer(new Source(text));
  let nesting = 0;
  for (let count = 1; lexer.advance().kind !== '<EOF>'; count++) {
    const { kind } = lexer.token;
    nesting += Number(kind === '{' || kind === '[') - Number(kind === '}' || kind === ']');
    if (count > LIMITS.tokens)
      throw tooMuch(`the request has more than the limit of ${LIMITS.tokens} tokens`, 'pass its data as variables');
    if (nesting > LIMITS.nesting)
      throw tooMuch(`the request nests brackets deeper than the limit of ${LIMITS.nesting}`, 'flatten it');
  }
}

/** Walks a document as it would run, with each fragment written out wherever it is used. */
class Measure {
  introspects = false;
  readonly variableUses = new Map<string, number>();
  private readonly counts = { selections: 0, aliases: 0, introspectionAliases: 0 };
  private readonly fragments = new Map<string, FragmentDefinitionNode>();
  private readonly reached = new Set<FragmentDefinitionNode>();

  constructor({ definitions }: DocumentNode) {
    const fragments = definitions.filter((each) => each.kind === 'FragmentDefinition');
    for (const fragment of fragments) this.fragments.set(fragment.name.value, fragment);
    for (const each of definitions) if (each.kind === 'OperationDefinition') this.walk(each.selectionSet, 0, [], false);
    // Validation spends time on these too, before it refuses them.
    for (const each of fragments) if (!this.reached.has(each)) this.walk(each.selectionSet, 0, [each], false);
  }

  private count(what: keyof Measure['counts'], name: string): void {
    if (++this.counts[what] <= LIMITS[what]) return;
    throw tooMuch(`the request has more than the limit of ${LIMITS[what]} ${name}`, 'split it into several requests');
  }

  private noteVariables(value: ValueNode): void {
    if (value.kind === 'Variable')
      this.variableUses.set(value.name.value, (this.variableUses.get(value.name.value) ?? 0) + 1);
    else if (value.kind === 'ListValue') for (const each of value.values) this.noteVariables(each);
    else if (value.kind === 'ObjectValue') for (const each of value.fields) this.noteVariables(each.value);
  }

  private walk(set: SelectionSetNode, depth: number, open: readonly FragmentDefinitionNode[], isMeta: boolean): void {
    for (const selection of set.selections) {
      this.count('selections', 'fields and fragments');
      if (selection.kind === 'InlineFragment') this.walk(selection.selectionSet, depth, open, isMeta);
      else if (selection.kind === 'FragmentSpread') {
        const fragment = this.fragments.get(selection.name.value);
        // Validation reports an unknown fragment, and a cycle.
        if (!fragment || open.includes(fragment)) continue;
        this.reached.add(fragment);
        this.walk(fragment.selectionSet, depth, [...open, fragment], isMeta);
      } else {
        const name = selection.name.value;
        const introspects = isMeta || name === '__schema' || name === '__type';
        this.introspects ||= introspects || name === '_tables';
        for (const { value } of selection.arguments ?? []) this.noteVariables(value);
        if ((selection.alias?.value.length ?? 0) > LIMITS.aliasLength)
          throw tooMuch(`an alias is longer than the limit of ${LIMITS.aliasLength} characters`, 'shorten it');
        if (selection.alias && introspects) this.count('introspectionAliases', 'aliases in introspection');
        else if (selection.alias) this.count('aliases', 'aliases');
        // Tools unwrap lists and non-nulls with a long chain of these, which multiplies nothing.
        const level = depth + Number(!(isMeta && name === 'ofType'));
        if (level > LIMITS.depth)
          throw tooMuch(`the query is deeper than the limit of ${LIMITS.depth} levels`, 'go on in a second query');
        if (selection.selectionSet) this.walk(selection.selectionSet, level, open, introspects);
      }
    }
  }
}

/** A variable counts each time that it is used, since each use is worked through. */
function checkVariables(variables: Readonly<Record<string, unknown>>, uses: ReadonlyMap<string, number>): void {
  let [values, characters] = [0, 0];
  for (const [name, whole] of Object.entries(variables)) {
    const times = uses.get(name) ?? 1;
    for (const waiting = [whole]; waiting.length > 0; ) {
      const value = waiting.pop();
      const children = Array.isArray(value) ? value : typeof value === 'object' ? Object.values(value ?? {}) : [];
      values += times * children.length;
      characters += typeof value === 'string' ? times * value.length : 0;
      if (values > LIMITS.variableValues || characters > LIMITS.variableCharacters) {
        const limit = `${LIMITS.variableValues} values or ${LIMITS.variableCharacters >> 20} MB of text`;
        throw tooMuch(`the variables hold more than the limit of ${limit}, counting each use`, 'split the request');
      }
      for (const child of children) waiting.push(child);
    }
  }
}

/** Refuses a request that is too large before any costly step sees it. */
export function parseWithinLimits(
  text: string,
  variables: Readonly<Record<string, unknown>>,
): { document: DocumentNode; introspects: boolean } {
  checkTokens(text);
  const document = graphql().parse(text);
  const { introspects, variableUses } = new Measure(document);
  checkVariables(variables, variableUses);
  return { document, introspects };
}
