import { Worker } from 'node:worker_threads';
import { packagePath } from '../../../base/package.ts';
import { createSignals, type Reply, type Request, type ShellSetup, Signal, type WorkerSetup } from '../protocol.ts';

/** The main thread's handle on the worker that runs commands. */
export class Engine {
  private readonly signals = createSignals();
  private readonly worker: Worker;

  constructor(setup: ShellSetup, onReply: (reply: Reply) => void, onCrash: (error: Error) => void) {
    const workerData: WorkerSetup = { ...setup, signals: this.signals };
    this.worker = new Worker(packagePath('dist/shell-worker.cjs'), { workerData });
    this.worker.on('message', onReply).on('error', onCrash);
  }

  /** The worker must be idle. */
  ask(request: Request, columns: number): void {
    this.set(Signal.cancelled, 0);
    this.set(Signal.readerGone, 0);
    this.set(Signal.columns, columns);
    this.worker.postMessage(request);
  }

  cancel(): void {
    this.set(Signal.cancelled, 1);
  }

  stopReading(): void {
    this.set(Signal.readerGone, 1);
  }

  /** Lets the command print that many more characters. */
  acknowledge(length: number): void {
    Atomics.sub(this.signals, Signal.backlog, length);
    Atomics.notify(this.signals, Signal.backlog);
  }

  programEnded(status: number): void {
    this.set(Signal.programStatus, status);
  }

  private set(signal: number, value: number): void {
    Atomics.store(this.signals, signal, value);
    Atomics.notify(this.signals, signal);
  }
}
