import { addChecksums } from '../../storage/sqlite/add-checksums.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { epochTableSchema } from '../../storage/sqlite/epochs.ts';
import { firstEpochs } from '../../storage/sqlite/stored-tables.ts';
import { markerSchema } from '../cells/markers.ts';
import { cellLayout, KEY_COLUMNS } from '../cells/rows.ts';
import { documentLayout } from './records.ts';

export const TABLES_SCHEMA_1 = epochTableSchema({
  name: 'tables',
  key: ['ino INTEGER NOT NULL'],
  values: [
    'uuid TEXT NOT NULL',
    'firstEpoch INTEGER NOT NULL',
    'rowCount INTEGER NOT NULL',
    'bytes INTEGER NOT NULL',
    'definition TEXT NOT NULL',
  ],
});

const SIZE_COLUMNS = ['rowCount INTEGER NOT NULL', 'bytes INTEGER NOT NULL'];

/** Adds indexes, regions, the cells of binary tables, and the times at which a document's families were written. */
export function migrateTablesTo2(db: Database): void {
  db.exec(`
    ${epochTableSchema({
      name: 'indexes',
      key: ['ino INTEGER NOT NULL', 'number INTEGER NOT NULL'],
      values: ['firstEpoch INTEGER NOT NULL', ...SIZE_COLUMNS, 'definition TEXT NOT NULL'],
    })}
    ${epochTableSchema({
      name: 'regions',
      key: ['ino INTEGER NOT NULL', 'start BLOB NOT NULL'],
      values: ['number INTEGER NOT NULL', ...SIZE_COLUMNS],
    })}
    ${markerSchema()}
    INSERT INTO regions (ino, start, epoch, number, rowCount, bytes) SELECT ino, x'', epoch, ino, rowCount, bytes FROM tables`);
  const documentTables = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB 'documents_*'";
  for (const { name } of db.all<{ name: string }>(documentTables)) {
    db.exec(`ALTER TABLE ${name} ADD COLUMN familyTimes TEXT`);
  }
  const binaryTables = "SELECT ino, firstEpoch FROM tables WHERE definition ->> 'type' = 'binary'";
  for (const table of db.all<{ ino: number; firstEpoch: number }>(binaryTables)) {
    const values = ['ttl INTEGER', 'value BLOB NOT NULL'];
    db.exec(epochTableSchema({ name: `cells_${table.ino}`, key: KEY_COLUMNS, values, firstEpoch: table.firstEpoch }));
  }
}

/** Gives documents and cells their checksums, and moves documents into heaps. */
export function migrateTablesTo4(db: Database): void {
  for (const [prefix, layoutOf] of Object.entries({ documents_: documentLayout, cells_: cellLayout })) {
    const tables = [...firstEpochs(db, 'main', `${prefix}*`)];
    addChecksums(
      db,
      tables.map(([name, firstEpoch]) => layoutOf({ ino: Number(name.slice(prefix.length)), firstEpoch })),
    );
  }
}
