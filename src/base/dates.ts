// Dates as the vendor's tools print them, in the local time zone.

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

/** `2023-11-14 10:13:20.123 GMT+0000 PM` */
export function formatTimeOfDay(millis: number): string {
  const date = new Date(millis);
  const hours = date.getHours();
  const time = `${pad(hours % 12 || 12)}:${pad(date.getMinutes())}:${pad(date.getSeconds())}.${pad(date.getMilliseconds(), 3)}`;
  return `${day(date)} ${time} ${/GMT[+-]\d{4}/.exec(date.toString())?.[0]} ${hours < 12 ? 'AM' : 'PM'}`;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');

/** `July 25, 2024` */
export function formatLongDay(millis: number): string {
  const date = new Date(millis);
  return `${MONTHS[date.getMonth()]} ${date.getDate()}, ${date.getFullYear()}`;
}
