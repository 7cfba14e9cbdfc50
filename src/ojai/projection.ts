// Applies a query's `$select` to a document.
import type { Document } from './document.ts';
import { EACH, type FieldPath, standsForOneRow } from './field-path.ts';
import { isMap, type Value, type ValueMap } from './value.ts';

/** Cuts a document down to the selected paths, keeping its shape and its key order. */
export function project(document: Document, paths: readonly FieldPath[]): Document {
  return cutMap(document, paths);
}

/** `paths` are what is left of each selected path at this value. Undefined means that none can apply to it. */
function cut(value: Value, paths: readonly FieldPath[]): Value | undefined {
  const here = paths.map((path) => withoutIdleSteps(value, path));
  if (here.some((path) => path.length === 0)) return value;
  const named = here.filter((path) => typeof path[0] === 'string');
  if (isMap(value)) return named.length > 0 ? cutMap(value, named) : undefined;
  if (!Array.isArray(value) || named.length === here.length) return undefined;
  return cutArray(
    value,
    here.filter((path) => !standsForOneRow(value, path, 0)),
  );
}

/** Drops the leading steps that stay on the value itself. */
function withoutIdleSteps(value: Value, path: FieldPath): FieldPath {
  const staysHere = path[0] === EACH ? !Array.isArray(value) : path[0] === 0 && standsForOneRow(value, path, 0);
  return staysHere ? withoutIdleSteps(value, path.slice(1)) : path;
}

function cutMap(map: ValueMap, paths: readonly FieldPath[]): ValueMap {
  const kept: ValueMap = new Map();
  for (const [key, child] of map) {
    const rests: FieldPath[] = [];
    let isWhole = false;
    for (const path of paths) {
      if (path[0] !== key) continue;
      if (path.length === 1) isWhole = true;
      else rests.push(path.slice(1));
    }
    const part = isWhole ? child : rests.length > 0 ? cut(child, rests) : undefined;
    if (part !== undefined) kept.set(key, part);
  }
  return kept;
}

/** Elements keep their indexes: dropped ones become nulls, except after the last kept element. */
function cutArray(array: readonly Value[], paths: readonly FieldPath[]): Value[] {
  const kept: Value[] = [];
  array.forEach((element, index) => {
    const rests = paths.filter((path) => path[0] === EACH || path[0] === index).map((path) => path.slice(1));
    const part = rests.length > 0 ? cut(element, rests) : undefined;
    if (part === undefined) return;
    while (kept.length < index) kept.push(null);
    kept.push(part);
  });
  return kept;
}
