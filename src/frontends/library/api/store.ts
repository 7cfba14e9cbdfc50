// Declares the types of a JSON table and of its queries.

import type { Changes, Where } from './expressions.ts';
import type { LoosePath, PathOf } from './paths.ts';
import type { Document, Id, Results } from './values.ts';

type SortField<P = string> = P | readonly [path: P, direction: 'asc' | 'desc'];

type SortedPath<Field> = Field extends string
  ? Field
  : Field extends readonly [infer P extends string, unknown]
    ? P
    : never;

/** Tells whether a type stands for many paths, as a part of `LoosePath` does. */
type IsPattern<Path extends string> = string extends Path
  ? false
  : Path extends unknown
    ? Record<never, never> extends Record<Path, true>
      ? true
      : false
    : never;

/** Gives the sort field if `T` has its path. */
type Sort<T, Field> = Field extends unknown
  ? true extends IsPattern<SortedPath<Field>>
    ? Field
    : SortedPath<Field> extends PathOf<T, SortedPath<Field>>
      ? Field
      : keyof T & string
  : never;

export interface Query<T = Document, Sorted extends readonly SortField[] = readonly SortField<LoosePath<T>>[]> {
  readonly where?: Where<T> | undefined;
  readonly orderBy?: (Sorted & NoInfer<readonly Sort<T, Sorted[number]>[]>) | undefined;
  readonly offset?: number | undefined;
  readonly limit?: number | undefined;
  /** This hints at the index to use. */
  readonly index?: string | undefined;
}

interface Selection<T, P extends string> {
  /** The result holds only these fields, as they are stored, and passes through no codec. */
  readonly select: readonly PathOf<T, P>[];
}

/**
 * A store is a JSON table. A call that writes does all of its work or none, and has reached the disk when it resolves.
 * `Input` is what a schema turns into a `T`, so it may lack the fields that have defaults.
 */
export interface Store<T = Document, Input = never> {
  readonly path: string;
  /** Inserts a document, and fails with id 17 if the `_id` is taken. */
  insert(value: T | Input): Promise<void>;
  insertOrReplace(value: T | Input): Promise<void>;
  /** Replaces a document, and fails with id 2 if none has the `_id`. */
  replace(value: T | Input): Promise<void>;
  /** Writes documents a thousand at a time, by default as `insertOrReplace` does, and returns their count. */
  writeAll(
    values: Iterable<T | Input> | AsyncIterable<T | Input>,
    options?: { readonly mode?: 'insert' | 'insertOrReplace' | 'replace' | undefined },
  ): Promise<number>;

  findById<P extends string>(id: Id, options: Selection<T, P>): Promise<Document | undefined>;
  findById(id: Id): Promise<T | undefined>;
  find<P extends string, const Sorted extends readonly SortField[] = []>(
    query: Query<T, Sorted> & Selection<T, P>,
  ): Results<Document>;
  find<const Sorted extends readonly SortField[] = []>(query?: Query<T, Sorted>): Results<T>;
  count(where?: Where<T>): Promise<number>;

  /** An unknown id is created. */
  update(id: Id, changes: Changes<T>): Promise<void>;
  /** Deleting an unknown id is not an error. */
  delete(id: Id): Promise<void>;
  /** These three resolve to false, and change nothing, unless the document exists and meets the condition. */
  checkAndUpdate(id: Id, where: Where<T>, changes: Changes<T>): Promise<boolean>;
  checkAndReplace(value: T | Input, where: Where<T>): Promise<boolean>;
  checkAndDelete(id: Id, where: Where<T>): Promise<boolean>;
  /** These two count the documents that met the condition. */
  updateWhere(where: Where<T>, changes: Changes<T>): Promise<number>;
  deleteWhere(where: Where<T>): Promise<number>;
}
