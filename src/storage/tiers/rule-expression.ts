import { DAY_MS } from '../../base/dates.ts';
import { invalid, invalidAt } from '../../base/errors.ts';
import { PRINCIPAL_NAME } from '../access/caller.ts';

const MAX_LENGTH = 4096;
const MAX_DEPTH = 100;
const EXAMPLE = "write it like 'm:30d & (s:10m | u:ana)', or p alone for every file";
const TERMS = 'u:<user>, g:<group>, m:<n>d, a:<n>d, a:<n>s or s:<n>b|k|m|g';

/** What a rule can ask about a file. */
export interface FileFacts {
  readonly owner: string;
  readonly ownerGroup: string;
  readonly size: number;
  readonly unchangedMs: number;
  /** Asked for only by a rule that needs it. */
  unreadMs(): number;
}

export type FileTest = (file: FileFacts) => boolean;

function termOf(text: string): FileTest | undefined {
  const name = text.slice(2);
  if (text.startsWith('u:') && PRINCIPAL_NAME.test(name)) return ({ owner }) => owner === name;
  if (text.startsWith('g:') && PRINCIPAL_NAME.test(name)) return ({ ownerGroup }) => ownerGroup === name;
  const [, kind, digits, unit = ''] = /^([mas]):(\d{1,15})([a-z])$/.exec(text.toLowerCase()) ?? [];
  const amount = Number(digits);
  if (kind === 'm' && unit === 'd') return ({ unchangedMs }) => unchangedMs > amount * DAY_MS;
  if (kind === 'a' && 'sd'.includes(unit)) return (file) => file.unreadMs() > amount * (unit === 'd' ? DAY_MS : 1000);
  if (kind === 's' && 'bkmg'.includes(unit)) return ({ size }) => size > amount * 1024 ** 'bkmg'.indexOf(unit);
  return undefined;
}

/** `p` is every file and the empty text is none. Otherwise terms are joined by | and, more tightly, by &. */
export function parseRule(expression: string): FileTest {
  if (expression.length > MAX_LENGTH) throw invalid(`a rule has at most ${MAX_LENGTH} characters`, EXAMPLE);
  const whole = expression.trim();
  if (['p', '', '""'].includes(whole)) return () => whole === 'p';
  const rest = [...expression.matchAll(/[&|()]|[^\s&|()]+/g)];
  const expected = (what: string): Error =>
    invalidAt(expression, rest[0]?.index ?? expression.length, `expected ${what}`, EXAMPLE);
  const skip = (mark: string): boolean => rest[0]?.[0] === mark && rest.shift() !== undefined;
  const operand = (depth: number): FileTest => {
    if (depth > MAX_DEPTH) throw expected(`at most ${MAX_DEPTH} levels of brackets`);
    const test = skip('(') ? alternatives(depth + 1) : undefined;
    if (test && !skip(')')) throw expected(')');
    if (test) return test;
    const term = termOf(rest[0]?.[0] ?? '');
    if (!term) throw expected(TERMS);
    rest.shift();
    return term;
  };
  const alternatives = (depth: number): FileTest => {
    const groups = [[operand(depth)]];
    for (;;) {
      if (skip('|')) groups.push([]);
      else if (!skip('&')) return (file) => groups.some((group) => group.every((test) => test(file)));
      groups.at(-1)?.push(operand(depth));
    }
  };
  const rule = alternatives(0);
  if (rest.length > 0) throw expected('& or |');
  return rule;
}
