// The model that a GraphQL schema is built from: object types, and the tables and fields behind them.
import type { TypeNode } from 'graphql';
import type { FieldPath } from '../../../ojai/field-path.ts';
import type { TypeName } from '../../../ojai/value.ts';
import type { ScalarName } from '../scalars.ts';

/** What an SDL file says: its types, and where their data is. */
export interface Model {
  readonly types: readonly ObjectType[];
}

export interface Described {
  readonly name: string;
  readonly description: string | undefined;
  readonly deprecationReason?: string | undefined;
}

/** An object type. One with no table is a map nested in the documents of other types. */
export interface ObjectType extends Described {
  readonly table: { readonly path: string; readonly plural: string } | undefined;
  readonly fields: Field[];
}

export type TableType = ObjectType & { readonly table: NonNullable<ObjectType['table']> };

export interface EnumType extends Described {
  readonly values: readonly Described[];
}

export type Content =
  | { readonly kind: 'id' }
  | { readonly kind: 'scalar'; readonly scalar: ScalarName; readonly storedAs: TypeName | undefined }
  | { readonly kind: 'enum'; readonly type: EnumType }
  | { readonly kind: 'embedded'; readonly type: ObjectType }
  /** `key` leads from each stored reference to the id. It is empty where the reference is the id itself. */
  | { readonly kind: 'reference'; readonly type: TableType; readonly key: FieldPath }
  /** Nothing is stored. `via` leads to this document's id in the documents of the other type. */
  | { readonly kind: 'back-reference'; readonly type: TableType; readonly via: FieldPath };

export interface Field extends Described {
  readonly inputName: string;
  readonly type: TypeNode;
  readonly path: FieldPath;
  readonly content: Content;
}

export function hasTable(type: ObjectType): type is TableType {
  return type.table !== undefined;
}

export function withoutNonNull(type: TypeNode): Exclude<TypeNode, { kind: 'NonNullType' }> {
  return type.kind === 'NonNullType' ? type.type : type;
}

/** 0 for a single value, 1 for a list, 2 for a list of lists. */
export function dimensionsOf(type: TypeNode): number {
  const bare = withoutNonNull(type);
  return bare.kind === 'ListType' ? 1 + dimensionsOf(bare.type) : 0;
}
