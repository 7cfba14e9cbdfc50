import { DAY_MS } from '../../base/dates.ts';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const NAME = '(?<month>(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec))';
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,:](?<fraction>\d+))?)?`;
const ZONE = String.raw`(?: ?(?<zone>(?:Z|UTC|GMT)\b(?![-+]\d)|(?:GMT)?[-+]\d\d:?\d\d))?`;

/** None can be read in two ways. 01/02/2024 can, and is left out. */
const FORMS = [
  String.raw`(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)[T _]+${CLOCK}${ZONE}`,
  // Spark and Hadoop
  String.raw`(?<year>\d\d)/(?<month>\d\d)/(?<day>\d\d) ${CLOCK}`,
  // Web servers and Tomcat
  String.raw`(?<day>\d\d?)[-/ ]${NAME}[-/ ](?<year>\d{4})[: ]${CLOCK}${ZONE}`,
  // syslog, and date(1)
  String.raw`(?:[A-Z][a-z]{2} )?${NAME} +(?<day>\d\d?) ${CLOCK}(?:${ZONE} (?<year>\d{4})\b)?`,
].map((form) => new RegExp(`^${form}`));

export interface Stamp {
  readonly millis: number;
  /** The characters that it takes. */
  readonly length: number;
}

function millisOf(parts: Readonly<Record<string, string | undefined>>, year: number): number {
  const { month = '', day, hour, minute, second = 0, fraction = '', zone } = parts;
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.toLowerCase());
  const fields = [
    year,
    monthIndex,
    Number(day),
    Number(hour),
    Number(minute),
    Number(second),
    Number(fraction.padEnd(3, '0').slice(0, 3)),
  ] as const;
  const isReal =
    new Date(Date.UTC(year, monthIndex, fields[2])).getUTCMonth() === monthIndex &&
    fields[3] < 24 &&
    fields[4] < 60 &&
    fields[5] < 61;
  if (!isReal) return Number.NaN;
  if (zone === undefined) return new Date(...fields).getTime();
  const [, sign = '+', hours = 0, minutes = 0] = /([-+])(\d\d):?(\d\d)/.exec(zone) ?? [];
  return Date.UTC(...fields) - Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** The time that a text starts with. Without a zone it is local, and without a year it is the last such day. */
export function leadingStamp(text: string, now: number): Stamp | undefined {
  for (const form of FORMS) {
    const found = form.exec(text);
    if (!found?.groups) continue;
    const { year } = found.groups;
    const thisYear = new Date(now).getFullYear();
    let millis = millisOf(found.groups, year === undefined ? thisYear : Number(year) + (year.length === 2 ? 2000 : 0));
    if (year === undefined && !(millis <= now + DAY_MS)) millis = millisOf(found.groups, thisYear - 1);
    if (!Number.isNaN(millis)) return { millis, length: found[0].length };
  }
  return undefined;
}

/** A field that holds only a time, which may also be seconds or milliseconds from the epoch. */
export function timeIn(value: string | number, now: number): number | undefined {
  const text = String(value);
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  return /^\d{12,13}$/.test(text) ? Number(text) : leadingStamp(text, now)?.millis;
}
