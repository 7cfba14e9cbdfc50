// Refuses to copy or replicate into an existing table or stream that more users may read than its source.
// A new target is made private instead; see copy-rights.ts.

import { Errno, MaprError } from '../../base/errors.ts';
import { qualifierOf } from '../../datasets/cells/access.ts';
import { utf8Of } from '../../datasets/cells/bytes.ts';
import type { ColumnChoice } from '../../datasets/cells/cell.ts';
import { Stream } from '../../datasets/streams/stream.ts';
import type { DataRules, Family } from '../../datasets/table/definition.ts';
import { Table } from '../../datasets/table/table.ts';
import { type FieldPath, formatFieldPath } from '../../ojai/field-path.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { aceGuards, type Guard, outerGuards, policyGuards, statesOf } from '../../storage/files/guards.ts';
import { tagsOf } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';

/** The steps to a field, or a binary table's family and qualifier. A stream has one part for each right to read it. */
export type PartPath = readonly string[];

/** A part of a table or a stream, with all that keeps someone from reading it. It is plain JSON, for gateways. */
export interface GuardedPart {
  readonly path: PartPath;
  /** The ACE that decides, as messages name it. */
  readonly label: string;
  readonly guards: readonly Guard[];
}

/** A part with its own rules: `aces` are those that a reader must all meet. */
type RuledPart = Omit<GuardedPart, 'guards'> & { readonly aces: Guard[]; readonly tags?: DataRules['tags'] };

export function partsOfFields(fields: readonly FieldPath[] | undefined): PartPath[] | undefined {
  // Whoever may read any field sees the ids.
  return fields?.filter(([first]) => first !== '_id').map((path) => path.filter((step) => typeof step === 'string'));
}

export function partsOfColumns(columns: readonly ColumnChoice[] | undefined): PartPath[] | undefined {
  return columns?.map(({ family, qualifier }) => (qualifier === undefined ? [family] : [family, qualifier]));
}

function isWithin(path: PartPath, outer: PartPath): boolean {
  return outer.every((step, at) => path[at] === step);
}

/** Returns the parts that hold a path, the innermost first. */
function around<Part extends { readonly path: PartPath }>(parts: readonly Part[], path: PartPath): Part[] {
  return parts.filter((part) => isWithin(path, part.path)).sort((a, b) => b.path.length - a.path.length);
}

function eitherGuard(one: string, other: string): Guard[] {
  return one === 'p' || other === 'p' ? [] : [[one, other].filter(Boolean).join('|')];
}

/** A field takes an ACE that it lacks from the nearest part around it, and is reached through all of those. */
function jsonParts(families: readonly Family[]): RuledPart[] {
  const parts = families.flatMap((family): (DataRules & Omit<GuardedPart, 'guards'>)[] => [
    ...(family.columns ?? []).map((field) => ({ ...field, label: `readperm of field ${formatFieldPath(field.path)}` })),
    { ...family, label: `readperm of family ${family.cfname}` },
  ]);
  const aceAt = (path: PartPath, right: 'readperm' | 'traverseperm'): string =>
    around(parts, path).find((part) => part[right] !== undefined)?.[right] ?? '';
  return parts.map(({ path, label }) => {
    const holders = around(parts, path);
    const onTheWay = holders
      .filter((outer) => outer.path.length < path.length)
      .flatMap((outer) => eitherGuard(aceAt(outer.path, 'readperm'), aceAt(outer.path, 'traverseperm')));
    const aces = [...aceGuards(aceAt(path, 'readperm')), ...onTheWay];
    return { path, label, aces, tags: holders.flatMap(({ tags = [] }) => tags) };
  });
}

function binaryParts(families: readonly Family[]): RuledPart[] {
  return families.flatMap(({ cfname, readperm = '', columns = [] }) => [
    { path: [utf8Of(cfname)], label: `readperm of family ${cfname}`, aces: aceGuards(readperm) },
    ...columns.map((column) => ({
      path: [utf8Of(cfname), qualifierOf(column)],
      label: `readperm of column ${cfname}:${column.path.join()}`,
      aces: aceGuards(readperm, column.readperm),
    })),
  ]);
}

function ruledParts(caller: Caller, node: Node): RuledPart[] {
  if (node.inode.kind === 'table') {
    const { type, families } = new Table(node, caller).current().definition;
    return type === 'json' ? jsonParts(families) : binaryParts(families);
  }
  const { consumeperm, copyperm } = new Stream(node, caller).current().definition;
  return [
    { path: ['consume'], label: 'consumeperm', aces: aceGuards(consumeperm) },
    { path: ['copy'], label: 'copyperm', aces: eitherGuard(consumeperm, copyperm) },
  ];
}

/** Returns the parts of a table or a stream, or only those within `chosen`. One in a snapshot has today's guards too. */
export function guardedParts(caller: Caller, node: Node, chosen?: readonly PartPath[]): GuardedPart[] {
  const { volume, inode } = node;
  const outer = outerGuards(node);
  const states = statesOf(node).map((state) => ruledParts(caller, state));
  const ruled = states.flat().map(({ path }) => path);
  const paths = chosen ? [...chosen, ...ruled.filter((path) => chosen.some((each) => isWithin(path, each)))] : ruled;
  return paths.flatMap((path) => {
    const holders = states.flatMap((parts) => around(parts, path).slice(0, 1));
    const guards = holders.flatMap(({ aces, tags = [] }) => [
      ...(volume.policyVerdict(caller, [...tagsOf(inode), ...tags], 'readdb', node.path).dataAcesCount ? aces : []),
      ...policyGuards(volume, tags, 'readdb'),
    ]);
    return holders[0] ? { path, label: holders[0].label, guards: [...outer, ...guards] } : [];
  });
}

/** Splits a plain list such as `u:ann|g:hr`. Any other guard is compared as a whole. */
function alternativesOf(guard: Guard): string[] {
  const alternatives = /[(&[]/.test(guard) ? [guard] : guard.split('|');
  return alternatives.map((each) => each.trim()).filter(Boolean);
}

/** Refuses unless each part of the target, at `place`, admits only the caller and those who may read it in the source. */
export function requireNoMoreOpen(
  caller: Caller,
  place: string,
  target: readonly GuardedPart[],
  source: readonly GuardedPart[],
  kind: string,
): void {
  const own = `u:${caller.user.name}`;
  for (const { path } of [...source, ...target]) {
    const [[from], [to]] = [around(source, path), around(target, path)];
    if (!from || !to) continue;
    const isKept = (guard: Guard): boolean => {
      const admitted = [own, ...alternativesOf(guard)];
      return to.guards.some((present) => alternativesOf(present).every((each) => admitted.includes(each)));
    };
    if (from.guards.every(isKept)) continue;
    throw new MaprError(Errno.accessDenied, `its ${to.label} may admit users who cannot read the ${kind}`, {
      place,
      hint: `set that to ${own} first; to share the data, open it again afterwards`,
    });
  }
}
