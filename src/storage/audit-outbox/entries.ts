// Formats audit records, and stores them in a volume's outbox table until they are copied to the logs.
import { escapeControls } from '../../base/text.ts';
import type { Database } from '../sqlite/database.ts';
import { COALESCED, type Operation } from './operations.ts';

/** The address that is logged for every caller except a client of the server. */
export const LOCAL_ADDRESS = '127.0.0.1';

export const AUDIT_LOGS = ['FSAudit', 'DBAudit'] as const;
export type AuditLog = (typeof AUDIT_LOGS)[number];

/** The fids and names that say what an operation was on, in the order that they are written. */
export type Subject = Readonly<Record<string, string | undefined>>;

export interface AuditEvent {
  readonly time: number;
  readonly operation: Operation;
  readonly uid: number;
  readonly ipAddress?: string | undefined;
  readonly volumeId: number;
  readonly subject: Subject;
  /** An errno, or 0. */
  readonly status: number;
}

/** A record on its way to a log. */
export interface Entry {
  readonly time: number;
  readonly log: AuditLog;
  readonly line: string;
  /** Once it is logged, others with the same key are dropped for `quietMs`. */
  readonly repeatKey: string | null;
  readonly quietMs: number;
}

/** One line of JSON that is safe to show, and starts with its time as the vendor's records do. */
export function recordLine(time: number, fields: object): string {
  return escapeControls(JSON.stringify({ timestamp: { $date: new Date(time).toISOString() }, ...fields }));
}

export function entryOf(event: AuditEvent, quietMs: number): Entry {
  const { time, operation, uid, ipAddress = LOCAL_ADDRESS, volumeId, subject, status } = event;
  const log = operation.startsWith('DB_') ? 'DBAudit' : 'FSAudit';
  const where = log === 'DBAudit' ? { volumeId, ...subject } : { ...subject, volumeId };
  const line = recordLine(time, { operation, uid, ipAddress, ...where, status });
  // With the user, the address and the status in the key, neither a second reader nor a refusal hides behind an earlier record.
  const isCoalesced = quietMs > 0 && COALESCED.includes(operation);
  return {
    time,
    log,
    line,
    repeatKey: isCoalesced ? `${operation} ${subject.srcFid} ${uid} ${ipAddress} ${status}` : null,
    quietMs,
  };
}

// The record of a change commits with the change, in the outbox of its volume, and is copied to the log afterwards.

export function addToOutbox(volume: Database, entry: Entry): void {
  volume.run('INSERT INTO audit_outbox VALUES (NULL, @time, @log, @line, @repeatKey, @quietMs)', { ...entry });
}

export function readOutbox(volume: Database, after: number, limit: number): (Entry & { id: number })[] {
  return volume.all('SELECT * FROM audit_outbox WHERE id > @after ORDER BY id LIMIT @limit', { after, limit });
}

/** Deletes what has been copied, if that is `atLeast` entries. The last stays, so that no id is used twice. */
export function trimOutbox(volume: Database, copied: number, atLeast: number): void {
  if (!volume.get('SELECT 1 FROM audit_outbox WHERE id <= @copied - @atLeast', { copied, atLeast })) return;
  volume.transaction(() => volume.run('DELETE FROM audit_outbox WHERE id < @copied', { copied }));
}
