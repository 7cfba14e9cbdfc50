import { DAY_MS } from '../../base/dates.ts';
import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';

const UNIT_MS: Readonly<Record<string, number>> = {
  mi: 60_000,
  h: 3_600_000,
  d: DAY_MS,
  w: 7 * DAY_MS,
  m: 30 * DAY_MS,
  y: 365 * DAY_MS,
};

/** The milliseconds in `90mi`, `12h`, `7d`, `4w`, `6m` or `1y`. */
export function parseRetention(text: string): number {
  const [, count, unit = ''] = /^([1-9]\d{0,4})(mi|[hdwmy])$/.exec(text.toLowerCase()) ?? [];
  const millis = Number(count) * (UNIT_MS[unit] ?? Number.NaN);
  if (millis > 0) return millis;
  throw invalid(`${quote(text)} is not a time to keep something`, 'write a number and one of mi h d w m y, as in 12h');
}
