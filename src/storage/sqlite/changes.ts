// Computes, saves and applies the row-level difference between two states of a volume, for mirrors and dumps.
import { sumOf } from '../../base/iterate.ts';
import { type Bindings, statement } from './bindings.ts';
import { CHECKSUM, hasChecksums, verifiedSql } from './checksums.ts';
import type { Database } from './database.ts';
import { type EpochWrite, epochTableSchema } from './epochs.ts';
import {
  firstEpochs,
  rowBytes,
  rowsWrittenAfter,
  type StoredTable,
  storedTable,
  storedTables,
} from './stored-tables.ts';

/** The rows that turn one state of a volume into another. They are read from the schema `other`. */
export interface Changes {
  /** Whether the changes start from an empty volume, as a full copy does. */
  readonly isWhole: boolean;
  /** Selects the keys of the rows that are deleted or replaced. */
  gone(table: StoredTable): string;
  /** Selects the new rows. */
  added(table: StoredTable): string;
}

/** Returns the changes between two held epochs of the attached file. A `from` of 0 means from the beginning. */
export function changesBetween(from: number, to: number): Changes {
  return {
    isWhole: from === 0,
    gone: ({ name, keyNames }) =>
      `SELECT ${keyNames.join(', ')} FROM other.${name}_past WHERE ended > ${from} AND ended <= ${to} AND epoch <= ${from}`,
    added: (table) => {
      const columns = table.columnNames.join(', ');
      return `SELECT ${columns} FROM ${rowsWrittenAfter(table, from)} AND epoch <= ${to}
        UNION ALL SELECT ${columns} FROM other.${table.name}_past WHERE ended > ${to} AND epoch > ${from} AND epoch <= ${to}`;
    },
  };
}

/** Returns the changes that `saveChanges` stored in the attached file. */
export function savedChanges(isWhole: boolean): Changes {
  return {
    isWhole,
    gone: ({ name, keyNames }) => `SELECT ${keyNames.join(', ')} FROM other.gone_${name}`,
    added: ({ name, columnNames }) => `SELECT ${columnNames.join(', ')} FROM other.${name}`,
  };
}

export interface CopyOptions {
  /** SQL for those columns of a table that are not to be copied as they are. */
  convert?(table: StoredTable, bindings: Bindings): Readonly<Record<string, string>>;
  /** Is called from time to time with the number of bytes newly copied. It may throw or wait. */
  onBytes(bytes: number): void;
}

/** Calling out for every small row would take longer than copying it. */
const REPORTED_BYTES = 16_384;

function selectAdded(
  changes: Changes,
  table: StoredTable,
  { convert, onBytes }: CopyOptions,
): ReturnType<typeof statement> {
  return statement((bindings) => {
    const converted = { ...convert?.(table, bindings) };
    if (hasChecksums(table)) converted[CHECKSUM] = verifiedSql(table, CHECKSUM);
    const columns = table.columnNames.map((column) => `${converted[column] ?? column} AS ${column}`);
    const report = bindings.call((bytes) => {
      onBytes(Math.max(Number(bytes), REPORTED_BYTES));
      return 1;
    }, rowBytes(table));
    // A row is reported with a chance that is in proportion to its size.
    const isReported = `(random() & ${REPORTED_BYTES - 1}) < ${rowBytes(table)}`;
    return `SELECT ${columns.join(', ')} FROM (${changes.added(table)}) WHERE iif(${isReported}, ${report}, 1)`;
  });
}

export function bytesOfChanges(db: Database, changes: Changes): number {
  const bytesIn = (table: StoredTable): number =>
    db.one<{ bytes: number }>(`SELECT total(${rowBytes(table)}) AS bytes FROM (${changes.added(table)})`).bytes;
  return sumOf(storedTables(db, 'other').map(bytesIn));
}

/** Each table of the other file with its twin in this one, which is made if need be. */
function pairedTables({ db, epoch }: EpochWrite): [own: StoredTable, other: StoredTable][] {
  const known = firstEpochs(db);
  return storedTables(db, 'other').map((other) => {
    if (!known.has(other.name)) {
      db.exec(epochTableSchema({ ...other, firstEpoch: epoch }));
      known.set(other.name, epoch);
    }
    return [storedTable(db, other.name, 'main', known), other];
  });
}

/** Applies changes. Unless they are whole, the volume must be in the state that they start from. */
export function applyChanges(write: EpochWrite, changes: Changes, options: CopyOptions): void {
  write.db.favour('scans');
  if (changes.isWhole) for (const { rows } of storedTables(write.db)) rows.remove(write, 'true');
  for (const [own, other] of pairedTables(write)) {
    write.db.options.checkCancelled?.();
    if (!changes.isWhole) own.rows.remove(write, `(${own.keyNames.join(', ')}) IN (${changes.gone(other)})`);
    const { sql, params } = selectAdded(changes, other, options);
    own.rows.putAll(write, sql, 'false', params);
  }
}

/** Copies changes into an empty volume file, whose migrations can then bring them to any later format. */
export function saveChanges(write: EpochWrite, changes: Changes, options: CopyOptions): void {
  for (const [own, other] of pairedTables(write)) {
    write.db.exec(`CREATE TABLE main.gone_${own.name} AS ${changes.gone(other)}`);
    const { sql, params } = selectAdded(changes, other, options);
    own.rows.putAll(write, sql, 'false', params);
  }
}
