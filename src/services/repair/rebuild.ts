// The last step of a repair: writes the salvaged rows into the new file, one snapshot after another and then the
// present, and mends each of these states. The salvage is attached as the schema `other`.
import { dropUnownedTables } from '../../datasets/table/storage.ts';
import { allLinks, saveLink } from '../../storage/replica-queue/links.ts';
import type { Database } from '../../storage/sqlite/database.ts';
import { currentEpochs, type EpochWrite, holdEpoch } from '../../storage/sqlite/epochs.ts';
import { type StoredTable, storedTableNames, storedTables } from '../../storage/sqlite/stored-tables.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { type Hold, isSnapshot, readHolds, saveHold } from '../../storage/volumes/holds.ts';
import { TORN_BUCKET } from '../replication/upkeep.ts';
import { bytesOfContent } from '../upkeep/checks.ts';
import { Mender } from './mend.ts';
import { isLoss, type Note } from './notes.ts';
import { tableNames } from './salvage.ts';

/** These are worked out again, so their loss costs nothing. */
export const COUNTERS = ['identity', 'usage', 'current_epoch', 'held_epochs', 'last_inode', 'link_clock'];

/** The columns that hold numbers from the counter of inodes. */
const NUMBERED = { inodes: 'ino', entries: 'ino', regions: 'number', indexes: 'number', topics: 'id' };

function createMissingTables(db: Database): void {
  const missing = `SELECT sql FROM other.sqlite_schema
    WHERE sql IS NOT NULL AND name NOT IN (SELECT name FROM main.sqlite_schema) ORDER BY rowid`;
  for (const { sql } of db.all<{ sql: string }>(missing)) db.exec(sql);
}

function setCounter(db: Database, table: string, queries: readonly string[]): void {
  const highest = Math.max(0, ...queries.map((sql) => [...db.column<number | null>(sql)][0] ?? 0));
  db.exec(`DELETE FROM main.${table}`);
  db.run(`INSERT INTO main.${table} VALUES (@highest)`, { highest });
}

/** Gives the salvage the counters that its rows imply, if its own are lost or behind. */
export function settleCounters(db: Database): void {
  const hasEpoch = db.get('SELECT 1 FROM current_epoch') !== undefined;
  const ofRows = storedTables(db).flatMap(({ name, firstEpoch }) => [
    `SELECT ${firstEpoch}`,
    ...(hasEpoch ? [] : [`SELECT max(epoch) FROM ${name}`, `SELECT max(ended) FROM ${name}_past`]),
  ]);
  setCounter(db, 'current_epoch', [
    'SELECT max(epoch) FROM current_epoch',
    'SELECT max(epoch) + 1 FROM holds',
    ...ofRows,
  ]);
  const numbers = Object.entries(NUMBERED).flatMap(([table, column]) =>
    [table, `${table}_past`].map((name) => `SELECT max(${column}) FROM ${name}`),
  );
  setCounter(db, 'last_inode', ['SELECT max(ino) FROM last_inode', ...numbers]);
  setCounter(db, 'link_clock', [
    ...['link_clock', 'row_versions'].map((name) => `SELECT max(stamp) FROM ${name}`),
    'SELECT max(id) FROM links',
    'SELECT max(sequence) FROM link_queue',
  ]);
}

/** Makes a table hold what the salvage has for the write's epoch. Rows that are the same stay, and so are stored once. */
function bringToEpoch(write: EpochWrite, table: StoredTable, isPresent: boolean): void {
  const { name, keyNames, columnNames, rows } = table;
  const { epoch } = write;
  const equal = (columns: readonly string[], left: string, right: string): string =>
    columns.map((column) => `${left}.${column} IS ${right}.${column}`).join(' AND ');
  // The present has every current row, even one whose epoch is damaged.
  const sources = isPresent
    ? [`other.${name} AS due WHERE true`]
    : [
        `other.${name} AS due WHERE +due.epoch <= ${epoch}`,
        `other.${name}_past AS due WHERE +due.epoch <= ${epoch} AND +ended > ${epoch}`,
      ];
  const isStale = sources.map(
    (source) => `NOT EXISTS (SELECT 1 FROM ${source} AND ${equal(columnNames, 'due', name)})`,
  );
  rows.remove(write, isStale.join(' AND '));
  const isNew = `NOT EXISTS (SELECT 1 FROM main.${name} AS own WHERE ${equal(keyNames, 'own', 'due')})`;
  for (const source of sources) rows.putAll(write, `SELECT * FROM ${source} AND ${isNew}`, 'false');
}

function copyOwnTables(db: Database, { uuid }: VolumeRecord): void {
  const versioned = new Set(storedTableNames(db).flatMap((name) => [name, `${name}_past`]));
  const rewritten = ['identity', 'usage', 'holds', 'held_epochs'];
  for (const name of tableNames(db).filter((each) => !versioned.has(each) && !rewritten.includes(each)))
    db.exec(`DELETE FROM main.${name}; INSERT INTO main.${name} SELECT * FROM other.${name}`);
  db.run('INSERT INTO main.identity VALUES (@uuid)', { uuid });
}

/** A link whose source or queue has lost something must stop saying that its other end is up to date. */
function mendLinks(db: Database, notes: Note[], hasLostQueue: boolean): void {
  const torn = db.run(`DELETE FROM main.link_queue WHERE link NOT IN (SELECT id FROM main.links) OR ${TORN_BUCKET}`);
  const changed = new Set(notes.filter((note) => isLoss(note) && !note.snapshot).map(({ ino }) => ino));
  if (torn > 0) notes.push({ outcome: 'lost', problem: 'changes that were queued for replicas' });
  for (const link of allLinks(db)) {
    const { ino } = link.source.address;
    if (torn === 0 && !hasLostQueue && !changed.has(ino)) continue;
    saveLink(db, { ...link, isDiverged: true, wasRepaired: true });
    notes.push({ outcome: 'lost', ino, problem: `its agreement with ${link.target.path}; set that link up again` });
  }
}

/** The states that were sent or dumped are let go: their content may differ now, so the next copy has to be whole. */
export function isKept(hold: Hold): boolean {
  return isSnapshot(hold) || hold.kind === 'received';
}

export function rebuild(db: Database, record: VolumeRecord, now: number, notes: Note[], hasLostQueue: boolean): void {
  createMissingTables(db);
  copyOwnTables(db, record);
  const tables = new Map(storedTables(db).map((table) => [table.name, table]));
  const present = currentEpochs(db).epoch;
  for (const hold of [...readHolds(db, 'other').filter(isKept), undefined]) {
    db.run('UPDATE main.current_epoch SET epoch = @epoch', { epoch: hold?.epoch ?? present });
    const write = { db, ...currentEpochs(db), now, charge: () => {} };
    for (const table of tables.values()) {
      db.options.checkCancelled?.();
      if (table.firstEpoch <= write.epoch) bringToEpoch(write, table, !hold);
    }
    const mended = new Mender(write, tables, record.creator).mend();
    if (!hold || isSnapshot(hold)) for (const note of mended) notes.push({ ...note, snapshot: hold?.name });
    const usedBytes = bytesOfContent(db);
    if (hold) saveHold(write, { ...hold, usedBytes, state: null, epoch: holdEpoch(write) });
    else db.run('UPDATE main.usage SET bytes = @usedBytes', { usedBytes });
  }
  mendLinks(db, notes, hasLostQueue);
  dropUnownedTables({ db, ...currentEpochs(db) });
}
