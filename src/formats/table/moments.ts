import { timestampToMillis } from '../../ojai/temporal.ts';

export type DateOrder = 'dmy' | 'mdy';

export interface WrittenMoment {
  /** As 2024-03-09. */
  readonly day: string;
  /** ISO 8601 with the time and the zone, if a time was written. */
  readonly timestamp: string | undefined;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)[ -]([a-z]{3,9})\.?[ -](\d{4})(?!\d)/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})(?!\d)/i;
const CLOCK = /^(\d\d?)(:[0-5]\d)(:[0-5]\d(?:[.,]\d+)?)?(?:\s?([ap])m)?$/i;
/** After a date, 6:5:0 is a time. Alone it could be a ratio. */
const UNPADDED = /(?<=^\d\d?:)\d(?=:)|(?<=^\d\d?:\d\d?:)\d(?!\d)/g;
const TIME_AND_ZONE = /^(?:T|,?\s+)(.+?)\s?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
const LONGEST = 60;
/** ISO 8601 in UTC, on a day that is sure to exist. Most dates in files are such, and need no calendar. */
export const PLAIN_MOMENT =
  /^\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z?)?$/;
export const DAY_LENGTH = 'yyyy-mm-dd'.length;

function monthNumber(name = ''): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

/** What was matched, then the year, the month and the day. */
function dayParts(text: string, order: DateOrder): (string | undefined)[] {
  let found = YEAR_FIRST.exec(text);
  if (found) return [found[0], found[1], found[3], found[4]];
  found = YEAR_LAST.exec(text);
  if (found) return [found[0], found[4], found[order === 'dmy' ? 3 : 1], found[order === 'dmy' ? 1 : 3]];
  found = DAY_THEN_NAME.exec(text);
  if (found) return [found[0], found[3], monthNumber(found[2]), found[1]];
  found = NAME_THEN_DAY.exec(text);
  return found ? [found[0], found[3], monthNumber(found[1]), found[2]] : [];
}

/** Reads a time of day, of 12 or 24 hours, into ISO 8601. */
export function readClock(text: string): string | undefined {
  const [, written, minutes, seconds = '', half] = CLOCK.exec(text) ?? [];
  const hours = Number(written);
  if (!(half ? hours >= 1 && hours <= 12 : hours < 24)) return undefined;
  const ofDay = half ? (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  return `${String(ofDay).padStart(2, '0')}${minutes}${seconds}`;
}

/** Whether the order of day and month has to be known. */
export function dependsOnOrder(text: string): boolean {
  const found = YEAR_LAST.exec(text);
  return found !== null && Number(found[1]) !== Number(found[3]);
}

/** OJAI keeps milliseconds. */
export function isFinerThanMillis(text: string): boolean {
  return /:\d\d?[.,]\d{3}0*[1-9]/.test(text);
}

/** Reads a date with a year of four digits, and any time after it. */
export function readMoment(text: string, order: DateOrder): WrittenMoment | undefined {
  const [matched, year, month = '', dayOfMonth = ''] = text.length > LONGEST ? [] : dayParts(text, order);
  if (!matched) return undefined;
  const day = `${year}-${month.padStart(2, '0')}-${dayOfMonth.padStart(2, '0')}`;
  if (matched.length === text.length) {
    return PLAIN_MOMENT.test(day) || !Number.isNaN(timestampToMillis(day)) ? { day, timestamp: undefined } : undefined;
  }
  const [, time = '', zone = 'Z'] = TIME_AND_ZONE.exec(text.slice(matched.length)) ?? [];
  const timestamp = `${day}T${readClock(time.replace(UNPADDED, '0$&'))}${/^[+-]/.test(zone) ? zone : 'Z'}`;
  return Number.isNaN(timestampToMillis(timestamp)) ? undefined : { day, timestamp };
}
