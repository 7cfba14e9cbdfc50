// The errors of SQL statements, worded and classified as Apache Drill's are.
import { Errno, type ErrorId, MaprError } from '../../base/errors.ts';
import { positionOf } from '../../base/text.ts';

/** A range of text in a statement, or in a view's definition. */
export interface Span {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export type ErrorKind = 'PARSE' | 'VALIDATION' | 'DATA_READ' | 'SYSTEM' | 'UNSUPPORTED_OPERATION' | 'RESOURCE';

const ERROR_IDS: Partial<Record<ErrorKind, ErrorId>> = {
  UNSUPPORTED_OPERATION: Errno.notSupported,
  RESOURCE: Errno.noSpace,
};

function placeOf({ text, start, end }: Span): string {
  const [from, to] = [positionOf(text, start), positionOf(text, Math.max(start, end - 1))];
  return `From line ${from.line}, column ${from.column} to line ${to.line}, column ${to.column}: `;
}

/** The message starts as Drill's do, since scripts look for that. */
export function sqlError(kind: ErrorKind, message: string, hint: string, span?: Span): MaprError {
  return new MaprError(ERROR_IDS[kind] ?? Errno.invalid, `${kind} ERROR: ${span ? placeOf(span) : ''}${message}`, {
    hint,
    excerpt: span && { text: span.text, offset: span.start },
  });
}

export function notValid(message: string, hint: string, span?: Span): MaprError {
  return sqlError('VALIDATION', message, hint, span);
}

export function unsupported(message: string, hint: string, span?: Span): MaprError {
  return sqlError('UNSUPPORTED_OPERATION', message, hint, span);
}

export function unreadable(place: string, message: string, hint: string): MaprError {
  return sqlError('DATA_READ', `${message} (${place})`, hint);
}

/** Gives a failure from another part of the program the kind that Drill would. */
export function withKind(error: MaprError, usualKind = 'SYSTEM'): MaprError {
  if (/^[A-Z_]+ ERROR: /.test(error.message) || error.id === Errno.interrupted) return error;
  const kind = error.id === Errno.accessDenied || error.id === Errno.notPermitted ? 'PERMISSION' : usualKind;
  return new MaprError(error.id, `${kind} ERROR: ${error.description}`, { ...error.details, place: undefined });
}
