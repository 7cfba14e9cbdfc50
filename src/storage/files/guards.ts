import { posix } from 'node:path';
import { FILE_RIGHTS, type FileRight } from '../access/file-aces.ts';
import { MODE_BITS } from '../access/mode.ts';
import type { PolicyRight } from '../access/policy.ts';
import { SnapshotVolume } from '../volumes/snapshot-volume.ts';
import type { Volume } from '../volumes/volume.ts';
import { acesOf, tagsOf } from './inodes.ts';
import type { Lookup } from './lookup.ts';
import type { Attributes } from './namespace.ts';
import { isDirectory, type Node } from './node.ts';
import { laterStatesOf } from './snapshot-nodes.ts';

// A copy is never more open than its source. Unless every guard of the source also stands before the copy, only the
// user who makes the copy may read it.

/** A rule that keeps someone from reading: an ACE, or a description of mode bits. Equal guards admit the same users. */
export type Guard = string;

/** The ACEs of the directory are not inherited, since they could admit others. */
export const PRIVATE: Attributes = { mode: 0o700, aces: null };
export const PRIVATE_HOST_MODE = 0o600;

export function aceGuards(...aces: (string | undefined)[]): Guard[] {
  return aces.filter((ace) => ace !== undefined).filter((ace) => ace !== 'p');
}

export function policyGuards(volume: Volume, tags: readonly string[], right: PolicyRight): Guard[] {
  const { enforcementmode } = volume.settings();
  if (enforcementmode === 'DataAceOnly' || enforcementmode === 'PolicyAceAuditAndDataAce') return [];
  const inForce = volume.policiesOn(tags).filter(({ accesscontrol }) => accesscontrol !== 'Disarmed');
  return aceGuards(...inForce.map(({ accesscontrol, aces }) => (accesscontrol === 'Armed' && aces[right]) || ''));
}

function volumeGuards(volume: Volume, tags: readonly string[], right: PolicyRight): Guard[] {
  const then = volume instanceof SnapshotVolume ? volume.hold.readAce : undefined;
  return [...aceGuards(volume.settings().readAce, then), ...policyGuards(volume, tags, right)];
}

/** An entry of a snapshot is guarded as it was then and as it is today. */
export function statesOf(node: Node): Node[] {
  return [node, ...laterStatesOf(node)];
}

function modeGuards({ inode }: Node, right: FileRight): Guard[] {
  const ace = acesOf(inode)[right];
  const bits = (inode.mode >> Math.log2(MODE_BITS[FILE_RIGHTS[right].bit])) & 0o11;
  return bits === 0o11 || ace === 'p' ? [] : [JSON.stringify([bits, inode.owner, inode.ownerGroup, ace])];
}

/** Those of a directory and of all above it. */
function wayGuards(directory: Node | undefined): Guard[] {
  if (!directory) return [];
  const own = statesOf(directory).flatMap((state) => [
    ...modeGuards(state, 'lookupdir'),
    ...policyGuards(state.volume, tagsOf(state.inode), 'lookupdir'),
    ...wayGuards(state.parent),
  ]);
  return [...new Set(own)];
}

function readRightOf(node: Node): PolicyRight {
  return isDirectory(node) ? 'readdir' : node.inode.kind === 'file' ? 'readfile' : 'readdb';
}

/** The guards of an entry's volume and policies, and of the directories on the way to `top`, which holds or is it. */
export function outerGuards(node: Node, top = node): Guard[] {
  return [
    ...statesOf(node).flatMap(({ volume, inode }) => volumeGuards(volume, tagsOf(inode), readRightOf(node))),
    ...statesOf(top).flatMap(({ parent }) => wayGuards(parent)),
  ];
}

/** The mode bits and the ACEs of a file or a directory. */
export function ownGuards(node: Node): Guard[] {
  const rights: FileRight[] = isDirectory(node) ? ['readdir', 'lookupdir'] : ['readfile'];
  return statesOf(node).flatMap((state) => rights.flatMap((right) => modeGuards(state, right)));
}

export function fileGuards(node: Node): Guard[] {
  return [...outerGuards(node), ...ownGuards(node)];
}

/** Tests whether a new entry at `path` would lack one of some guards. `tags` are those that it brings along. */
export function lacksGuardsAt(
  lookup: Lookup,
  path: string,
  right: PolicyRight,
  tags: readonly string[] = [],
): (guards: readonly Guard[]) => boolean {
  const directory = lookup.nearest(posix.dirname(path));
  const inherited = right === 'readfile' && directory.inode.inherits ? tagsOf(directory.inode) : [];
  const present = new Set([...volumeGuards(directory.volume, [...inherited, ...tags], right), ...wayGuards(directory)]);
  return (guards) => guards.some((guard) => !present.has(guard));
}

/** For new files at or below `path` that hold data from behind some guards. */
export function attributesOfCopy(lookup: Lookup, path: string, guards: readonly Guard[]): Attributes {
  return guards.length > 0 && lacksGuardsAt(lookup, path, 'readfile')(guards) ? PRIVATE : {};
}

/** The same for a file of this machine, before the umask. */
export function hostModeOfCopy(guards: readonly Guard[]): number {
  return guards.length > 0 ? PRIVATE_HOST_MODE : 0o666;
}
