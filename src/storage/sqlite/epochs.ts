// Row versioning, on which snapshots, mirrors and dumps are built. An epoch is a version number of a volume's file, and
// a held epoch is one that is kept readable. This module writes versioned rows; history.ts reads old versions.
import { once } from '../../base/lazy.ts';
import { CHECKSUM, type Columns, checksumSql, nameOfColumn } from './checksums.ts';
import type { Database, Params, SqlValue } from './database.ts';

// Every row of volume content carries the epoch that wrote it. Holding an epoch starts the next one; from then on,
// a row that a held epoch can see moves to `<table>_past` before it is overwritten or deleted.

export const EPOCH_SCHEMA_1 = `
  CREATE TABLE current_epoch (epoch INTEGER NOT NULL) STRICT;
  INSERT INTO current_epoch VALUES (1);
  CREATE TABLE held_epochs (epoch INTEGER PRIMARY KEY) STRICT;`;

/** An open write transaction on a volume's file. */
export interface EpochWrite {
  readonly db: Database;
  readonly epoch: number;
  /** The newest held epoch, or 0. */
  readonly held: number;
}

export function currentEpochs(db: Database): Omit<EpochWrite, 'db'> {
  return db.one('SELECT epoch, (SELECT coalesce(max(epoch), 0) FROM held_epochs) AS held FROM current_epoch');
}

/**
 * Keeps the current state readable, in constant time, and returns its epoch. This must be the transaction's last write.
 */
export function holdEpoch({ db, epoch }: EpochWrite): number {
  db.run('INSERT INTO held_epochs VALUES (@epoch)', { epoch });
  db.run('UPDATE current_epoch SET epoch = epoch + 1');
  return epoch;
}

export interface EpochTableLayout extends Columns {
  readonly name: string;
  /** The names of the key's columns that are kept in descending order. */
  readonly descending?: readonly string[];
  /** Stores the rows in a rowid table with an index on the key, since rows that span many pages are slow to compare. */
  readonly isHeap?: boolean;
  readonly firstEpoch?: number;
}

/**
 * Returns the DDL of a versioned table and its `_past` table. The index of changes leaves out the table's first epoch,
 * so it costs nothing until an epoch is held.
 */
export function epochTableSchema(layout: EpochTableLayout): string {
  const { name, key, values, descending = [], isHeap, firstEpoch = 1 } = layout;
  const keyNames = key
    .map(nameOfColumn)
    .map((column) => (descending.includes(column) ? `${column} DESC` : column))
    .join(', ');
  const columns = (...own: string[]): string => [...key, 'epoch INTEGER NOT NULL', ...own, ...values].join(', ');
  const storage = isHeap ? 'STRICT' : 'STRICT, WITHOUT ROWID';
  return `
    CREATE TABLE ${name} (${columns()}, PRIMARY KEY (${keyNames})) ${storage};
    CREATE INDEX ${name}_changed ON ${name} (epoch) WHERE epoch > ${firstEpoch};
    CREATE TABLE ${name}_past (${columns('ended INTEGER NOT NULL')}, PRIMARY KEY (${keyNames}, epoch)) ${storage};
    CREATE INDEX ${name}_ended ON ${name}_past (ended);`;
}

interface Measured {
  readonly rowCount: number;
  readonly bytes: number;
}

function totalOf(sizes: Iterable<number>): Measured {
  const total = { rowCount: 0, bytes: 0 };
  for (const size of sizes) {
    total.rowCount++;
    total.bytes += size;
  }
  return total;
}

/** Writes to a table made by `epochTableSchema`. All writes must go through it, so that old versions are kept. */
export class EpochTable<Row extends { [Column in keyof Row]: SqlValue }> {
  /** All that is written but the epoch. */
  private readonly columns: string;
  /** The SQL for one bound row. */
  private readonly oneRow = once(() => {
    const values = `VALUES (${this.rowSql((column) => `@${column}`)}, @epoch)`;
    return {
      replaced: this.key.map((column) => `${column} = @${column}`).join(' AND '),
      put: this.replacingSql(values),
      add: `INSERT INTO main.${this.name} (${this.columns}, epoch) ${values}`,
    };
  });

  constructor(
    readonly name: string,
    private readonly key: readonly (keyof Row & string)[],
    private readonly values: readonly (keyof Row & string)[],
    private readonly firstEpoch = 1,
    /** A table that is made by `withChecksums` has it. */
    private readonly checked?: EpochTableLayout,
  ) {
    this.columns = [...key, ...values, ...(checked ? [CHECKSUM] : [])].join(', ');
  }

