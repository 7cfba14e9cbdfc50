// Starts, lends and stops the pool's worker threads.

import { Errno, MaprError } from '../../../base/errors.ts';
import type { ServerSettings } from '../../../core/serving.ts';
import { Thread } from './thread.ts';

const FEWEST = 2;
const MOST = 32;
/** A stream holds its thread for as long as its client reads, so some are kept for other jobs. */
const MOST_STREAMING = 24;
const MOST_STREAMING_FOR_USER = 16;
/** Quick jobs queue for the existing threads. Another thread starts only when a job has waited this long. */
const GROW_AFTER_MS = 40;
const IDLE_MS = 60_000;
/** When the server stops, a cancelled job gets this long to end. */
const LAST_WAIT_MS = 2000;

interface Waiter {
  /** The user is set if the thread is wanted for a stream. */
  readonly streamer: string | undefined;
  readonly since: number;
  resolve(thread: Thread): void;
  reject(error: Error): void;
}

function stopping(): MaprError {
  return new MaprError(Errno.interrupted, 'the server is stopping', { hint: 'try again once it runs' });
}

/** Lends threads, one to a job, and starts more while slow jobs hold them all. */
export class Threads {
  private readonly all = new Set<Thread>();
  private readonly streaming = new Map<Thread, string>();
  /** The most recently used thread is at the end, and is lent first. */
  private idle: { thread: Thread; since: number }[] = [];
  private readonly waiters: Waiter[] = [];
  private watch: NodeJS.Timeout | undefined;
  private readonly sweeper = setInterval(() => this.retireIdle(), IDLE_MS).unref();
  private isStarting = false;
  private isClosed = false;

  constructor(private readonly settings: ServerSettings) {
    while (this.all.size < FEWEST) this.giveBack(this.add());
  }

  get load(): { threads: number; waiting: number } {
    return { threads: this.all.size, waiting: this.waiters.length };
  }

  borrow(streamer?: string): Promise<Thread> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) return reject(stopping());
      this.waiters.push({ streamer, since: performance.now(), resolve, reject });
      this.lend();
    });
  }

  giveBack(thread: Thread): void {
    this.streaming.delete(thread);
    if (this.isClosed) return void thread.stop();
    if (!thread.isDead) this.idle.push({ thread, since: performance.now() });
    this.lend();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.watch);
    clearInterval(this.sweeper);
    for (const { reject } of this.waiters.splice(0)) reject(stopping());
    const threads = [...this.all];
    for (const thread of threads) thread.cancel();
    for (const { thread } of this.idle.splice(0)) void thread.stop();
    const deadline = setTimeout(() => {
      for (const thread of threads) thread.kill();
    }, LAST_WAIT_MS);
    await Promise.all(threads.map(({ exited }) => exited));
    clearTimeout(deadline);
  }

  private add(): Thread {
    const thread = new Thread(this.settings);
    this.all.add(thread);
    void thread.exited.then(() => {
      this.all.delete(thread);
      this.idle = this.idle.filter((each) => each.thread !== thread);
    });
    return thread;
  }

  private nextWaiter(): Waiter | undefined {
    return this.waiters.find(({ streamer }) => streamer === undefined || this.mayStream(streamer));
  }

  private mayStream(user: string): boolean {
    if (this.streaming.size >= MOST_STREAMING) return false;
    return [...this.streaming.values()].filter((each) => each === user).length < MOST_STREAMING_FOR_USER;
  }

  private lend(): void {
    for (let waiter = this.nextWaiter(); waiter; waiter = this.nextWaiter()) {
      const thread = this.idle.pop()?.thread;
      if (!thread) {
        this.watch ??= setTimeout(() => this.growIfStalled(), GROW_AFTER_MS);
        return;
      }
      this.waiters.splice(this.waiters.indexOf(waiter), 1);
      if (waiter.streamer !== undefined) this.streaming.set(thread, waiter.streamer);
      waiter.resolve(thread);
    }
  }

  private growIfStalled(): void {
    this.watch = undefined;
    const waited = performance.now() - (this.nextWaiter()?.since ?? Number.POSITIVE_INFINITY);
    if (waited >= GROW_AFTER_MS / 2 && this.all.size < MOST && !this.isStarting) {
      const thread = this.add();
      const started = (): void => {
        this.isStarting = false;
        this.giveBack(thread);
      };
      this.isStarting = true;
      thread.ask({ kind: 'run', orders: [] }).then(started, (error: Error) => {
        // No thread can start, as when the package was deleted. Waiting would not help.
        for (const { reject } of this.waiters.splice(0)) reject(error);
        started();
      });
    }
    this.lend();
  }

  private retireIdle(): void {
    const unused = this.idle.filter(({ since }) => performance.now() - since >= IDLE_MS);
    const spare = Math.max(0, Math.min(unused.length, this.all.size - FEWEST));
    for (const { thread } of this.idle.splice(0, spare)) void thread.stop();
  }
}
