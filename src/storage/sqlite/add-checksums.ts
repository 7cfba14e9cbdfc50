// Migrates the tables of an older volume file to the layout that has row checksums.

import { CHECKSUM, checksumSql, nameOfColumn } from './checksums.ts';
import type { Database } from './database.ts';
import { type EpochTableLayout, epochTableSchema } from './epochs.ts';

/** Once the staged rows take this much space, they are written back before another table is staged. */
const WAITING_BYTES = 256 * 2 ** 20;

/**
 * Rewrites tables that have the same columns, and their old versions. The rows are staged in a temporary file, so that
 * the new tables can reuse the pages of the old ones. Each CREATE and DROP reads SQLite's whole schema, and a DROP
 * reads it several times unless its table is the newest. Many tables are therefore dropped, newest first, before any is
 * created again.
 */
export function addChecksums(db: Database, layouts: readonly EpochTableLayout[]): void {
  if (!layouts[0]) return;
  const { key, values } = layouts[0];
  const columns = [...key, ...values].map(nameOfColumn).filter((column) => column !== CHECKSUM);
  const [present, past] = [[...columns, 'epoch'].join(', '), [...columns, 'epoch', 'ended'].join(', ')];
  const checksum = checksumSql(layouts[0]);
  let waitingRows = 0;
  /** These statements create and fill each dropped table. */
  const remakes: string[] = [];

  /** Returns the SQL that puts the rows back. */
  const takeOut = (table: string, kept: string): string => {
    const before = waitingRows;
    waitingRows += db.run(`INSERT INTO temp.old_rows (${kept}) SELECT ${kept} FROM main.${table}`);
    db.exec(`DROP TABLE main.${table}`);
    return `INSERT INTO main.${table} (${kept}, ${CHECKSUM})
      SELECT ${kept}, ${checksum} FROM temp.old_rows WHERE rowid > ${before} AND rowid <= ${waitingRows};`;
  };
  const putBack = (): void => {
    for (const sql of remakes.splice(0).reverse()) db.exec(sql);
    db.exec('DELETE FROM temp.old_rows');
    waitingRows = 0;
  };
  const pages = (pragma: string): number => db.one<Record<string, number>>(`PRAGMA temp.${pragma}`)[pragma] ?? 0;

  db.exec(`CREATE TABLE temp.old_rows (${past})`);
  for (const layout of layouts.toReversed()) {
    remakes.push(epochTableSchema(layout) + takeOut(`${layout.name}_past`, past) + takeOut(layout.name, present));
    if ((pages('page_count') - pages('freelist_count')) * pages('page_size') >= WAITING_BYTES) putBack();
  }
  putBack();
  db.exec('DROP TABLE temp.old_rows');
}
