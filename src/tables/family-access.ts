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

function familiesAround(families: readonly Family[], { path }: Family): Family[] {
  return families.filter((outer) => outer.path.length < path.length && startsWithPath(path, outer.path));
}

/** The families that hold anything at or below a path; the empty path is the whole document. */
export function familiesAt(families: readonly Family[], path: FieldPath): Family[] {
  const owner = ownerOf(families, path);
  return path[0] === '_id' ? [] : [...(owner ? [owner] : []), ...familiesBelow(families, path)];
}

type Right = 'readperm' | 'writeperm';

/** The first ACE that keeps a user from a family, which is reached only through those around it. */
function barrierTo(
  families: readonly Family[],
  family: Family,
  identity: Identity,
  right: Right,
): { family: Family; ace: Right | 'traverseperm' } | undefined {
  const allows = (ace = ''): boolean => aceAllows(ace, identity);
  if (!allows(family[right])) return { family, ace: right };
  const outer = familiesAround(families, family).find((each) => !allows(each[right]) && !allows(each.traverseperm));
  return outer && { family: outer, ace: 'traverseperm' };
}

export function unreadableFamilies(families: readonly Family[], identity: Identity): Family[] {
  return families.filter((family) => barrierTo(families, family, identity, 'readperm'));
}

/** Undefined when the caller may read everything. */
export function readMask(families: readonly Family[], identity: Identity): Mask | undefined {
  const hidden = unreadableFamilies(families, identity);
  const readable = families.filter((family) => !hidden.includes(family));
  return hidden.length === 0 ? undefined : (document) => keepFamilies(document, families, readable);
}

/** Requires a right to everything at and below a path. */
export function requireRight(table: Table, families: readonly Family[], path: FieldPath, right: Right): void {
  for (const wanted of familiesAt(families, path)) {
    const barrier = barrierTo(families, wanted, table.caller, right);
    if (!barrier) continue;
    const { family, ace } = barrier;
    requireAce(family[ace] ?? '', table.caller, `the ${ace} of family ${family.cfname}`, table.path);
  }
}
