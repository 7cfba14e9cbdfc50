import type { DuckDBConnection } from '@duckdb/node-api';

export const duckdb = (): typeof import('@duckdb/node-api') => require('@duckdb/node-api');

export interface Engine {
  readonly connection: DuckDBConnection;
  close(): void;
}

/** A DuckDB in memory. JSON and Parquet are built in; it never fetches or loads another extension. */
export async function openEngine(settings: Readonly<Record<string, string>> = {}): Promise<Engine> {
  const instance = await duckdb().DuckDBInstance.create(':memory:', {
    // By default it would spill into the working folder.
    temp_directory: '',
    ...settings,
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
  });
  const connection = await instance.connect();
  return {
    connection,
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
