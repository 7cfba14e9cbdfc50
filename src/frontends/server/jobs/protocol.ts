// Defines the messages between the pool and its threads. A thread gets one request at a time.

import { Errno, type ErrorDetails, type ErrorId, MaprError } from '../../../base/errors.ts';
import type { Settings } from '../../../core/settings.ts';
import type { Login } from '../auth/logins.ts';

export interface ThreadSetup {
  readonly settings: Settings;
  /** These users were given to the server at its start, and their logins are not stored. */
  readonly givenUsers: readonly string[];
  /** The flag becomes non-zero once nobody waits for the running job. */
  readonly cancelled: Int32Array;
}

export interface Order {
  readonly name: string;
  /** The login is absent for the server's own work. */
  readonly login: Login | undefined;
  readonly input: unknown;
}

export type Request =
  /** Several orders share one transaction. */
  | { readonly kind: 'run'; readonly orders: readonly Order[] }
  /** One order covers many inputs. As a JSON array they cost both threads less than cloned objects do. */
  | ({ readonly kind: 'gather'; readonly inputs: string } & Omit<Order, 'input'>)
  | { readonly kind: 'open stream'; readonly order: Order }
  | { readonly kind: 'pull' | 'close stream' | 'stop' };

export interface Failure {
  readonly id: ErrorId;
  readonly message: string;
  readonly details: ErrorDetails;
}

export type Outcome =
  { readonly value: unknown; readonly isDone?: boolean | undefined } | { readonly failure: Failure };

export interface Reply {
  readonly outcomes: readonly Outcome[];
  /** These lines go to the server's log. */
  readonly notes: readonly string[];
}

export function textOfBody(utf8: Buffer): string {
  return utf8.toString().replace(/^\ufeff/, '');
}

/** Returns the text of a field that may have come as bytes. The text replaces the bytes, so that they can be freed. */
export function textAt<Name extends string>(input: Record<Name, string | ArrayBuffer>, name: Name): string {
  const given: string | ArrayBuffer = input[name];
  const text = typeof given === 'string' ? given : textOfBody(Buffer.from(given));
  input[name] = text;
  return text;
}

export function failureOf({ id, message, details }: MaprError): Failure {
  // The excerpt is dropped, since it may be a whole body.
  const { excerpt, ...rest } = details;
  return {
    id,
    message,
    details: excerpt
      ? { ...rest, place: `${rest.place ? `${rest.place}, ` : ''}character ${excerpt.offset + 1}` }
      : rest,
  };
}

/** The cause's own id, such as "not found" or "busy", would make a client send the write again. */
export function notReplicated({ message, details }: Failure): Failure {
  const hint = ['the write is stored, so do not send it again', details.hint].filter(Boolean).join('; ');
  return { id: Errno.unreachable, message, details: { ...details, reason: 'NOT_REPLICATED', hint } };
}

export function errorOf({ id, message, details }: Failure): MaprError {
  return new MaprError(id, message, details);
}

/** A client learns nothing of a bug but that there is one. */
export function internalError(): MaprError {
  return new MaprError(Errno.io, 'internal error', { hint: "this is a bug in maprlite; the server's log says more" });
}

export function describeBug(thrown: unknown, { isDebugging: showsStack }: Settings): string {
  return `internal error: ${showsStack && thrown instanceof Error ? thrown.stack : String(thrown)}`;
}
