import { Errno, type ErrorId, invalid, MaprError } from '../../../base/errors.ts';
import { releaseMemoryIfLarge } from '../../../base/memory.ts';
import type { CallOutcome } from '../counters.ts';
import { because, type Reason } from '../documents/payloads.ts';
import { SMALL_REQUEST_BYTES } from '../intake.ts';
import { describeBug, internalError } from '../jobs/protocol.ts';
import type { ServerParts } from '../parts.ts';

/** The fields of all requests. One that was left out is undefined, and an enum's unknown value is a number. */
export interface Request {
  readonly tablePath?: string;
  readonly payloadEncoding?: string | number;
  readonly insertMode?: string | number;
  readonly projections?: readonly string[];
  readonly includeQueryPlan?: boolean;
  jsonDocument?: string;
  readonly jsonCondition?: string;
  jsonMutation?: string;
  readonly jsonQuery?: string;
}

export interface RpcError {
  readonly errCode: string;
  readonly errorMessage?: string;
}

/** Clients read `error` without looking whether it is there. */
export const SUCCESS = { error: { errCode: 'NO_ERROR' } } as const;
export const IN_JSON = { payloadEncoding: 'JSON_ENCODING' } as const;

/** What a reply has besides its JSON. */
const ENVELOPE_BYTES = 16;

/** For a failure with no reason. Any other is INVALID_ARGUMENT. */
const CODES: Partial<Record<ErrorId, string>> = {
  [Errno.notFound]: 'TABLE_NOT_FOUND',
  [Errno.notPermitted]: 'ACCESS_DENIED',
  [Errno.accessDenied]: 'ACCESS_DENIED',
  [Errno.readOnly]: 'ACCESS_DENIED',
  [Errno.io]: 'IO_ERROR',
  [Errno.busy]: 'IO_ERROR',
  [Errno.noSpace]: 'IO_ERROR',
  [Errno.quotaExceeded]: 'IO_ERROR',
  [Errno.unreachable]: 'IO_ERROR',
  [Errno.notSupported]: 'UNSUPPORTED_OPERATION',
  [Errno.interrupted]: 'UNKNOWN_ERROR',
};

function codeOf({ id, message, details }: MaprError): string {
  const reason = details.reason as Reason | undefined;
  if (reason) return reason === 'CONDITION_NOT_MET' ? 'DOCUMENT_NOT_FOUND' : reason;
  return message === internalError().message ? 'UNKNOWN_ERROR' : (CODES[id] ?? 'INVALID_ARGUMENT');
}

export function rpcErrorOf(thrown: unknown, { log, settings }: ServerParts): RpcError {
  if (!(thrown instanceof MaprError)) log(describeBug(thrown, settings.session));
  const error = thrown instanceof MaprError ? thrown : internalError();
  return { errCode: codeOf(error), errorMessage: [error.description, error.details.hint].filter(Boolean).join('; ') };
}

export function outcomeOf({ errCode }: RpcError): CallOutcome {
  if (errCode === 'NO_ERROR') return 'ok';
  return ['IO_ERROR', 'OUT_OF_MEMORY', 'UNKNOWN_ERROR'].includes(errCode) ? 'failed' : 'refused';
}

export function pathOf({ tablePath }: Request): string {
  if (tablePath) return tablePath;
  throw invalid('the request has no table_path', 'give one, such as /apps/orders');
}

export function requireJson({ payloadEncoding }: Request): void {
  if (payloadEncoding === IN_JSON.payloadEncoding) return;
  throw because('UNKNOWN_PAYLOAD_ENCODING', invalid('the payload_encoding is unknown', 'set it to JSON_ENCODING'));
}

export function required(name: string, json: string | undefined): string {
  if (json !== undefined) return json;
  throw invalid(`the request has no ${name}`, 'give it as JSON text');
}

/** Takes a large text out of a request as bytes, which move to a job's thread where text would be copied. */
export function textToMove(request: Request, field: 'jsonDocument' | 'jsonMutation'): string | ArrayBuffer {
  const text = required(field === 'jsonDocument' ? 'json_document' : 'json_mutation', request[field]);
  if (text.length <= SMALL_REQUEST_BYTES) return text;
  request[field] = '';
  // The text is garbage once the caller has sent the bytes on.
  setImmediate(releaseMemoryIfLarge, text.length);
  return new TextEncoder().encode(text).buffer;
}

/** A document that fits a message. */
export function sendable(json: string, { settings: { maxBodyBytes } }: ServerParts): string {
  const room = maxBodyBytes - ENVELOPE_BYTES;
  if (json.length * 3 <= room || Buffer.byteLength(json) <= room) return json;
  const message = `a document does not fit a message of ${maxBodyBytes} bytes`;
  const hint = 'select some of its fields, or raise "serve --max-body"';
  throw because('ENCODING_ERROR', new MaprError(Errno.tooBig, message, { hint }));
}
