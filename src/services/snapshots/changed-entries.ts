import { posix } from 'node:path';
import { compareText } from '../../base/text.ts';
import { pathInVolume, ROOT_INODE, readInode, readNames } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { changedSinceSql } from '../../storage/sqlite/history.ts';
import { storedTables } from '../../storage/sqlite/stored-tables.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { touchedStreams } from './stream-diff.ts';

/** An entry in two states of a volume. One side is missing if it was added or removed. */
export interface EntryPair {
  readonly old?: Node | undefined;
  readonly now?: Node | undefined;
  /** It has another name or another directory. What lies below a directory that moved does not count. */
  readonly hasMoved?: boolean;
}

/** Every inode of which something was written after an epoch. */
function touchedInodes(db: Database, epoch: number): Set<number> {
  const touched = new Set(touchedStreams(db, epoch));
  for (const table of storedTables(db)) {
    const owner = /^[a-z]+_(\d+)$/.exec(table.name)?.[1];
    const column = table.columnNames.includes('ino') ? 'ino' : owner;
    if (column) for (const ino of db.column<number>(changedSinceSql(table, column, epoch))) touched.add(ino);
  }
  return touched;
}

/** By the directory and the name of each of an inode's entries. */
function nodesOf(volume: Volume, top: string, ino: number): Map<string, Node> {
  const { db } = volume;
  const inode = readInode(db, ino);
  if (!inode) return new Map();
  if (ino === ROOT_INODE) return new Map([['', { path: top, volume, inode, name: '' }]]);
  const nodeAt = (parent: number, name: string): Node => ({
    path: posix.join(top, pathInVolume(db, parent), name),
    volume,
    inode,
    name,
  });
  return new Map(readNames(db, ino).map(({ parent, name }) => [`${parent}/${name}`, nodeAt(parent, name)]));
}

export function pathOf({ old, now }: EntryPair): string {
  return (now ?? old)?.path ?? '';
}

/** The entries that may differ, by path. A file that was put over another pairs with that one. */
export function changedEntries(before: Volume, after: Volume, top: string, live: Database, epoch: number): EntryPair[] {
  const pairs: EntryPair[] = [];
  const removed = new Map<string, Node>();
  const added: Node[] = [];
  for (const ino of touchedInodes(live, epoch)) {
    live.options.checkCancelled?.();
    const [olds, nows] = [nodesOf(before, top, ino), nodesOf(after, top, ino)];
    const lost = [...olds].flatMap(([key, old]) => (nows.has(key) ? [] : old));
    for (const [key, now] of nows) {
      const old = olds.get(key) ?? lost.pop();
      if (old) pairs.push({ old, now, hasMoved: !olds.has(key) && old.path !== now.path });
      else added.push(now);
    }
    for (const old of lost) removed.set(old.path, old);
  }
  for (const now of added) {
    const old = removed.get(now.path);
    pairs.push(old?.inode.kind === now.inode.kind && removed.delete(now.path) ? { old, now } : { now });
  }
  return [...[...removed.values()].map((old) => ({ old })), ...pairs].sort((a, b) => compareText(pathOf(a), pathOf(b)));
}
