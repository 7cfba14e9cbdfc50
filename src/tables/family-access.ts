import { aceAllows, requireAce } from '../access/ace.ts';
import type { Identity } from '../access/caller.ts';
import type { Document } from '../ojai/document.ts';
import { type FieldPath, startsWithPath } from '../ojai/field-path.ts';
import { isMap, type ValueMap } from '../ojai/value.ts';
import type { Family } from './definition.ts';
import type { Table } from './table.ts';

// A field belongs to the innermost family whose path leads to it.

/** Cuts a document down to what a caller may see. */
export type Mask = (document: Document) => Document;

function ownerOf(families: readonly Family[], path: FieldPath): Family | undefined {
  const around = families.filter((family) => startsWithPath(path, family.path));
  return around.sort((a, b) => b.path.length - a.path.length)[0];
}

function familiesBelow(families: readonly Family[], path: FieldPath): Family[] {
  return families.filter((family) => family.path.length > path.length && startsWithPath(family.path, path));
}

/** The `_id`, and the fields that belong to the `kept` families. */
export function keepFamilies(document: Document, families: readonly Family[], kept: readonly Family[]): Document {
  const cut = (map: ValueMap, parent: readonly string[]): ValueMap => {
    const rest: ValueMap = new Map();
    for (const [key, value] of map) {
      const path = [...parent, key];
      const owner = ownerOf(families, path);
      const isKept = kept.some((family) => family === owner) || (parent.length === 0 && key === '_id');
      const inner = isMap(value) && familiesBelow(families, path).length > 0 ? cut(value, path) : undefined;
      if (isKept || inner?.size) rest.set(key, inner ?? value);
    }
    return rest;
  };
  return cut(document, []);
}

/** Undefined when the caller may read everything. A family is reached only through those around it. */
export function readMask(families: readonly Family[], identity: Identity): Mask | undefined {
  const allows = (ace = ''): boolean => aceAllows(ace, identity);
  const isReachable = ({ path }: Family): boolean =>
    families.every(
      (outer) => !startsWithPath(path, outer.path) || allows(outer.readperm) || allows(outer.traverseperm),
    );
  const readable = families.filter((family) => allows(family.readperm) && isReachable(family));
  return readable.length === families.length ? undefined : (document) => keepFamilies(document, families, readable);
}

/** Requires the right to write everything at and below a path; the empty path is the whole document. */
export function requireWritable(table: Table, families: readonly Family[], path: FieldPath): void {
  for (const family of [ownerOf(families, path), ...familiesBelow(families, path)]) {
    if (family)
      requireAce(family.writeperm ?? '', table.caller, `the writeperm of family ${family.cfname}`, table.path);
  }
}
