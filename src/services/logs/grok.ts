import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { re2 } from '../../ojai/patterns.ts';
import { GROK_PATTERNS } from './grok-patterns.ts';

const LONGEST_EXPANSION = 50_000;
const REFERENCE_OR_GROUP = /\\.|%\{([^}:]*)(?::([^}:]*))?(?::([^}]*))?\}|\(\?P?<([^>=!][^>]*)>/g;
const CONVERSIONS: Readonly<Record<string, (text: string) => number>> = {
  int: Number.parseInt,
  float: Number.parseFloat,
};

export type Captures = Map<string, string | number>;
/** Undefined if the line does not match. */
export type Grok = (line: string) => Captures | undefined;

/** Reads lines of `NAME pattern`, as Logstash's and Fluentd's pattern files hold them. */
export function parseDefinitions(text: string, file: string): [string, string][] {
  return text.split(/\r\n?|\n/).flatMap((line, at): [string, string][] => {
    if (/^\s*(#|$)/.test(line)) return [];
    const [, name, pattern] = /^\s*(\w+)\s+(\S.*)$/.exec(line.trimEnd()) ?? [];
    if (name && pattern) return [[name, pattern]];
    throw invalid('this line defines no pattern', 'write a name, a space and its pattern').within(`${file}:${at + 1}`);
  });
}

interface Field {
  readonly name: string;
  readonly convert: ((text: string) => number) | undefined;
}

/** The regular expression, in which the group `f<n>` captures the nth field. */
function expand(
  source: string,
  library: ReadonlyMap<string, string>,
  fields: Field[],
  open: readonly string[],
): string {
  const capture = (name: string, type?: string): string => {
    if (!/^[\w@][\w@.-]*$/.test(name) || name === '_id')
      throw invalid(`${quote(name)} cannot name a field`, 'use letters, digits and _ . - @');
    if (type !== undefined && !Object.hasOwn(CONVERSIONS, type))
      throw invalid(`unknown type ${quote(type)}`, 'use int or float');
    return `(?P<f${fields.push({ name, convert: type === undefined ? undefined : CONVERSIONS[type] }) - 1}>`;
  };
  const expanded = source.replace(
    REFERENCE_OR_GROUP,
    (all, name?: string, field?: string, type?: string, group?: string) => {
      if (name === undefined) return group === undefined ? all : capture(group);
      const pattern = library.get(name);
      if (pattern === undefined)
        throw invalid(
          `unknown grok pattern ${quote(name)}`,
          didYouMean(name, [...library.keys()], 'define it in a file, and give that with --patterns'),
        );
      if (open.includes(name)) throw invalid(`the grok pattern ${name} holds itself`, 'write the repeat with * or +');
      return `${field ? capture(field, type) : '(?:'}${expand(pattern, library, fields, [...open, name])})`;
    },
  );
  if (expanded.length <= LONGEST_EXPANSION) return expanded;
  throw invalid('the grok pattern is too large once its names are written out', 'split it into several --grok');
}

export function compileGrok(source: string, definitions: readonly [string, string][]): Grok {
  const { RE2JS, RE2JSException } = re2();
  const fields: Field[] = [];
  const expanded = expand(source, new Map([...parseDefinitions(GROK_PATTERNS, 'grok'), ...definitions]), fields, []);
  let regex: ReturnType<typeof RE2JS.compile>;
  try {
    regex = RE2JS.compile(expanded);
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw invalid(
      `bad grok pattern ${quote(source)}: ${error.message.replace(/^error parsing regexp: |: `.*/gs, '')}`,
      'the syntax is RE2: no back-references, look-around or possessive repeats',
    );
  }
  return (line) => {
    const matcher = regex.matcher(line);
    if (!matcher.find()) return undefined;
    const captures: Captures = new Map();
    for (const [at, { name, convert }] of fields.entries()) {
      const text = matcher.group(`f${at}`);
      const number = text !== null && convert?.(text);
      // A number that would be rounded stays text.
      if (text !== null)
        captures.set(name, typeof number === 'number' && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text);
    }
    return captures;
  };
}
