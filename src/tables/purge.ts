import type { Caller } from '../access/caller.ts';
import { notAhead } from '../base/clock.ts';
import { statement } from '../store/bindings.ts';
import type { Database } from '../store/database.ts';
import type { Volume } from '../volumes/volume.ts';
import { DocumentWriter } from './document-writer.ts';
import { Expiry } from './expiry.ts';
import { documentRows, readRecord, readRecords, type TableRecord } from './records.ts';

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
  // Looked for without the lock, which most ticks then never take.
  for (const { ino } of readRecords(volume.db).filter((table) => holdsExpired(volume.db, table, caller.now()))) {
    freed += volume.keepBooks(caller, volume.record().name, (write) => {
      const table = readRecord(write.db, ino);
      if (!table) return 0;
      DocumentWriter.run(write, table, (writer) => writer.purgeExpired());
      return table.bytes - (readRecord(write.db, ino)?.bytes ?? 0);
    });
  }
  return freed;
}
