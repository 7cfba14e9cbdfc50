// Declares the types of codecs, which map a program's own values to stored documents and back.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Id, Value } from './values.ts';

declare const mapped: unique symbol;
declare const accepted: unique symbol;

/**
 * A codec says how a `T` is stored, and comes from a function of `codec`. An `Input` can be written in place of a `T`.
 */
export interface Codec<T, Input = never> {
  readonly [mapped]: T;
  readonly [accepted]: (input: Input) => void;
}

export type Class<T> = abstract new (...parameters: never[]) => T;

/** A schema checks what is read. A class stands for the usual codec of its instances. */
export type Mapping<T> = Codec<T> | StandardSchemaV1<unknown, T> | Class<T>;

/** This mapping also lets TypeScript infer its input type. */
export type MappingFrom<Input, T> = Mapping<T> | Codec<T, Input> | StandardSchemaV1<Input, T>;

type Mapped<M> =
  M extends Codec<infer T>
    ? T
    : M extends StandardSchemaV1<unknown, infer T>
      ? T
      : M extends Class<infer T>
        ? T
        : never;

/** A schema that does not declare its input is given only its output. */
export type Declared<Input> = unknown extends Input ? never : Input;

type InputOf<M> =
  M extends Codec<unknown, infer Input>
    ? Input
    : M extends StandardSchemaV1<infer Input, unknown>
      ? Declared<Input>
      : never;

type Name<T> = keyof T & string;

export interface ObjectOptions<T> {
  /** These fields are converted by a mapping. Null and absent fields pass through no codec. */
  readonly fields?: { readonly [K in Name<T>]?: Mapping<T[K]> };
  /** Fields are stored under these names. */
  readonly rename?: { readonly [K in Name<T>]?: string };
  /** These fields are neither stored nor read. */
  readonly ignore?: readonly Name<T>[];
  /** Defaults fill in the fields that a stored document lacks. A function is called for each document. */
  readonly defaults?: { readonly [K in Name<T>]?: T[K] | (() => T[K]) };
  /** `_id` is copied from this field, or computed by this function. */
  readonly id?: Name<T> | ((value: T) => Id);
}

export interface ClassOptions<T, Fields> extends ObjectOptions<T> {
  /** The schema checks the fields before an instance is made. */
  readonly schema?: StandardSchemaV1<unknown, Fields>;
  /** By default the constructor is called with no arguments, and each field is assigned. */
  readonly create?: (fields: Fields) => T;
}

export interface UnionOptions<T, Variant> {
  /** This field names the variant. The default is `_hint`. */
  readonly hint?: string;
  /** The hint is a field of the variants too, as `kind` is of `{ kind: 'circle' }`. */
  readonly keepHint?: boolean;
  /** By default a value's variant is told by its hint, its class, or the one schema that accepts it. */
  readonly variantOf?: (value: T) => Variant;
}

export interface Conversion<T, Stored> {
  encode(value: T): Stored | Promise<Stored>;
  decode(stored: Stored): T | Promise<T>;
}

export interface Codecs {
  object<T extends object, Input = unknown>(
    schema: StandardSchemaV1<Input, T>,
    options?: ObjectOptions<NoInfer<T>>,
  ): Codec<T, Declared<Input>>;
  object<T extends object>(options: ObjectOptions<T>): Codec<T>;
  /** Stores an instance's own fields, and the accessors that have a setter or are named in `fields`. */
  class<T extends object, Fields = T>(type: Class<T>, options?: ClassOptions<NoInfer<T>, Fields>): Codec<T>;
  /** The keys are the values of the hint. */
  union<Variants extends Readonly<Record<string, Mapping<object>>>>(
    variants: Variants,
    options?: UnionOptions<Mapped<Variants[keyof Variants]>, Name<Variants>>,
  ): Codec<Mapped<Variants[keyof Variants]>, InputOf<Variants[keyof Variants]>>;
  list<T>(element: Mapping<T>): Codec<T[]>;
  map<T = Value>(entry?: Mapping<T>): Codec<Map<string, T>>;
  record<T>(entry: Mapping<T>): Codec<Record<string, T>>;
  /** Stores a number or a string as one of OJAI's other types. */
  as(type: 'byte' | 'short' | 'int' | 'long' | 'float' | 'interval'): Codec<number>;
  as(type: 'decimal' | 'date' | 'time'): Codec<string>;
  /** Stores JSON text, with OJAI's tags, as a sub-document. */
  rawJson(): Codec<string>;
  /** Stores an object as `[{"id": field, "value": value}]`. */
  pairs<T extends object>(object: Mapping<T>, names?: { readonly key?: string; readonly value?: string }): Codec<T>;
  /** Converts any other shape. `stored` maps and checks the values between the two functions and the table. */
  convert<T, Stored>(stored: Mapping<Stored>, conversion: Conversion<T, Stored>): Codec<T>;
  /** Defers a mapping, for a recursive type. */
  lazy<T>(mapping: () => Mapping<T>): Codec<T>;
  /**
   * Returns `within` with another codec wherever it names the class `type`. `recognize` tells a stored value of that
   * type from others. With it, the codec also applies to instances in places that no codec describes.
   */
  override<T, Replaced, Input = never>(
    within: MappingFrom<Input, T>,
    type: Class<Replaced>,
    replacement: Mapping<NoInfer<Replaced>>,
    recognize?: (stored: Value) => boolean,
  ): Codec<T, Declared<Input>>;
}
