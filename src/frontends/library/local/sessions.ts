import { setImmediate } from 'node:timers/promises';
import type { MaprError } from '../../../base/errors.ts';
import type { Command } from '../../../core/command.ts';
import type { CallAnswer, Given } from '../../cli/call.ts';
import { lockTimeoutMs } from '../../cli/environment.ts';
import { Runner } from '../../cli/runner.ts';
import type { World } from '../../cli/world.ts';
import { closedError } from '../errors.ts';
import type { Access, Work } from './access.ts';
import { untilUnlocked } from './locks.ts';
import type { Turns } from './turns.ts';

const MOST_IDLE = 4;
/** How long a scan keeps the thread before other callbacks get it. */
const SLICE_MS = 10;

/** One runner, with connections of its own, for as long as one call needs it. */
export class Session {
  /** Ends what the session has half read. */
  stop: (() => unknown) | undefined;

  constructor(
    readonly runner: Runner,
    private readonly owner: Sessions,
  ) {}

  /** A read waits for nobody. */
  read<T>(work: Work<T>): T {
    const { transaction } = this.runner.session;
    // Told that a transaction is open, the logs put off what would need its lock.
    const isWary = this.owner.turns.isInTransaction && !transaction.isOpen;
    if (isWary) transaction.begin();
    try {
      return work(this.runner.cluster(this.owner.warn));
    } finally {
      if (isWary) transaction.rollback();
    }
  }

  settle(): void {
    this.read(() => this.runner.writeLogs(this.owner.warn));
  }

  /** For one who has the turn. Logs and replicas follow, as they do a command. */
  async write<T>(work: Work<T>): Promise<Awaited<T>> {
    let result: Awaited<T>;
    try {
      result = await work(this.runner.cluster(this.owner.warn));
    } catch (error) {
      await this.conclude();
      throw error;
    }
    const [failure] = await this.conclude();
    if (failure) throw failure;
    return result;
  }

  private async conclude(): Promise<readonly MaprError[]> {
    const { warnings, errors } = await this.runner.conclude();
    for (const warning of warnings) this.owner.warn(warning);
    return errors;
  }
}

/**
 * The sessions of one open cluster. A scan or a transaction keeps its own to itself, so that no other call sees the
 * old state that the one reads, or joins the other.
 */
export class Sessions implements Access {
  isClosed = false;
  private readonly idle: Session[] = [];
  private readonly busy = new Set<Session>();
  private readonly timeoutMs: number;

  constructor(
    private readonly world: World,
    readonly turns: Turns,
    readonly warn: (text: string) => void,
  ) {
    this.timeoutMs = lockTimeoutMs(world.env);
  }

  lease(): Session {
    if (this.isClosed) throw closedError();
    const session = this.idle.pop() ?? new Session(new Runner(this.world), this);
    session.runner.closeReplaced();
    this.busy.add(session);
    return session;
  }

  release(session: Session): void {
    if (!this.busy.delete(session)) return;
    session.stop?.();
    session.stop = undefined;
    session.settle();
    // One that closed now would try the logs again, which a transaction may be holding up.
    if (this.idle.push(session) > MOST_IDLE && !this.turns.isInTransaction) this.idle.shift()?.runner.close();
  }

  inTurn<T>(work: () => T): Promise<Awaited<T>> {
    return this.turns.take(this.timeoutMs, () => {
      if (this.isClosed) throw closedError();
      return work();
    });
  }

  /** Waits for the turn to write, and lends a session for as long as `work` takes. */
  writing<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      const session = this.lease();
      try {
        return await work(session);
      } finally {
        this.release(session);
      }
    });
  }

  call(command: Command, given: Given): Promise<CallAnswer> {
    return this.writing(({ runner }) => runner.call(command, given));
  }

  async read<T>(_path: string, work: Work<T>): Promise<T> {
    const session = this.lease();
    try {
      return session.read(work);
    } finally {
      this.release(session);
    }
  }

  write<T>(path: string, work: Work<T>): Promise<T> {
    return this.writing((session) =>
      session.write(async (cluster) => {
        await untilUnlocked(cluster, path);
        return work(cluster);
      }),
    );
  }

  async *scan<T>(_path: string, work: Work<Iterable<T>>): AsyncGenerator<T> {
    const session = this.lease();
    try {
      const items = session.read(work)[Symbol.iterator]();
      session.stop = () => items.return?.();
      for (let resumed = performance.now(); !this.isClosed; ) {
        const next = session.read(() => items.next());
        if (next.done) return;
        yield next.value;
        if (performance.now() - resumed < SLICE_MS) continue;
        await setImmediate();
        resumed = performance.now();
      }
      throw closedError();
    } finally {
      this.release(session);
    }
  }

  async close(): Promise<void> {
    // So that calls which are still encoding their values take their turns first.
    await setImmediate();
    await this.turns.take(this.timeoutMs, async () => {
      this.isClosed = true;
      const all = [...this.busy, ...this.idle.splice(0)];
      this.busy.clear();
      const stopped = await Promise.allSettled(all.map(async (session) => session.stop?.()));
      for (const { runner } of all) runner.close();
      for (const outcome of stopped) if (outcome.status === 'rejected') throw outcome.reason;
    });
  }
}
