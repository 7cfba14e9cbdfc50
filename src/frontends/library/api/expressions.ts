// Declares the types of the builders for conditions and mutations.

import type { At, ElementOf, List, Narrowed, PathOf } from './paths.ts';
import type { Document, Tagged, TaggedValues } from './values.ts';

type Numeric = number | bigint | Tagged<'byte' | 'short' | 'int' | 'float' | 'decimal'>;
type Sequence = string | Uint8Array | List;
type TypeName =
  keyof TaggedValues | ('null' | 'boolean' | 'string' | 'long' | 'double' | 'timestamp' | 'binary' | 'map' | 'array');

/** Numbers compare by value, whatever their types. */
type Compared<Value> = Value extends Tagged | bigint
  ? Value extends Tagged<'date' | 'time' | 'interval'>
    ? Value
    : Numeric
  : Value;

/** The amount is 1 by default. An absent field takes its type from the amount. */
type Amount<Value> = number extends Value ? [by?: Value] : [by: Value];

type Compare<T> = <P extends string>(path: PathOf<T, P>, value: Compared<At<T, P>>) => Condition<T>;
type Among<T> = <P extends string>(path: PathOf<T, P>, values: readonly Compared<At<T, P>>[]) => Condition<T>;

/** Each method gives a new condition, which also requires what this one does. */
export interface Condition<T = Document> {
  readonly eq: Compare<T>;
  readonly ne: Compare<T>;
  readonly lt: Compare<T>;
  readonly le: Compare<T>;
  readonly gt: Compare<T>;
  readonly ge: Compare<T>;
  readonly in: Among<T>;
  readonly notIn: Among<T>;
  /** Both ends are included. */
  between<P extends string>(path: PathOf<T, P>, low: Compared<At<T, P>>, high: Compared<At<T, P>>): Condition<T>;
  exists<P extends string>(path: PathOf<T, P>): Condition<T>;
  notExists<P extends string>(path: PathOf<T, P>): Condition<T>;
  like<P extends string>(path: PathOf<T, P, string>, pattern: string, escapeCharacter?: string): Condition<T>;
  notLike<P extends string>(path: PathOf<T, P, string>, pattern: string, escapeCharacter?: string): Condition<T>;
  matches<P extends string>(path: PathOf<T, P, string>, regex: string): Condition<T>;
  notMatches<P extends string>(path: PathOf<T, P, string>, regex: string): Condition<T>;
  typeOf<P extends string>(path: PathOf<T, P>, type: TypeName): Condition<T>;
  notTypeOf<P extends string>(path: PathOf<T, P>, type: TypeName): Condition<T>;
  sizeOf<P extends string>(path: PathOf<T, P>, is: 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge', size: number): Condition<T>;
  /** One element of the list meets the whole condition, in which `$` is the element itself. */
  elementAnd<P extends string>(path: PathOf<T, P, List>, element: Built<Condition<ElementOf<At<T, P>>>>): Condition<T>;
  and(...all: Built<Condition<T>>[]): Condition<T>;
  /** At least one of the alternatives must hold. */
  or(...alternatives: Built<Condition<T>>[]): Condition<T>;
}

/** Each method gives a new mutation, which also makes the changes of this one. */
export interface Mutation<T = Document> {
  /** Sets a field, and fails if the field holds another OJAI type. */
  set<P extends string>(path: PathOf<T, P>, value: At<T, P>): Mutation<T>;
  /** Sets a field, and replaces a value of any type. */
  put<P extends string>(path: PathOf<T, P>, value: At<T, P>): Mutation<T>;
  append<P extends string>(path: PathOf<T, P, Sequence>, tail: Narrowed<At<T, P>, Sequence>): Mutation<T>;
  increment<P extends string>(path: PathOf<T, P, Numeric>, ...by: Amount<Narrowed<At<T, P>, Numeric>>): Mutation<T>;
  decrement<P extends string>(path: PathOf<T, P, Numeric>, ...by: Amount<Narrowed<At<T, P>, Numeric>>): Mutation<T>;
  merge<P extends string>(path: PathOf<T, P, object>, fields: Partial<Narrowed<At<T, P>, object>>): Mutation<T>;
  delete<P extends string>(path: PathOf<T, P>): Mutation<T>;
}

/** A caller passes a builder's result, or a function that builds one from an empty builder. */
export type Built<Builder> = Builder | ((start: Builder) => Builder);

/** A string is OJAI's JSON, as dbshell takes it, and refers to the document as it is stored. */
export type Where<T> = Built<Condition<T>> | string;
export type Changes<T> = Built<Mutation<T>> | string;
