import { invalid, type MaprError } from '../../../base/errors.ts';
import { didYouMean } from '../../../base/suggest.ts';
import { quote } from '../../../base/text.ts';
import type { FamilySpec } from '../../../datasets/cells/admin.ts';
import { type Bytes, fromBuffer, isText, textOf, toBuffer, utf8Of } from '../../../datasets/cells/bytes.ts';
import { type Cell, MAX_KEY_BYTES } from '../../../datasets/cells/cell.ts';
import { type Family, FOREVER } from '../../../datasets/table/definition.ts';
import { inSplitOrder } from '../../../datasets/table/regions/keys.ts';

// A binary table as JSON Lines: a heading with its families, and then one line for each version of each column.

/** No cell's line can hold it, since quotes in a value are escaped. */
export const HEADING_MARK = /"maprlite"\s*:\s*"binary table"/;

export interface Heading {
  readonly families: readonly FamilySpec[];
  readonly splits: readonly Buffer[];
}

type JsonObject = Readonly<Record<string, unknown>>;

const FORMAT = 1;
const CELL_KEYS = ['row', 'family', 'qualifier', 'timestamp', 'value', 'ttl'];

const isCount = (lowest: number) => (value: unknown) =>
  Number.isInteger(value) && Number(value) >= lowest && Number(value) <= FOREVER;
const isWord = (value: unknown): boolean => typeof value === 'string' && /^\w{1,20}$/.test(value);

/** The settings of a family that travel with its data. Permissions belong to a cluster, and stay. */
const SETTINGS = {
  maxversions: isCount(1),
  minversions: isCount(0),
  ttl: isCount(0),
  inmemory: (value: unknown) => typeof value === 'boolean',
  compression: isWord,
  blocksize: isCount(1),
  bloomfilter: isWord,
} as const;

/** Readable text stays text. Controls would take six characters a byte. */
export function bytesAsJson(bytes: Bytes): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
  const isReadable = !/[\0-\x08\x0b\x0c\x0e-\x1f\x7f]/.test(bytes) && isText(bytes);
  return isReadable ? JSON.stringify(textOf(bytes)) : `{"$binary":"${toBuffer(bytes).toString('base64')}"}`;
}

export function cellLine({ row, family, qualifier, timestamp, value, ttl }: Cell): string {
  const key = `"row":${bytesAsJson(row)},"family":${bytesAsJson(family)},"qualifier":${bytesAsJson(qualifier)}`;
  // Many readers of JSON round a number past 2^53.
  const time = timestamp > Number.MAX_SAFE_INTEGER ? `"${timestamp}"` : timestamp;
  return `{${key},"timestamp":${time},"value":${bytesAsJson(value)}${ttl === undefined ? '' : `,"ttl":${ttl}`}}`;
}

export function headingLine(families: readonly Family[], splits: readonly Buffer[]): string {
  const described = JSON.stringify(families, ['cfname', ...Object.keys(SETTINGS)]);
  const keys = splits.map((key) => bytesAsJson(fromBuffer(key)));
  return `{"maprlite":"binary table","format":${FORMAT},"families":${described},"splits":[${keys.join()}]}`;
}

function misfit(cause: string): MaprError {
  return invalid(cause, 'a line is one cell, as in {"row":"r","family":"f","qualifier":"q","timestamp":1,"value":"v"}');
}

function objectWith(value: unknown, known: readonly string[]): JsonObject {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw misfit('expected a JSON object');
  for (const key in value) if (!known.includes(key)) throw invalid(`unknown key ${quote(key)}`, didYouMean(key, known));
  return value as JsonObject;
}

function parseLine(line: Bytes, known: readonly string[]): JsonObject {
  try {
    return objectWith(JSON.parse(textOf(line)), known);
  } catch (error) {
    throw error instanceof SyntaxError ? misfit('the line is not whole JSON') : error;
  }
}

function bytesFrom(value: unknown, name: string): Bytes {
  if (typeof value === 'string' && value.isWellFormed()) return utf8Of(value);
  const encoded = (value as JsonObject | null | undefined)?.$binary;
  const decoded = typeof encoded === 'string' ? Buffer.from(encoded, 'base64') : undefined;
  if (decoded && decoded.toString('base64') === encoded) return fromBuffer(decoded);
  throw misfit(`the ${name} has to be text, or {"$binary":"<base64>"}`);
}

/** Without a timestamp, a cell gets `now`. */
export function readCell(line: Bytes, now: number): Cell {
  const { row, family, qualifier, timestamp = now, value, ttl } = parseLine(line, CELL_KEYS);
  if (!Number.isSafeInteger(timestamp) && !(typeof timestamp === 'string' && /^\d{1,19}$/.test(timestamp)))
    throw misfit('the timestamp has to be a whole number, in quotes if it is past 2^53');
  if (ttl !== undefined && typeof ttl !== 'number') throw misfit('the ttl has to be a number of milliseconds');
  return {
    row: bytesFrom(row, 'row'),
    family: bytesFrom(family, 'family'),
    qualifier: bytesFrom(qualifier, 'qualifier'),
    timestamp: BigInt(timestamp as string | number),
    value: bytesFrom(value, 'value'),
    ttl,
  };
}

export function readHeading(line: Bytes): Heading {
  const damaged = (part: string): MaprError => invalid(`the heading has no valid ${part}`, 'export the table again');
  const { format, families, splits = [] } = parseLine(line, ['maprlite', 'format', 'families', 'splits']);
  if (format !== FORMAT) throw invalid(`this is not format ${FORMAT}`, 'import it with the maprlite that wrote it');
  if (!Array.isArray(families)) throw damaged('families');
  const keys = Array.isArray(splits) ? splits.map((key) => toBuffer(bytesFrom(key, 'split key'))) : undefined;
  if (!keys?.every(({ length }) => length > 0 && length <= MAX_KEY_BYTES)) throw damaged('splits');
  const specs = families.map((family) => {
    const { cfname, ...settings } = objectWith(family, ['cfname', ...Object.keys(SETTINGS)]);
    const [wrong] = Object.entries(SETTINGS).find(([key, fits]) => key in settings && !fits(settings[key])) ?? [];
    if (wrong || typeof cfname !== 'string') throw damaged(wrong ?? 'cfname');
    return { cfname, settings };
  });
  return { families: specs, splits: inSplitOrder(keys, 'binary') };
}
