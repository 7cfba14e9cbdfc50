// The syntax tree of a SQL query, and helpers that walk it.
import type { Span } from '../errors.ts';

/** Names of columns and members, and places in arrays. */
export type Path = readonly (string | number)[];

export type LiteralType = 'null' | 'boolean' | 'string' | 'number' | 'date' | 'time' | 'timestamp' | 'binary';

export interface Literal {
  readonly type: LiteralType;
  readonly text: string;
}

/** A scalar type under its canonical name, such as INTEGER for INT. */
export interface TypeSpec {
  readonly name: string;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
}

export interface Ordering {
  readonly term: Term;
  readonly isDescending: boolean;
  readonly nullsFirst: boolean;
}

export interface Window {
  /** The named window that it builds on. */
  readonly base?: string | undefined;
  readonly partitionBy: readonly Term[];
  readonly orderBy: readonly Ordering[];
  readonly frame?: { readonly unit: string; readonly bounds: readonly FrameBound[] } | undefined;
}

export interface FrameBound {
  readonly distance?: Term | undefined;
  readonly words: string;
}

/** An operator is a call too. */
export interface Call {
  readonly kind: 'call';
  readonly span: Span;
  /** The name of the function or operator, in upper case. */
  readonly name: string;
  readonly args: readonly Term[];
  readonly isDistinct?: boolean;
  readonly filter?: Term | undefined;
  readonly over?: Window | undefined;
}

/** An expression as it was written. */
export type Term =
  | Call
  | ({ readonly span: Span } & (
      | ({ readonly kind: 'literal' } & Literal)
      | { readonly kind: 'name'; readonly path: Path }
      | { readonly kind: 'member'; readonly operand: Term; readonly step: string | number }
      | { readonly kind: 'cast'; readonly operand: Term; readonly type: TypeSpec }
      /** `test` is empty for a value, EXISTS, or what stands between the operands and the query. */
      | { readonly kind: 'subquery'; readonly test: string; readonly operands: readonly Term[]; readonly query: Query }
    ));

export type SelectItem =
  | { readonly kind: 'star'; readonly table: string | undefined; readonly span: Span }
  | { readonly kind: 'term'; readonly term: Term; readonly alias: string | undefined };

export interface Parameter {
  readonly name: string;
  readonly value: Literal;
  readonly span: Span;
}

export interface TableName {
  readonly names: readonly string[];
  readonly span: Span;
}

export type FromLeaf = { readonly alias?: string | undefined; readonly columnNames?: readonly string[] | undefined } & (
  | ({ readonly kind: 'table'; readonly parameters?: readonly Parameter[] } & TableName)
  | { readonly kind: 'query'; readonly query: Query; readonly isLateral: boolean }
  | { readonly kind: 'unnest'; readonly array: Term }
);

export interface Join {
  readonly kind: 'join';
  readonly type: 'INNER' | 'LEFT' | 'RIGHT' | 'FULL';
  readonly left: From;
  readonly right: From;
  readonly on?: Term | undefined;
  readonly using?: readonly string[] | 'natural' | undefined;
  readonly span: Span;
}

export type From = FromLeaf | Join;

export interface Select {
  readonly kind: 'select';
  readonly isDistinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from: From | undefined;
  readonly where: Term | undefined;
  readonly groupBy: readonly Term[] | undefined;
  readonly having: Term | undefined;
  readonly windows: ReadonlyMap<string, Window>;
  readonly qualify: Term | undefined;
}

export interface NamedQuery {
  readonly name: string;
  readonly columnNames: readonly string[] | undefined;
  readonly query: Query;
}

export type QueryBody =
  | Select
  | Query
  | { readonly kind: 'values'; readonly rows: readonly (readonly Term[])[]; readonly span: Span }
  | { readonly kind: 'set'; readonly operator: string; readonly sides: readonly QueryBody[]; readonly span: Span };

export interface Query {
  readonly kind: 'query';
  readonly named: readonly NamedQuery[];
  readonly body: QueryBody;
  readonly orderBy: readonly Ordering[];
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly span: Span;
}

export function termsOfWindow({ partitionBy, orderBy }: Window): Term[] {
  return [...partitionBy, ...orderBy.map(({ term }) => term)];
}

/** The terms directly inside a term, without those of a subquery. */
export function innerTerms(term: Term): readonly Term[] {
  if (term.kind === 'call')
    return [...term.args, ...(term.filter ? [term.filter] : []), ...(term.over ? termsOfWindow(term.over) : [])];
  if (term.kind === 'subquery') return term.operands;
  return 'operand' in term ? [term.operand] : [];
}

export function someTerm(term: Term, test: (term: Term) => boolean): boolean {
  return test(term) || innerTerms(term).some((inner) => someTerm(inner, test));
}

export function leavesOf(from: From | undefined): FromLeaf[] {
  return !from ? [] : from.kind === 'join' ? [...leavesOf(from.left), ...leavesOf(from.right)] : [from];
}

export function aliasOf(leaf: FromLeaf): string | undefined {
  return leaf.alias ?? (leaf.kind === 'table' ? leaf.names.at(-1) : undefined);
}

export function isSameName(a: string | number | undefined, b: string | number | undefined): boolean {
  return typeof a === 'string' && typeof b === 'string' && a.toLowerCase() === b.toLowerCase();
}
