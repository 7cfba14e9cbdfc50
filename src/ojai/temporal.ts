import { invalid } from '../base/errors.ts';
import { quote } from '../base/text.ts';

// Validates dates, times and timestamps, and returns their canonical text. Years have four digits, so that text order
// is time order.

const DAY = /^\d{4}-\d\d-\d\d$/;
const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?$/;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.,]+)(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/i;
/** Matches canonical text on a day that every year has. Nearly all timestamps are such, and need no calendar. */
const PLAIN_TIMESTAMP =
  /^\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/;
const LONGEST_UNPADDED = 64;
const EARLIEST = Date.parse('0000-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

function dayToMillis(text: string): number {
  const millis = DAY.test(text) ? Date.parse(text) : Number.NaN;
  // Date.parse rolls 30 February over into March.
  return new Date(millis).getUTCDate() === Number(text.slice(8)) ? millis : Number.NaN;
}

function timeToMillis(text: string): number {
  const [, hours, minutes, seconds = '0', fraction = ''] = TIME.exec(text) ?? [];
  const wholeSeconds = (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds);
  return wholeSeconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
}

/** OJAI's parsers take numbers without their leading zeros, and its Go client writes them so: 2015-9-8, 6:5:0. */
function withLeadingZeros(text: string): string {
  if (text.length > LONGEST_UNPADDED) return text;
  return text.replace(/^\d{1,3}(?=-)/, (year) => year.padStart(4, '0')).replace(/(?<![\d.,])\d(?!\d)/g, '0$&');
}

export function canonicalDay(text: string): string {
  const padded = withLeadingZeros(text);
  if (Number.isNaN(dayToMillis(padded))) throw invalid(`${quote(text)} is not a date`, 'write it as "2021-03-09"');
  return padded;
}

export function canonicalTime(text: string): string {
  const millis = timeToMillis(withLeadingZeros(text));
  if (Number.isNaN(millis)) throw invalid(`${quote(text)} is not a time of day`, 'write it as "06:15:30.250"');
  return new Date(millis).toISOString().slice(11, millis % 1000 === 0 ? 19 : 23);
}

/** Milliseconds from the epoch, or NaN. A timestamp with no offset is in UTC. */
export function timestampToMillis(text: string): number {
  const [, day = '', time = '00:00', sign, hours = '0', minutes = '0'] = TIMESTAMP.exec(text) ?? [];
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  return dayToMillis(day) + timeToMillis(time) - offset;
}

/** The content of a `$date` tag. Elsewhere, text such as 1-2-3 is too unlike a timestamp to be taken for one. */
export function taggedTimestamp(text: string): string {
  if (PLAIN_TIMESTAMP.test(text)) return text;
  const millis = timestampToMillis(withLeadingZeros(text));
  return canonicalTimestamp(Number.isNaN(millis) ? text : millis);
}

export function canonicalTimestamp(written: string | number): string {
  const millis = typeof written === 'number' ? written : timestampToMillis(written);
  if (Number.isInteger(millis) && millis >= EARLIEST && millis <= LATEST) return new Date(millis).toISOString();
  throw invalid(
    `${quote(String(written))} is not a timestamp of the years 0000 to 9999`,
    'write it as "2021-03-09T06:15:30.250Z"',
  );
}
