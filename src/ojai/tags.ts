// OJAI's type tags, such as `$date` and `$numberLong`, which let JSON carry the types that it lacks.
import { invalid } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { formatFloat32, parseDecimal, parseFloat32, parseWhole } from './numbers.ts';
import { canonicalDay, canonicalTime, canonicalTimestamp, taggedTimestamp } from './temporal.ts';
import type { Tagged } from './value.ts';

export const TAGS = {
  byte: '$numberByte',
  short: '$numberShort',
  int: '$numberInt',
  long: '$numberLong',
  float: '$numberFloat',
  decimal: '$decimal',
  date: '$dateDay',
  time: '$time',
  timestamp: '$date',
  interval: '$interval',
  binary: '$binary',
} as const satisfies Record<Tagged['type'], string>;

const TYPE_BY_TAG = new Map(Object.entries(TAGS).map(([type, tag]) => [tag as string, type as Tagged['type']]));

export function typeOfTag(key: string): Tagged['type'] | undefined {
  return key.charCodeAt(0) === 0x24 ? TYPE_BY_TAG.get(key) : undefined;
}

/** Refuses a field name that could not be stored and read back as itself. */
export function checkFieldName(name: string): void {
  // After sorting, such a key could come first, and its map would then be read as a tagged value.
  if (typeOfTag(name)) throw invalid(`${name} is a type tag and cannot name a field`, 'rename the field');
  // SQLite compares keys only as far as a NUL.
  if (name.includes('\0')) throw invalid('a field name cannot hold the NUL character', 'rename the field');
}

function decodeBase64(text: string): Buffer {
  const bytes = Buffer.from(text, 'base64');
  // Node skips what is not base64, so check that nothing was skipped.
  const digits = text.replace(/={1,2}$/, '');
  const isPadded = digits.length === text.length || text.length % 4 === 0;
  if (isPadded && digits.length % 4 !== 1 && !/[^A-Za-z0-9+/]/.test(digits)) return bytes;
  throw invalid(`${quote(text)} is not base64`, 'write bytes as {"$binary":"aGk="}');
}

/** Reads what follows a tag: the content of a string, or the digits of a bare number. */
export function decodeTagged(type: Tagged['type'], text: string, wasQuoted: boolean): Tagged {
  switch (type) {
    case 'float':
      return { type, value: parseFloat32(text) };
    case 'decimal':
      return { type, value: parseDecimal(text) };
    case 'date':
      return { type, value: canonicalDay(text) };
    case 'time':
      return { type, value: canonicalTime(text) };
    case 'timestamp':
      return { type, value: wasQuoted ? taggedTimestamp(text) : canonicalTimestamp(Number(text)) };
    case 'binary':
      if (!wasQuoted) throw invalid('$binary takes a string', 'write bytes as {"$binary":"aGk="}');
      return { type, value: decodeBase64(text) };
    default:
      return { type, value: parseWhole(type, text) };
  }
}

/** The JSON that follows the tag, or that stands alone when tags are off. */
export function encodeTagged(tagged: Tagged, withTags: boolean): string {
  switch (tagged.type) {
    case 'float':
      return formatFloat32(tagged.value);
    case 'decimal':
      return withTags ? `"${tagged.value}"` : tagged.value;
    case 'binary':
      return `"${tagged.value.toString('base64')}"`;
    default:
      return typeof tagged.value === 'string' ? `"${tagged.value}"` : String(tagged.value);
  }
}
