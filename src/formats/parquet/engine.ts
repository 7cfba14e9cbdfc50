import { Errno, MaprError } from '../../base/errors.ts';
import { type Engine, openEngine } from '../duckdb.ts';

/** One thread keeps rows in order with one row group in memory. A scratch file's path is reused, so none is cached. */
export function openParquetEngine(): Promise<Engine> {
  return openEngine({ threads: '1', enable_external_file_cache: 'false' });
}

/** DuckDB's words for a failure, without the scratch file's name. */
export function engineError(error: unknown, message: string, hint: string): unknown {
  if (!(error instanceof Error) || error instanceof MaprError) return error;
  const cause = (error.message.split('\n')[0] ?? '')
    .replace(/^[\w ]+ Error: /, '')
    .replace(/ ?["']\/dev\/fd\/\d+["']/g, '');
  return new MaprError(Errno.io, `${message} (${cause})`, { hint });
}
