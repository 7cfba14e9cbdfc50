// Lists, splits, merges and packs a table's regions, which are its ranges of row keys.
import { Errno, invalid, MaprError } from '../../../base/errors.ts';
import { quote, quoteForShell } from '../../../base/text.ts';
import { enforce } from '../../../storage/access/ruling.ts';
import { fidOf } from '../../../storage/files/fid.ts';
import { CellWriter } from '../../cells/writer.ts';
import { DocumentWriter } from '../../documents/writer.ts';
import type { TableRecord } from '../records.ts';
import { rulingsOnRows } from '../row-rights.ts';
import type { Table } from '../table.ts';
import { keysOf } from './keys.ts';
import { type Region, readRegions, removeRegion, saveRegion } from './records.ts';
import { splitRegion } from './split.ts';

export function listRegions(table: Table): Region[] {
  return readRegions(table.volume.db, table.read().ino);
}

/**
 * Returns the split keys that would give another table the same regions. They are row keys, so they need read access.
 */
export function splitsOf(table: Table): Buffer[] {
  const later = listRegions(table).slice(1);
  if (later.length > 0) enforce(rulingsOnRows(table));
  return later.map(({ start }) => start);
}

/** The region with this fid, and those after it. */
function regionsFrom({ volume, path }: Table, { ino }: TableRecord, fid: string): [Region, ...Region[]] {
  const regions = readRegions(volume.db, ino);
  const at = regions.findIndex(({ number }) => fidOf(volume.id, number) === fid);
  const region = regions[at];
  if (region) return [region, ...regions.slice(at + 1)];
  throw new MaprError(Errno.notFound, `No such region: ${quote(fid)}`, {
    place: path,
    hint: `"table region list -path ${quoteForShell(path)}" shows their fids`,
  });
}

export function splitRegionAt(table: Table, fid: string): void {
  table.change('DB_TABLEMODIFY', (write, record) => {
    table.require(record, 'splitmergeperm');
    const [region] = regionsFrom(table, record, fid);
    if (region.rowCount >= 2) return splitRegion(write, record, region);
    throw invalid(
      `region ${fid} has too few rows to split`,
      'it is cut at its middle row; -splits cuts a new table anywhere',
    ).within(table.path);
  });
}

export function mergeWithNext(table: Table, fid: string): void {
  table.change('DB_TABLEMODIFY', (write, record) => {
    table.require(record, 'splitmergeperm');
    const [region, next] = regionsFrom(table, record, fid);
    if (!next)
      throw invalid(`region ${fid} is the last one`, 'a region is joined with the next; name the one before it').within(
        table.path,
      );
    removeRegion(write, next);
    saveRegion(write, { ...region, rowCount: region.rowCount + next.rowCount, bytes: region.bytes + next.bytes });
  });
}

/** Deletes what has expired, in one region or in all, and gives the volume's free pages back to the disk. */
export function packRegions(table: Table, fid: string | undefined): void {
  table.change('DB_TABLEMODIFY', (write, record) => {
    table.require(record, 'packperm');
    const region = fid === undefined ? undefined : regionsFrom(table, record, fid)[0];
    if (record.definition.type === 'json') {
      DocumentWriter.run(write, record, (writer) =>
        writer.purgeExpired({ fromKey: region?.start, toKey: region?.end ?? undefined }),
      );
    } else CellWriter.run(write, record, (writer) => writer.purgeExpired(region && keysOf(region)));
    write.db.shrink();
  });
}
