/**
 * Defines `MaprError`, the error type for every failure that a user can act on, and the helpers that create it and add
 * its location. The front ends turn it into a message, an exit status or an HTTP status.
 */
export const Errno = {
  notPermitted: 1,
  notFound: 2,
  interrupted: 4,
  io: 5,
  tooBig: 7,
  accessDenied: 13,
  busy: 16,
  exists: 17,
  crossVolume: 18,
  notDirectory: 20,
  isDirectory: 21,
  invalid: 22,
  noSpace: 28,
  readOnly: 30,
  outOfRange: 34,
  notEmpty: 39,
  linkLoop: 40,
  noAttribute: 61,
  notSupported: 95,
  unreachable: 113,
  quotaExceeded: 122,
  cancelled: 125,
  mountFailed: 10003,
} as const;

export type ErrorId = (typeof Errno)[keyof typeof Errno];

/** The text that holds a fault, and the fault's UTF-16 offset in it. */
export interface Excerpt {
  readonly text: string;
  readonly offset: number;
}

export interface ErrorDetails {
  /** What to do next. */
  readonly hint?: string | undefined;
  /** Where the fault is: a file with its line and column, a flag, a document. */
  readonly place?: string | undefined;
  readonly excerpt?: Excerpt | undefined;
  /** A name by which a program can tell this error from others with the same id. */
  readonly reason?: string | undefined;
  /** The error that a callback from the library's user threw. */
  readonly cause?: unknown;
}

/** A failure that the user can act on. Any other error is a bug. */
export class MaprError extends Error {
  constructor(
    readonly id: ErrorId,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }

  /** The place and the cause, on one line. */
  get description(): string {
    return this.details.place ? `${this.details.place}: ${this.message}` : this.message;
  }

  with(details: ErrorDetails): MaprError {
    return new MaprError(this.id, this.message, { ...this.details, ...details });
  }

  /** Returns a copy with `place` in front of the location that is already known. */
  within(place: string): MaprError {
    return this.with({ place: this.details.place ? `${place}: ${this.details.place}` : place });
  }
}

export function invalid(message: string, hint?: string): MaprError {
  return new MaprError(Errno.invalid, message, { hint });
}

export function invalidAt(text: string, offset: number, message: string, hint?: string): MaprError {
  return new MaprError(Errno.invalid, message, { hint, excerpt: { text, offset } });
}

export function notSupported(message: string): MaprError {
  return new MaprError(Errno.notSupported, message, { hint: 'docs/compatibility.md lists what maprlite covers' });
}

/** Runs `work`, naming `place` in any failure. */
export function within<T>(place: string | (() => string), work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof MaprError ? error.within(typeof place === 'string' ? place : place()) : error;
  }
}

export function hasId(error: unknown, ...ids: ErrorId[]): error is MaprError {
  return error instanceof MaprError && ids.includes(error.id);
}

/** Whether only one item failed, so that the rest of a batch can go on. Ctrl-C and bugs end the whole batch. */
export function isFailureOfOne(error: unknown): error is MaprError {
  return error instanceof MaprError && error.id !== Errno.interrupted;
}

/** The `code` of an error raised by Node or SQLite. */
export function codeOf(error: unknown): string | undefined {
  const code: unknown = typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}
