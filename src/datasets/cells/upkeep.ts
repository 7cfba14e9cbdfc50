import { notAhead } from '../../base/clock.ts';
import { sumOf } from '../../base/iterate.ts';
import { plural } from '../../base/text.ts';
import type { Caller } from '../../storage/access/caller.ts';
import { statement } from '../../storage/sqlite/bindings.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { readRecord, readRecords, type TableRecord } from '../table/records.ts';
import { fromBuffer, showBytes, utf8Of } from './bytes.ts';
import { Lifetime } from './lifetime.ts';
import { hasOldMarkers } from './markers.ts';
import { cellRows, type Scope, WHOLE_TABLE } from './rows.ts';
import { CellWriter } from './writer.ts';

function countIn(db: Database, record: TableRecord, scopes: readonly Scope[]): number {
  const queries = scopes.map((scope) =>
    statement((bindings) => `SELECT count(*) AS count FROM ${cellRows(record).name} WHERE ${scope(bindings)}`),
  );
  return sumOf(queries.map(({ sql, params }) => db.one<{ count: number }>(sql, params).count));
}

/** Deletes the expired cells and old markers of a volume, and counts the cells. */
export function purgeCells(volume: Volume, caller: Caller): number {
  const { db } = volume;
  const now = notAhead(caller.now());
  // Found without the lock, which is then taken only where there is work.
  const isDue = (record: TableRecord): boolean =>
    record.definition.type === 'binary' &&
    (hasOldMarkers(db, record, now) ||
      countIn(db, record, new Lifetime(record.definition, now).expired(cellRows(record).name, WHOLE_TABLE)) > 0);
  const purge = ({ ino }: TableRecord): number =>
    volume.writeAsSystem(caller, `volume ${volume.record().name}`, (write) => {
      const record = readRecord(db, ino);
      return record ? CellWriter.run(write, record, (writer) => writer.purgeExpired()) : 0;
    });
  return sumOf(db.reading(() => readRecords(db).filter(isDue)).map(purge));
}

/** Holds the cells of a binary table against its families. */
export function* checkCells(db: Database, record: TableRecord): Generator<string> {
  const { name } = cellRows(record);
  const declared = new Set(record.definition.families.map(({ cfname }) => utf8Of(cfname)));
  for (const family of db.column<Buffer>(`SELECT DISTINCT family FROM ${name}`)) {
    if (!declared.has(fromBuffer(family))) yield `it has cells of the unknown family ${showBytes(fromBuffer(family))}`;
  }
  const surplus = countIn(db, record, new Lifetime(record.definition, 0).surplus(name, WHOLE_TABLE));
  if (surplus > 0) yield `it holds ${plural(surplus, 'version')} more than its families keep`;
}
