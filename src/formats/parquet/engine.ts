import { type Engine, openEngine } from '../duckdb.ts';

/** One thread keeps rows in order with one row group in memory. A scratch file's path is reused, so none is cached. */
export function openParquetEngine(): Promise<Engine> {
  return openEngine({ threads: '1', enable_external_file_cache: 'false' });
}

/** DuckDB's words for a failure, without the scratch file's name. */
export function engineCause({ message }: Error): string {
  return (message.split('\n')[0] ?? '').replace(/^[\w ]+ Error: /, '').replace(/ ?["']\/[^"']*["']/g, '');
}
