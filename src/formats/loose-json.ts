// Parses the JSON that scripts pass as the value of a flag, with or without its quotes.
import { invalidAt } from '../base/errors.ts';

/** A JSON string, or anything in single quotes. */
const QUOTED = /^("([ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|'[^']*')/;

/** Every scalar is read as text. */
export type LooseValue = string | LooseValue[] | { [key: string]: LooseValue };

/** Scripts write JSON, single quotes, or none where their shell has eaten them. Brackets nest up to `maxDepth`. */
export function parseLooseJson(text: string, opener: '{' | '[', maxDepth: number, example: string): LooseValue {
  let at = 0;
  const fault = (wanted: string): Error => invalidAt(text, at, `expected ${wanted}`, `write it like '${example}'`);
  const peek = (): string => {
    while (/\s/.test(text.charAt(at))) at++;
    return text.charAt(at);
  };
  const take = (mark: string): boolean => peek() === mark && ++at > 0;
  const expect = (mark: string): void => {
    if (!take(mark)) throw fault(mark);
  };
  const scalar = (bare: RegExp, wanted: string): string => {
    peek();
    const rest = text.slice(at);
    const [found] = QUOTED.exec(rest) ?? bare.exec(rest) ?? [];
    if (found === undefined) throw fault(wanted);
    at += found.length;
    if (found.startsWith('"')) return JSON.parse(found) as string;
    return found.startsWith("'") ? found.slice(1, -1) : found.trim();
  };
  const itemsUpTo = <T>(closer: string, item: () => T): T[] => {
    const items = [item()];
    while (take(',')) items.push(item());
    expect(closer);
    return items;
  };
  const member = (depth: number): [string, LooseValue] => {
    const key = scalar(/^[^\s:,{}"']+/, 'a name');
    expect(':');
    return [key, value(depth)];
  };
  const value = (depth: number): LooseValue => {
    if (depth < maxDepth && take('{')) return Object.fromEntries(itemsUpTo('}', () => member(depth + 1)));
    if (depth < maxDepth && take('[')) return take(']') ? [] : itemsUpTo(']', () => value(depth + 1));
    return scalar(/^[^,{}[\]"']+/, 'text, a number, true or false');
  };
  if (peek() !== opener) throw fault(opener);
  const whole = value(0);
  if (peek() !== '') throw fault(`nothing after ${opener === '{' ? '}' : ']'}`);
  return whole;
}
