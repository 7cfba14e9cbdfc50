// Parses, formats and follows OJAI field paths, such as `address.city`, `tags[0]` and `orders[].total`.
import { invalidAt } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { isMap, MAX_NESTING, type Value } from './value.ts';

/** The step `[]` selects each element of an array. A value that is not an array selects itself. */
export const EACH = Symbol('[]');

/** A field name, an array index or `[]`. */
export type Step = string | number | typeof EACH;
export type FieldPath = readonly Step[];

const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
const SELF_ESCAPING = '`"\\.[]/';
const ENDS_BARE_NAME = '`".[]\b\f\n\r\t';
const QUOTING_HINT = 'put a name that holds . [ ] or quotes in backticks, as in `a.b`';
/** Limits the length of a path, since building a name one character at a time takes about 30 bytes for each. */
const LONGEST_TEXT = 1 << 20;
const MAX_INDEX = 2 ** 31 - 1;

/** Reads paths from text that may hold several, such as `a,b:desc`. */
export class PathReader {
  at = 0;

  /** A bare name also ends at any of `separators`, and is trimmed next to one. */
  constructor(
    readonly text: string,
    private readonly separators = '',
  ) {}

  readPath(): FieldPath {
    const start = this.at;
    if (this.separators) this.skipBlanks();
    const steps: Step[] = [this.readName()];
    for (;;) {
      if (steps.length > MAX_NESTING)
        throw this.fault(`a field path has at most ${MAX_NESTING} steps`, start, 'shorten it');
      if (this.take('.')) steps.push(this.readName());
      else if (this.take('[')) steps.push(this.readBrackets(steps.at(-1)));
      else break;
    }
    if (this.separators) this.skipBlanks();
    if (!this.atSeparator()) throw this.fault(`unexpected ${quote(this.text.charAt(this.at))} in a field path`);
    return steps;
  }

  take(char: string): boolean {
    if (this.text[this.at] !== char) return false;
    this.at++;
    return true;
  }

  private atSeparator(): boolean {
    return this.at >= this.text.length || this.separators.includes(this.text.charAt(this.at));
  }

  private skipBlanks(): void {
    while (this.take(' '));
  }

  private fault(message: string, offset = this.at, hint = QUOTING_HINT): Error {
    return invalidAt(this.text, offset, message, hint);
  }

  private readName(): string {
    const start = this.at;
    const mark = ['`', '"'].find((candidate) => this.take(candidate));
    let name = '';
    if (mark) {
      while (!this.take(mark)) {
        if (this.at >= this.text.length) throw this.fault(`the name has no closing ${mark}`, start, `add a ${mark}`);
        name += this.readCharacter();
      }
    } else {
      let lengthBeforeBlanks = 0;
      while (!this.atSeparator() && !ENDS_BARE_NAME.includes(this.text.charAt(this.at))) {
        const isBlank = this.text[this.at] === ' ';
        name += this.readCharacter();
        if (!isBlank) lengthBeforeBlanks = name.length;
      }
      if (this.separators && this.atSeparator()) name = name.slice(0, lengthBeforeBlanks);
      if (name === '') throw this.fault('expected a field name');
    }
    if (!name.isWellFormed())
      throw this.fault('the name holds half of a surrogate pair', start, 'remove the lone escape');
    return name;
  }

  private readCharacter(): string {
    const start = this.at;
    if (start > LONGEST_TEXT) throw this.fault('field paths are longer than the limit of 1 MB', start, 'shorten them');
    if (!this.take('\\')) return this.text.charAt(this.at++);
    const char = this.text.charAt(this.at++);
    if (char !== '' && (SELF_ESCAPING.includes(char) || this.separators.includes(char))) return char;
    const digits = this.text.slice(this.at, this.at + 4);
    if (char === 'u' && /^[\da-f]{4}$/i.test(digits)) {
      this.at += 4;
      return String.fromCharCode(Number.parseInt(digits, 16));
    }
    const escaped = ESCAPES[char];
    if (escaped === undefined) throw this.fault('unknown escape in a field path', start, 'write a backslash as \\\\');
    return escaped;
  }

