import { nextInodeNumber } from '../../../storage/files/inodes.ts';
import type { Database, Params } from '../../../storage/sqlite/database.ts';
import type { EpochWrite } from '../../../storage/sqlite/epochs.ts';
import { CELL_BYTES_SQL } from '../../cells/rows.ts';
import { contentRows, type Size, type TableRecord } from '../records.ts';
import { countRegions, inRegionSql, type Region, saveRegion } from './records.ts';

const SPLITS_ABOVE = 1.5;
/** A table with fewer regions than this splits earlier, in proportion. */
const FEW_REGIONS = 4;

export function measureRows(db: Database, table: TableRecord, where: string, params: Params): Size {
  const [rows, bytes] = table.definition.type === 'json' ? ['*', 'length(doc)'] : ['DISTINCT id', CELL_BYTES_SQL];
  return db.one(
    `SELECT count(${rows}) AS rowCount, coalesce(sum(${bytes}), 0) AS bytes FROM ${contentRows(table).name} WHERE ${where}`,
    params,
  );
}

/** Cuts a region of two rows or more at its middle row. */
export function splitRegion(write: EpochWrite, table: TableRecord, region: Region): [Region, Region] {
  const { db } = write;
  const { start, rowCount, bytes } = region;
  const { id: middle } = db.one<{ id: Buffer }>(
    `SELECT DISTINCT id FROM ${contentRows(table).name} WHERE id >= @start ORDER BY id LIMIT 1 OFFSET @half`,
    { start, half: Math.floor(rowCount / 2) },
  );
  const lower = {
    ...region,
    end: middle,
    ...measureRows(db, table, inRegionSql({ end: middle }), { start, end: middle }),
  };
  const rest = { rowCount: rowCount - lower.rowCount, bytes: bytes - lower.bytes };
  const upper = { ...region, ...rest, start: middle, number: nextInodeNumber(write) };
  for (const half of [lower, upper]) saveRegion(write, half);
  return [lower, upper];
}

/** Splits those of the regions that are too large, and their halves in turn. */
export function autosplit(write: EpochWrite, table: TableRecord, regions: readonly Region[]): void {
  const { autosplit: isOn, regionsizemb } = table.definition.attributes;
  const limitWith = (count: number): number =>
    (SPLITS_ABOVE * regionsizemb * 2 ** 20 * Math.min(count, FEW_REGIONS)) / FEW_REGIONS;
  const queue = isOn ? regions.filter(({ bytes }) => bytes > limitWith(1)) : [];
  let count = queue.length > 0 ? countRegions(write.db, table.ino) : 0;
  for (const region of queue) {
    if (region.bytes <= limitWith(count) || region.rowCount < 2) continue;
    write.db.options.checkCancelled?.();
    queue.push(...splitRegion(write, table, region));
    count++;
  }
}
