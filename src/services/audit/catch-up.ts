import type { Caller } from '../../storage/access/caller.ts';
import { readOutbox } from '../../storage/audit-outbox/entries.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { Volumes } from '../../storage/volumes/volumes.ts';

/** Logs what killed processes left in the outboxes of some volumes. */
export function catchUp(volumes: Volumes, caller: Caller, records: readonly VolumeRecord[]): void {
  for (const { id } of records) {
    if (volumes.inspect(id, ({ db }) => readOutbox(db, 0, 1).length > 0)) volumes.recorder.expect(caller, id);
  }
  volumes.recorder.writeLogs();
}
