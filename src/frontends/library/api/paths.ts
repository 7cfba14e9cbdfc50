// Declares the types that check a field path against a document's type at compile time.

import type { Id, Tagged } from './values.ts';

// A path is followed through a type, not looked up among all of its paths, so that recursive types cost nothing.

export type List = readonly unknown[];
type Leaf = string | number | boolean | bigint | null | undefined | Date | Uint8Array | Tagged;

export type ElementOf<T> = unknown extends T ? unknown : T extends readonly (infer Element)[] ? Element : never;

type FieldOf<T, Name extends string> = unknown extends T
  ? unknown
  : T extends Leaf | List
    ? never
    : T extends ReadonlyMap<unknown, infer Entry>
      ? Entry
      : Name extends keyof T
        ? Exclude<T[Name], undefined | ((...parameters: never[]) => unknown)>
        : Name extends `${infer Key extends keyof T & number}`
          ? Exclude<T[Key], undefined>
          : Name extends '_hint'
            ? string
            : never;

/** Only a tuple tells its elements apart. */
type ElementAt<T, Index extends string> = Index extends keyof T ? Exclude<T[Index], undefined> : ElementOf<T>;

type FromName<T, Path extends string> = Path extends `\`${infer Name}\`${infer Rest}`
  ? Along<FieldOf<T, Name>, Rest>
  : Path extends `${infer Head}.${infer Rest}`
    ? Along<FromName<T, Head>, `.${Rest}`>
    : Path extends `${infer Name}[${infer Rest}`
      ? Along<FieldOf<T, Name>, `[${Rest}`>
      : FieldOf<T, Path>;

type Along<T, Steps extends string> = [T] extends [never]
  ? never
  : Steps extends ''
    ? T
    : Steps extends `.${infer Rest}`
      ? FromName<T, Rest>
      : Steps extends `[${infer Index}]${infer Rest}`
        ? Index extends '' | `${number}`
          ? Along<T extends List ? ElementAt<T, Index> : ElementOf<T>, Rest>
          : never
        : never;

/** Gives the type at a field path such as `items[0].price`, or `never` if `T` has no such field. */
export type At<T, Path extends string> = Path extends '$'
  ? T
  : Path extends '_id'
    ? '_id' extends keyof T
      ? FromName<T, Path>
      : Id
    : FromName<T, Path>;

/** Gives the path if `T` has a value of the `Wanted` kind there, and otherwise the fields that would fit. */
export type PathOf<T, Path extends string, Wanted = unknown> = Path extends unknown
  ? [Narrowed<At<T, Path>, Wanted>] extends [never]
    ? Exclude<keyof T & string, Path>
    : Path
  : never;

export type Narrowed<Value, Wanted> = unknown extends Value ? Wanted : Extract<Value, Wanted>;

/** Only the first name of a loose path is checked. Listing every path of a large type would swamp the compiler. */
export type LoosePath<T> = T extends unknown ? `${keyof T & string}${'' | `.${string}` | `[${string}`}` : never;
