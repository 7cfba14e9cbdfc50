import { AsyncLocalStorage } from 'node:async_hooks';
import { Errno, invalid, MaprError } from '../../../base/errors.ts';

/** The turns of the transactions that the running code was called from. */
const enclosing = new AsyncLocalStorage<readonly object[]>();
let openTransactions = 0;

const turnsByFolder = new Map<string, Turns>();

/**
 * SQLite waits for a lock by blocking the thread, so it would wait in vain for one that this thread holds across an
 * `await`. Whatever writes to a home therefore first waits here for its turn, without blocking.
 */
export class Turns {
  private readonly waiting = new Set<() => void>();
  private isTaken = false;
  private transaction: { readonly since: number } | undefined;

  static of(realFolder: string): Turns {
    const turns = turnsByFolder.get(realFolder) ?? new Turns();
    turnsByFolder.set(realFolder, turns);
    return turns;
  }

  static forget(realFolder: string): void {
    turnsByFolder.delete(realFolder);
  }

  get isInTransaction(): boolean {
    return this.transaction !== undefined;
  }

  /** Refuses a wait that could never end. */
  requireOutsideTransaction(): void {
    if (!this.transaction || !enclosing.getStore()?.includes(this.transaction)) return;
    throw invalid(
      'this call would wait for the transaction that it is made in',
      "use the transaction's own store, binaryTable or topic, or make the call after it",
    );
  }

  async take<T>(timeoutMs: number, work: () => T): Promise<Awaited<T>> {
    this.requireOutsideTransaction();
    if (this.isTaken) await this.wait(timeoutMs);
    this.isTaken = true;
    try {
      return await work();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.isTaken = false;
    }
  }

  /** For one who has the turn, and keeps it while a user's code runs. */
  async holdFor<T>(work: () => T): Promise<Awaited<T>> {
    this.transaction = { since: performance.now() };
    openTransactions++;
    try {
      return await enclosing.run([...(enclosing.getStore() ?? []), this.transaction], work);
    } finally {
      this.transaction = undefined;
      // While it is on, every promise of the process is slower.
      if (--openTransactions === 0) enclosing.disable();
    }
  }

  /** Other writes end by themselves, however many they are, so only a transaction can use up the time. */
  private wait(timeoutMs: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        clearInterval(timer);
        this.waiting.delete(start);
      };
      const start = (): void => {
        leave();
        resolve();
      };
      const check = (): void => {
        if (!this.transaction || performance.now() - this.transaction.since < timeoutMs) return;
        leave();
        const cause = `a transaction of this process has been open for more than ${timeoutMs} ms`;
        reject(new MaprError(Errno.busy, cause, { hint: 'keep transactions short, or raise lockTimeoutMs' }));
      };
      const timer = setInterval(check, Math.min(timeoutMs, 2 ** 30));
      this.waiting.add(start);
    });
  }
}
