// Converts one cell of a CSV file or a spreadsheet to the OJAI type of its column.
import { DAY_MS } from '../../base/dates.ts';
import { invalid, type MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import { exactNumber } from '../../ojai/numbers.ts';
import { decodeTagged } from '../../ojai/tags.ts';
import { canonicalTime, canonicalTimestamp } from '../../ojai/temporal.ts';
import type { Value } from '../../ojai/value.ts';
import { type Cell, textOfCell } from '../rows.ts';
import {
  DAY_LENGTH,
  type DateOrder,
  dependsOnOrder,
  PLAIN_MOMENT,
  readClock,
  readMoment,
  type WrittenMoment,
} from './moments.ts';
import { bareAmount, type DecimalMark, narrowed, readNumber } from './numbers.ts';
import { OBJECT_ID } from './traits.ts';

export const NUMBER_TYPES = ['double', 'byte', 'short', 'int', 'long', 'float', 'decimal'] as const;
export const COLUMN_TYPES = [
  'string',
  'boolean',
  ...NUMBER_TYPES,
  'date',
  'time',
  'timestamp',
  'interval',
  'binary',
  'json',
] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

/** How a column's cells are read. A cell is refused if it depends on a decimal mark or date order that is not set. */
export interface Reading {
  readonly type: ColumnType | 'objectId';
  readonly mark?: DecimalMark | undefined;
  readonly order?: DateOrder | undefined;
}

export const MARK_FLAGS = '--decimal point or --decimal comma';
export const ORDER_FLAGS = '--date-order dmy or --date-order mdy';

function misfit(text: string, wanted: string): MaprError {
  const hint = 'mend it, name it with --null if it stands for no value, or set such rows aside with --skip-bad';
  return invalid(`${quote(text)} is not ${wanted}`, hint);
}

function digitsOf(cell: Cell, mark: DecimalMark | undefined): string {
  const text = textOfCell(cell);
  if (typeof cell === 'number' || /^-?\d+$/.test(text) || (mark === 'point' && /^-?\d+\.\d+$/.test(text))) return text;
  const bare = bareAmount(narrowed(text));
  const first = readNumber(bare, mark ?? 'point')?.digits;
  const second = mark ? first : readNumber(bare, 'comma')?.digits;
  if (first && second && first !== second) {
    throw invalid(`${quote(text)} can be ${first} or ${second}`, `settle it with ${MARK_FLAGS}`);
  }
  const digits = first ?? second;
  if (!digits) throw misfit(text, mark ? `a number with a decimal ${mark}` : 'a number');
  return digits;
}

/** In a column that is said to hold dates, a number is 20240309 or a spreadsheet's count of days. */
function spelledOut(text: string): string {
  if (/^\d{8}$/.test(text)) return text.replace(/(....)(..)/, '$1-$2-');
  if (!/^[1-9]\d{4}(\.\d+)?$/.test(text)) return text;
  return new Date(Date.UTC(1899, 11, 30) + Math.round(Number(text) * DAY_MS)).toISOString();
}

function momentOf(written: string, order: DateOrder | undefined): WrittenMoment {
  const text = spelledOut(written);
  const first = readMoment(text, order ?? 'dmy');
  const second = !order && dependsOnOrder(text) ? readMoment(text, 'mdy') : undefined;
  if (first && second) {
    throw invalid(`${quote(text)} can be ${first.day} or ${second.day}`, `settle it with ${ORDER_FLAGS}`);
  }
  const moment = first ?? second;
  if (!moment) throw misfit(text, 'a date with a year of four digits');
  return moment;
}

/** The value of a cell that is not empty. */
export function convertCell(cell: Cell, { type, mark, order }: Reading): Value {
  const text = textOfCell(cell);
  switch (type) {
    case 'string':
      return text;
    case 'objectId':
      return text.replace(OBJECT_ID, '$1');
    case 'boolean':
      if (!/^(true|false|yes|no|[tfyn01])$/i.test(text)) throw misfit(text, 'true or false');
      return /^[ty1]/i.test(text);
    case 'double': {
      const value = Number(digitsOf(cell, mark));
      if (!Number.isFinite(value)) throw misfit(text, 'in the range of a DOUBLE');
      return value === 0 ? 0 : value;
    }
    case 'date': {
      if (text.length === DAY_LENGTH && PLAIN_MOMENT.test(text)) return { type, value: text };
      const { day, timestamp } = momentOf(text, order);
      if (timestamp && /T[0:.]*[1-9]/.test(timestamp)) throw misfit(text, 'a date without a time');
      return { type, value: day };
    }
    case 'timestamp': {
      if (text.length > DAY_LENGTH && PLAIN_MOMENT.test(text)) {
        return { type, value: `${text.slice(0, 10)}T${text.slice(11, 19)}.${text.slice(20, 23) || '000'}Z` };
      }
      const { day, timestamp } = momentOf(text, order);
      return { type, value: canonicalTimestamp(timestamp ?? day) };
    }
    case 'time':
      return { type, value: canonicalTime(readClock(text) ?? text) };
    case 'binary':
      return decodeTagged(type, text, true);
    case 'json':
      return parseJson(text, { onInexact: exactNumber });
    default:
      return decodeTagged(type, digitsOf(cell, mark), true);
  }
}
