import { MaprError } from '../../base/errors.ts';
import { parseJson } from '../../ojai/json-reader.ts';
import type { Cell } from '../rows.ts';
import { DAY_LENGTH, dependsOnOrder, isFinerThanMillis, PLAIN_MOMENT, readClock, readMoment } from './moments.ts';
import { bareAmount, fitsDouble, narrowed, readNumber, SAFE_DIGITS } from './numbers.ts';

/** The ways in which a cell can be read. A column is read in a way that all of its cells allow. */
export const Way = {
  boolean: 1 << 0,
  withPoint: 1 << 1,
  withComma: 1 << 2,
  dayFirst: 1 << 3,
  monthFirst: 1 << 4,
  time: 1 << 5,
  json: 1 << 6,
  objectId: 1 << 7,
} as const;

export const NUMBER = Way.withPoint | Way.withComma;
export const MOMENT = Way.dayFirst | Way.monthFirst;
export const ANY_WAY = (1 << 8) - 1;

/** What else a cell shows. One cell is enough to show it of its column. */
export const Sign = {
  hasPoint: 1 << 8,
  hasComma: 1 << 9,
  provesPoint: 1 << 10,
  provesComma: 1 << 11,
  exceedsDouble: 1 << 12,
  isCode: 1 << 13,
  dependsOnOrder: 1 << 14,
  hasTime: 1 << 15,
  isFinerThanMillis: 1 << 16,
  isAmount: 1 << 17,
  /** The file itself says that the cell is text. */
  isText: 1 << 18,
} as const;

export const OBJECT_ID = /^ObjectId\("?([\da-f]{24})"?\)$/;
export const TOTALS_LABEL = /^(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal)\s?:?$/i;
/** Of all that starts with a letter, only these can have a type: true, false, ObjectId(...) and a month's name. */
const PLAIN_WORD = /^(?!true$|false$|ObjectId\(|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]/i;
const PLAIN_WHOLE = /^-?(?:0|[1-9]\d{0,14})$/;
const PLAIN_FRACTION = /^-?(?:0|[1-9]\d*)\.\d+$/;
const MAY_BE_THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;
const MAY_BE_NUMBER = /^[-+\u2212]?[\d.,][^/:a-df-z]*$/i;
const MAY_BE_AMOUNT = /^(?:-?\p{Sc}|\(|-?\d.*[-\p{Sc}]$)/u;
const MAY_BE_MOMENT = /^(?:\d|[a-z]{3,9}\.? \d)/i;

function numberTraits(text: string): number {
  const [point, comma] = [readNumber(text, 'point'), readNumber(text, 'comma')];
  const number = point ?? comma;
  if (!number) return 0;
  const marks = (text.includes('.') ? Sign.hasPoint : 0) | (text.includes(',') ? Sign.hasComma : 0);
  const proof = point && comma ? 0 : point ? Sign.provesPoint : Sign.provesComma;
  const ways = (point ? Way.withPoint : 0) | (comma ? Way.withComma : 0);
  if (number.looksLikeCode) return ways | marks | Sign.isCode;
  return ways | marks | proof | (fitsDouble(number.digits) ? 0 : Sign.exceedsDouble);
}

function momentTraits(text: string): number {
  const finer = isFinerThanMillis(text) ? Sign.isFinerThanMillis : 0;
  const isOrdered = dependsOnOrder(text);
  const dayFirst = readMoment(text, 'dmy');
  const monthFirst = isOrdered ? readMoment(text, 'mdy') : dayFirst;
  // 12:30 alone could as well be minutes and seconds, or a score.
  if (!dayFirst && !monthFirst) return /:.*[:m]/i.test(text) && readClock(text) ? Way.time | finer : 0;
  const ways = (dayFirst ? Way.dayFirst : 0) | (monthFirst ? Way.monthFirst : 0);
  return (
    ways | finer | (isOrdered ? Sign.dependsOnOrder : 0) | ((dayFirst ?? monthFirst)?.timestamp ? Sign.hasTime : 0)
  );
}

function isJson(text: string): boolean {
  if (!/^(\[.*\]|\{.*\})$/s.test(text)) return false;
  let isExact = true;
  try {
    parseJson(text, {
      onInexact() {
        isExact = false;
        return null;
      },
    });
    return isExact;
  } catch (error) {
    if (error instanceof MaprError) return false;
    throw error;
  }
}

export function isMarkedText(cell: Cell): boolean {
  return typeof cell === 'object' && cell.type === 'text';
}

/** The ways and signs of a cell that is not empty; 0 for mere text. */
export function traitsOf(cell: Cell): number {
  if (typeof cell === 'number') return NUMBER;
  if (typeof cell === 'boolean') return Way.boolean;
  if (typeof cell === 'object') {
    return { text: Sign.isText, date: MOMENT, timestamp: MOMENT | Sign.hasTime, time: Way.time }[cell.type];
  }
  // The commonest cells come first, each for the price of one pattern.
  if (PLAIN_WORD.test(cell)) return 0;
  if (PLAIN_WHOLE.test(cell)) return NUMBER;
  if (cell.length <= SAFE_DIGITS && PLAIN_FRACTION.test(cell)) {
    return Sign.hasPoint | (MAY_BE_THOUSANDS.test(cell) ? NUMBER : Way.withPoint | Sign.provesPoint);
  }
  if (PLAIN_MOMENT.test(cell)) return cell.length > DAY_LENGTH ? MOMENT | Sign.hasTime : MOMENT;
  if (cell[0] === '[' || cell[0] === '{') return isJson(cell) ? Way.json : 0;
  if (/^(true|false)$/i.test(cell)) return Way.boolean;
  if (OBJECT_ID.test(cell)) return Way.objectId;
  const digits = narrowed(cell);
  const number = MAY_BE_NUMBER.test(digits) ? numberTraits(digits) : 0;
  if (number) return number;
  const amount = MAY_BE_AMOUNT.test(cell) ? numberTraits(bareAmount(cell)) : 0;
  if (amount) return amount | Sign.isAmount;
  return MAY_BE_MOMENT.test(cell) ? momentTraits(cell) : 0;
}
