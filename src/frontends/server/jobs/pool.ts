// Runs the server's database work as jobs in a pool of worker threads, since SQLite's calls block.
import type { ServerSettings } from '../../../core/serving.ts';
import type { Login } from '../auth/logins.ts';
import type * as JOBS from './all.ts';
import { errorOf, internalError, type Order, type Outcome, type Request } from './protocol.ts';
import type { Thread } from './thread.ts';
import { Threads } from './threads.ts';

type Jobs = typeof JOBS;
export type JobName = keyof Jobs;
type Input<Name extends JobName> = Parameters<Jobs[Name]>[0];
type Output<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;
type ItemOf<Items> = Items extends Iterable<infer Item> | AsyncIterable<infer Item> ? Item : never;

interface Queued {
  readonly order: Order;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Runs a batch, and returns an outcome for each of its first members. The others wait for the next batch. */
type RunBatch = (thread: Thread, batch: readonly Queued[]) => Promise<readonly Outcome[]>;

const MOST_IN_BATCH = 256;

function valueOfOutcome(outcome: Outcome | undefined): unknown {
  if (outcome && 'value' in outcome) return outcome.value;
  throw outcome ? errorOf(outcome.failure) : internalError();
}

const runWrites: RunBatch = (thread, batch) => thread.ask({ kind: 'run', orders: batch.map(({ order }) => order) });

const runGathered: RunBatch = async (thread, batch) => {
  const { name, login } = (batch[0] as Queued).order;
  const inputs = JSON.stringify(batch.map(({ order }) => order.input));
  const [outcome] = await thread.ask({ kind: 'gather', name, login, inputs });
  return (valueOfOutcome(outcome) as unknown[]).map((value) => ({ value }));
};

/** Runs jobs, the functions that `all.ts` exports, off the thread that listens. */
export class Pool {
  private readonly threads: Threads;
  private readonly queues = new Map<string, Queued[]>();

  constructor(settings: ServerSettings) {
    this.threads = new Threads(settings);
  }

  get load(): Threads['load'] {
    return this.threads.load;
  }

  /** Runs one job. Without a login, the job runs as the user who started the server. */
  async call<Name extends JobName>(
    name: Name,
    login: Login | undefined,
    input: Input<Name>,
    signal?: AbortSignal,
  ): Promise<Output<Name>> {
    const thread = await this.threads.borrow();
    try {
      const [outcome] = await thread.ask({ kind: 'run', orders: [{ name, login, input }] }, signal);
      return valueOfOutcome(outcome) as Output<Name>;
    } finally {
      this.threads.giveBack(thread);
    }
  }

  /**
   * Runs a short job that makes one write to the table or stream at `path`. Such jobs run in order, and those that have
   * queued up share one commit and one disk sync. A job that fails does not affect the others.
   */
  write<Name extends JobName>(name: Name, login: Login, input: Input<Name>, path: string): Promise<Output<Name>> {
    return this.enqueue(`write ${path}`, { name, login, input }, runWrites) as Promise<Output<Name>>;
  }

  /**
   * Batches quick reads. The job gets the inputs that one client address and user have queued under `key`, and answers
   * at least the first. It thus checks their rights once, after all of them have arrived. An input must be plain JSON.
   */
  gather<Name extends JobName>(
    name: Name,
    login: Login,
    input: ItemOf<Input<Name>>,
    key: string,
  ): Promise<ItemOf<Output<Name>>> {
    const queue = `${name} ${login.user} ${login.stamp} ${login.address} ${key}`;
    return this.enqueue(queue, { name, login, input }, runGathered) as Promise<ItemOf<Output<Name>>>;
  }

  /** Runs a generator job. It advances only on demand, and has a thread to itself, so it sees one consistent state. */
  async *stream<Name extends JobName>(
    name: Name,
    login: Login,
    input: Input<Name>,
    signal?: AbortSignal,
  ): AsyncGenerator<ItemOf<Output<Name>>> {
    const thread = await this.threads.borrow(login.user);
    let isOpen = false;
    try {
      for (
        let request: Request = { kind: 'open stream', order: { name, login, input } };
        ;
        request = { kind: 'pull' }
      ) {
        isOpen = false;
        const [outcome] = await thread.ask(request, signal);
        const value = valueOfOutcome(outcome);
        if (outcome && 'value' in outcome && outcome.isDone) return;
        isOpen = true;
        yield value as ItemOf<Output<Name>>;
      }
    } finally {
      if (isOpen) await thread.ask({ kind: 'close stream' }).catch(() => {});
      this.threads.giveBack(thread);
    }
  }

  close(): Promise<void> {
    return this.threads.close();
  }

  private enqueue(key: string, order: Order, run: RunBatch): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const queue = this.queues.get(key) ?? [];
      queue.push({ order, resolve, reject });
      if (this.queues.has(key)) return;
      this.queues.set(key, queue);
      // The queue is run after the requests that arrived with this one have joined it.
      setImmediate(() => void this.drain(key, queue, run));
    });
  }

  private async drain(key: string, queue: Queued[], run: RunBatch): Promise<void> {
    while (queue.length > 0) {
      let batch = queue.slice(0, MOST_IN_BATCH);
      let thread: Thread | undefined;
      try {
        thread = await this.threads.borrow();
        batch = queue.slice(0, MOST_IN_BATCH);
        const outcomes = await run(thread, batch);
        if (outcomes.length === 0) throw internalError();
        for (const [at, { resolve, reject }] of queue.splice(0, outcomes.length).entries()) {
          const outcome = outcomes[at] as Outcome;
          if ('value' in outcome) resolve(outcome.value);
          else reject(errorOf(outcome.failure));
        }
      } catch (error) {
        for (const { reject } of queue.splice(0, batch.length)) reject(error);
      } finally {
        if (thread) this.threads.giveBack(thread);
      }
    }
    this.queues.delete(key);
  }
}
