import { CHUNK_SCHEMA_1 } from '../fs/chunks.ts';
import { NAMESPACE_SCHEMA_1 } from '../fs/inodes.ts';
import { EPOCH_SCHEMA_1 } from '../store/epochs.ts';
import type { Format } from '../store/format.ts';
import { migrateTablesTo2, TABLES_SCHEMA_1 } from '../tables/schema.ts';
import { CATALOG_SCHEMA_1, VOLUME_SCHEMA_1 } from '../volumes/schema.ts';

// To change a format, append a migration. The stores in test/fixtures must keep opening.

export const CATALOG_FORMAT: Format = {
  name: 'catalog',
  applicationId: 0x4d4c4354, // "MLCT"
  migrations: [CATALOG_SCHEMA_1],
};

export const VOLUME_FORMAT: Format = {
  name: 'volume',
  applicationId: 0x4d4c564c, // "MLVL"
  migrations: [
    [EPOCH_SCHEMA_1, VOLUME_SCHEMA_1, NAMESPACE_SCHEMA_1, CHUNK_SCHEMA_1, TABLES_SCHEMA_1].join('\n'),
    migrateTablesTo2,
  ],
};
