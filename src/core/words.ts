// Defines the words of a command line, and points an error at one of them.
import type { MaprError } from '../base/errors.ts';
import { positionOf } from '../base/text.ts';

/** A word is one argument. A word that was cut from a line knows where it starts in that line. */
export interface Word {
  readonly text: string;
  readonly line?: string;
  readonly start?: number;
  /** A quoted word is never a flag. */
  readonly isQuoted?: boolean;
}

/** Points an error at the word that caused it, or at the character within it. `label` names the parameter. */
export function blame(error: MaprError, { text, line, start }: Word, label?: string): MaprError {
  const { excerpt } = error.details;
  const offset = excerpt?.text === text ? excerpt.offset : undefined;
  if (line !== undefined && start !== undefined) {
    // Once escapes are removed, offsets in the word no longer match those in the line.
    const inLine = error.with({
      excerpt: { text: line, offset: start + (line.startsWith(text, start) ? (offset ?? 0) : 0) },
    });
    return label ? inLine.within(label) : inLine;
  }
  if (!label) return error;
  if (offset === undefined) return error.within(label);
  const position = positionOf(text, offset);
  return error.within(`${label}, ${position.line > 1 ? `line ${position.line}, ` : ''}column ${position.column}`);
}
