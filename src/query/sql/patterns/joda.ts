// Translates Joda-Time patterns, which Drill's date functions take, into DuckDB's format specifiers.
import { quote } from '../../../base/text.ts';
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { notValid } from '../errors.ts';

/** The engine's specifier for a run of one, two, three and more of each letter. */
const SPECIFIERS: Readonly<Record<string, readonly string[]>> = {
  y: ['%Y', '%y', '%Y'],
  Y: ['%Y', '%y', '%Y'],
  x: ['%G'],
  M: ['%-m', '%m', '%b', '%B'],
  w: ['%V'],
  d: ['%-d', '%d'],
  D: ['%-j', '%-j', '%j'],
  e: ['%u'],
  E: ['%a', '%a', '%a', '%A'],
  a: ['%p'],
  H: ['%-H', '%H'],
  h: ['%-I', '%I'],
  m: ['%-M', '%M'],
  s: ['%-S', '%S'],
  S: ['%f'],
  Z: ['%z'],
  z: ['%Z'],
};

/** A specifier with the length of its run, or literal text. */
function piecesOf(pattern: string): { format: string; run: number }[] {
  return [...pattern.matchAll(/([a-zA-Z])\1*|'((?:[^']|'')*)'|./gs)].map(([text, letter, quoted]) => {
    if (!letter) return { format: (quoted?.replaceAll("''", "'") || text.slice(0, 1)).replaceAll('%', '%%'), run: 0 };
    const format = SPECIFIERS[letter]?.slice(0, text.length).at(-1);
    if (format) return { format, run: text.length };
    const hint = "use a pattern such as 'yyyy-MM-dd HH:mm:ss', and put other letters in doubled quotes";
    throw notValid(`the letter ${letter} means nothing in the pattern ${quote(pattern)}`, hint);
  });
}

/** SQL that prints a TIMESTAMP by a Joda pattern. Every timestamp is in UTC. */
export function formatByJoda(timestamp: string, pattern: string): string {
  const printed = (format: string): string => `strftime(${timestamp}, ${sqlString(format)})`;
  const parts = piecesOf(pattern).map(({ format, run }) => {
    if (format === '%f') return `rpad(${printed(format)}, ${run}, '0')`;
    return printed({ '%z': run > 1 ? '+00:00' : '+0000', '%Z': 'UTC' }[format] ?? format);
  });
  return `(${parts.join(' || ') || "''"})`;
}

/** SQL that reads a TIMESTAMP from text. Names of months and days may be short or long, and an offset may be Z. */
export function parseByJoda(text: string, pattern: string): string {
  const pieces = piecesOf(pattern).map(({ format }) => format);
  const others: Readonly<Record<string, string>> = { '%b': '%B', '%B': '%b', '%a': '%A', '%A': '%a', '%z': 'Z' };
  const formats = new Set([pieces.map((piece) => others[piece] ?? piece).join(''), pieces.join('')].reverse());
  return `CAST(strptime(${text}, [${[...formats].map(sqlString)}]) AS TIMESTAMP)`;
}
