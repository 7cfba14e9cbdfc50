import type { Caller } from '../../access/caller.ts';
import { readOutbox, trimOutbox } from '../../recording/entries.ts';
import type { Backlog } from '../../recording/recorder.ts';
import type { VolumeRecord } from '../../volumes/catalog.ts';
import type { Volumes } from '../../volumes/volumes.ts';
import { writeAuditRecords } from './audit-writer.ts';
import { LogVolume } from './log-volume.ts';
import { writeMetrics } from './metrics-writer.ts';

/** Emptying an outbox takes a commit of its own, so it waits for this many entries. */
const TRIMMED_ENTRIES = 256;

/** Writes a backlog to the logs in one transaction. What an open transaction holds up stays in the backlog. */
export function deliver(volumes: Volumes, { notes, outboxes, traffic }: Backlog, caller: Caller): void {
  for (const id of outboxes) if (!volumes.catalog.byId(id)) outboxes.delete(id);
  const committed = [...outboxes].filter((id) => !volumes.isWriting(id));
  if (notes.length + committed.length + traffic.size === 0) return;
  const logs = (volumes.transaction.isOpen ? LogVolume.find : LogVolume.ensure)(volumes, caller);
  if (!logs || volumes.isWriting(logs.volume.id)) return;
  const copied = logs.write((write) => {
    // Reads and deletes on a full disk are logged for as long as the reserve lasts.
    write.db.markFreeing();
    if (traffic.size > 0) writeMetrics(logs, write, traffic);
    return writeAuditRecords(logs, write, notes, committed);
  });
  notes.length = 0;
  traffic.clear();
  for (const id of committed) outboxes.delete(id);
  for (const [id, lastId] of copied) volumes.inspect(id, ({ db }) => trimOutbox(db, lastId, TRIMMED_ENTRIES));
}

/** Logs what killed processes left in the outboxes of some volumes. */
export function catchUp(volumes: Volumes, caller: Caller, records: readonly VolumeRecord[]): void {
  for (const { id } of records) {
    if (volumes.inspect(id, ({ db }) => readOutbox(db, 0, 1).length > 0)) volumes.recorder.expect(caller, id);
  }
  volumes.recorder.settle();
}
