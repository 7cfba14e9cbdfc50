// Every document, cell and message is stored with a CRC-32 of its row, since SQLite notices damage to the structure of
// a page but not to the values on it.
import type Sqlite from 'better-sqlite3';
import { Errno, MaprError } from '../../base/errors.ts';
import { zlib } from '../../base/lazy.ts';
import { quote } from '../../base/text.ts';

export const CHECKSUM = 'rowChecksum';
export const CHECKSUM_COLUMN = `${CHECKSUM} INTEGER NOT NULL`;

export const DAMAGE_HINT = '"maprlite fsck" lists what is damaged, and "maprlite fsck --repair" mends it';

/** Each column of a table is given as its SQL definition. */
export interface Columns {
  readonly key: readonly string[];
  readonly values: readonly string[];
}

export function nameOfColumn(definition: string): string {
  return definition.split(' ')[0] ?? '';
}

export function hasChecksums({ values }: Columns): boolean {
  return values.includes(CHECKSUM_COLUMN);
}

/**
 * Returns SQL for the bytes that a checksum covers: the key and the values, with commas between. These bytes are part
 * of the file format.
 */
export function coveredSql({ key, values }: Columns, sqlOf = (column: string): string => column): string {
  const parts = [...key, ...values]
    .filter((definition) => definition !== CHECKSUM_COLUMN)
    .map((definition) => {
      const sql = sqlOf(nameOfColumn(definition));
      // The driver binds every number as a REAL, whose text differs from that of the INTEGER that is stored.
      return definition.includes(' INTEGER') ? `CAST(${sql} AS INTEGER)` : sql;
    });
  return `concat(${parts.join(", ',', ")})`;
}

export function checksumSql(columns: Columns, sqlOf?: (column: string) => string): string {
  return `crc32(CAST(${coveredSql(columns, sqlOf)} AS BLOB))`;
}

/** Checks a row that was read as `coveredSql` gives it. For many short rows this is far cheaper than a call from SQL. */
export function isIntact(covered: Uint8Array, checksum: number): boolean {
  return zlib().crc32(covered) === checksum;
}

export function isIntactSql(columns: Columns): string {
  return `${CHECKSUM} IS ${checksumSql(columns)}`;
}

/** Returns SQL that gives `value` for an intact row, and fails the statement for a damaged one. */
export function verifiedSql(columns: Columns, value: string): string {
  return `iif(${isIntactSql(columns)}, ${value}, damaged(${columns.key.map(nameOfColumn).join(', ')}))`;
}

export function damagedRow(path: string, [first, , offset]: readonly unknown[]): MaprError {
  const row = Buffer.isBuffer(first)
    ? `the row with the key ${quote(first.toString())}`
    : `the message at offset ${offset}`;
  return new MaprError(Errno.io, `${row} is damaged: its checksum does not match`, { place: path, hint: DAMAGE_HINT });
}

/** Gives a connection the SQL functions that the expressions above call. */
export function defineChecksumFunctions(sqlite: Sqlite.Database): void {
  sqlite.function('crc32', { deterministic: true, directOnly: true }, (bytes: unknown) =>
    zlib().crc32(bytes as Buffer),
  );
  sqlite.function('damaged', { varargs: true, directOnly: true }, (...key: unknown[]) => {
    throw damagedRow(sqlite.name, key);
  });
}
