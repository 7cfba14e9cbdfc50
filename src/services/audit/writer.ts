// Moves data audit records from memory and from the volumes' outboxes into the log files.
import { latestReached } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import { mapEach } from '../../base/iterate.ts';
import { joinLines } from '../../base/text.ts';
import { type Entry, readOutbox } from '../../storage/audit-outbox/entries.ts';
import { writeOwnFile } from '../../storage/files/own-files.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import type { LogVolume } from '../log-volume/log-volume.ts';

const PAGE_ENTRIES = 5000;

/**
 * Whether a record is coalesced with an earlier one. This runs under the logs' lock, so that only one of two
 * simultaneous reads is logged.
 */
function isRepeat({ db }: VolumeWrite, { repeatKey, time, quietMs }: Entry): boolean {
  if (repeatKey === null) return false;
  const params = { repeatKey, time, quietMs };
  const sql =
    'SELECT 1 FROM last_logged WHERE repeatKey = @repeatKey AND abs(@time - time) < @quietMs AND time <= @reached';
  if (db.get(sql, { ...params, reached: latestReached(time) })) return true;
  db.run('REPLACE INTO last_logged VALUES (@repeatKey, @time, @quietMs)', params);
  return false;
}

function append(logs: LogVolume, write: VolumeWrite, entries: Entry[]): void {
  const byFile = new Map<string, { first: Entry; lines: string[] }>();
  for (const entry of entries.sort((a, b) => a.time - b.time)) {
    if (isRepeat(write, entry)) continue;
    const key = `${entry.log} ${Math.floor(entry.time / DAY_MS)}`;
    const group = byFile.get(key) ?? { first: entry, lines: [] };
    group.lines.push(entry.line);
    byFile.set(key, group);
  }
  for (const { first, lines } of byFile.values()) {
    const chunks = mapEach(joinLines(lines), (text) => Buffer.from(text));
    writeOwnFile(write, logs.current(write, first.log, first.time).node, chunks);
  }
}

/**
 * Logs the in-memory records and the new ones in the volumes' outboxes, and returns the position reached in each
 * outbox. The positions commit with the log lines, so a crash neither repeats nor loses a record.
 */
export function writeAuditRecords(
  logs: LogVolume,
  write: VolumeWrite,
  notes: readonly Entry[],
  volumeIds: readonly number[],
): Map<number, number> {
  const copied = new Map<number, number>();
  let pending = [...notes];
  for (const volumeId of volumeIds) {
    const stored = write.db.get<{ lastId: number }>('SELECT lastId FROM copied_outboxes WHERE volumeId = @volumeId', {
      volumeId,
    });
    let lastId = stored?.lastId ?? 0;
    for (let isFull = true; isFull; ) {
      const page = logs.volumes.inspect(volumeId, ({ db }) => readOutbox(db, lastId, PAGE_ENTRIES));
      pending = pending.concat(page);
      lastId = page.at(-1)?.id ?? lastId;
      isFull = page.length === PAGE_ENTRIES;
      if (pending.length >= PAGE_ENTRIES) append(logs, write, pending.splice(0));
    }
    if (lastId > (stored?.lastId ?? 0))
      write.db.run('REPLACE INTO copied_outboxes VALUES (@volumeId, @lastId)', { volumeId, lastId });
    copied.set(volumeId, lastId);
  }
  append(logs, write, pending);
  return copied;
}
