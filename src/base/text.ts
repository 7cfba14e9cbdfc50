// Small helpers for text: escaping for terminals and shells, quoting in messages, byte order, and line positions.

// Controls, and the direction overrides that can make a line read differently from what it holds.
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const UNSAFE = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Escapes the control characters that a terminal would obey, except those in `keep`. JSON keeps its meaning. */
export function escapeControls(text: string, keep = ''): string {
  return text.replace(UNSAFE, (char) =>
    keep.includes(char) ? char : (SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
}

/** Quotes a user's text for a message, cut to a readable length. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

export function quoteForShell(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Orders strings as their UTF-8 bytes, which `<` does not for characters past U+FFFF. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    const left = a.charCodeAt(at);
    const right = b.charCodeAt(at);
    if (left !== right) return surrogatesLast(left) - surrogatesLast(right);
  }
  return a.length - b.length;
}

function surrogatesLast(unit: number): number {
  return unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;
}

export function countCharacters(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

export interface Position {
  readonly line: number;
  readonly column: number;
}

/** The line and column of `offset`, where `text` itself begins at `start`. A line ends at LF, CRLF or CR. */
export function positionOf(text: string, offset: number, start: Position = { line: 1, column: 1 }): Position {
  const before = text.slice(0, offset);
  const lineEnd = /\n|\r(?!\n)/g;
  let line = start.line;
  let lineStart = 0;
  while (lineEnd.test(before)) {
    line++;
    lineStart = lineEnd.lastIndex;
  }
  return { line, column: (line === start.line ? start.column : 1) + countCharacters(before.slice(lineStart)) };
}

/** Joins lines into chunks of about `size` characters, since each write has a fixed cost. */
export function* joinLines(lines: Iterable<string>, size = 1 << 16): Generator<string> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < size) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/** Escapes text so that a regular expression matches it literally. */
export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, '\\$&');
}
