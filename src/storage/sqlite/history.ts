// Operations on a held epoch (see epochs.ts): reading it, finding changes since it, reverting to it, measuring the
// space that it holds, and releasing it.
import { Errno, MaprError } from '../../base/errors.ts';
import { Database } from './database.ts';
import type { EpochWrite } from './epochs.ts';
import {
  firstEpochs,
  rowBytes,
  rowsWrittenAfter,
  type StoredTable,
  storedTable,
  storedTableNames,
  storedTables,
  writtenAfter,
} from './stored-tables.ts';

/** For each table, the epochs in which versions ended, each with the epoch that wrote the oldest of those. */
export type Endings = ReadonlyMap<string, readonly { readonly ended: number; readonly oldest: number }[]>;

/** Reads all old versions once. The result holds only until the next write. */
export function readEndings(db: Database): Endings {
  const sql = (name: string): string => `SELECT ended, min(epoch) AS oldest FROM main.${name}_past GROUP BY ended`;
  return new Map(storedTableNames(db).map((name) => [name, db.all(sql(name))]));
}

/** Tells SQLite to prefer a lookup by key to the index of endings, and that index to a scan. */
const ENDING_LIKELIHOOD = 0.02;

/**
 * Returns a view of the database as it was in a held epoch. Its queries fail once the epoch is released. A scan of a
 * table passes over all of its old versions, so work that scans every held epoch gives `endings`, which narrow that down.
 */
export function asOf(db: Database, epoch: number, endings?: Endings): Database {
  const known = firstEpochs(db);
  const views = new Map<string, string>();
  const held = `(SELECT epoch FROM held_epochs WHERE epoch = ${epoch})`;
  const viewOf = (name: string): string => {
    const columns = [...storedTable(db, name, 'main', known).columnNames, 'epoch'].join(', ');
    const seen = endings?.get(name)?.flatMap(({ ended, oldest }) => (oldest <= epoch && epoch < ended ? ended : []));
    const endedLater = seen ? `likelihood(ended IN (${seen.join(', ')}), ${ENDING_LIKELIHOOD})` : `+ended > ${epoch}`;
    // The unary + keeps SQLite from using the epoch indexes, so that rows come in key order.
    return `${name} AS NOT MATERIALIZED (SELECT ${columns} FROM main.${name} WHERE +epoch <= ${held}
      UNION ALL SELECT ${columns} FROM main.${name}_past WHERE +epoch <= ${held} AND ${endedLater})`;
  };
  return new Database(db.path, db, db.options, (sql) => {
    if (!db.get('SELECT 1 FROM held_epochs WHERE epoch = @epoch', { epoch })) {
      throw new MaprError(Errno.notFound, 'the snapshot was removed while the command ran', {
        hint: '"volume snapshot list" shows those that are left',
      });
    }
    const used = /^\s*SELECT/.test(sql) ? [...new Set(sql.match(/\w+/g))].filter((word) => known.has(word)) : [];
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

/** SQL for the newest held epoch before the given one, or 0. */
function heldBefore(epoch: string | number): string {
  return `coalesce((SELECT max(held.epoch) FROM main.held_epochs AS held WHERE held.epoch < ${epoch}), 0)`;
}

/** The bytes that releasing a held epoch would free. */
export interface HeldBytes {
  alone: number;
  /** If all older ones are released too. */
  withOlder: number;
}

/** Measures every held epoch in one pass over the old versions. Each counts for the newest epoch that sees it. */
export function heldBytes(db: Database): Map<number, HeldBytes> {
  return db.reading(() => {
    const held = [...db.column<number>('SELECT epoch FROM held_epochs ORDER BY epoch')];
    const sizes = new Map(held.map((epoch) => [epoch, { alone: 0, withOlder: 0 }]));
    for (const table of held.length > 0 ? storedTables(db) : []) {
      const newest = heldBefore('old.ended');
      // Grouping by the indexed column needs no sort, which would read every value.
      const groups = db.all<{ newest: number; alone: number; bytes: number }>(
        `SELECT ${newest} AS newest, total(${rowBytes(table)}) AS bytes,
           total(${rowBytes(table)}) FILTER (WHERE old.epoch > ${heldBefore(newest)}) AS alone
         FROM ${table.name}_past AS old INDEXED BY ${table.name}_ended GROUP BY old.ended`,
      );
      for (const { newest, alone, bytes } of groups) {
        const size = sizes.get(newest);
        if (size) Object.assign(size, { alone: size.alone + alone, withOlder: size.withOlder + bytes });
      }
    }
    let older = 0;
    for (const size of sizes.values()) older = size.withOlder += older;
    return sizes;
  });
}

export function bytesHeldByAll(db: Database): number {
  return [...heldBytes(db).values()].at(-1)?.withOlder ?? 0;
}

export function releaseEpoch({ db }: EpochWrite, epoch: number): void {
  const { older, newer } = db.one<{ older: number; newer: number }>(
    `SELECT ${heldBefore('@epoch')} AS older, coalesce(min(epoch), (SELECT epoch FROM main.current_epoch)) AS newer
     FROM main.held_epochs WHERE epoch > @epoch`,
    { epoch },
  );
  // Both ends of `ended` are given, so that the index leads to the versions of this epoch alone.
  const seenOnlyByIt = 'ended > @epoch AND ended <= @newer AND epoch <= @epoch AND epoch > @older';
  for (const name of storedTableNames(db))
    db.run(`DELETE FROM main.${name}_past WHERE ${seenOnlyByIt}`, { epoch, older, newer });
  db.run('DELETE FROM main.held_epochs WHERE epoch = @epoch', { epoch });
}
