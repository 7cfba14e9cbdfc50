// Turns errors into HTTP statuses and error bodies.

import { type IncomingHttpHeaders, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';
import { codeOf, Errno, type ErrorId, invalid, MaprError } from '../../../base/errors.ts';
import { LoginRefusal } from '../auth/refusal.ts';
import { describeBug, internalError } from '../jobs/protocol.ts';
import type { ServerParts } from '../parts.ts';
import { JSON_TYPE } from './request.ts';

/** A condition or an `_id` of 64 KB travels in the URL. */
export const MAX_HEADER_BYTES = 256 * 1024;

/** An error that is not listed here is the client's fault, and gets status 400. */
const STATUSES: Partial<Record<ErrorId, number>> = {
  [Errno.notPermitted]: 403,
  [Errno.notFound]: 404,
  [Errno.interrupted]: 503,
  [Errno.io]: 500,
  [Errno.tooBig]: 413,
  [Errno.accessDenied]: 403,
  [Errno.busy]: 503,
  [Errno.exists]: 409,
  [Errno.noSpace]: 507,
  [Errno.readOnly]: 403,
  [Errno.notSupported]: 501,
  [Errno.unreachable]: 502,
  [Errno.quotaExceeded]: 507,
  [Errno.cancelled]: 412,
};

export function gatewayFailure({ id, description, details: { reason, hint } }: MaprError): string {
  return JSON.stringify({ error: { id, reason, message: description, hint } });
}

function asMaprError(thrown: unknown, { settings, log }: ServerParts): MaprError {
  if (thrown instanceof MaprError) return thrown;
  const code = codeOf(thrown);
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return new MaprError(Errno.tooBig, `the body is larger than the limit of ${settings.maxBodyBytes} bytes`, {
      hint: 'send it in parts, or raise "serve --max-body"',
    });
  }
  if (code === 'FST_ERR_BAD_URL') return invalid('the path is not percent-encoded UTF-8', 'write a % itself as %25');
  const { statusCode = 500, message } = thrown as { statusCode?: number; message: string };
  if (statusCode < 500) return invalid(message, 'check the request');
  log(describeBug(thrown, settings.session));
  return internalError();
}

function failureHead(
  error: MaprError,
  { 'content-length': length = '0', 'transfer-encoding': chunked }: IncomingHttpHeaders,
  { settings }: ServerParts,
): { status: number; headers: Record<string, string | number> } {
  if (!(error instanceof LoginRefusal)) return { status: STATUSES[error.id] ?? 400, headers: {} };
  // The connection is closed, or Node would read an unauthenticated client's whole body to keep it alive.
  const closing = chunked || Number(length) > settings.maxBodyBytes ? { connection: 'close' } : undefined;
  return error.retrySeconds
    ? { status: 429, headers: { 'retry-after': error.retrySeconds, ...closing } }
    : { status: 401, headers: { 'www-authenticate': 'Basic realm="maprlite", charset="UTF-8"', ...closing } };
}

export function sendFailure(
  thrown: unknown,
  reply: FastifyReply,
  parts: ServerParts,
  word: (error: MaprError) => string,
): void {
  const error = asMaprError(thrown, parts);
  const { status, headers } = failureHead(error, reply.request.headers, parts);
  reply.code(status).headers(headers).type(JSON_TYPE).send(word(error));
}

function unreadable({ code, message }: Error & { code: string }): [status: number, MaprError] {
  if (code === 'HPE_HEADER_OVERFLOW')
    return [
      431,
      invalid(`the URL and the headers are longer than the limit of ${MAX_HEADER_BYTES} bytes`, 'shorten them'),
    ];
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return [408, invalid('the request took too long to arrive', 'send it again')];
  if (code === 'HPE_INVALID_URL' || code === 'HPE_INVALID_CONSTANT')
    return [
      400,
      invalid(
        'the URL holds a space or a character beyond ASCII',
        'percent-encode it, as curl -G --data-urlencode does',
      ),
    ];
  return [400, invalid(`this is not HTTP (${message})`, 'use the address as the ready line gives it')];
}

/** Answers input that Node cannot parse as an HTTP request. */
export function refuseUnreadable(
  error: Error & { code: string },
  socket: Socket,
  word: (error: MaprError) => string,
): void {
  const [status, refusal] = unreadable(error);
  const body = word(refusal);
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `content-type: ${JSON_TYPE}`,
    `content-length: ${Buffer.byteLength(body)}`,
    'connection: close',
  ];
  if (socket.writable) socket.write([...head, '', body].join('\r\n'));
  socket.destroy();
}
