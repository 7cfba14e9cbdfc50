import { DAY_MS } from '../../base/dates.ts';
import { canonicalTime } from '../../ojai/temporal.ts';
import type { Cell } from '../rows.ts';
import { type Archive, isSet } from './archive.ts';

/** What a cell's format says of its value. A mask, such as 00000, shows a number as a code. */
export type Style =
  | { readonly shows: 'number' | 'text' | 'date' | 'time' | 'timestamp' | 'duration' }
  | { readonly shows: 'code'; readonly mask: string };

export const GENERAL: Style = { shows: 'number' };

/** Formats that a workbook uses by number alone (ECMA-376 part 1, 18.8.30), as ranges. */
const BUILT_IN = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'timestamp'],
  [27, 31, 'date'],
  [32, 35, 'time'],
  [36, 36, 'date'],
  [45, 45, 'time'],
  [46, 46, 'duration'],
  [47, 47, 'time'],
  [49, 49, 'text'],
  [50, 58, 'date'],
] as const;

function styleOfFormat(format: string): Style {
  if (format === '@') return { shows: 'text' };
  const mask = format.replace(/["\\]/g, '');
  if (/^0[0 -]*0$/.test(mask)) return { shows: 'code', mask };
  const bare = format.replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(bare)) return { shows: 'duration' };
  const letters = bare.replace(/\[[^\]]*\]|General|AM\/PM/gi, '');
  const hasTime = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters)) return { shows: hasTime ? 'timestamp' : 'date' };
  if (hasTime) return { shows: 'time' };
  return /m/i.test(letters) ? { shows: 'date' } : GENERAL;
}

/** The styles to which cells refer by number. */
export async function loadStyles(archive: Archive, part: string): Promise<Style[]> {
  const formats = new Map<number, Style>();
  const styles: Style[] = [];
  let section = '';
  await archive.parseAll(part, {
    open(element, { numFmtId, formatCode = '', quotePrefix }) {
      const id = Number(numFmtId);
      if (element === 'numFmts' || element === 'cellXfs') section = element;
      if (element === 'numFmt' && section === 'numFmts') formats.set(id, styleOfFormat(formatCode));
      if (element !== 'xf' || section !== 'cellXfs') return;
      const shows = BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number';
      styles.push(isSet(quotePrefix) ? { shows: 'text' } : (formats.get(id) ?? { shows }));
    },
    close(element) {
      if (element === section) section = '';
    },
  });
  return styles;
}

function fillMask(digits: string, mask: string): string {
  const places = mask.replace(/[^0]/g, '').length;
  if (digits.length > places) return digits;
  const padded = [...digits.padStart(places, '0')];
  return mask.replace(/0/g, () => padded.shift() ?? '');
}

function clockOf(millis: number): string {
  return canonicalTime(new Date(millis % DAY_MS).toISOString().slice(11, 23));
}

const LAST_MILLIS = Date.parse('9999-12-31T23:59:59.999Z');

/** A number as its format shows it. Dates count days from 1900, in which Excel has a 29 February, or from 1904. */
export function styledNumber(digits: string, style: Style, countsFrom1904: boolean): Cell {
  const value = Number(digits);
  // No spreadsheet holds more than 15 digits, but a program may have written a long id.
  if (/^-?\d{16,}$/.test(digits) || !Number.isFinite(value)) return digits;
  if (style.shows === 'number' || style.shows === 'text' || value < 0) return value;
  if (style.shows === 'code') {
    return Number.isSafeInteger(value) ? { type: 'text', value: fillMask(String(value), style.mask) } : value;
  }
  const elapsed = Math.round(value * DAY_MS);
  const epoch = countsFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
  if (epoch + elapsed > LAST_MILLIS) return value;
  if (style.shows === 'duration') {
    return { type: 'text', value: `${Math.floor(elapsed / 3_600_000)}${clockOf(elapsed).slice(2)}` };
  }
  if (elapsed < DAY_MS && (style.shows === 'time' || !countsFrom1904)) return { type: 'time', value: clockOf(elapsed) };
  const moment = new Date(epoch + elapsed).toISOString();
  const isDay = style.shows === 'date' && elapsed % DAY_MS === 0;
  return isDay ? { type: 'date', value: moment.slice(0, 10) } : { type: 'timestamp', value: moment };
}
