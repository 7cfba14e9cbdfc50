// The storage formats of a cluster's catalog and of its volumes, each as a list of migrations.
import { MESSAGE_LAYOUT } from '../datasets/streams/messages.ts';
import { streamsSchema, streamsSchema3 } from '../datasets/streams/schema.ts';
import { migrateTablesTo2, migrateTablesTo4, TABLES_SCHEMA_1 } from '../datasets/table/schema.ts';
import { OUTBOX_SCHEMA, RECORDING_CATALOG_SCHEMA } from '../storage/audit-outbox/schema.ts';
import { CHUNK_SCHEMA_1 } from '../storage/files/chunks.ts';
import { NAMESPACE_SCHEMA_1 } from '../storage/files/inodes.ts';
import { FILES_SCHEMA_2 } from '../storage/files/schema.ts';
import { ADMIN_SCHEMA_2 } from '../storage/node/schema.ts';
import { LINKS_CATALOG_SCHEMA, LINKS_VOLUME_SCHEMA } from '../storage/replica-queue/schema.ts';
import { schedulesSchema } from '../storage/schedules/schema.ts';
import { addChecksums } from '../storage/sqlite/add-checksums.ts';
import { EPOCH_SCHEMA_1 } from '../storage/sqlite/epochs.ts';
import type { Format } from '../storage/sqlite/migrate.ts';
import { TIER_CATALOG_SCHEMA, TIER_VOLUME_SCHEMA } from '../storage/tiers/schema.ts';
import { HOLDS_SCHEMA } from '../storage/volumes/holds.ts';
import { JOBS_SCHEMA } from '../storage/volumes/jobs.ts';
import { CATALOG_SCHEMA_1, CATALOG_SCHEMA_2, VOLUME_SCHEMA_1 } from '../storage/volumes/schema.ts';

// To change a format, append a migration. The stores in test/fixtures must keep opening. Each is a function,
// so that the modules which it needs are loaded only if it runs.

export const CATALOG_FORMAT: Format = {
  name: 'catalog',
  applicationId: 0x4d4c4354, // "MLCT"
  migrations: [
    (db) => db.exec(CATALOG_SCHEMA_1),
    (db) => {
      db.exec([CATALOG_SCHEMA_2, ADMIN_SCHEMA_2, JOBS_SCHEMA, schedulesSchema(), TIER_CATALOG_SCHEMA].join('\n'));
      db.exec(RECORDING_CATALOG_SCHEMA + LINKS_CATALOG_SCHEMA);
    },
  ],
};

export const VOLUME_FORMAT: Format = {
  name: 'volume',
  applicationId: 0x4d4c564c, // "MLVL"
  migrations: [
    (db) => db.exec([EPOCH_SCHEMA_1, VOLUME_SCHEMA_1, NAMESPACE_SCHEMA_1, CHUNK_SCHEMA_1, TABLES_SCHEMA_1].join('\n')),
    (db) => {
      db.exec([FILES_SCHEMA_2, HOLDS_SCHEMA, OUTBOX_SCHEMA, TIER_VOLUME_SCHEMA].join('\n'));
      migrateTablesTo2(db);
      db.exec(streamsSchema() + LINKS_VOLUME_SCHEMA);
    },
    (db) => db.exec(streamsSchema3()),
    (db) => {
      migrateTablesTo4(db);
      addChecksums(db, [MESSAGE_LAYOUT]);
    },
  ],
};