  private readBrackets(previous: Step | undefined): Step {
    const start = this.at - 1;
    const [inside, digits] = /^ *(\d*) *\]/.exec(this.text.slice(this.at)) ?? [];
    if (inside === undefined || Number(digits) > MAX_INDEX) {
      throw this.fault('expected an index from 0 up, or nothing, between [ and ]', this.at, 'write a[0] or a[]');
    }
    this.at += inside.length;
    if (!digits) return EACH;
    if (previous === EACH) throw this.fault('an index cannot follow []', start, 'a[0][] is allowed, a[][0] is not');
    return Number(digits);
  }
}

export function parseFieldPath(text: string): FieldPath {
  return new PathReader(text).readPath();
}

/** Reads `a,b.c,d[0]`. */
export function parseFieldList(text: string): FieldPath[] {
  const reader = new PathReader(text, ',');
  const paths: FieldPath[] = [];
  do paths.push(reader.readPath());
  while (reader.take(','));
  return paths;
}

function formatName(name: string): string {
  if (/^[^\s\p{Cc}`"\\.[\],:]+$/u.test(name)) return name;
  return `\`${JSON.stringify(name).slice(1, -1).replaceAll('`', '\\`')}\``;
}

export function formatFieldPath(path: FieldPath): string {
  const parts = path.map((step, at) => {
    if (typeof step === 'string') return `${at > 0 ? '.' : ''}${formatName(step)}`;
    return step === EACH ? '[]' : `[${step}]`;
  });
  return parts.join('');
}

export function startsWithPath(path: FieldPath, prefix: FieldPath): boolean {
  return prefix.length <= path.length && prefix.every((step, at) => step === path[at]);
}

export function isSamePath(a: FieldPath, b: FieldPath): boolean {
  return a.length === b.length && startsWithPath(a, b);
}

export function isIdPath(path: FieldPath): boolean {
  return path.length === 1 && path[0] === '_id';
}

export function childOf(value: Value | undefined, step: Step): Value | undefined {
  if (typeof step === 'string') return isMap(value) ? value.get(step) : undefined;
  return typeof step === 'number' && Array.isArray(value) ? value[step] : undefined;
}

/** The value at a path that has no `[]`. */
export function valueAt(root: Value | undefined, path: FieldPath): Value | undefined {
  return path.reduce<Value | undefined>(childOf, root);
}

/** The length of the run of brackets that starts at `at`, if it starts with an index and ends with `[]`. */
export function mixedBracketRun(path: FieldPath, at: number): number | undefined {
  if (typeof path[at] !== 'number') return undefined;
  let end = at;
  while (end < path.length && typeof path[end] !== 'string') end++;
  return path[end - 1] === EACH ? end - at : undefined;
}

function dimensionsOf(value: Value): number {
  return Array.isArray(value) ? 1 + value.reduce<number>((most, e) => Math.max(most, dimensionsOf(e)), 0) : 0;
}

/** Under N brackets such as `[0][]`, an array of N-1 dimensions counts as the only element of a larger one. */
export function standsForOneRow(value: Value, path: FieldPath, at: number): boolean {
  const brackets = mixedBracketRun(path, at);
  return brackets !== undefined && dimensionsOf(value) === brackets - 1;
}

/** Whether `test` holds for any value that the path reaches. It sees a missing field as `undefined`. */
export function someValueAt(
  value: Value | undefined,
  path: FieldPath,
  test: (reached: Value | undefined) => boolean,
  at = 0,
): boolean {
  const step = path[at];
  if (step === undefined) return test(value);
  const goOn = (next: Value | undefined): boolean => someValueAt(next, path, test, at + 1);
  if (step === EACH) return Array.isArray(value) ? value.some(goOn) : value !== undefined && goOn(value);
  if (value !== undefined && standsForOneRow(value, path, at)) return goOn(step === 0 ? value : undefined);
  return goOn(childOf(value, step));
}
