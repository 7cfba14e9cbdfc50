import type { Database } from '../sqlite/database.ts';
import type { EpochWrite } from '../sqlite/epochs.ts';
import type { Inode } from './inodes.ts';

// Where the bytes of a chunk are: in its row, in a tier, or in both after a recall. `remote` names the copy in the tier,
// and `data` is empty while that is the only one. The content is the same wherever it is, so these writes change rows
// in place, past ones too, and snapshots and mirrors see no change.

const TABLES = ['chunks', 'chunks_past'] as const;
export type ChunkTable = (typeof TABLES)[number];
const PAGE_ROWS = 1000;

export interface Placement {
  readonly ino: number;
  readonly start: number;
  readonly epoch: number;
  /** The chunk's size after compression. */
  readonly bytes: number;
  /** 1 or 0. */
  readonly isLocal: number;
  readonly remote: number | null;
}

export interface LocalChunk {
  readonly data: Buffer;
  readonly checksum: number | null;
}

/** SQL for the bytes that a chunk counts for, wherever they are. */
export const STORED_BYTES = 'coalesce(remoteBytes, length(data))';
export const IS_OFFLOADED = 'remote IS NOT NULL AND length(data) = 0';
const THE_CHUNK = 'ino = @ino AND start = @start AND epoch = @epoch';

export function isReferredToSql(remote: string): string {
  return `(${TABLES.map((table) => `EXISTS (SELECT 1 FROM ${table} WHERE remote = ${remote})`).join(' OR ')})`;
}

/** Reads a page at a time, so the caller may write as it goes. */
function* paged<Row>(readPage: (last: Row | undefined) => Row[]): Generator<Row> {
  for (let page = readPage(undefined); ; page = readPage(page.at(-1))) {
    yield* page;
    if (page.length < PAGE_ROWS) return;
  }
}

/** Every file, and then the last version of each that only snapshots still have. */
export function* filesEverKept(db: Database): Generator<Inode> {
  const live = "SELECT * FROM inodes WHERE kind = 'file' AND ino > @after";
  const gone = `SELECT *, max(epoch) FROM inodes_past AS past WHERE kind = 'file' AND ino > @after
    AND NOT EXISTS (SELECT 1 FROM inodes WHERE ino = past.ino AND kind = 'file') GROUP BY ino`;
  for (const select of [live, gone]) {
    yield* paged<Inode>((last) => db.all(`${select} ORDER BY ino LIMIT ${PAGE_ROWS}`, { after: last?.ino ?? 0 }));
  }
}

export function* placementsOf(db: Database, ino: number, withSnapshots: boolean): Generator<Placement> {
  for (const table of withSnapshots ? TABLES : ['chunks']) {
    const sql = `SELECT ino, start, epoch, ${STORED_BYTES} AS bytes, length(data) > 0 AS isLocal, remote FROM ${table}
      WHERE ino = @ino AND start >= @start AND (start, epoch) > (@start, @epoch) ORDER BY start, epoch LIMIT ${PAGE_ROWS}`;
    yield* paged<Placement>((last) => db.all(sql, { ino, start: last?.start ?? 0, epoch: last?.epoch ?? 0 }));
  }
}

/** Undefined if it has been deleted since it was listed. It may also have moved to the past. */
export function readLocalChunk(db: Database, { ino, start, epoch }: Placement): LocalChunk | undefined {
  const selects = TABLES.map((table) => `SELECT data, checksum FROM ${table} WHERE ${THE_CHUNK} AND remote IS NULL`);
  return db.get(selects.join(' UNION ALL '), { ino, start, epoch });
}

/** Rows are replaced and not updated, since SQLite merges half-empty pages only after a delete. */
function dropData(db: Database, where: string, params: Parameters<Database['run']>[1]): number {
  let bytes = 0;
  for (const table of TABLES) {
    const kept = `ino, start, epoch, codec${table === 'chunks' ? '' : ', ended'}`;
    const replaced = db.all<{ remoteBytes: number }>(
      `REPLACE INTO ${table} (${kept}, data, size, checksum, remote, remoteBytes)
       SELECT ${kept}, x'', coalesce(size, length(data)), checksum, @remote, length(data) FROM ${table} WHERE ${where}
       RETURNING remoteBytes`,
      params,
    );
    for (const { remoteBytes } of replaced) bytes += remoteBytes;
  }
  return bytes;
}

/** Leaves a chunk to its copy in the tier, unless it has been written since `data` was read. Returns the bytes freed. */
export function markOffloaded({ db }: EpochWrite, chunk: Placement, data: Buffer, remote: number): number {
  const { ino, start, epoch } = chunk;
  return dropData(db, `${THE_CHUNK} AND remote IS NULL AND data = @data`, { ino, start, epoch, data, remote });
}

/** Drops the recalled local copies of an offloaded chunk, and returns the bytes freed. */
export function dropLocalCopies({ db }: EpochWrite, remote: number): number {
  return dropData(db, 'remote = @remote AND length(data) > 0', { remote });
}

/** Stores recalled data in every chunk that refers to it, and returns the bytes added. */
export function addLocalCopies({ db }: EpochWrite, remote: number, data: Buffer): number {
  const fill = (table: ChunkTable): number =>
    db.run(`UPDATE ${table} SET data = @data WHERE remote = @remote AND length(data) = 0`, { remote, data });
  return data.length * (fill('chunks') + fill('chunks_past'));
}

/** Handles the loss of a copy in the tier. Chunks that have local data become as if they were never offloaded. */
export function forgetRemote({ db }: EpochWrite, remote: number): void {
  for (const table of TABLES) {
    db.run(`UPDATE ${table} SET remote = NULL, remoteBytes = NULL WHERE remote = @remote AND length(data) > 0`, {
      remote,
    });
  }
}

export interface Dependant {
  readonly ino: number;
  readonly remote: number;
  readonly isLocal: number;
}

/** The chunks whose `remote` meets a condition. */
export function dependantsWhere(db: Database, condition: string, params: Record<string, number> = {}): Dependant[] {
  const select = (table: ChunkTable): string =>
    `SELECT ino, remote, length(data) > 0 AS isLocal FROM ${table} WHERE remote IS NOT NULL AND ${condition}`;
  return db.all(TABLES.map(select).join(' UNION ALL '), params);
}

/** The bytes of all chunks, those of snapshots too: never offloaded, only in the tier, and in both places. */
export function bytesByPlace(db: Database): { local: number; offloaded: number; recalled: number } {
  const all = TABLES.map((table) => `SELECT length(data) AS here, remoteBytes AS there FROM ${table}`);
  return db.one(
    `SELECT total(iif(there IS NULL, here, 0)) AS local, total(there - here) AS offloaded,
     total(iif(there IS NULL, 0, here)) AS recalled FROM (${all.join(' UNION ALL ')})`,
  );
}

/** Whether any of a file's bytes from `offset` up to `end` are in the volume's own file. */
export function hasLocalData(db: Database, ino: number, offset: number, end: number): boolean {
  const sql = `SELECT 1 FROM chunks WHERE ino = @ino AND start < @end AND length(data) > 0
    AND start >= coalesce((SELECT max(start) FROM chunks WHERE ino = @ino AND start <= @offset), 0) LIMIT 1`;
  return db.get(sql, { ino, offset, end }) !== undefined;
}
