import http from 'node:http';
import https from 'node:https';
import { workerData } from 'node:worker_threads';
import { codeOf } from '../../../base/errors.ts';
import { type HttpLink, type HttpOutcome, type HttpRequest, SILENCE_MS } from './blocking-http.ts';

const PULSE_MS = 1000;
const { port, pulse } = workerData as HttpLink;

function beat(): void {
  Atomics.add(pulse, 0, 1);
  Atomics.notify(pulse, 0);
}

function send({ origin, body, mostBytes, ...options }: HttpRequest): Promise<HttpOutcome> {
  return new Promise((resolve) => {
    const request = (origin.startsWith('https:') ? https : http).request(origin, { ...options, timeout: SILENCE_MS });
    const fail = (failure: string): void => {
      resolve({ failure });
      request.destroy();
    };
    const failWith = (error: Error): void => fail(codeOf(error) ?? error.name);
    request.on('error', failWith).on('timeout', () => fail('ETIMEDOUT'));
    request.on('response', (response) => {
      const parts: Buffer[] = [];
      let bytes = 0;
      response.on('data', (part: Buffer) => {
        bytes += part.length;
        if (bytes > mostBytes) fail('its answer is too long');
        else parts.push(part);
      });
      response.on('error', failWith);
      const { statusCode: status = 0, headers } = response;
      response.on('end', () => resolve({ status, headers, body: Buffer.concat(parts) }));
    });
    request.end(body);
  });
}

port.on('message', async (request: HttpRequest) => {
  const pulsing = setInterval(beat, PULSE_MS);
  port.postMessage(await send(request).catch((error) => ({ failure: codeOf(error) ?? 'the request is not valid' })));
  clearInterval(pulsing);
  beat();
});
