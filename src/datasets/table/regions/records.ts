import { nextInodeNumber } from '../../../storage/files/inodes.ts';
import type { Database } from '../../../storage/sqlite/database.ts';
import { EpochTable, type EpochWrite } from '../../../storage/sqlite/epochs.ts';
import type { Size } from '../records.ts';

/** A range of row keys, from `start` up to the start of the next region. */
export interface RegionRow extends Size {
  /** The inode of its table. */
  readonly ino: number;
  readonly start: Buffer;
  readonly number: number;
}

export interface Region extends RegionRow {
  /** Not included; null in the last region. */
  readonly end: Buffer | null;
}

const regions = new EpochTable<RegionRow>('regions', ['ino', 'start'], ['number', 'rowCount', 'bytes']);

const WITH_END = `SELECT *, (SELECT min(start) FROM regions AS later WHERE later.ino = @ino AND later.start > regions.start) AS end
  FROM regions WHERE ino = @ino`;

/** In key order. */
export function readRegions(db: Database, ino: number): Region[] {
  return db.all(`${WITH_END} ORDER BY start`, { ino });
}

export function regionHolding(db: Database, ino: number, key: Buffer): Region {
  return db.one(`${WITH_END} AND start <= @key ORDER BY start DESC LIMIT 1`, { ino, key });
}

export function countRegions(db: Database, ino: number): number {
  return db.one<{ count: number }>('SELECT count(*) AS count FROM regions WHERE ino = @ino', { ino }).count;
}

export function saveRegion(write: EpochWrite, region: RegionRow): void {
  regions.put(write, region);
}

/** The regions of a new table: one, and one more for each key. */
export function addRegions(write: EpochWrite, ino: number, splits: readonly Buffer[]): void {
  const empty = { ino, rowCount: 0, bytes: 0 };
  saveRegion(write, { ...empty, start: Buffer.alloc(0), number: ino });
  for (const start of splits) saveRegion(write, { ...empty, start, number: nextInodeNumber(write) });
}

export function removeRegion(write: EpochWrite, { ino, start }: RegionRow): void {
  regions.remove(write, 'ino = @ino AND start = @start', { ino, start });
}

export function removeRegions(write: EpochWrite, ino: number): void {
  regions.remove(write, 'ino = @ino', { ino });
}

/** SQL that holds for the `id` of a region's rows, with the parameters `@start` and `@end`. */
export function inRegionSql({ end }: Pick<Region, 'end'>): string {
  return end ? 'id >= @start AND id < @end' : 'id >= @start';
}
