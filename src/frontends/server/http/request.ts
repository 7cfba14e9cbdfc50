// Reads the login, the path and the body of an HTTP request.

import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { invalid } from '../../../base/errors.ts';
import { releaseMemoryIfLarge } from '../../../base/memory.ts';
import { quote } from '../../../base/text.ts';
import type { Login } from '../auth/logins.ts';
import type { CallOutcome } from '../counters.ts';
import { SMALL_REQUEST_BYTES } from '../intake.ts';
import { internalError, textOfBody } from '../jobs/protocol.ts';
import type { ServerParts } from '../parts.ts';

declare module 'fastify' {
  interface FastifyRequest {
    login: Login | null;
    /** This marks a failure that the HTTP status does not show. */
    wasRefused: boolean;
  }
  interface FastifyContextConfig {
    /** The route's calls are counted under this protocol. */
    protocol?: 'admin' | 'rest' | 'graphql';
    /** The route needs no login. */
    isOpen?: true;
  }
}

export const JSON_TYPE = 'application/json; charset=utf-8';
export const SESSION_COOKIE = 'maprlite_session';
const SESSION = new RegExp(`(?:^|; *)${SESSION_COOKIE}=([^;]*)`);

export function logIn(
  { headers: { authorization, cookie }, socket }: IncomingMessage,
  { logins }: ServerParts,
): Login | Promise<Login> {
  const token = authorization === undefined && cookie !== undefined ? SESSION.exec(cookie)?.[1] : undefined;
  const address = socket.remoteAddress ?? '';
  return token ? logins.byToken(token, address) : logins.byHeader(authorization, address);
}

export function outcomeOf(status: number, wasRefused = false): CallOutcome {
  if (status >= 500) return 'failed';
  return status >= 400 || wasRefused ? 'refused' : 'ok';
}

export function loginOf({ login }: FastifyRequest): Login {
  if (login) return login;
  throw internalError();
}

export function decodePart(part: string): string {
  try {
    return part.includes('%') ? decodeURIComponent(part) : part;
  } catch {
    throw invalid(`${quote(part)} is not percent-encoded UTF-8`, 'write a % itself as %25');
  }
}

/** Returns the path undecoded, since `%2F` and `/` differ in it. */
export function targetOf({ url = '' }: { url?: string | undefined }): { path: string; query: URLSearchParams } {
  const mark = url.indexOf('?');
  return mark < 0
    ? { path: url, query: new URLSearchParams() }
    : { path: url.slice(0, mark), query: new URLSearchParams(url.slice(mark + 1)) };
}

/** Returns the body as text whatever its content type, since curl calls every body a form. */
export function bodyText(request: FastifyRequest): string {
  return textOfBody(utf8Body(request));
}

/** A large body stays as bytes, which move to a job's thread without a copy. They cannot be read here again. */
export function bodyToMove(request: FastifyRequest): string | ArrayBuffer {
  const { buffer, length } = utf8Body(request);
  const isMovable = length > SMALL_REQUEST_BYTES && buffer instanceof ArrayBuffer && buffer.byteLength === length;
  releaseMemoryIfLarge(length);
  return isMovable ? buffer : bodyText(request);
}

function utf8Body({ body }: FastifyRequest): Buffer {
  if (!Buffer.isBuffer(body)) return Buffer.alloc(0);
  if (!isUtf8(body)) throw invalid('the body is not UTF-8', 'convert it, and send bytes as {"$binary":"<base64>"}');
  return body;
}

/** Returns a signal that aborts when the client hangs up before its answer has been sent. */
export function untilGone({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  if (raw.destroyed) controller.abort();
  raw.once('close', () => raw.writableFinished || controller.abort());
  return controller.signal;
}
