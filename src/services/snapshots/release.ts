import { dropUnownedTables } from '../../datasets/table/storage.ts';
import { forgetLastRights } from '../../storage/files/inodes.ts';
import type { EpochWrite } from '../../storage/sqlite/epochs.ts';
import { releaseEpoch } from '../../storage/sqlite/history.ts';
import { deleteHold, type Hold } from '../../storage/volumes/holds.ts';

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
