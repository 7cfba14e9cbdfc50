import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { isComplex, isMoment, isNumber, isWhole } from '../engine/types.ts';
import { unsupported } from '../errors.ts';
import type { Expression } from '../translate/expression.ts';
import { alike, converted, isTextual } from './conversions.ts';
import { asInEngine, type Functions, literalText, type Template, taking } from './define.ts';

export function requireScalar(value: Expression, use: string): void {
  if (isComplex(value.type))
    throw unsupported(`a map or an array cannot be ${use}`, 'use one of its members, or FLATTEN it first');
}

function compared(args: readonly Expression[]): Expression[] {
  for (const arg of args) requireScalar(arg, 'compared');
  return alike(args, 'compared');
}

function comparison(operator: string): Template {
  return (args) => `(${compared(args).join(` ${operator} `)})`;
}

function withMoments(operator: string, a: Expression, b: Expression): string {
  if (a.is('DATE') && b.is('DATE') && operator === '-') return `to_days(CAST(${a} - ${b} AS INTEGER))`;
  const operand = (value: Expression): string =>
    isNumber(value.type)
      ? `to_days(CAST(${value} AS INTEGER))`
      : `${isTextual(value) ? converted(value, { name: 'TIMESTAMP' }) : value}`;
  const sql = `(${operand(a)} ${operator} ${operand(b)})`;
  return [a, b].some((each) => each.is('DATE')) && [a, b].some(({ type }) => isNumber(type))
    ? `CAST(${sql} AS DATE)`
    : sql;
}

export function arithmetic(operator: string): Template {
  return taking('any any', (...given) => {
    if (/[+-]/.test(operator) && given.some(({ type }) => isMoment(type) || type.name === 'INTERVAL'))
      return withMoments(operator, ...(given as [Expression, Expression]));
    // Drill has no arithmetic on fewer than 32 bits.
    const widened = given.map((value) =>
      /^(TINY|SMALL)INT$/.test(value.type.name) ? converted(value, { name: 'INTEGER' }) : value,
    );
    const [a, b] = widened.every(isTextual)
      ? widened.map((value) => converted(value, { name: 'DOUBLE' }))
      : alike(widened, 'kept');
    if (!a || !b || !/[/%]/.test(operator) || !isWhole(a.type) || !isWhole(b.type)) return `(${a} ${operator} ${b})`;
    const divisor = /^[1-9]\d*$/.test(b.sql)
      ? b
      : `CASE WHEN ${b} = 0 THEN error('ArithmeticException: / by zero') ELSE ${b} END`;
    return `(${a} ${operator.replace('/', '//')} ${divisor})`;
  });
}

function like(operator: string): Template {
  return taking(
    'text text text?',
    (text, pattern, escaping) => `(${text} ${operator} ${pattern}${escaping ? ` ESCAPE ${escaping}` : ''})`,
  );
}

/** SQL's own pattern language: a regular expression, but for `%`, `_` and the dot. */
function similarRegex(pattern: string, escaping: string | undefined): string {
  let isEscaped = false;
  const parts = [...pattern].map((char) => {
    const isLiteral = isEscaped || /[.\\$]/.test(char);
    isEscaped = !isEscaped && char === escaping;
    if (isEscaped) return '';
    return isLiteral ? char.replace(/[^\p{L}\d]/u, '\\$&') : ({ '%': '.*', _: '.' }[char] ?? char);
  });
  return `(?s)${parts.join('')}`;
}

const cases: Template = (args) => {
  const tests = args.slice(0, -1).filter((_, at) => at % 2 === 0);
  const results = oneType(args.filter((_, at) => at % 2 === 1 || at === args.length - 1));
  return `CASE ${tests.map((test, at) => `WHEN ${test} THEN ${results[at]}`).join(' ')} ELSE ${results.at(-1)} END`;
};

/** For values that fill one column. A literal gives way to what it stands beside. */
export function oneType(values: readonly Expression[]): Expression[] {
  const isWord = ({ facts: { text } }: Expression): boolean => text !== undefined && !/\d/.test(text);
  if (!values.some(isWord)) return alike(values, 'kept');
  return values.map((value) => (isComplex(value.type) ? value : converted(value, { name: 'VARCHAR' })));
}

