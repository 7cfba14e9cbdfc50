// Works out the format of a file to import, from its first bytes and its name.
import { invalid } from '../base/errors.ts';
import { TextDecoding } from './text-decoding.ts';

export const READ_FORMATS = ['json', 'mongo', 'csv', 'tsv', 'excel', 'parquet', 'yaml'] as const;
export type Format = (typeof READ_FORMATS)[number];

/** The number of leading bytes that are examined. */
export const START_BYTES = 1 << 16;

const BY_EXTENSION: Readonly<Record<string, Format>> = {
  json: 'json',
  jsonl: 'json',
  ndjson: 'json',
  csv: 'csv',
  csvh: 'csv',
  tsv: 'tsv',
  tab: 'tsv',
  xlsx: 'excel',
  xlsm: 'excel',
  parquet: 'parquet',
  yaml: 'yaml',
  yml: 'yaml',
};

/** JSON input may also be empty, or hold only empty arrays. */
const STARTS_AS_JSON = /^[\s[\]]*(\{\s*("|\}|$)|$)/;

export function formatOfName(name: string): Format | undefined {
  const extension = /\.([a-z]+)$/.exec(name.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  return Object.hasOwn(BY_EXTENSION, extension) ? BY_EXTENSION[extension] : undefined;
}

export function extensionsOf(format: Format): string[] {
  return Object.entries(BY_EXTENSION).flatMap(([extension, named]) => (named === format ? `.${extension}` : []));
}

/** The format of a file that is not text. It fails for one that cannot be read. */
export function binaryFormatOf(start: Buffer): Format | undefined {
  const hex = start.toString('hex', 0, 8);
  if (hex.startsWith('d0cf11e0'))
    throw invalid('this is an .xls workbook, or one with a password', 'save it as .xlsx with no password, or as CSV');
  if (hex.startsWith('504b0304')) return 'excel';
  // PAR1 could also be the name of a column. PARE starts an encrypted file.
  return /^50415231(0[0-8]|1)|^50415245(1|.{6}00)/.test(hex) ? 'parquet' : undefined;
}

/** As much of a file's start as can be decoded. */
export function textOfStart(start: Buffer, encoding: string | undefined): string {
  return new TextDecoding(encoding).decode(start.subarray(0, START_BYTES)).text;
}

/** Detects a file's format. The content takes precedence over the name, and unrecognised text is taken for JSON. */
export function detectFormat(name: string, start: Buffer, encoding: string | undefined): Format {
  const binary = binaryFormatOf(start);
  if (binary) return binary;
  const named = formatOfName(name);
  const text = textOfStart(start, encoding);
  if (text.trim() === '' && named !== 'excel' && named !== 'parquet') return named ?? 'json';
  if (STARTS_AS_JSON.test(text)) return 'json';
  // Excel saves "Text" with tabs, and many programs write .xls files that are no more than that.
  if (/\.(txt|psv|xls)(\.gz)?$/i.test(name) && !/^\s*[<{[]/.test(text)) return 'csv';
  return named ?? 'json';
}
