import { isFailureOfOne } from '../base/errors.ts';
import type { Caller } from '../storage/access/caller.ts';
import { STICKY } from '../storage/access/mode.ts';
import { ROOT_INODE, readChild, saveInode } from '../storage/files/inodes.ts';
import { ROOT_VOLUME_ID } from '../storage/volumes/catalog.ts';
import { STICKY_UPGRADE } from '../storage/volumes/features.ts';
import type { Volumes } from '../storage/volumes/volumes.ts';

/** The inode numbers that the shared directories have had in every release. */
const SHARED = { apps: 2, tmp: 3 };
const OPEN_TO_ALL = 0o777;

/**
 * Gives the sticky bit to the shared directories of a cluster that was made without it, unless someone has changed them.
 * This happens once for each cluster, so a later chmod holds.
 */
export function upgradeSharedDirectories(volumes: Volumes, caller: Caller): void {
  const owner = volumes.catalog.administrator();
  try {
    volumes.get(ROOT_VOLUME_ID).writeAsSystem(caller, '/', (write) => {
      for (const [name, ino] of Object.entries(SHARED)) {
        const entry = readChild(write.db, ROOT_INODE, name);
        if (entry?.ino === ino && entry.mode === OPEN_TO_ALL && entry.owner === owner && entry.aces === null)
          saveInode(write, { ...entry, mode: OPEN_TO_ALL | STICKY });
      }
    });
    volumes.features.mark(STICKY_UPGRADE);
  } catch (error) {
    // A home that cannot be written now must still be read. The next process tries again.
    if (!isFailureOfOne(error)) throw error;
  }
}
