import { Errno, MaprError } from '../base/errors.ts';
import { isMap, type Value } from './value.ts';

/**
 * The most values in a document that is written. A map takes about 200 bytes of memory and only 3 of text, so the
 * limit on bytes alone would allow gigabytes. Stored documents may have more, and are read with no such limit.
 */
export const MAX_VALUES = 1_000_000;

export function tooManyValues(what = 'the document'): MaprError {
  return new MaprError(Errno.tooBig, `${what} has more than the limit of 1,000,000 values`, {
    hint: 'split it into several, or store the bulk of it as a string or a file',
  });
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

/** A map or an array counts as one value, besides those that it holds. */
export function countValues(value: Value): number {
  if (!Array.isArray(value) && !isMap(value)) return 1;
  let count = 1;
  for (const child of value.values()) count += countValues(child);
  return count;
}
