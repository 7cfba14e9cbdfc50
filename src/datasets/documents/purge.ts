// The background task that deletes expired documents.
import { notAhead } from '../../base/clock.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { documentRows, readRecord, readRecords, type TableRecord } from '../table/records.ts';
import { Expiry } from './expiry.ts';
import { DocumentWriter } from './writer.ts';

function holdsExpired(db: Database, table: TableRecord, now: number): boolean {
  const expiry = new Expiry(table.definition, notAhead(now));
  if (table.definition.type !== 'json' || !expiry.applies) return false;
  const { sql, params } = statement(
    (bindings) => `SELECT 1 FROM ${documentRows(table).name} WHERE ${expiry.anyExpiredSql(bindings)} LIMIT 1`,
  );
  return db.get(sql, params) !== undefined;
}

/** Frees the space of what has outlived its TTL in a volume's JSON tables, and returns how many bytes that was. */
export function purgeDocuments(volume: Volume, caller: Caller): number {
  let freed = 0;
  // Expired data is looked for without the lock, so most ticks never take it.
  for (const { ino } of readRecords(volume.db).filter((table) => holdsExpired(volume.db, table, caller.now()))) {
    freed += volume.writeAsSystem(caller, volume.record().name, (write) => {
      const table = readRecord(write.db, ino);
      if (!table) return 0;
      DocumentWriter.run(write, table, (writer) => writer.purgeExpired());
      return table.bytes - (readRecord(write.db, ino)?.bytes ?? 0);
    });
  }
  return freed;
}
