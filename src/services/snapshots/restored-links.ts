import { contentRows, readRecord } from '../../datasets/table/records.ts';
import { allLinks, saveLink } from '../../storage/replica-queue/links.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { changedSinceSql } from '../../storage/sqlite/history.ts';
import { storedTable } from '../../storage/sqlite/stored-tables.ts';
import { touchedStreams } from './stream-diff.ts';

/**
 * Marks each link whose source is about to be taken back to an epoch. The restore is not sent, since the replica may
 * hold the only copy of what it undoes, so the link must stop saying that it is up to date.
 */
export function markDivergedLinks(db: Database, epoch: number): void {
  const links = allLinks(db);
  if (links.length === 0) return;
  const streams = new Set(touchedStreams(db, epoch));
  for (const link of links) {
    const { ino } = link.source.address;
    const table = readRecord(db, ino);
    const rows = table && storedTable(db, contentRows(table).name);
    if (rows ? db.get(changedSinceSql(rows, '1', epoch)) : streams.has(ino))
      saveLink(db, { ...link, isDiverged: true });
  }
}
