import { forgetLastRights } from '../fs/inodes.ts';
import type { EpochWrite } from '../store/epochs.ts';
import { releaseEpoch } from '../store/history.ts';
import { dropUnownedTables } from '../tables/storage.ts';
import { deleteHold, type Hold } from '../volumes/holds.ts';

/** Frees what only these holds could see, and gives the pages back to the disk. */
export function releaseHolds(write: EpochWrite, holds: readonly Hold[]): void {
  if (holds.length === 0) return;
  for (const hold of holds) {
    releaseEpoch(write, hold.epoch);
    deleteHold(write, hold);
  }
  dropUnownedTables(write);
  forgetLastRights(write);
  write.db.shrink();
}
