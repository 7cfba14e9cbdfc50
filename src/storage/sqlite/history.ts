// Operations on a held epoch (see epochs.ts): reading it, finding changes since it, reverting to it, measuring the
// space that it holds, and releasing it.
import { Errno, MaprError } from '../../base/errors.ts';
import { sumOf } from '../../base/iterate.ts';
import { Database } from './database.ts';
import { currentEpochs, type EpochWrite } from './epochs.ts';
import {
  rowBytes,
  rowsWrittenAfter,
  type StoredTable,
  storedTable,
  storedTableNames,
  storedTables,
  writtenAfter,
} from './stored-tables.ts';

/** Returns a view of the database as it was in a held epoch. Its queries fail once the epoch is released. */
export function asOf(db: Database, epoch: number): Database {
  const names = new Set(storedTableNames(db));
  const views = new Map<string, string>();
  const held = `(SELECT epoch FROM held_epochs WHERE epoch = ${epoch})`;
  const viewOf = (name: string): string => {
    const columns = [...storedTable(db, name).columnNames, 'epoch'].join(', ');
    // The unary + keeps SQLite from using the epoch indexes, so that rows come in key order.
    return `${name} AS NOT MATERIALIZED (SELECT ${columns} FROM main.${name} WHERE +epoch <= ${held}
      UNION ALL SELECT ${columns} FROM main.${name}_past WHERE +epoch <= ${held} AND +ended > ${epoch})`;
  };
  return new Database(db.path, db, db.options, (sql) => {
    if (!db.get('SELECT 1 FROM held_epochs WHERE epoch = @epoch', { epoch })) {
      throw new MaprError(Errno.notFound, 'the snapshot was removed while the command ran', {
        hint: '"volume snapshot list" shows those that are left',
      });
    }
    const used = /^\s*SELECT/.test(sql) ? [...new Set(sql.match(/\w+/g))].filter((word) => names.has(word)) : [];
    for (const name of used) views.set(name, views.get(name) ?? viewOf(name));
    return used.length > 0 ? `WITH ${used.map((name) => views.get(name)).join(', ')} ${sql}` : sql;
  });
}

/** Selects `columns` of every version that was written or ended after an epoch, through indexes that hold only changes. */
export function changedSinceSql(table: StoredTable, columns: string, epoch: number): string {
  return `SELECT ${columns} FROM ${rowsWrittenAfter(table, epoch)}
    UNION SELECT ${columns} FROM main.${table.name}_past INDEXED BY ${table.name}_ended WHERE ended > ${epoch}`;
}

export function hasChangedSince(db: Database, epoch: number): boolean {
  const anyChange = (table: StoredTable): unknown =>
    db.get(
      `SELECT 1 FROM ${rowsWrittenAfter(table, epoch)} UNION ALL SELECT 1 FROM main.${table.name}_past WHERE ended > ${epoch}`,
    );
  return storedTables(db).some(anyChange);
}

/** Restores the content of a held epoch. This is an ordinary versioned write, so later snapshots are unaffected. */
export function revertTo(write: EpochWrite, epoch: number): void {
  for (const table of storedTables(write.db)) {
    write.db.options.checkCancelled?.();
    table.rows.remove(write, writtenAfter(table, epoch));
    table.rows.putAll(
      write,
      `SELECT * FROM main.${table.name}_past WHERE ended > ${epoch} AND epoch <= ${epoch}`,
      'false',
    );
  }
}

/** Returns a condition that matches the old versions visible only to the held epochs from `first` to `last`. */
function seenOnlyBy(first: number, last: number): string {
  return `ended > ${first} AND epoch <= ${last}
    AND epoch > coalesce((SELECT max(epoch) FROM held_epochs WHERE epoch < ${first}), 0)
    AND ended <= coalesce((SELECT min(epoch) FROM held_epochs WHERE epoch > ${last}), ended)`;
}

/** The bytes that releasing the held epochs from `first` to `last` would free. */
export function bytesHeldOnlyBy(db: Database, first: number, last = first): number {
  const bytesIn = (table: StoredTable): number =>
    db.one<{ bytes: number }>(
      `SELECT total(${rowBytes(table)}) AS bytes FROM ${table.name}_past WHERE ${seenOnlyBy(first, last)}`,
    ).bytes;
  return sumOf(storedTables(db).map(bytesIn));
}

export function bytesHeldByAll(db: Database): number {
  const { held } = currentEpochs(db);
  return held === 0 ? 0 : bytesHeldOnlyBy(db, 1, held);
}

export function releaseEpoch({ db }: EpochWrite, epoch: number): void {
  for (const name of storedTableNames(db)) db.run(`DELETE FROM main.${name}_past WHERE ${seenOnlyBy(epoch, epoch)}`);
  db.run('DELETE FROM main.held_epochs WHERE epoch = @epoch', { epoch });
}
