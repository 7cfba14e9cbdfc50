import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { MaprError } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import type { Value } from '../../ojai/value.ts';
import type { Bytes, FileRecord, Warn } from '../rows.ts';
import { Scratch } from '../scratch.ts';
import { engineError, openParquetEngine } from './engine.ts';
import { recordReader, type ValueOptions } from './values.ts';

export interface ParquetOptions extends Pick<ValueOptions, 'nulls'> {
  readonly name: string;
  readonly warn: Warn;
}

async function* recordsIn(
  connection: DuckDBConnection,
  path: string,
  { name, nulls, warn }: ParquetOptions,
): AsyncGenerator<FileRecord[]> {
  const metadata = await connection.runAndReadAll('SELECT num_rows FROM parquet_file_metadata($1)', [path]);
  const promised = Number(metadata.value(0, 0));
  const result = await connection.stream('FROM read_parquet($1)', [path]);
  const [names, types] = [result.columnNames(), result.columnTypes()];
  let [count, cut] = [0, 0];
  const read = recordReader(names, types, { nulls, onCut: () => cut++ });
  const columns = names.map((column, at) => recordReader([column], types.slice(at, at + 1), { nulls, onCut() {} }));
  /** As JSON, in which a value that has no OJAI form is text. */
  const originalOf = (row: readonly DuckDBValue[]): string => {
    const entries = columns.flatMap((readColumn, at): [string, Value][] => {
      try {
        return [...readColumn(() => row[at])];
      } catch {
        return [[names[at] ?? '', String(row[at])]];
      }
    });
    return `${writeJson(new Map(entries))}\n`;
  };
  for await (const rows of result.yieldRows()) {
    yield rows.map((row) => {
      const number = ++count;
      return {
        file: name,
        read: () => read((_, at) => row[at]),
        place: () => `${name}: row ${number}`,
        original: () => originalOf(row),
      };
    });
  }
  // A stream that fails part of the way simply ends.
  if (count !== promised) throw new Error(`${count} of its ${promised} rows could be read`);
  if (cut > 0) warn(`${name}: ${plural(cut, 'time')} cut to milliseconds, the finest that a document holds`);
}

/** Reads a Parquet file a few thousand rows at a time. Its types become OJAI's. */
export async function* parquetRecords(pieces: Bytes, options: ParquetOptions): AsyncGenerator<FileRecord[]> {
  const file = await Scratch.of(pieces);
  const engine = await openParquetEngine();
  try {
    yield* recordsIn(engine.connection, file.path, options);
  } catch (error) {
    const fault = engineError(error, 'the Parquet file is damaged or cut short', 'copy or write the file again');
    throw fault instanceof MaprError ? fault.within(options.name) : fault;
  } finally {
    engine.close();
    file.close();
  }
}
