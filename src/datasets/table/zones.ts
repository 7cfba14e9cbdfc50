// Splits documents into zones, the parts that have their own permissions or TTL.
import type { Document } from '../../ojai/document.ts';
import { type FieldPath, startsWithPath } from '../../ojai/field-path.ts';
import { isMap, type Value, type ValueMap } from '../../ojai/value.ts';

/** A zone is a column family, or a field with rules of its own. A value belongs to the innermost zone around it. */
export interface Zone {
  readonly path: readonly string[];
  /** Its path also leads through the elements of arrays, which a family's does not. */
  readonly entersArrays?: boolean;
}

function namesOf(path: FieldPath): string[] {
  return path.filter((step) => typeof step === 'string');
}

export function innermost<Z extends Zone>(zones: readonly Z[], names: readonly string[]): Z | undefined {
  return zones.filter((zone) => startsWithPath(names, zone.path)).sort((a, b) => b.path.length - a.path.length)[0];
}

/** The zones that can hold anything at or below a path; the empty path is the whole document. */
export function zonesAt<Z extends Zone>(zones: readonly Z[], path: FieldPath): Z[] {
  if (path[0] === '_id') return [];
  const names = namesOf(path);
  const upTo = (isEnd: (step: FieldPath[number]) => boolean): Z[] => {
    const end = path.findIndex(isEnd);
    return zones.filter(
      (zone) => end < 0 || zone.entersArrays || zone.path.length <= namesOf(path.slice(0, end)).length,
    );
  };
  // `[]` may meet an array or stand for the value itself; an index always means an array.
  const ways = [upTo((step) => typeof step !== 'string'), upTo((step) => typeof step === 'number')];
  return zones.filter((zone) =>
    ways.some((way) => way.includes(zone) && (startsWithPath(zone.path, names) || zone === innermost(way, names))),
  );
}

/** Returns a document with only its `_id` and the values in the `kept` zones. */
export function keepZones<Z extends Zone>(document: Document, zones: readonly Z[], kept: readonly Z[]): Document {
  const cutMap = (map: ValueMap, depth: number, isKept: boolean, inner: readonly Z[]): ValueMap => {
    const rest: ValueMap = new Map();
    for (const [key, value] of map) {
      const here = inner.filter(({ path }) => path[depth] === key);
      const owner = here.find(({ path }) => path.length === depth + 1);
      const deeper = here.filter(({ path }) => path.length > depth + 1);
      const part =
        depth === 0 && key === '_id' ? value : cut(value, depth + 1, owner ? kept.includes(owner) : isKept, deeper);
      if (part !== undefined) rest.set(key, part);
    }
    return rest;
  };
  const cut = (value: Value, depth: number, isKept: boolean, inner: readonly Z[]): Value | undefined => {
    const through = Array.isArray(value) ? inner.filter(({ entersArrays }) => entersArrays) : inner;
    if (through.length > 0 && isMap(value)) {
      const rest = cutMap(value, depth, isKept, through);
      return isKept || rest.size > 0 ? rest : undefined;
    }
    if (through.length === 0 || !Array.isArray(value)) return isKept ? value : undefined;
    const rest = value.map((element) => cut(element, depth, isKept, through)).filter((each) => each !== undefined);
    return isKept || rest.length > 0 ? rest : undefined;
  };
  return cutMap(
    document,
    0,
    kept.some(({ path }) => path.length === 0),
    zones,
  );
}
