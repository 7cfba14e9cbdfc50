// Records the long-running jobs of a volume, such as mirror runs and offloads, and lets other processes watch or stop
// them.
import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { isLocked, tryLock } from '../sqlite/lock-file.ts';
import type { VolumeRecord } from './catalog.ts';
import type { Volumes } from './volumes.ts';

export const JOBS_SCHEMA = `
  CREATE TABLE jobs (
    volumeId INTEGER NOT NULL,
    kind TEXT NOT NULL,
    lane TEXT NOT NULL,
    number INTEGER NOT NULL,
    state TEXT NOT NULL,
    stopAs TEXT,
    progress REAL NOT NULL,
    started INTEGER NOT NULL,
    ended INTEGER,
    facts TEXT NOT NULL,
    PRIMARY KEY (volumeId, kind)
  ) STRICT, WITHOUT ROWID;`;

/** A lane is a group of jobs that exclude each other: a volume runs one job of each lane at a time. */
export const LANES = ['copy', 'tier', 'tick'] as const;
export type Lane = (typeof LANES)[number];

export const MIRROR_JOB = 'mirror';
export const SNAPSHOT_JOB = 'snapshot';

export type StoppedState = 'Aborted' | 'AbortedInternal';
/** `Interrupted` is a job whose process died. */
export type JobState = 'Running' | 'Success' | 'Failed' | 'Interrupted' | StoppedState;
export type JobFacts = Readonly<Record<string, string | number | boolean>>;

/** The latest job of one kind on a volume. */
export interface JobRecord {
  readonly kind: string;
  /** Counts the jobs of its lane on the volume. */
  readonly number: number;
  readonly state: JobState;
  /** From 0 to 1. */
  readonly progress: number;
  readonly started: number;
  readonly ended: number | null;
  /** What the job last reported, and its `error` if it failed. */
  readonly facts: JobFacts;
}

export interface Job {
  readonly number: number;
  /** Reports progress, and is cheap enough to call often. It throws once the job has been told to stop. */
  report(progress: number, facts?: JobFacts): void;
  /** Looks at once whether the job has been told to stop. */
  checkStop(): void;
}

type JobRow = Omit<JobRecord, 'facts'> & { lane: Lane; stopAs: StoppedState | null; facts: string };

const REPORT_EVERY_MS = 200;
/** Starting a job waits this long for the lock, since a process that only checks it holds it for a moment. */
const PROBE_MS = 200;
const THE_JOB = 'volumeId = @id AND kind = @kind';

/** Long work on a volume, which other processes can watch and stop. */
export class Jobs {
  constructor(private readonly cluster: Volumes) {}

  latest(id: number, kind: string): JobRecord | undefined {
    const before = this.rowOf(id, kind);
    const hasDied = before?.state === 'Running' && !isLocked(this.cluster.lockFileOf(id, before.lane));
    // The row is read again, since the job may have succeeded just before the lock was tried.
    const row = hasDied ? this.rowOf(id, kind) : before;
    const isInterrupted = hasDied && row?.state === 'Running' && row.number === before.number;
    return (
      row && { ...row, state: isInterrupted ? 'Interrupted' : row.state, facts: JSON.parse(row.facts) as JobFacts }
    );
  }

  run<T>({ id, name }: VolumeRecord, lane: Lane, kind: string, now: () => number, work: (job: Job) => T): T {
    this.cluster.transaction.requireNone();
    const lock = tryLock(this.cluster.lockFileOf(id, lane), PROBE_MS);
    if (!lock) {
      throw new MaprError(Errno.busy, `volume ${name} is busy with another job`, {
        hint: 'wait for it to end, or stop it',
      });
    }
    try {
      return this.runLocked(id, lane, kind, now, work);
    } finally {
      lock.close();
    }
  }

  /** Tells the running job of a lane to stop, and waits until it has. Returns whether there was one. */
  stop(id: number, lane: Lane, stopAs: StoppedState): boolean {
    const { db } = this.cluster.catalog;
    const file = this.cluster.lockFileOf(id, lane);
    const running = "volumeId = @id AND lane = @lane AND state = 'Running'";
    this.cluster.transaction.requireNone();
    if (!db.get(`SELECT 1 FROM jobs WHERE ${running}`, { id, lane }) || !isLocked(file)) return false;
    db.run(`UPDATE jobs SET stopAs = @stopAs WHERE ${running}`, { id, lane, stopAs });
    tryLock(file, db.options.lockTimeoutMs)?.close();
    return true;
  }

  private rowOf(id: number, kind: string): JobRow | undefined {
    return this.cluster.catalog.db.get(`SELECT * FROM jobs WHERE ${THE_JOB}`, { id, kind });
  }

  private begin(id: number, lane: Lane, kind: string, started: number): number {
    return this.cluster.changeCatalog(({ db }) => {
      const inLane = 'volumeId = @id AND lane = @lane';
      db.run(`UPDATE jobs SET state = 'Interrupted' WHERE ${inLane} AND state = 'Running'`, { id, lane });
      return db.one<{ number: number }>(
        `REPLACE INTO jobs VALUES (@id, @kind, @lane, (SELECT coalesce(max(number), 0) + 1 FROM jobs WHERE ${inLane}),
         'Running', NULL, 0, @started, NULL, '{}') RETURNING number`,
        { id, lane, kind, started },
      ).number;
    });
  }

  private runLocked<T>(id: number, lane: Lane, kind: string, now: () => number, work: (job: Job) => T): T {
    const { db } = this.cluster.catalog;
    const number = this.begin(id, lane, kind, now());
    let [progress, facts, reported] = [0, {} as JobFacts, performance.now()];
    let stoppedAs: StoppedState | undefined;
    const save = (state: JobState): void => {
      const ended = state === 'Running' ? null : now();
      const values = { id, kind, state, progress, ended, facts: JSON.stringify(facts) };
      db.run(
        `UPDATE jobs SET state = @state, progress = @progress, ended = @ended, facts = @facts WHERE ${THE_JOB}`,
        values,
      );
    };
    const checkStop = (): void => {
      db.options.checkCancelled?.();
      stoppedAs = this.rowOf(id, kind)?.stopAs ?? undefined;
      if (stoppedAs)
        throw new MaprError(Errno.cancelled, `the ${kind} job was stopped`, { hint: 'start it again to finish it' });
    };
    const report: Job['report'] = (fraction, newFacts) => {
      [progress, facts] = [Math.min(fraction, 1), { ...facts, ...newFacts }];
      if (performance.now() - reported < REPORT_EVERY_MS) return;
      reported = performance.now();
      save('Running');
      checkStop();
    };
    let result: T;
    try {
      result = work({ number, report, checkStop });
    } catch (error) {
      facts = { ...facts, error: error instanceof MaprError ? error.description : String(error) };
      try {
        save(stoppedAs ?? (hasId(error, Errno.interrupted) ? 'Aborted' : 'Failed'));
      } catch {
        // With a full disk this fails too. The job then reads as interrupted, and the first error says why.
      }
      throw error;
    }
    progress = 1;
    save('Success');
    return result;
  }
}
