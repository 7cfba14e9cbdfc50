import { CHECKSUM, checksumSql, nameOfColumn } from './checksums.ts';
import type { Database } from './database.ts';
import { type EpochTableLayout, epochTableSchema } from './epochs.ts';

/**
 * Rewrites a table and its old versions in a layout that has checksums, as a step of a migration. The rows wait in a
 * temporary file, so that the new table can take the pages of the old one.
 */
export function addChecksums(db: Database, layout: EpochTableLayout): void {
  const { name, key, values } = layout;
  const columns = [...key, ...values].map(nameOfColumn).filter((column) => column !== CHECKSUM);
  const parts = [
    { table: name, kept: [...columns, 'epoch'].join(', ') },
    { table: `${name}_past`, kept: [...columns, 'epoch', 'ended'].join(', ') },
  ];
  for (const { table, kept } of parts)
    db.exec(`CREATE TABLE temp.old_${table} AS SELECT ${kept} FROM main.${table}; DROP TABLE main.${table}`);
  db.exec(epochTableSchema(layout));
  for (const { table, kept } of parts) {
    db.exec(`INSERT INTO main.${table} (${kept}, ${CHECKSUM}) SELECT ${kept}, ${checksumSql(layout)} FROM temp.old_${table};
      DROP TABLE temp.old_${table}`);
  }
}
