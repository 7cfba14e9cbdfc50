import { workerData } from 'node:worker_threads';
import { codeOf } from '../../../base/errors.ts';
import { exchange } from '../../../base/http.ts';
import { type BlockingRequest, type HttpLink, type HttpOutcome, TIMEOUT_MS } from './blocking-http.ts';

// The thread that makes the requests of blocking-http.ts.

const PULSE_MS = 1000;
const { port, pulse } = workerData as HttpLink;

function beat(): void {
  Atomics.add(pulse, 0, 1);
  Atomics.notify(pulse, 0);
}

async function send({ maxBytes, ...request }: BlockingRequest): Promise<HttpOutcome> {
  try {
    const response = await exchange({ ...request, connectTimeoutMs: TIMEOUT_MS, idleTimeoutMs: TIMEOUT_MS }, maxBytes);
    return response.isCut ? { failure: 'its answer is too long' } : response;
  } catch (error) {
    return { failure: codeOf(error) ?? 'the request is not valid' };
  }
}

port.on('message', async (request: BlockingRequest) => {
  const pulsing = setInterval(beat, PULSE_MS);
  port.postMessage(await send(request));
  clearInterval(pulsing);
  beat();
});
