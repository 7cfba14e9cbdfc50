// Reads Parquet files into OJAI documents, using DuckDB to decode them.
import type { DuckDBValue } from '@duckdb/node-api';
import { within } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import { MAX_VALUES, tooManyValues } from '../../ojai/limits.ts';
import type { Value } from '../../ojai/value.ts';
import type { Engine } from '../duckdb.ts';
import type { Bytes, FileRecord, Warn } from '../rows.ts';
import { Scratch } from '../scratch.ts';
import { openParquetEngine } from './engine.ts';
import { parquetFailure } from './failures.ts';
import { Footer, originalName } from './footer.ts';
import { readRows } from './rows.ts';
import { rowReader, type ValueOptions } from './values.ts';

export interface ParquetOptions extends Pick<ValueOptions, 'nulls'> {
  readonly name: string;
  readonly warn: Warn;
}

async function* recordsIn(
  file: Scratch,
  { connection }: Engine,
  options: ParquetOptions,
): AsyncGenerator<FileRecord[]> {
  const { name, nulls, warn } = options;
  const footer = Footer.of(file);
  // DuckDB would decode all of such a row before its values could be counted.
  if (footer.hasRowLongerThan(MAX_VALUES)) throw tooManyValues('a row');
  file.append(footer.replacement());
  const rows = await readRows(connection, file.path, footer.rowCount);
  let [count, cut] = [0, 0];
  const read = rowReader(rows, footer, { nulls, onCut: () => cut++ });
  const columns = rows.keys.map((key, at) => ({
    name: originalName(key),
    read: rowReader({ keys: [key], types: rows.types.slice(at, at + 1) }, footer, { nulls, onCut() {} }),
  }));
  /** A row's original form is JSON, in which a value that has no OJAI type is written as text. */
  const originalOf = (row: readonly DuckDBValue[]): string => {
    const entries = columns.flatMap((column, at): [string, Value][] => {
      try {
        return [...column.read(row.slice(at, at + 1))];
      } catch {
        return [[column.name, String(row[at])]];
      }
    });
    return `${writeJson(new Map(entries))}\n`;
  };
  for await (const batch of rows.batches) {
    yield batch.map((row) => {
      const number = ++count;
      const place = (): string => `${name}: row ${number}`;
      return { file: name, read: () => read(row()), place, original: () => originalOf(within(place, row)) };
    });
  }
  if (cut > 0) warn(`${name}: ${plural(cut, 'time')} cut to milliseconds, the finest that a document holds`);
}

/** Reads a Parquet file a few thousand rows at a time. Its types become OJAI's. */
export async function* parquetRecords(chunks: Bytes, options: ParquetOptions): AsyncGenerator<FileRecord[]> {
  const file = await Scratch.of(chunks);
  const engine = await openParquetEngine();
  try {
    yield* recordsIn(file, engine, options);
  } catch (error) {
    throw error instanceof Error ? parquetFailure(error).within(options.name) : error;
  } finally {
    engine.close();
    file.close();
  }
}
