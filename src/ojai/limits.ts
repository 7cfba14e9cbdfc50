// Limits the number of values in a document, which bounds the memory that parsing it can take.
import { Errno, MaprError } from '../base/errors.ts';
import { isMap, type Value } from './value.ts';

/**
 * The most values in a document that is written. A value can take far more memory than text, so the limit on bytes
 * alone would allow gigabytes. Stored documents may have more, and are read with no such limit.
 */
export const MAX_VALUES = 1_000_000;
/** A map counts as so many values, since even an empty one takes 200 bytes. */
export const MAP_WEIGHT = 4;

/** A field's name counts as so many values, since it takes as much memory as one. */
export const NAME_WEIGHT = 1;

export function tooManyValues(what = 'the document'): MaprError {
  return new MaprError(
    Errno.tooBig,
    `${what} has more than the limit of 1,000,000 values, where a map counts as ${MAP_WEIGHT} and a field's name as ${NAME_WEIGHT}`,
    {
      hint: 'split it into several, or store the bulk of it as a string or a file',
    },
  );
}

/** Adds up the parts of one document as they are built, so that it is refused before all of them are in memory. */
export class ValueCounter {
  count = 0;

  add<T extends Value>(part: T): T {
    this.count += countValues(part);
    if (this.count > MAX_VALUES) throw tooManyValues();
    return part;
  }
}

/** A map or an array counts itself, besides what it holds. */
export function countValues(value: Value): number {
  if (!Array.isArray(value) && !isMap(value)) return 1;
  let count = isMap(value) ? MAP_WEIGHT + value.size * NAME_WEIGHT : 1;
  for (const child of value.values()) count += countValues(child);
  return count;
}
