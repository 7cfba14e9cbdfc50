// Describes a secondary index: its indexed fields, with their order and casts, and its included fields.
import type { CastType } from '../../../ojai/cast.ts';
import { EACH, type FieldPath, formatFieldPath } from '../../../ojai/field-path.ts';

export interface IndexedField {
  readonly path: FieldPath;
  readonly descending: boolean;
  readonly cast?: CastType | undefined;
}

export interface IndexDefinition {
  readonly name: string;
  readonly fields: readonly IndexedField[];
  readonly included: readonly FieldPath[];
  /** The number of hash partitions, or 0 if the index is not hashed. */
  readonly partitions: number;
}

export const MAX_KEY_BYTES = 32 * 1024;

/** The partitions that hold the documents for which no key can be made. */
export const ERROR_PARTITIONS = { KEY_TOO_LONG: -1, INVALID_CAST: -2 } as const;

export function isContainer({ path }: Pick<IndexedField, 'path'>): boolean {
  return path.includes(EACH);
}

/** Whether a field is indexed by its plain value, with no cast and no `[]` in its path. */
export function isDirect(field: IndexedField): boolean {
  return !field.cast && !isContainer(field);
}

/** Returns the part of a path up to and including its last `[]`. */
export function containerOf(path: FieldPath): FieldPath {
  return path.slice(0, path.lastIndexOf(EACH) + 1);
}

/** The paths whose values a row of the index holds just as the document does, besides `_id`. */
export function coveredPaths({ fields, included }: IndexDefinition): FieldPath[] {
  return [...fields.filter(isDirect).map(({ path }) => path), ...included];
}

export function pathsOf({ fields, included }: IndexDefinition): FieldPath[] {
  return [...fields.map(({ path }) => path), ...included];
}

/** Formats a field as users write it, without its sort direction. */
export function formatIndexedField({ path, cast }: IndexedField): string {
  return cast ? `$CAST(${formatFieldPath(path)}@${cast.toUpperCase()})` : formatFieldPath(path);
}

export const DEFAULT_PARTITIONS = 10;
