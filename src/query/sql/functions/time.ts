import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import { sqlString } from '../../../formats/duckdb-quoting.ts';
import { isNumber } from '../engine/types.ts';
import { notValid } from '../errors.ts';
import { decimalFormat } from '../patterns/decimal-format.ts';
import { formatByJoda, parseByJoda } from '../patterns/joda.ts';
import type { Expression } from '../translate/expression.ts';
import { asText, castSql, converted } from './conversions.ts';
import { type Functions, literalText, type Template, taking } from './define.ts';
import { arithmetic } from './operators.ts';

const UNITS_OF_DAYS = ['DAY', 'WEEK', 'MONTH', 'QUARTER', 'YEAR'];
const UNITS = ['MICROSECOND', 'MILLISECOND', 'SECOND', 'MINUTE', 'HOUR', ...UNITS_OF_DAYS];
const PARTS = [...UNITS, 'DECADE', 'CENTURY', 'MILLENNIUM', 'DOW', 'DOY', 'EPOCH'];

function unitOf(unit: Expression, known = UNITS): string {
  const name = literalText(unit, 'the unit').toUpperCase().replace('SQL_TSI_', '');
  if (known.includes(name)) return name;
  throw notValid(`${quote(name)} is not a unit of time`, didYouMean(name, known));
}

function timestamp(moment: Expression): string {
  return moment.is('TIME') ? `(DATE '1970-01-01' + ${moment})` : `CAST(${moment} AS TIMESTAMP)`;
}

/** The amount may go on to smaller units, as '1-2' YEAR TO MONTH and '1 10:30' DAY TO MINUTE do. */
function intervalOf(amount: string, unit: string): string | undefined {
  const [, sign = '', rest] = /^\s*([+-]?)(\d+(?:[-: ]\d+)*(?:\.\d+)?)\s*$/.exec(amount) ?? [];
  const units = unit === 'YEAR' ? ['YEAR', 'MONTH'] : ['DAY', 'HOUR', 'MINUTE', 'SECOND'];
  const smaller = units.includes(unit) ? units.slice(units.indexOf(unit)) : [unit];
  const counts = rest?.split(/[-: ]/) ?? [];
  if (counts.length === 0 || counts.length > smaller.length)
    throw notValid(`${quote(amount)} is not an interval of this unit`, "write INTERVAL '10' HOUR");
  return `INTERVAL '${counts.map((count, at) => `${sign.replace('+', '')}${count} ${smaller[at]}`).join(' ')}'`;
}

function parsing(type: string, millisInUnit: number): Template {
  return taking('any text?', (value, pattern) => {
    if (pattern) return `CAST(${parseByJoda(asText(value), literalText(pattern, 'the pattern'))} AS ${type})`;
    if (!isNumber(value.type)) return castSql(value, { name: type });
    return `CAST(epoch_ms(CAST(CAST(${value} AS DOUBLE) * ${millisInUnit} AS BIGINT)) AS ${type})`;
  });
}

function shifting(operator: string): Template {
  return taking('any any', (moment, amount) => {
    const isDay = /^\d{4}-\d\d?-\d\d?$/.test(moment.facts.text ?? '');
    const start = moment.is('VARCHAR') ? converted(moment, { name: isDay ? 'DATE' : 'TIMESTAMP' }) : moment;
    return arithmetic(operator)([start, amount]);
  });
}

function partOf(unit: string, moment: Expression): string {
  if (unit === 'DOW') return `(dayofweek(${moment}) + 1)`;
  return `CAST(date_part('${unit}', ${moment}) AS BIGINT)`;
}

const datePart = taking('text moment', (unit, moment) => partOf(unitOf(unit, PARTS), moment));
const toTimestamp = parsing('TIMESTAMP', 1000);

export const TIME_FUNCTIONS: Functions = {
  ...Object.fromEntries(
    ['YEAR', 'QUARTER', 'MONTH', 'WEEK', 'DAY', 'HOUR', 'MINUTE', 'SECOND'].map((unit) => [
      unit,
      taking('moment', (moment) => partOf(unit, moment)),
    ]),
  ),
  INTERVAL: taking('text text', (amount, unit) => intervalOf(literalText(amount, 'the amount'), unitOf(unit))),
  TO_DATE: parsing('DATE', 1),
  TO_TIME: parsing('TIME', 1),
  TO_TIMESTAMP: toTimestamp,
  UNIX_TIMESTAMP: taking('any text?', (...args) => `CAST(floor(epoch(${toTimestamp(args)})) AS BIGINT)`),
  TO_CHAR: taking('any text', (value, pattern) => {
    const text = literalText(pattern, 'the pattern');
    if (value.is('NULL')) return 'CAST(NULL AS VARCHAR)';
    if (!isNumber(value.type)) return formatByJoda(timestamp(value), text);
    decimalFormat(text);
    return `drill_format_number(${asText(value)}, ${sqlString(text)})`;
  }),
  DATE_ADD: shifting('+'),
  DATE_SUB: shifting('-'),
  DATE_DIFF: shifting('-'),
  DATE_PART: datePart,
  EXTRACT: taking('text moment', (unit, moment) =>
    unitOf(unit, PARTS) === 'SECOND' ? `(date_part('millisecond', ${moment}) / 1000)` : datePart([unit, moment]),
  ),
  DATE_TRUNC: taking(
    'text moment',
    (unit, moment) => `CAST(date_trunc('${unitOf(unit, PARTS)}', ${timestamp(moment)}) AS ${moment.type.sql})`,
  ),
  TIMESTAMPDIFF: taking(
    'text moment moment',
    (unit, from, to) => `date_sub('${unitOf(unit)}', ${timestamp(from)}, ${timestamp(to)})`,
  ),
  TIMESTAMPADD: taking('text int moment', (unit, count, moment) => {
    const sum = `(${moment} + ${count} * INTERVAL '1 ${unitOf(unit)}')`;
    return moment.is('DATE') && UNITS_OF_DAYS.includes(unitOf(unit)) ? `CAST(${sum} AS DATE)` : sum;
  }),
  AGE: taking('moment moment', (to, from) => `age(${timestamp(to)}, ${timestamp(from)})`),
};
