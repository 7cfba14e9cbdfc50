// Buffers audit records and metrics until src/services writes them to the logs. The record of a change goes to an
// outbox table in the change's own transaction, so a crash cannot lose it. Other records wait in memory.
import { Errno, hasId, MaprError } from '../../base/errors.ts';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../sqlite/database.ts';
import { addToOutbox, type Entry } from './entries.ts';
import { addTraffic, type Direction, type Flow, NO_TRAFFIC, type Traffic } from './traffic.ts';

/** The audit records and metrics that this process has not yet written to a cluster's logs. */
export interface Backlog {
  /** The records of reads and of refusals, which no transaction carries. */
  readonly notes: Entry[];
  /** The ids of the volumes whose outboxes this process has added to. */
  readonly outboxes: Set<number>;
  /** Read and write counts, by volume id. */
  readonly traffic: Map<number, Traffic>;
}

/** Writes a backlog to the logs, and removes from it what was written. */
export type Deliver = (backlog: Backlog, caller: Caller) => void;

const MAX_NOTES = 5000;

function logsNotWritten({ description }: MaprError): string {
  return `the logs could not be written: ${description}`;
}

/** A failure to log is only a warning, since a script that was told that its work had failed might do it again. */
export function warningOfFailure(warn: (text: string) => void, writeLogs: () => void): void {
  try {
    writeLogs();
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    warn(logsNotWritten(error));
  }
}

/** Collects the audit records and the counts of one cluster, for a higher layer that writes files. */
export class Recorder {
  /** While this is above zero, the process holds a volume's lock, and should not wait for the lock of the logs. */
  writesUnderWay = 0;
  deliver: Deliver | undefined;
  private readonly backlog: Backlog = { notes: [], outboxes: new Set(), traffic: new Map() };
  private lastCaller: Caller | undefined;

  /** Adds a record to the outbox. It must run in the change's transaction, so that both commit or neither does. */
  stage(caller: Caller, volumeId: number, db: Database, entry: Entry): void {
    addToOutbox(db, entry);
    this.expect(caller, volumeId);
  }

  /** Marks a volume's outbox to be read at the next delivery. */
  expect(caller: Caller, volumeId: number): void {
    this.lastCaller = caller;
    this.backlog.outboxes.add(volumeId);
  }

  note(caller: Caller, entry: Entry): void {
    this.lastCaller = caller;
    if (this.backlog.notes.push(entry) % MAX_NOTES === 0) this.writeLogsIfPossible();
  }

  count(caller: Caller, volumeId: number, direction: Direction, flow: Flow): void {
    const { traffic } = this.backlog;
    this.lastCaller = caller;
    traffic.set(volumeId, addTraffic({ ...NO_TRAFFIC, [direction]: flow }, traffic.get(volumeId)));
  }

  writeLogsUnlessWriting(): void {
    if (this.writesUnderWay === 0) this.writeLogsIfPossible();
  }

  /** Writes the backlog to the logs. A front end calls it before it tells anyone of an outcome. */
  writeLogs(): void {
    const { backlog, lastCaller } = this;
    if (lastCaller && backlog.notes.length + backlog.outboxes.size + backlog.traffic.size > 0) {
      try {
        this.deliver?.(backlog, lastCaller);
      } catch (error) {
        // The home is read-only, so no retry could succeed.
        if (hasId(error, Errno.readOnly)) this.forgetReads();
        throw error;
      }
    }
  }

  /**
   * A read goes on unrecorded where the home is read-only. It also does where the disk is full or the volume of the logs is
   * lost, but not for a client of the server, who could fill the disk in order to read unseen.
   */
  private writeLogsIfPossible(): void {
    try {
      this.writeLogs();
    } catch (error) {
      const excuses = this.lastCaller?.address === undefined ? [Errno.noSpace, Errno.io] : [];
      if (!hasId(error, Errno.readOnly, ...excuses)) throw error;
      this.forgetReads();
      this.lastCaller?.warn(logsNotWritten(error));
    }
  }

  private forgetReads(): void {
    this.backlog.notes.length = 0;
    this.backlog.traffic.clear();
  }
}
