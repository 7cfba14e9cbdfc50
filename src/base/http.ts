import type { ClientRequest, IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { RequestOptions } from 'node:https';
import { urlToHttpOptions } from 'node:url';

// The one HTTP client. It sends a request once and follows no redirect; retry.ts has the rule for sending it again.
// It is built on node:http because fetch takes no CA file or pre-shared key, and cannot say whether it had connected.

export const http = (): typeof import('node:http') => require('node:http');
export const https = (): typeof import('node:https') => require('node:https');

const POLL_MS = 100;
const UPLOAD_CHUNK_BYTES = 64 << 10;

export interface HttpRequest extends Omit<RequestOptions, 'timeout'> {
  /** Gives the `protocol`, host, `port` and `path`, where these are not given on their own. */
  readonly url?: string;
  readonly body?: string | Uint8Array | undefined;
  /** The time allowed for connecting, with the TLS handshake. */
  readonly connectTimeoutMs: number;
  /** The time allowed in which no byte is sent or received. */
  readonly idleTimeoutMs: number;
  /** Throws once the user has given up, and the request then fails with that error. */
  readonly checkCancelled?: (() => void) | undefined;
  /** From this call on, the server may have received the request. */
  readonly onConnect?: () => void;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
  /** The body was longer than the limit, and the rest of it was not read. */
  readonly isCut: boolean;
}

export class HttpTimeout extends Error {
  readonly code = 'ETIMEDOUT';
}

/** A large body goes in chunks, so that a slow upload shows as progress on the socket. */
function upload(request: ClientRequest, body: Uint8Array): void {
  if (body.length <= UPLOAD_CHUNK_BYTES) request.end(body);
  else
    request.write(body.subarray(0, UPLOAD_CHUNK_BYTES), (error) => {
      if (!error) upload(request, body.subarray(UPLOAD_CHUNK_BYTES));
    });
}

/** Resolves once the headers have come. The idle timeout and cancellation go on to cover the response's body. */
export function openResponse(wanted: HttpRequest): Promise<IncomingMessage> {
  const { url, body, connectTimeoutMs, idleTimeoutMs, checkCancelled, onConnect, ...given } = wanted;
  return new Promise((resolve, reject) => {
    const options = { ...(url && urlToHttpOptions(new URL(url))), ...given };
    const isSecure = options.protocol === 'https:';
    const request = (isSecure ? https() : http()).request(options);
    let response: IncomingMessage | undefined;
    let [isConnected, connectingMs, idleMs, bytesMoved] = [false, 0, 0, 0];
    // The timeouts count ticks, so that time in which this thread was busy is not held against the server.
    const watch = setInterval(() => {
      const { socket } = request;
      const moved = socket ? socket.bytesRead + socket.bytesWritten : 0;
      idleMs = moved > bytesMoved ? 0 : idleMs + POLL_MS;
      bytesMoved = moved;
      if (socket && !isConnected) connectingMs += POLL_MS;
      try {
        checkCancelled?.();
        if (connectingMs >= connectTimeoutMs || idleMs >= idleTimeoutMs) throw new HttpTimeout('timed out');
      } catch (error) {
        clearInterval(watch);
        reject(error);
        (response ?? request).destroy(error as Error);
      }
    }, POLL_MS).unref();
    request.on('error', reject).on('close', () => clearInterval(watch));
    request.on('socket', (socket) => {
      const connected = (): void => {
        isConnected = true;
        onConnect?.();
      };
      if (socket.connecting) socket.once(isSecure ? 'secureConnect' : 'connect', connected);
      else connected();
    });
    request.on('response', (message) => {
      // A server that answers before it has the whole body does not want the rest.
      response = message.once('end', () => request.writableEnded || request.destroy());
      resolve(response);
    });
    if (body === undefined) request.end();
    else {
      const bytes = typeof body === 'string' ? Buffer.from(body) : body;
      upload(request.setHeader('content-length', bytes.length), bytes);
    }
  });
}

/** Sends a request and reads the response into memory, stopping once it has more than `maxBytes`. */
export async function exchange(request: HttpRequest, maxBytes: number): Promise<HttpResponse> {
  const response = await openResponse(request);
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > maxBytes) break;
  }
  const { statusCode: status = 0, headers } = response;
  return { status, headers, body: Buffer.concat(chunks), isCut: bytes > maxBytes };
}
