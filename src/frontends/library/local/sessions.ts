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
import type { Turns } from './turns.ts';

const MOST_IDLE = 4;
/** How long a scan keeps the thread before other callbacks get it. */
const SLICE_MS = 10;

/** A session, with connections of its own, that is lent to one call for as long as that needs it. */
export class Lease {
  /** Ends what the call has half read. */
  stop: (() => unknown) | undefined;

  constructor(
    readonly session: Session,
    private readonly owner: Sessions,
  ) {}

  read<T>(work: Work<T>): T {
    return this.withoutWaiting(() => work(this.session.cluster(this.owner.warn)));
  }

  /** A read waits for nobody. */
  withoutWaiting<T>(read: () => T): T {
    const { transaction } = this.session;
    // Told that a transaction is open, the logs put off what would need its lock.
    const defersLogs = this.owner.turns.isInTransaction && !transaction.isOpen;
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

  /** For one who has the turn. Logs and replicas follow, as they do a command. */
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
 * The sessions of one open cluster. A scan or a transaction keeps its own to itself, so that no other call sees the
 * old state that the one reads, or joins the other.
 */
export class Sessions implements Access {
  isClosed = false;
  private readonly idle: Lease[] = [];
  private readonly busy = new Set<Lease>();

  constructor(
    private readonly options: SessionOptions,
    readonly turns: Turns,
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
    // One that closed now would try the logs again, which a transaction may be holding up.
    if (this.idle.push(lease) > MOST_IDLE && !this.turns.isInTransaction) this.idle.shift()?.session.close();
  }

  inTurn<T>(work: () => T): Promise<Awaited<T>> {
    return this.turns.take(this.options.lockTimeoutMs, () => {
      if (this.isClosed) throw closedError();
      return work();
    });
  }

  /** Waits for the turn to write, and lends a session for as long as `work` takes. */
  writing<T>(work: (lease: Lease) => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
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
    // So that calls which are still encoding their values take their turns first.
    await setImmediate();
    await this.turns.take(this.options.lockTimeoutMs, async () => {
      this.isClosed = true;
      const all = [...this.busy, ...this.idle.splice(0)];
      this.busy.clear();
      const stopped = await Promise.allSettled(all.map(async (lease) => lease.stop?.()));
      for (const { session } of all) session.close();
      for (const outcome of stopped) if (outcome.status === 'rejected') throw outcome.reason;
    });
  }
}
