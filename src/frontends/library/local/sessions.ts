// Keeps the pool of sessions of one open cluster, and lends one to each call of the library.

import { setImmediate } from 'node:timers/promises';
import type { MaprError } from '../../../base/errors.ts';
import type { Answer } from '../../../core/answer.ts';
import { GatheredAnswer } from '../../../core/answer.ts';
import type { Arguments } from '../../../core/arguments.ts';
import type { Command } from '../../../core/command.ts';
import { call } from '../../../core/invoke.ts';
import { Session, type SessionOptions } from '../../../core/session.ts';
import { closedError } from '../errors.ts';
import type { Access, Work } from './access.ts';
import { untilUnlocked } from './locks.ts';
import type { WriteMutex } from './write-mutex.ts';

const MOST_IDLE = 4;
/** A scan yields to other callbacks after this long. */
const SLICE_MS = 10;

/** A lease lends a session, with connections of its own, to one call for as long as the call needs it. */
export class Lease {
  /** Stops the scan that the call has left unfinished. */
  stop: (() => unknown) | undefined;

  constructor(
    readonly session: Session,
    private readonly owner: Sessions,
  ) {}

  read<T>(work: Work<T>): T {
    return this.withoutWaiting(() => work(this.session.cluster(this.owner.warn)));
  }

  /** Runs a read, which never waits for a lock. */
  withoutWaiting<T>(read: () => T): T {
    const { transaction } = this.session;
    // While a transaction is open, the session defers the log writes that would need its lock.
    const defersLogs = this.owner.mutex.isInTransaction && !transaction.isOpen;
    if (defersLogs) transaction.begin();
    try {
      return read();
    } finally {
      if (defersLogs) transaction.rollback();
    }
  }

  writeLogs(): void {
    this.withoutWaiting(() => this.session.writeLogs(this.owner.warn));
  }

  /** The caller must hold the write mutex. Logs are written and replicas updated afterwards, as for a command. */
  async write<T>(work: Work<T>): Promise<Awaited<T>> {
    let result: Awaited<T>;
    try {
      result = await work(this.session.cluster(this.owner.warn));
    } catch (error) {
      await this.finish();
      throw error;
    }
    const [failure] = await this.finish();
    if (failure) throw failure;
    return result;
  }

  private async finish(): Promise<readonly MaprError[]> {
    const answer = new GatheredAnswer();
    await this.session.finish(answer);
    for (const warning of answer.warnings) this.owner.warn(warning);
    return answer.errors;
  }
}

/**
 * A scan or a transaction has a session to itself, so that no other call sees the scan's old state or joins the
 * transaction.
 */
export class Sessions implements Access {
  isClosed = false;
  private readonly idle: Lease[] = [];
  private readonly busy = new Set<Lease>();

  constructor(
    private readonly options: SessionOptions,
    readonly mutex: WriteMutex,
    readonly warn: (text: string) => void,
  ) {}

  lease(): Lease {
    if (this.isClosed) throw closedError();
    const lease = this.idle.pop() ?? new Lease(new Session(this.options), this);
    lease.session.closeReplaced();
    this.busy.add(lease);
    return lease;
  }

  release(lease: Lease): void {
    if (!this.busy.delete(lease)) return;
    lease.stop?.();
    lease.stop = undefined;
    lease.writeLogs();
    // A session that closed now would write the logs, whose lock a transaction may hold.
    if (this.idle.push(lease) > MOST_IDLE && !this.mutex.isInTransaction) this.idle.shift()?.session.close();
  }

  withMutex<T>(work: () => T): Promise<Awaited<T>> {
    return this.mutex.take(this.options.lockTimeoutMs, () => {
      if (this.isClosed) throw closedError();
      return work();
    });
  }

  /** Waits for the write mutex, and lends a session for as long as `work` takes. */
  writing<T>(work: (lease: Lease) => Promise<T>): Promise<T> {
    return this.withMutex(async () => {
      const lease = this.lease();
      try {
        return await work(lease);
      } finally {
        this.release(lease);
      }
    });
  }

  call(command: Command, given: Arguments): Promise<Answer> {
    return this.writing(({ session }) => call(command, given, session));
  }

  async read<T>(_path: string, work: Work<T>): Promise<T> {
    const lease = this.lease();
    try {
      return lease.read(work);
    } finally {
      this.release(lease);
    }
  }

  write<T>(path: string, work: Work<T>): Promise<T> {
    return this.writing((lease) =>
      lease.write(async (cluster) => {
        await untilUnlocked(cluster, path);
        return work(cluster);
      }),
    );
  }

  async *scan<T>(_path: string, work: Work<Iterable<T>>): AsyncGenerator<T> {
    const lease = this.lease();
    try {
      const items = lease.read(work)[Symbol.iterator]();
      lease.stop = () => items.return?.();
      for (let resumed = performance.now(); !this.isClosed; ) {
        const next = lease.withoutWaiting(() => items.next());
        if (next.done) return;
        yield next.value;
        if (performance.now() - resumed < SLICE_MS) continue;
        await setImmediate();
        resumed = performance.now();
      }
      throw closedError();
    } finally {
      this.release(lease);
    }
  }

  async close(): Promise<void> {
    // Calls that are still encoding their values get to queue for the mutex first.
    await setImmediate();
    await this.mutex.take(this.options.lockTimeoutMs, async () => {
      this.isClosed = true;
      const all = [...this.busy, ...this.idle.splice(0)];
      this.busy.clear();
      const stopped = await Promise.allSettled(all.map(async (lease) => lease.stop?.()));
      for (const { session } of all) session.close();
      for (const outcome of stopped) if (outcome.status === 'rejected') throw outcome.reason;
    });
  }
}
