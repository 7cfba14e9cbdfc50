// The error for a value of the wrong kind that a program has passed.
import { invalid, type MaprError } from './errors.ts';
import { quote } from './text.ts';

/** A value as a message names it. */
export function kindOf(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const name: string = Object.getPrototypeOf(value)?.constructor?.name || 'Object';
  return `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name}`;
}

export function mistyped(name: string, wanted: string, value: unknown): MaprError {
  return invalid(`${name} must be ${wanted}, not ${kindOf(value)}`, `pass ${wanted}`);
}
