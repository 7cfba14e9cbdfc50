import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Id, Value } from './values.ts';

declare const mapped: unique symbol;
declare const accepted: unique symbol;

/** How a `T` is stored. The functions of `codec` make them. An `Input` can be written in place of a `T`. */
export interface Codec<T, Input = never> {
  readonly [mapped]: T;
  readonly [accepted]: (input: Input) => void;
}

export type Class<T> = abstract new (...parameters: never[]) => T;

/** A schema checks what is read. A class stands for the usual codec of its instances. */
export type Mapping<T> = Codec<T> | StandardSchemaV1<unknown, T> | Class<T>;

/** A mapping whose input is to be inferred too. */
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
  /** The fields that are not stored as they are. Null and absent fields pass through no codec. */
  readonly fields?: { readonly [K in Name<T>]?: Mapping<T[K]> };
  /** The names under which fields are stored. */
  readonly rename?: { readonly [K in Name<T>]?: string };
  /** Neither stored nor read. */
  readonly ignore?: readonly Name<T>[];
  /** For fields that a stored document lacks. A function is called for each document. */
  readonly defaults?: { readonly [K in Name<T>]?: T[K] | (() => T[K]) };
  /** The field that `_id` is copied from, or a function that works it out. */
  readonly id?: Name<T> | ((value: T) => Id);
}

export interface ClassOptions<T, Fields> extends ObjectOptions<T> {
  /** Checks the fields before an instance is made. */
  readonly schema?: StandardSchemaV1<unknown, Fields>;
  /** By default the constructor is called with no arguments, and each field is assigned. */
  readonly create?: (fields: Fields) => T;
}

export interface UnionOptions<T, Variant> {
  /** The field that names the variant; by default `_hint`. */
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
  /** It stores an instance's own fields, and the accessors that have a setter or are named in `fields`. */
  class<T extends object, Fields = T>(type: Class<T>, options?: ClassOptions<NoInfer<T>, Fields>): Codec<T>;
  /** The keys are the values of the hint. */
  union<Variants extends Readonly<Record<string, Mapping<object>>>>(
    variants: Variants,
    options?: UnionOptions<Mapped<Variants[keyof Variants]>, Name<Variants>>,
  ): Codec<Mapped<Variants[keyof Variants]>, InputOf<Variants[keyof Variants]>>;
  list<T>(element: Mapping<T>): Codec<T[]>;
  map<T = Value>(entry?: Mapping<T>): Codec<Map<string, T>>;
  record<T>(entry: Mapping<T>): Codec<Record<string, T>>;
  /** A number or a string that is stored as one of OJAI's other types. */
  as(type: 'byte' | 'short' | 'int' | 'long' | 'float' | 'interval'): Codec<number>;
  as(type: 'decimal' | 'date' | 'time'): Codec<string>;
  /** JSON text in the program, with OJAI's tags, and a sub-document in the table. */
  rawJson(): Codec<string>;
  /** An object in the program, and `[{"id": field, "value": value}]` in the table. */
  pairs<T extends object>(object: Mapping<T>, names?: { readonly key?: string; readonly value?: string }): Codec<T>;
  /** Any other shape. `stored` maps and checks what lies between the two functions and the table. */
  convert<T, Stored>(stored: Mapping<Stored>, conversion: Conversion<T, Stored>): Codec<T>;
  /** For a type that holds itself. */
  lazy<T>(mapping: () => Mapping<T>): Codec<T>;
  /**
   * `within`, but with another codec wherever it names the class `type`. With `recognize`, which tells a stored value
   * of that type from others, it also applies to instances in places that no codec describes.
   */
  override<T, Replaced, Input = never>(
    within: MappingFrom<Input, T>,
    type: Class<Replaced>,
    replacement: Mapping<NoInfer<Replaced>>,
    recognize?: (stored: Value) => boolean,
  ): Codec<T, Declared<Input>>;
}
