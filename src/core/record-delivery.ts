// Writes a session's pending audit records and metrics to the log volume.
import { writeAuditRecords } from '../services/audit/writer.ts';
import { LogVolume } from '../services/log-volume/log-volume.ts';
import { writeMetrics } from '../services/metrics/writer.ts';
import type { Caller } from '../storage/access/caller.ts';
import { trimOutbox } from '../storage/audit-outbox/entries.ts';
import type { Backlog } from '../storage/audit-outbox/recorder.ts';
import type { Volumes } from '../storage/volumes/volumes.ts';

/** Emptying an outbox takes a commit of its own, so it waits for this many entries. */
const TRIMMED_ENTRIES = 256;

/** Writes a backlog to the logs in one transaction. Entries of an open transaction stay in the backlog. */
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
