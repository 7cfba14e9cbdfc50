import type { FieldPath } from '../../ojai/field-path.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { isMap, type Value } from '../../ojai/value.ts';

export interface FieldChange {
  readonly path: FieldPath;
  /** JSON with tags; undefined where the field is missing. */
  readonly before: string | undefined;
  readonly after: string | undefined;
}

/** The innermost fields in which two values differ. A change of type counts, and one of key order does not. */
export function* fieldChanges(
  old: Value | undefined,
  now: Value | undefined,
  path: FieldPath = [],
): Generator<FieldChange> {
  if (isMap(old) && isMap(now)) {
    for (const key of new Set([...old.keys(), ...now.keys()]))
      yield* fieldChanges(old.get(key), now.get(key), [...path, key]);
  } else if (Array.isArray(old) && Array.isArray(now)) {
    for (let at = 0; at < Math.max(old.length, now.length); at++) yield* fieldChanges(old[at], now[at], [...path, at]);
  } else {
    const [before, after] = [old, now].map((value) => (value === undefined ? undefined : writeJson(value)));
    if (before !== after) yield { path, before, after };
  }
}
