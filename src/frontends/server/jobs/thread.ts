// Controls one of the pool's worker threads from the main thread.

import { Worker } from 'node:worker_threads';
import { codeOf, Errno, MaprError } from '../../../base/errors.ts';
import { packagePath } from '../../../base/package.ts';
import type { ServerSettings } from '../../../core/serving.ts';
import {
  describeBug,
  internalError,
  type Order,
  type Outcome,
  type Reply,
  type Request,
  type ThreadSetup,
} from './protocol.ts';

function outOfMemory(): MaprError {
  return new MaprError(Errno.io, 'the server ran out of memory', {
    reason: 'OUT_OF_MEMORY',
    hint: 'ask for less at once',
  });
}

/** The buffers in an order's input move to the thread, so that a large body is not held twice. */
function buffersOf({ input }: Order): ArrayBuffer[] {
  return Object.values(input ?? {}).filter((value) => value instanceof ArrayBuffer);
}

export class Thread {
  isDead = false;
  readonly exited: Promise<void>;
  private readonly worker: Worker;
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  private asking: { resolve(outcomes: readonly Outcome[]): void; reject(error: Error): void } | undefined;

  constructor({ session, log, users }: ServerSettings) {
    const workerData: ThreadSetup = {
      settings: session,
      givenUsers: users.map(({ name }) => name),
      cancelled: this.cancelled,
    };
    this.worker = new Worker(packagePath('bin/server-thread.js'), { workerData, execArgv: [] });
    this.worker.on('message', ({ outcomes, notes }: Reply) => {
      for (const note of notes) log(note);
      this.asking?.resolve(outcomes);
    });
    let cause = internalError();
    this.worker.on('error', (error) => {
      log(describeBug(error, session));
      if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY') cause = outOfMemory();
    });
    this.exited = new Promise((resolve) =>
      this.worker.on('exit', () => {
        this.isDead = true;
        this.asking?.reject(cause);
        resolve();
      }),
    );
  }

  async ask(request: Request, signal?: AbortSignal): Promise<readonly Outcome[]> {
    if (this.isDead) throw internalError();
    Atomics.store(this.cancelled, 0, Number(signal?.aborted ?? 0));
    signal?.addEventListener('abort', this.cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.asking = { resolve, reject };
        this.worker.postMessage(request, request.kind === 'run' ? request.orders.flatMap(buffersOf) : []);
      });
    } finally {
      signal?.removeEventListener('abort', this.cancel);
    }
  }

  /** The running job fails at its next row or its next wait for a lock. */
  readonly cancel = (): void => {
    Atomics.store(this.cancelled, 0, 1);
  };

  /** Stops an idle thread, which closes its files first. */
  stop(): Promise<void> {
    this.worker.postMessage({ kind: 'stop' } satisfies Request);
    return this.exited;
  }

  kill(): void {
    void this.worker.terminate();
  }
}
