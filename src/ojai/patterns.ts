// Compiles the patterns of `$matches` (regular expressions) and `$like`.
import { Errno, invalid, MaprError } from '../base/errors.ts';
import { quote } from '../base/text.ts';

// RE2 runs in time linear in the text, so no pattern can hang a query.
export const re2 = (): typeof import('re2js') => require('re2js');

const MAX_PATTERN_LENGTH = 4096;
const MAX_PROGRAM_SIZE = 10_000;
/** At worst, every instruction runs for every character. */
const MAX_STEPS = 500_000_000;

/** A test on the whole of a string. */
export interface Pattern {
  /** How a plan shows it, such as `like "A%"`. */
  readonly text: string;
  /** The prefix that every matching string has. */
  readonly prefix: string;
  /** Whether starting with the prefix is also enough. */
  readonly isPrefixOnly: boolean;
  /** Some pieces of text that every matching string contains. */
  readonly literals: readonly string[];
  fits(text: string): boolean;
}

function checkLength(source: string): void {
  if (source.length <= MAX_PATTERN_LENGTH) return;
  throw invalid(`a pattern has at most ${MAX_PATTERN_LENGTH} characters`, 'use $in for a list of values');
}

const JAVA_CLASS = /\\([pP])\{(Lower|Upper|ASCII|Alpha|Digit|Alnum|Punct|Graph|Print|Blank|Cntrl|XDigit|Space)\}/;
const PIECE = new RegExp(`${JAVA_CLASS.source}|\\\\Q[^]*?(?:\\\\E|$)|\\\\[^]|\\[:\\^?\\w+:\\]|\\[\\^?\\]?|\\]`, 'g');

/** Java writes `\p{Alpha}` where RE2 has `[[:alpha:]]`. */
function withPosixClasses(source: string): string {
  let isInBrackets = false;
  return source.replace(PIECE, (piece: string, letter?: string, name?: string) => {
    if (name) {
      const inner = `[:${letter === 'P' ? '^' : ''}${name.toLowerCase()}:]`;
      return isInBrackets ? inner : `[${inner}]`;
    }
    // A ] that comes first in brackets is a member. Inside them, [ is one too.
    if (piece === ']' || (isInBrackets && /^\[\^?\]$/.test(piece))) isInBrackets = false;
    else if (/^\[(?!:)/.test(piece)) isInBrackets = true;
    return piece;
  });
}

/** Flags, and the escapes and brackets whose end takes a parser to find. */
const HARD_SYNTAX = /\(\?[^:]|\\[^dDsSwWbB\W]|\[\^?\]|\[:/;

/** Runs of plain characters that a valid regular expression requires. Where in doubt, it gives none. */
function literalsOf(source: string): string[] {
  if (HARD_SYNTAX.test(source)) return [];
  // Escapes, classes and then groups each become one ".", which leaves the top level.
  let outline = source.replace(/\\./gsu, '.').replace(/\[[^\]]*\]/g, '.');
  for (let before = ''; before !== outline; ) [before, outline] = [outline, outline.replace(/\([^()]*\)/g, '.')];
  if (outline.includes('|')) return [];
  return outline.split(/.?(?:[*?]|\{[\d,]*\})+|[.+^$]/su).filter(Boolean);
}

/** A search fits wherever it is found in a string, and its `.` takes line ends too. */
export function regexPattern(source: string, isSearch = false): Pattern {
  checkLength(source);
  const { RE2JS, RE2JSException } = re2();
  let regex: ReturnType<typeof RE2JS.compile>;
  try {
    regex = RE2JS.compile(withPosixClasses(source), isSearch ? RE2JS.DOTALL : 0);
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw invalid(
      `bad regular expression: ${error.message.replace(/^error parsing regexp: /, '')}`,
      'the syntax is RE2: PCRE without back-references, look-around and possessive repeats',
    );
  }
  if (regex.programSize() > MAX_PROGRAM_SIZE) {
    throw invalid('the regular expression is too large once its repeats are written out', 'use smaller {n} counts');
  }
  const longestText = Math.floor(MAX_STEPS / regex.programSize());
  const fits = (text: string): boolean => {
    if (text.length <= longestText) return isSearch ? regex.test(text) : regex.matches(text);
    throw new MaprError(
      Errno.tooBig,
      `the regular expression is too large to try on a string of ${text.length} characters`,
      {
        hint: 'use a simpler one, or $like',
      },
    );
  };
  return {
    text: `matches ${JSON.stringify(source)}`,
    prefix: '',
    isPrefixOnly: false,
    literals: literalsOf(source),
    fits,
  };
}

/** The stretch between two `%`: literal characters, and `undefined` for each `_`. */
type Stretch = (string | undefined)[];

function splitLike(source: string, escapeCharacter: string | undefined): Stretch[] {
  let stretch: Stretch = [];
  const stretches = [stretch];
  let isEscaped = false;
  for (const char of source) {
    const startsEscape: boolean = !isEscaped && char === escapeCharacter;
    if (isEscaped) stretch.push(char);
    else if (char === '%' && !startsEscape) {
      stretch = [];
      stretches.push(stretch);
    } else if (!startsEscape) stretch.push(char === '_' ? undefined : char);
    isEscaped = startsEscape;
  }
  if (isEscaped)
    throw invalid(`the pattern ${quote(source)} ends with its escape character`, 'write that character twice');
  return stretches;
}

function literalsIn(stretch: Stretch): string[] {
  const literals = [''];
  for (const char of stretch) literals.push(char === undefined ? '' : `${literals.pop()}${char}`);
  return literals.filter(Boolean);
}

function regexOf(stretch: Stretch): string {
  return stretch.map((char) => (char === undefined ? '[^]' : `\\u{${char.codePointAt(0)?.toString(16)}}`)).join('');
}

/**
 * Compiles a LIKE pattern. Taking the first match of each part between `%`s is always right, so it never backtracks.
 */
export function likePattern(source: string, escapeCharacter?: string): Pattern {
  checkLength(source);
  const stretches = splitLike(source, escapeCharacter);
  const last = stretches.length - 1;
  const finders = stretches.map(
    (stretch, at) => new RegExp(`${regexOf(stretch)}${at === last ? '$' : ''}`, at === 0 ? 'uy' : 'ug'),
  );
  const [first = [], ...later] = stretches;
  const firstWildcard = first.indexOf(undefined);
  return {
    text: `like ${JSON.stringify(source)}${escapeCharacter ? ` escape ${JSON.stringify(escapeCharacter)}` : ''}`,
    prefix: (firstWildcard < 0 ? first : first.slice(0, firstWildcard)).join(''),
    isPrefixOnly: firstWildcard < 0 && later.length > 0 && later.every((stretch) => stretch.length === 0),
    literals: stretches.flatMap(literalsIn),
    fits(text) {
      let from = 0;
      for (const finder of finders) {
        finder.lastIndex = from;
        if (!finder.test(text)) return false;
        from = finder.lastIndex;
      }
      return true;
    },
  };
}
