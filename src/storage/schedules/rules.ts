// Parses the rules of a schedule and their retention periods, and computes when a rule fires.
import { DAY_MS } from '../../base/dates.ts';
import { invalid, within } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';

const MINUTES_APART = { hourly: 60, semihourly: 30, quarterhourly: 15, fiveminutes: 5, minute: 1 } as const;

/** How each of the other frequencies writes its date. */
const DATES = {
  once: { form: 'MM/DD/YYYY', pattern: /^(?<month>\d\d?)\/(?<day>\d\d?)\/(?<year>\d{4})$/ },
  yearly: { form: 'MM/DD', pattern: /^(?<month>\d\d?)\/(?<day>\d\d?)$/ },
  monthly: { form: 'DD', pattern: /^(?<day>\d\d?)$/ },
  weekly: { form: 'sun, mon, tue, wed, thu, fri or sat', pattern: /^(?<weekday>sun|mon|tue|wed|thu|fri|sat)$/ },
  daily: { form: 'no date', pattern: /^$/ },
} as const;

const WEEKDAYS = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'];
const FREQUENCIES = [...Object.keys(DATES), ...Object.keys(MINUTES_APART)];
const KEYS = ['frequency', 'date', 'time', 'retain'];
const MAX_RULES = 100;

/** The keys are in the order in which they are listed, and are stored. */
export interface Rule {
  readonly frequency: keyof typeof DATES | keyof typeof MINUTES_APART;
  readonly date?: string;
  /** The hour, in local time. */
  readonly time?: number;
  /** 0 keeps a snapshot for ever. */
  readonly retain: string;
}

function isByMinutes(frequency: string): frequency is keyof typeof MINUTES_APART {
  return frequency in MINUTES_APART;
}

function checkDate(frequency: keyof typeof DATES, date: string): void {
  const { form, pattern } = DATES[frequency];
  const match = pattern.exec(date);
  // Missing parts default to a leap year and a 31-day month, so that every possible date is accepted.
  const { year = '2000', month = '1', day = '1' } = match?.groups ?? {};
  const real = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  if (match && real.getUTCMonth() + 1 === Number(month) && real.getUTCDate() === Number(day)) return;
  throw invalid(
    date ? `${quote(date)} is not the date of a ${frequency} rule` : `a ${frequency} rule needs a date`,
    `give ${form}`,
  );
}

function readRule(given: unknown): Rule {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw invalid('a rule is a JSON object', 'write {"frequency":"daily","time":3,"retain":"7d"}');
  const stray = Object.keys(given).find((key) => !KEYS.includes(key));
  if (stray !== undefined) throw invalid(`unknown key ${quote(stray)}`, didYouMean(stray, KEYS));
  const [frequency = '', date = '', time = '', retain = ''] = KEYS.map((key) =>
    String((given as Record<string, unknown>)[key] ?? '').toLowerCase(),
  );
  if (!FREQUENCIES.includes(frequency))
    throw invalid(`unknown frequency ${quote(frequency)}`, didYouMean(frequency, FREQUENCIES));
  if (retain === '') throw invalid('a rule needs retain', 'give a time such as "7d", or 0 for no limit');
  if (retain !== '0') parseRetention(retain);
  if (isByMinutes(frequency)) {
    if (date || Number(time) !== 0)
      throw invalid(`a rule that is ${frequency} has no date and no time`, 'leave them out');
    return { frequency, retain };
  }
  const byDays = frequency as keyof typeof DATES;
  checkDate(byDays, date);
  if (!/^([01]?\d|2[0-3])?$/.test(time)) throw invalid(`${quote(time)} is not an hour`, 'give a number from 0 to 23');
  return { frequency: byDays, ...(date && { date }), time: Number(time), retain };
}

export function readRules(given: unknown): Rule[] {
  if (!Array.isArray(given) || given.length === 0 || given.length > MAX_RULES)
    throw invalid(`the rules are a list of 1 to ${MAX_RULES}`, 'write [{"frequency":"hourly","retain":"24h"}]');
  return given.map((rule, at) => within(`rule ${at + 1}`, () => readRule(rule)));
}

/** A day that a month lacks stands for its last one. */
function fallsOn(frequency: keyof typeof DATES, date: string, moment: Date): boolean {
  const { year, month, day, weekday } = DATES[frequency].pattern.exec(date)?.groups ?? {};
  const lastDay = new Date(moment.getFullYear(), moment.getMonth() + 1, 0).getDate();
  return (
    (!year || Number(year) === moment.getFullYear()) &&
    (!month || Number(month) === moment.getMonth() + 1) &&
    (!day || Math.min(Number(day), lastDay) === moment.getDate()) &&
    (!weekday || weekday === WEEKDAYS[moment.getDay()])
  );
}

/** The last time after `after`, and up to `now`, at which a rule fires. */
export function lastFiring({ frequency, date = '', time = 0 }: Rule, after: number, now: number): number | undefined {
  const present = new Date(now);
  if (isByMinutes(frequency)) {
    const fired =
      now -
      (present.getMinutes() % MINUTES_APART[frequency]) * 60_000 -
      present.getSeconds() * 1000 -
      present.getMilliseconds();
    return fired > after ? fired : undefined;
  }
  for (let daysBack = 0; ; daysBack++) {
    const moment = new Date(present.getFullYear(), present.getMonth(), present.getDate() - daysBack, time);
    if (moment.getTime() <= after) return undefined;
    if (moment.getTime() <= now && fallsOn(frequency, date, moment)) return moment.getTime();
  }
}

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
