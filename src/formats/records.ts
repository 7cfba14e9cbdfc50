// The entry point for reading records from CSV, Excel, Parquet and YAML files. It picks the reader for the format.
import { MaprError } from '../base/errors.ts';
import { readDelimited } from './csv/reader.ts';
import type { Dialect } from './csv/splitter.ts';
import type { Format } from './detect.ts';
import type { MergeRule } from './excel/merges.ts';
import { Workbook } from './excel/workbook.ts';
import { parquetRecords } from './parquet/reader.ts';
import type { Bytes, FileRecord } from './rows.ts';
import type { Grid } from './table/body.ts';
import { type SpooledTable, spoolTable, type TableOptions } from './table/records.ts';
import { type YamlOptions, yamlRecords } from './yaml/reader.ts';

export interface NamedBytes {
  readonly name: string;
  readonly chunks: Bytes;
}

export interface RecordOptions extends TableOptions, Omit<YamlOptions, 'name'>, Partial<Dialect> {
  readonly sheet?: string | undefined;
  readonly mergedCells?: MergeRule | undefined;
}

/** Names the file in a failure that names no place. */
export async function* withinFile<T>(name: string, items: Iterable<T> | AsyncIterable<T>): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    throw error instanceof MaprError && !error.details.place ? error.within(name) : error;
  }
}

async function* sheetOf({ name, chunks }: NamedBytes, options: RecordOptions): AsyncGenerator<Grid> {
  const workbook = await Workbook.open(chunks);
  try {
    const warn = (text: string): void => options.warn(`${name}: ${text}`);
    const sheet = options.sheet === undefined ? await workbook.mainSheet(warn) : workbook.sheetNamed(options.sheet);
    if (!sheet) return;
    yield { name, delimiter: undefined, rows: withinFile(name, workbook.rows(sheet, options.mergedCells)) };
  } finally {
    workbook.close();
  }
}

async function* gridsOf(
  files: AsyncIterable<NamedBytes>,
  format: Format,
  options: RecordOptions,
): AsyncGenerator<Grid> {
  for await (const file of files) {
    const { name, chunks } = file;
    if (format === 'excel') yield* withinFile(name, sheetOf(file, options));
    else {
      const usualDelimiter = format === 'tsv' ? '\t' : ',';
      const { dialect, rows } = await readDelimited(chunks, { ...options, name, usualDelimiter });
      yield { name, delimiter: dialect.delimiter, rows };
    }
  }
}

/** Reads CSV files, TSV files or workbooks as one table. */
export function readTable(
  files: AsyncIterable<NamedBytes>,
  format: Format,
  options: RecordOptions,
): Promise<SpooledTable> {
  return spoolTable(gridsOf(files, format, options), options);
}

/** The records of files that have types of their own, in batches. JSON has its own reader, `DocumentStream`. */
export async function* readRecords(
  files: AsyncIterable<NamedBytes>,
  format: 'yaml' | 'parquet',
  options: RecordOptions,
): AsyncGenerator<FileRecord[]> {
  const read = format === 'yaml' ? yamlRecords : parquetRecords;
  for await (const { name, chunks } of files) yield* read(chunks, { ...options, name });
}
