import { invalidAt } from '../../src/base/errors.ts';

const EXAMPLE = `write it like '{"mapr.smtp.port":"465"}'`;
/** A JSON string, or anything in single quotes. */
const QUOTED = /^("([ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|'[^']*')/;

/** Reads an object of scalars as text. Scripts write JSON, single quotes, or none where their shell has eaten them. */
export function parseFlatObject(text: string): Map<string, string> {
  let at = 0;
  const skipSpace = (): void => {
    while (/\s/.test(text.charAt(at))) at++;
  };
  const take = (mark: string): boolean => {
    skipSpace();
    if (text[at] !== mark) return false;
    at++;
    return true;
  };
  const expect = (mark: string): void => {
    if (!take(mark)) throw invalidAt(text, at, `expected ${mark}`, EXAMPLE);
  };
  const scalar = (bare: RegExp, wanted: string): string => {
    skipSpace();
    const rest = text.slice(at);
    const [found] = QUOTED.exec(rest) ?? bare.exec(rest) ?? [];
    if (found === undefined) throw invalidAt(text, at, `expected ${wanted}`, EXAMPLE);
    at += found.length;
    if (found.startsWith('"')) return JSON.parse(found) as string;
    return found.startsWith("'") ? found.slice(1, -1) : found.trim();
  };
  const values = new Map<string, string>();
  expect('{');
  do {
    const key = scalar(/^[^\s:,{}"']+/, 'the name of a setting');
    expect(':');
    values.set(key, scalar(/^[^,{}["']+/, 'text, a number, true or false'));
  } while (take(','));
  expect('}');
  skipSpace();
  if (at < text.length) throw invalidAt(text, at, 'expected nothing after }', EXAMPLE);
  return values;
}
