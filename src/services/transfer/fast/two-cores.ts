// Speeds up large imports by converting blocks of input to documents on two threads.
import type { Worker } from 'node:worker_threads';
import { threads } from '../../../base/lazy.ts';
import { packagePath } from '../../../base/package.ts';
import { nextIdTime } from '../import-values.ts';
import { type BatchOf, convert, type Kind, type OptionsOf } from './conversions.ts';

/** Input below this size is converted in less time than a thread takes to start. */
const BYTES_BEFORE_THREAD = 4 << 20;
/** A longer block stays on this thread and has none waiting behind it, since each copy of it takes much memory. */
const LONGEST_SHARED = 4 << 20;
const BLOCKS_IN_THREAD = 3;
const BLOCKS_IN_ALL = 16;

export interface Job<K extends Kind> {
  readonly block: Buffer;
  /** The time in the ids that are generated for this block. It keeps them in order, whichever thread makes them. */
  readonly idTime?: number | undefined;
  batch?: BatchOf<K>;
}

/** Converts blocks on this thread and on a second one. If that one fails, its blocks count as declined. */
export class TwoCores<K extends Kind> {
  private worker: Worker | undefined;
  private hasWorker = false;
  private bytes = 0;
  private readonly inThread: Job<K>[] = [];
  private wake = (): void => {};

  constructor(
    private readonly kind: K,
    private readonly options: OptionsOf<K>,
  ) {}

  /** Yields the jobs in the order of their blocks. */
  async *convert(blocks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Job<K>> {
    const jobs: Job<K>[] = [];
    const finished = async function* (cores: TwoCores<K>, mostLeft: number): AsyncGenerator<Job<K>> {
      for (let [job] = jobs; job && (jobs.length > mostLeft || cores.inThread[0] !== job); [job] = jobs) {
        if (cores.inThread[0] === job) await cores.nextAnswer();
        else yield* jobs.splice(0, 1);
      }
    };
    for await (const block of blocks) {
      jobs.push(await this.start(block));
      yield* finished(this, block.length > LONGEST_SHARED ? 0 : BLOCKS_IN_ALL);
    }
    yield* finished(this, 0);
  }

  close(): void {
    void this.worker?.terminate();
  }

  private async start(block: Buffer): Promise<Job<K>> {
    const isShared = block.length <= LONGEST_SHARED;
    if (isShared) this.bytes += block.length;
    const idTime = this.options.generatesIds ? nextIdTime() : undefined;
    if (!this.worker && this.bytes > BYTES_BEFORE_THREAD) this.startWorker();
    // The worker's replies arrive only while this thread is idle.
    if (this.worker) await new Promise(setImmediate);
    if (!isShared || !this.hasWorker || this.inThread.length >= BLOCKS_IN_THREAD)
      return { block, idTime, batch: convert(this.kind, block, this.options, idTime) };
    const job = { block, idTime };
    const copy = new Uint8Array(block);
    this.inThread.push(job);
    this.worker?.postMessage([copy, idTime], [copy.buffer]);
    return job;
  }

  private startWorker(): void {
    const file = packagePath('dist/import-worker.cjs');
    this.worker = new (threads().Worker)(file, { workerData: { kind: this.kind, options: this.options }, execArgv: [] })
      .on('online', () => {
        this.hasWorker = true;
      })
      .on('message', (batch: BatchOf<K>) => {
        const job = this.inThread.shift();
        if (job) job.batch = batch;
        this.wake();
      })
      .on('error', () => {
        this.hasWorker = false;
        this.inThread.length = 0;
        this.wake();
      });
  }

  private nextAnswer(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }
}
