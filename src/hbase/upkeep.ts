import type { Caller } from '../access/caller.ts';
import { sumOf } from '../base/iterate.ts';
import { statement } from '../store/bindings.ts';
import type { Database } from '../store/database.ts';
import { fromBuffer, showBytes, utf8Of } from '../tables/cells/bytes.ts';
import { Lifetime } from '../tables/cells/lifetime.ts';
import { hasOldMarkers } from '../tables/cells/markers.ts';
import { cellRows, type Scope } from '../tables/cells/rows.ts';
import { CellWriter } from '../tables/cells/writer.ts';
import { readRecord, readRecords, type Size, type TableRecord } from '../tables/records.ts';
import { inRegionSql, readRegions } from '../tables/regions/records.ts';
import { measureRows } from '../tables/regions/split.ts';
import type { Volume } from '../volumes/volume.ts';

const WHOLE_TABLE: Scope = () => 'true';

function countIn(db: Database, record: TableRecord, scopes: readonly Scope[]): number {
  const queries = scopes.map((scope) =>
    statement((bindings) => `SELECT count(*) AS count FROM ${cellRows(record).name} WHERE ${scope(bindings)}`),
  );
  return sumOf(queries.map(({ sql, params }) => db.one<{ count: number }>(sql, params).count));
}

/** Deletes the expired cells and old markers of a volume, and counts the cells. Mirrors and read-only volumes keep theirs. */
export function purgeExpiredCells(volume: Volume, caller: Caller): number {
  const { db } = volume;
  const { name, settings } = volume.record();
  if (settings.source || settings.readonly) return 0;
  const now = caller.now();
  // Found without the lock, which is then taken only where there is work.
  const isDue = (record: TableRecord): boolean =>
    record.definition.type === 'binary' &&
    (hasOldMarkers(db, record, now) ||
      countIn(db, record, new Lifetime(record.definition, now).expired(cellRows(record).name, WHOLE_TABLE)) > 0);
  const purge = ({ ino }: TableRecord): number =>
    volume.keepBooks(caller, `volume ${name}`, (write) => {
      const record = readRecord(db, ino);
      return record ? CellWriter.run(write, record, (writer) => writer.purgeExpired()) : 0;
    });
  return sumOf(db.reading(() => readRecords(db).filter(isDue)).map(purge));
}

function* mismatch(owner: string, booked: Size, found: Size): Generator<string> {
  if (booked.rowCount !== found.rowCount) yield `${owner} counts ${booked.rowCount} rows, and holds ${found.rowCount}`;
  if (booked.bytes !== found.bytes) yield `${owner} counts ${booked.bytes} bytes, and holds ${found.bytes}`;
}

/** Yields what is wrong with a binary table, and returns the bytes that its volume should be charged for it. */
export function* checkCells(db: Database, record: TableRecord): Generator<string, number> {
  const { name } = cellRows(record);
  if (!db.get('SELECT 1 FROM sqlite_schema WHERE name = @name', { name })) {
    yield 'the table of its cells is missing';
    return 0;
  }
  const regions = readRegions(db, record.ino);
  if (regions[0]?.start.length !== 0) yield 'no region starts at the first key';
  for (const region of regions)
    yield* mismatch(`region ${region.number}`, region, measureRows(db, record, inRegionSql(region), { ...region }));
  const whole = measureRows(db, record, 'true', {});
  yield* mismatch('the table', record, whole);
  const declared = new Set(record.definition.families.map(({ cfname }) => utf8Of(cfname)));
  for (const family of db.column<Buffer>(`SELECT DISTINCT family FROM ${name}`)) {
    if (!declared.has(fromBuffer(family))) yield `it has cells of the unknown family ${showBytes(fromBuffer(family))}`;
  }
  const surplus = countIn(db, record, new Lifetime(record.definition, 0).surplus(name, WHOLE_TABLE));
  if (surplus > 0) yield `it holds more versions than its families keep, by ${surplus}`;
  return whole.bytes;
}
