import { statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { EpochTable, type EpochWrite, epochTableSchema } from '../../storage/sqlite/epochs.ts';
import type { TableDefinition } from '../table/definition.ts';
import { type ByteRange, type Bytes, fromBuffer, toBuffer } from './bytes.ts';
import type { Marker } from './cell.ts';
import { type CellRow, inRange, KEY_COLUMNS, type Scope } from './rows.ts';

// A delete removes its cells at once. Its marker only records that it happened, and hides nothing.

interface MarkerRow extends Omit<CellRow, 'ttl' | 'value'> {
  readonly ino: number;
  readonly kind: Marker['kind'];
  readonly written: number;
}

interface Owner {
  readonly ino: number;
  readonly definition: TableDefinition;
}

const DEFAULT_SECONDS_KEPT = 24 * 3600;

const markers = new EpochTable<MarkerRow>('markers', ['ino', 'id', 'family', 'qualifier', 'age', 'kind'], ['written']);

export function markerSchema(): string {
  const key = ['ino INTEGER NOT NULL', ...KEY_COLUMNS, 'kind TEXT NOT NULL'];
  return epochTableSchema({ name: markers.name, key, values: ['written INTEGER NOT NULL'] });
}

/** Markers written up to this time are forgotten. */
function cutoffOf(table: Owner, now: number): number {
  return now - keptMs(table);
}

function keptMs({ definition }: Owner): number {
  return (definition.attributes.deletettl ?? DEFAULT_SECONDS_KEPT) * 1000;
}

/** When a table of either type forgets a delete that is made now. */
export function forgettingTime(table: Owner, now: number): number {
  return Math.min(now + keptMs(table), Number.MAX_SAFE_INTEGER);
}

export function addMarker(write: EpochWrite, table: Owner, marker: Marker, now: number): void {
  if (cutoffOf(table, now) === now) return;
  const { row, family, qualifier, timestamp, kind } = marker;
  const key = { id: toBuffer(row), family: toBuffer(family), qualifier: toBuffer(qualifier), age: -timestamp };
  markers.put(write, { ino: table.ino, ...key, kind, written: now });
}

export function removeMarkers(write: EpochWrite, { ino }: Owner, scope: Scope = () => 'true'): void {
  const { sql, params } = statement((bindings) => `ino = ${bindings.bind(ino)} AND ${scope(bindings)}`);
  markers.remove(write, sql, params);
}

export function oldMarkers(table: Owner, now: number): Scope {
  return (bindings) => `written <= ${bindings.bind(cutoffOf(table, now))}`;
}

export function hasOldMarkers(db: Database, table: Owner, now: number): boolean {
  const sql = 'SELECT 1 FROM markers WHERE ino = @ino AND written <= @cutoff';
  return db.get(sql, { ino: table.ino, cutoff: cutoffOf(table, now) }) !== undefined;
}

function select(columns: string, table: Owner, range: ByteRange, now: number, rest = '') {
  return statement(
    (bindings) => `SELECT ${columns} FROM markers WHERE ino = ${bindings.bind(table.ino)}
      AND ${inRange(range)(bindings)} AND NOT ${oldMarkers(table, now)(bindings)} ${rest}`,
  );
}

/** The first key in a range that has a marker, or the last. */
export function markedRow(
  db: Database,
  table: Owner,
  range: ByteRange,
  now: number,
  isLast: boolean,
): Bytes | undefined {
  const { sql, params } = select('id', table, range, now, `ORDER BY id ${isLast ? 'DESC' : ''} LIMIT 1`);
  const found = db.get<{ id: Buffer }>(sql, params);
  return found && fromBuffer(found.id);
}

export function readMarkers(db: Database, table: Owner, range: ByteRange, now: number): Marker[] {
  const { sql, params } = select('id, family, qualifier, kind, CAST(-age AS TEXT) AS timestamp', table, range, now);
  return db.all<MarkerRow & { timestamp: string }>(sql, params).map(({ id, family, qualifier, kind, timestamp }) => ({
    kind,
    row: fromBuffer(id),
    family: fromBuffer(family),
    qualifier: fromBuffer(qualifier),
    timestamp: BigInt(timestamp),
  }));
}

export function countMarkedRows(db: Database, table: Owner, range: ByteRange, now: number): number {
  const { sql, params } = select('count(DISTINCT id) AS count', table, range, now);
  return db.one<{ count: number }>(sql, params).count;
}
