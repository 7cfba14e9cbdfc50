import type { MessagePort, Worker } from 'node:worker_threads';
import { asBuffer } from '../../../base/bytes.ts';
import type { HttpResponse } from '../../../base/http.ts';
import { threads } from '../../../base/lazy.ts';
import { packagePath } from '../../../base/package.ts';

// File content is read synchronously, and Node's sockets are not. A second thread makes each request while this one
// sleeps on shared memory.

/** A server that is silent for this long has failed. */
export const TIMEOUT_MS = 20_000;
/** How often a wait checks whether it is to be given up. */
export const SLICE_MS = 100;

export interface BlockingRequest {
  readonly url: string;
  readonly path: string;
  readonly method: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array | undefined;
  readonly maxBytes: number;
}

/** `failure` says why there is no response, in a word that holds nothing of the request. */
export type HttpOutcome = HttpResponse | { readonly failure: string };

export interface HttpLink {
  readonly port: MessagePort;
  /** The thread adds to it after each answer, and now and then to show that it lives. */
  readonly pulse: Int32Array;
}

/** One thread serves every store, so that connections are kept from one object to the next. */
let thread: (HttpLink & { readonly worker: Worker }) | undefined;

function startThread(): NonNullable<typeof thread> {
  const { port1: port, port2 } = new (threads().MessageChannel)();
  const pulse = new Int32Array(new SharedArrayBuffer(4));
  const file = packagePath('dist/http-worker.cjs');
  const workerData: HttpLink = { port: port2, pulse };
  const worker = new (threads().Worker)(file, { workerData, transferList: [port2], execArgv: [] });
  // Its death shows as a pulse that stops.
  worker.on('error', () => {}).unref();
  return { worker, port, pulse };
}

function awaitAnswer({ port, pulse }: HttpLink, whileWaiting: () => void): HttpOutcome | undefined {
  for (let silentMs = 0; silentMs < TIMEOUT_MS; ) {
    const beats = Atomics.load(pulse, 0);
    const answer = threads().receiveMessageOnPort(port)?.message as HttpOutcome | undefined;
    if (answer) return answer;
    silentMs = Atomics.wait(pulse, 0, beats, SLICE_MS) === 'timed-out' ? silentMs + SLICE_MS : 0;
    if (silentMs > 0) whileWaiting();
  }
  return undefined;
}

/** Sends a request once. `whileWaiting` may throw to give the request up. */
export function exchangeSync(request: BlockingRequest, whileWaiting: () => void): HttpOutcome {
  const own = thread ?? startThread();
  thread = undefined;
  try {
    own.port.postMessage(request);
    const answer = awaitAnswer(own, whileWaiting);
    if (!answer) return { failure: 'its thread has stopped' };
    thread = own;
    if ('failure' in answer) return answer;
    return { ...answer, body: asBuffer(answer.body) };
  } finally {
    // A late answer must not be taken for that of the next request.
    if (!thread) void own.worker.terminate();
  }
}
