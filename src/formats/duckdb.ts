import type { DuckDBConnection } from '@duckdb/node-api';

export const duckdb = (): typeof import('@duckdb/node-api') => require('@duckdb/node-api');

const accessors = (): { textDecoder: unknown } => require('@duckdb/node-api/lib/vectors/dataAccessors.js');

export interface Engine {
  readonly connection: DuckDBConnection;
  close(): void;
}

/** A DuckDB in memory. JSON and Parquet are built in; it never fetches or loads another extension. */
export async function openEngine(settings: Readonly<Record<string, string>> = {}): Promise<Engine> {
  // The library's own decoder drops a U+FEFF from the start of each string that it hands over, and has no setting.
  accessors().textDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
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
