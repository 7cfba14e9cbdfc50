// The base class of the library's codecs, which map a program's own classes to stored documents and back.
import { type MaprError as Failure, invalid } from '../../../base/errors.ts';
import { kindOf } from '../../../base/mistyped.ts';
import { type FieldPath, formatFieldPath, type Step } from '../../../ojai/field-path.ts';
import { MAX_NESTING } from '../../../ojai/value.ts';
import type { Class } from '../api/codec.ts';
import type { Value } from '../api/values.ts';
import { failureOf } from '../errors.ts';

export interface Override {
  readonly type: Class<unknown>;
  readonly mapper: Mapper;
  readonly recognize: ((stored: Value) => boolean) | undefined;
}

/** Where in a value a mapper is at work. */
export interface Place {
  readonly path: FieldPath;
  readonly overrides: readonly Override[];
  /** Absent for a value that is stored whole. */
  readonly use?: Use | undefined;
}

/** An operand is compared with a field, added to it (an amount or a tail), or merged into it. */
export type Use = 'compared' | 'added' | 'merged';

/** A field or an element, as it is stored. */
export interface Member {
  readonly step: Step;
  readonly mapper: Mapper;
  readonly place: Place;
  /** `_id` is a copy of it. */
  readonly isId?: boolean;
}

export const ROOT: Place = { path: [], overrides: [] };

/** What a codec is. It turns a program's value into one that `toStored` takes, and what `fromStored` gives back. */
export abstract class Mapper {
  /** The class whose instances it maps. A union uses this to choose a variant. */
  readonly type: Class<unknown> | undefined;
  /** Whether the mapper also runs for an absent field, as a schema does. */
  readonly seesAbsence: boolean = false;

  abstract encode(value: unknown, place: Place): unknown;
  abstract decode(stored: unknown, place: Place): unknown;

  /** For paths in conditions and mutations. */
  member(_step: Step, place: Place): Member {
    throw reshaped(place, 'name the whole field');
  }
}

function reshaped(place: Place, advice: string): Failure {
  return faultAt(place, 'its codec stores it in another shape', `${advice}, or write the expression as JSON text`);
}

/** For a codec that cannot map a part of a value, or a difference between two. */
export function requireWhole(place: Place): void {
  if (place.use === 'added' || place.use === 'merged') throw reshaped(place, 'set the whole field');
}

export function into(place: Place, step: Step): Place {
  const { path, overrides, use } = place;
  // What a tail or a merge holds is stored whole.
  if (path.length < MAX_NESTING) return { path: [...path, step], overrides, use: use === 'compared' ? use : undefined };
  throw faultAt({ path: path.slice(0, 1) }, 'it is nested too deeply', 'check that it does not hold itself');
}

export function faultAt({ path }: Pick<Place, 'path'>, cause: string, hint = 'mend the value, or its codec'): Failure {
  const error = invalid(cause, hint);
  return path.length > 0 ? error.within(`field ${formatFieldPath(path)}`) : error;
}

export function expected(wanted: string, found: unknown, place: Place): Failure {
  return faultAt(place, `expected ${wanted}, found ${kindOf(found)}`);
}

/** Runs a function of the user's, such as a setter, and names the field if it throws. */
export async function attempt<T>(place: Place, work: () => T): Promise<Awaited<T>> {
  try {
    return await work();
  } catch (thrown) {
    const { description, details } = failureOf(thrown);
    throw faultAt(place, description, details.hint).with({ cause: details.cause });
  }
}