const coalesce = taking('any*', (...args) => `coalesce(${oneType(args).join(', ')})`);

const suffixes = ['NULL', 'TRUE', 'FALSE'].flatMap((word) => [`IS ${word}`, `IS NOT ${word}`]);

export const OPERATORS: Functions = {
  ...Object.fromEntries([
    ...['=', '<>', '<', '<=', '>', '>=', 'IS DISTINCT FROM', 'IS NOT DISTINCT FROM'].map((name) => [
      name,
      comparison(name),
    ]),
    ...['+', '-', '*', '/', '%'].map((name) => [name, arithmetic(name)]),
    ...suffixes.map((name) => [name, taking('any', (value) => `(${value} ${name})`)]),
  ]),
  AND: (args) => `(${args.join(' AND ')})`,
  OR: (args) => `(${args.join(' OR ')})`,
  NOT: taking('any', (test) => `(NOT ${test})`),
  IN(args) {
    const [value, ...list] = compared(args);
    return `(${value} IN (${list.join(', ')}))`;
  },
  LIKE: like('LIKE'),
  ILIKE: like('ILIKE'),
  'SIMILAR TO': taking('text text text?', (text, pattern, escaping) => {
    const regex = similarRegex(literalText(pattern, 'the pattern'), escaping && literalText(escaping, 'the escape'));
    return `regexp_full_match(${text}, ${sqlString(regex)})`;
  }),
  CASE: cases,
  IF: taking('any any any', (...args) => cases(args)),
  COALESCE: coalesce,
  NVL: coalesce,
  NULLIF: taking('any any', (a, b) => `CASE WHEN ${comparison('=')([a, b])} THEN NULL ELSE ${a} END`),
  ISNULL: taking('any', (value) => `(${value} IS NULL)`),
  ISNOTNULL: taking('any', (value) => `(${value} IS NOT NULL)`),
  GREATEST: taking('any*', (...args) => `greatest(${oneType(args).join(', ')})`),
  LEAST: taking('any*', (...args) => `least(${oneType(args).join(', ')})`),
};

const rounding = (name: string): Template =>
  taking('number int?', (value, digits) => `${name}(${value}${digits ? `, ${digits}` : ''})`);

/** As in Java, a number outside a function's domain does not fail the query. */
function orNaN(name: string, x: Expression, atZero: string): string {
  return `CASE WHEN ${x} < 0 THEN DOUBLE 'NaN' WHEN ${x} = 0 THEN DOUBLE '${atZero}' ELSE ${name}(${x}) END`;
}

const naturalLog = (x: Expression): string => orNaN('ln', x, '-Infinity');

export const MATH: Functions = {
  ...asInEngine('number', 'ABS SIGN CBRT EXP DEGREES RADIANS SIN COS TAN ASIN ACOS ATAN SINH COSH TANH COT'),
  ...asInEngine('number number', 'POW POWER ATAN2'),
  ...asInEngine('', 'PI RANDOM'),
  ...Object.fromEntries(
    ['CEIL', 'CEILING', 'FLOOR'].map((name) => [
      name,
      taking('number', (x) => (isWhole(x.type) ? `${x}` : `${name}(${x})`)),
    ]),
  ),
  SQRT: taking('number', (x) => orNaN('sqrt', x, '0')),
  LN: taking('number', naturalLog),
  LOG10: taking('number', (x) => orNaN('log10', x, '-Infinity')),
  NEGATIVE: taking('number', (x) => `(- ${x})`),
  LOG: taking('number number?', (a, b) => (b ? `(${naturalLog(b)} / ${naturalLog(a)})` : naturalLog(a))),
  ROUND: rounding('round'),
  TRUNC: rounding('trunc'),
  TRUNCATE: rounding('trunc'),
  MOD: arithmetic('%'),
  E: taking('', () => 'exp(1)'),
  RAND: taking('', 'random'),
  LSHIFT: taking('number int', (x, bits) => `(${x} << ${bits})`),
  RSHIFT: taking('number int', (x, bits) => `(${x} >> ${bits})`),
};
