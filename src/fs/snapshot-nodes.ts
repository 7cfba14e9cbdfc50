import { posix } from 'node:path';
import { compareText } from '../base/text.ts';
import { type Hold, holdNamed, isSnapshot, readHolds } from '../volumes/holds.ts';
import { SnapshotShelf, SnapshotVolume } from '../volumes/snapshot-volume.ts';
import { ROOT_INODE, readInode } from './inodes.ts';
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
