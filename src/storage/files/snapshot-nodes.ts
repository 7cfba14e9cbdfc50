import { posix } from 'node:path';
import { compareText } from '../../base/text.ts';
import { type Hold, holdNamed, isSnapshot, lastHoldBefore, readHolds } from '../volumes/holds.ts';
import { SnapshotShelf, SnapshotVolume } from '../volumes/snapshot-volume.ts';
import type { Volume } from '../volumes/volume.ts';
import {
  endOfInode,
  type Inode,
  ROOT_INODE,
  readChild,
  readInode,
  readLastRights,
  readNames,
  readWay,
} from './inodes.ts';
import type { Node } from './node.ts';

// The top directory of each volume has an entry .snapshot, which is not stored and not listed.

export const SHELF_NAME = '.snapshot';
const WRITE_BITS = 0o222;

export function shelfIn(top: Node): Node | undefined {
  if (top.inode.ino !== ROOT_INODE || top.volume.heldEpoch !== undefined) return undefined;
  return {
    path: posix.join(top.path, SHELF_NAME),
    volume: new SnapshotShelf(top.volume),
    inode: { ...top.inode, mode: top.inode.mode & ~WRITE_BITS },
    parent: top,
    name: SHELF_NAME,
  };
}

export function isShelf({ volume }: Node): boolean {
  return volume.heldEpoch === 0;
}

function topOf(shelf: Node, hold: Hold | undefined): Node | undefined {
  if (!hold || !isSnapshot(hold) || !(shelf.volume instanceof SnapshotShelf)) return undefined;
  const volume = new SnapshotVolume(shelf.volume.live, hold);
  const inode = readInode(volume.db, ROOT_INODE);
  return inode && { path: posix.join(shelf.path, hold.name), volume, inode, parent: shelf, name: hold.name };
}

export function snapshotOn(shelf: Node, name: string): Node | undefined {
  return topOf(shelf, holdNamed(shelf.volume.db, name));
}

export function snapshotsOn(shelf: Node): Node[] {
  return readHolds(shelf.volume.db)
    .sort((a, b) => compareText(a.name, b.name))
    .flatMap((hold) => topOf(shelf, hold) ?? []);
}

/**
 * What an entry of a snapshot is today, whose rights a reader needs too. That is the same inode, or else what has
 * taken its name, or else the newest version that a snapshot keeps. It has the path of `node`, for messages.
 */
export function presentOf(node: Node): Node | undefined {
  const { volume, inode, parent, name, path } = node;
  if (!volume.heldEpoch || !(volume instanceof SnapshotVolume)) return undefined;
  const { live } = volume;
  const same = readInode(live.db, inode.ino);
  if (same) return { path, name, volume: live, inode: same, ...newPlaceOf(node, live) };
  const directory = parent && presentOf(parent);
  const successor = directory && readChild(directory.volume.db, directory.inode.ino, name);
  if (successor?.kind === inode.kind && directory) return { path, name, volume: directory.volume, inode: successor };
  const hold = lastHoldBefore(live.db, endOfInode(live.db, inode.ino));
  const later = hold && hold.epoch > volume.heldEpoch ? new SnapshotVolume(live, hold) : undefined;
  const last = later && readInode(later.db, inode.ino);
  return last && { path, name, volume: later, inode: last };
}

/**
 * An entry of a snapshot with the rights that it had when it was deleted, if those may have been others.
 * As with `presentOf`, it has a parent only if it had moved.
 */
function asDeleted(node: Node): Node[] {
  const { volume, inode, path, name, parent } = node;
  if (!volume.heldEpoch || !(volume instanceof SnapshotVolume)) return [];
  const last = readLastRights(volume.live.db, inode.ino);
  if (!last) return [];
  const { definition, way = [], ...rights } = last;
  const hasMoved = parent && way[0]?.ino !== parent.inode.ino;
  const directories = hasMoved ? way.map((each) => ({ ...parent.inode, ...each })) : [];
  const place = placeBelow(directories, path, volume.live);
  return [{ path, name, volume, inode: { ...inode, ...rights }, ...place, deleted: { original: node, definition } }];
}

/** What has become of an entry of a snapshot. A reader needs the rights of each of these states too. */
export function laterStatesOf(node: Node): Node[] {
  const present = presentOf(node);
  return [...asDeleted(node), ...(present ? [present] : [])];
}

function placeBelow([inode, ...above]: readonly Inode[], path: string, volume: Volume): Pick<Node, 'parent'> {
  return inode ? { parent: { path, name: '', volume, inode, ...placeBelow(above, path, volume) } } : {};
}

/** The directories that hold an entry today, if it has moved since the snapshot. */
function newPlaceOf({ path, inode, parent }: Node, live: Volume): Pick<Node, 'parent'> {
  const names = readNames(live.db, inode.ino);
  const hasMoved = parent && names.every((entry) => entry.parent !== parent.inode.ino);
  return hasMoved ? placeBelow(readWay(live.db, names[0]?.parent), path, live) : {};
}
