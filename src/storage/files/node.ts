// A `Node` is the result of looking up a path: an inode, with its volume and its parent directory.
import { posix } from 'node:path';
import type { Volume } from '../volumes/volume.ts';
import type { Inode } from './inodes.ts';

/** What an absolute path leads to. A mount point leads to the top directory of its volume. */
export interface Node {
  /** The path by which it was reached, which may pass through symbolic links. */
  readonly path: string;
  readonly volume: Volume;
  readonly inode: Inode;
  /** The directory that really holds it, and its name there. The root has no parent, and its path as its name. */
  readonly parent?: Node;
  readonly name: string;
  /** The last state of a deleted entry has this: the entry of the snapshot, and the last definition of a table or a stream. */
  readonly deleted?: { readonly original: Node; readonly definition: unknown };
}

export function isDirectory(node: Node | undefined): boolean {
  return node?.inode.kind === 'directory';
}

/** Returns a node's path with symbolic links resolved. */
export function realPath({ parent, name }: Node): string {
  return parent ? posix.join(realPath(parent), name) : name;
}

export function isSameEntry(a: Node, b: Node): boolean {
  const [one, other] = [a.volume, b.volume];
  const isSameVolume = one.id === other.id && one.cluster === other.cluster && one.heldEpoch === other.heldEpoch;
  return isSameVolume && a.inode.ino === b.inode.ino;
}

/** Whether `node` is `ancestor` or lies below it. */
export function isWithin(node: Node | undefined, ancestor: Node): boolean {
  return node !== undefined && (isSameEntry(node, ancestor) || isWithin(node.parent, ancestor));
}

/** The number of copies that listings report. */
export function replicationOf({ inode, volume }: Node): number {
  return inode.replication ?? volume.settings().replication;
}
