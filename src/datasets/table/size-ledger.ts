// Keeps the row counts and sizes of a table and its regions up to date.
import { sumOf } from '../../base/iterate.ts';
import type { VolumeWrite } from '../../storage/volumes/volume.ts';
import { type Size, saveRecord, type TableRecord } from './records.ts';
import { type Region, readRegions, regionHolding, saveRegion } from './regions/records.ts';
import { autosplit } from './regions/split.ts';

export function totalOf(sizes: readonly Size[]): Size {
  return { rowCount: sumOf(sizes.map(({ rowCount }) => rowCount)), bytes: sumOf(sizes.map(({ bytes }) => bytes)) };
}

/** Accumulates the growth of a table's regions during one write, and charges it to the volume. */
export class SizeLedger {
  private readonly growth = new Map<number, Size & { readonly region: Region }>();
  private last: Region | undefined;

  constructor(
    private readonly write: VolumeWrite,
    private readonly table: TableRecord,
  ) {}

  get wasEmpty(): boolean {
    return this.table.rowCount === 0 && this.growth.size === 0;
  }

  regions(): Region[] {
    return readRegions(this.write.db, this.table.ino);
  }

  regionOf(key: Buffer): Region {
    const { last } = this;
    const isSame = last && key.compare(last.start) >= 0 && (!last.end || key.compare(last.end) < 0);
    this.last = isSame ? last : regionHolding(this.write.db, this.table.ino, key);
    return this.last;
  }

  add(region: Region, rowCount: number, bytes: number): void {
    if (rowCount === 0 && bytes === 0) return;
    this.write.charge(bytes);
    const earlier = this.growth.get(region.number) ?? { rowCount: 0, bytes: 0 };
    this.growth.set(region.number, { region, rowCount: earlier.rowCount + rowCount, bytes: earlier.bytes + bytes });
  }

  /** Records what `change` does to the size of each region, and returns the totals before and after. */
  measuring<T>(measure: (region: Region) => Size, change: () => T): { result: T; before: Size; after: Size } {
    const before = this.regions().map((region) => ({ region, ...measure(region) }));
    const result = change();
    const growth = before.map(({ region, rowCount, bytes }) => {
      const after = measure(region);
      return { region, rowCount: after.rowCount - rowCount, bytes: after.bytes - bytes };
    });
    // Regions that shrink are charged first, so that only the net growth counts against the quota.
    for (const { region, rowCount, bytes } of growth.sort((a, b) => a.bytes - b.bytes))
      this.add(region, rowCount, bytes);
    return { result, before: totalOf(before), after: totalOf([...before, ...growth]) };
  }

  /** Stores the new sizes, and splits the regions that have grown too large. */
  save(): void {
    const { write, table } = this;
    const changes = [...this.growth.values()];
    if (changes.length === 0) return;
    const grown = <T extends Size>(before: T, by: readonly Size[]): T => ({ ...before, ...totalOf([before, ...by]) });
    const regions = changes.map((change) => grown(change.region, [change]));
    for (const region of regions) saveRegion(write, region);
    saveRecord(write, grown(table, changes));
    autosplit(write, table, regions);
  }
}
