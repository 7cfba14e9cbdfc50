// Dates as the vendor's tools print them, in the local time zone.

export const DAY_MS = 86_400_000;

function pad(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}

function day(date: Date): string {
  return `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
}

/** `2024-07-25 13:35` */
export function formatMinute(millis: number): string {
  const date = new Date(millis);
  return `${day(date)} ${pad(date.getHours())}:${pad(date.getMinutes())}`;
}

/** `2024-07-25 13:35:02` */
export function formatSecond(millis: number): string {
  return `${formatMinute(millis)}:${pad(new Date(millis).getSeconds())}`;
}

/** `GMT-0700` */
export function formatZone(millis: number): string {
  return /GMT[+-]\d{4}/.exec(new Date(millis).toString())?.[0] ?? 'GMT';
}

/** `2023-11-14 10:13:20.123 GMT+0000 PM` */
export function formatTimeOfDay(millis: number): string {
  const date = new Date(millis);
  const hours = date.getHours();
  const time = `${pad(hours % 12 || 12)}:${pad(date.getMinutes())}:${pad(date.getSeconds())}.${pad(date.getMilliseconds(), 3)}`;
  return `${day(date)} ${time} ${formatZone(millis)} ${hours < 12 ? 'AM' : 'PM'}`;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');

/** `July 25, 2024` */
export function formatLongDay(millis: number): string {
  const date = new Date(millis);
  return `${MONTHS[date.getMonth()]} ${date.getDate()}, ${date.getFullYear()}`;
}

/** `2024-07-25.13-35-02`, for names. */
export function formatFileTime(millis: number): string {
  return formatSecond(millis).replace(' ', '.').replaceAll(':', '-');
}

/** `Wed Sep 26 10:42:52 PDT 2018` */
export function formatJavaDate(millis: number): string {
  const date = new Date(millis);
  const [weekday, month, dayOfMonth, year, time] = date.toString().split(' ');
  // Looking up the zone's name loads a large table, so UTC skips the lookup.
  const isUtc = date.toString().endsWith('(Coordinated Universal Time)');
  const zone = isUtc ? 'UTC' : date.toLocaleTimeString('en-US', { timeZoneName: 'short' }).split(/\s/).at(-1);
  return `${weekday} ${month} ${dayOfMonth} ${time} ${zone} ${year}`;
}
