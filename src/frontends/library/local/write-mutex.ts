// Lets the library's calls in one process write to a home one at a time.

import { AsyncLocalStorage } from 'node:async_hooks';
import { Errno, invalid, MaprError } from '../../../base/errors.ts';

/** This holds the transactions that the running code was called from. */
const enclosing = new AsyncLocalStorage<readonly object[]>();
let openTransactions = 0;

const mutexesByFolder = new Map<string, WriteMutex>();

/**
 * SQLite waits for a lock by blocking the thread, so it would deadlock on one that this thread holds across an `await`.
 * Every write to a home therefore first takes this mutex, which waits without blocking.
 */
export class WriteMutex {
  private readonly waiting = new Set<() => void>();
  private isTaken = false;
  private transaction: { readonly since: number } | undefined;

  static of(realFolder: string): WriteMutex {
    const mutex = mutexesByFolder.get(realFolder) ?? new WriteMutex();
    mutexesByFolder.set(realFolder, mutex);
    return mutex;
  }

  static forget(realFolder: string): void {
    mutexesByFolder.delete(realFolder);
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

  /** Runs a user's transaction. The caller must hold the mutex until it ends. */
  async holdFor<T>(work: () => T): Promise<Awaited<T>> {
    this.transaction = { since: performance.now() };
    openTransactions++;
    try {
      return await enclosing.run([...(enclosing.getStore() ?? []), this.transaction], work);
    } finally {
      this.transaction = undefined;
      // An enabled AsyncLocalStorage slows every promise of the process.
      if (--openTransactions === 0) enclosing.disable();
    }
  }

  /** Other writes end by themselves, however many there are, so only an open transaction can cause a timeout. */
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