  /** The writer of a table whose layout has the checksum column. It works out the checksum of each row that it writes. */
  static withChecksums<Row extends { [Column in keyof Row]: SqlValue }>(layout: EpochTableLayout): EpochTable<Row> {
    const namesOf = (definitions: readonly string[]): (keyof Row & string)[] =>
      definitions.map(nameOfColumn).filter((name) => name !== CHECKSUM) as (keyof Row & string)[];
    return new EpochTable<Row>(layout.name, namesOf(layout.key), namesOf(layout.values), layout.firstEpoch, layout);
  }

  /**
   * Inserts or replaces a row. Unlike `putAll`, this needs no statement journal, to which SQLite would copy each page
   * that the statement changes.
   */
  put(write: EpochWrite, row: Row): void {
    const { replaced, put } = this.oneRow();
    this.keepOld(write, replaced, row);
    write.db.run(put, { ...row, epoch: write.epoch });
  }

  /** Inserts a row whose key is free. */
  add(write: EpochWrite, row: Row): void {
    write.db.run(this.oneRow().add, { ...row, epoch: write.epoch });
  }

  /** Inserts or replaces the rows of `select`, and counts them. `replaced` picks the rows that have their keys. */
  putAll(write: EpochWrite, select: string, replaced: string, params: Params = {}): number {
    this.keepOld(write, replaced, params);
    const rows = `SELECT ${this.rowSql()}, @epoch FROM (${select}) WHERE true`;
    return write.db.run(this.replacingSql(rows), { ...params, epoch: write.epoch });
  }

  /** Inserts the rows of `select` whose keys are free. Of several with one key, the first is kept. */
  addAll(write: EpochWrite, select: string, params: Params): void {
    write.db.run(this.addingSql(select), { ...params, epoch: write.epoch });
  }

  /** Works like `addAll`, and returns the sum of `measure` over the new rows. */
  addMeasuring(write: EpochWrite, select: string, params: Params, measure: string): Measured {
    const sql = `${this.addingSql(select)} RETURNING ${measure}`;
    return totalOf(write.db.column(sql, { ...params, epoch: write.epoch }));
  }

  remove(write: EpochWrite, where: string, params: Params = {}): number {
    this.keepOld(write, where, params);
    return write.db.run(`DELETE FROM main.${this.name} WHERE ${where}`, params);
  }

  /** Works like `remove`, and returns the sum of `measure` over the rows. */
  removeMeasuring(write: EpochWrite, where: string, params: Params, measure: string): Measured {
    this.keepOld(write, where, params);
    return totalOf(write.db.column(`DELETE FROM main.${this.name} WHERE ${where} RETURNING ${measure}`, params));
  }

  /** Drops a table that is no longer used. If a held epoch can still see the table, it is only emptied. */
  drop(write: EpochWrite): void {
    if (write.held < this.firstEpoch) write.db.exec(`DROP TABLE ${this.name}; DROP TABLE ${this.name}_past`);
    else this.remove(write, 'true');
  }

  private rowSql(sqlOf = (column: string): string => column): string {
    const { key, values, checked } = this;
    return [...[...key, ...values].map(sqlOf), ...(checked ? [checksumSql(checked, sqlOf)] : [])].join(', ');
  }

  private addingSql(select: string): string {
    return `INSERT OR IGNORE INTO main.${this.name} (${this.columns}, epoch) SELECT ${this.rowSql()}, @epoch FROM (${select})`;
  }

  /** A row that is updated keeps its place in a heap. One that was replaced would move to the end, and leave a gap. */
  private replacingSql(rows: string): string {
    const into = `INTO main.${this.name} (${this.columns}, epoch) ${rows}`;
    if (!this.checked?.isHeap) return `INSERT OR REPLACE ${into}`;
    const updates = [...this.values, CHECKSUM, 'epoch'].map((column) => `${column} = excluded.${column}`);
    return `INSERT ${into} ON CONFLICT DO UPDATE SET ${updates.join(', ')}`;
  }

  private keepOld({ db, epoch, held }: EpochWrite, where: string, params: Params): void {
    if (held < this.firstEpoch) return;
    db.run(
      `INSERT INTO main.${this.name}_past (${this.columns}, epoch, ended)
       SELECT ${this.columns}, epoch, @epoch FROM main.${this.name} WHERE (${where}) AND epoch <= @held`,
      { ...params, epoch, held },
    );
  }
}
