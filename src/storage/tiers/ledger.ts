import { isReferredToSql } from '../files/placement.ts';
import type { Database } from '../sqlite/database.ts';
import type { EpochWrite } from '../sqlite/epochs.ts';

// A volume's record of what it has in its tier. An object is a run of pieces, and a piece is the content of one chunk.
// Chunks refer to a piece by its id, which stays the same when compaction moves it.

export interface TierObject {
  readonly name: string;
  readonly bytes: number;
}

export interface Location {
  readonly object: string;
  readonly position: number;
  readonly bytes: number;
}

export interface Piece extends Location {
  readonly id: number;
  /** The CRC-32 of the chunk's data, before encryption. */
  readonly checksum: number;
  /** When it was last recalled, while a local copy may be left. */
  readonly recalled: number | null;
}

const IS_NEEDED = isReferredToSql('tier_pieces.id');
const NEEDED_BYTES = `SELECT total(bytes) FROM tier_pieces WHERE ${IS_NEEDED}`;

export function readPiece(db: Database, id: number): Piece | undefined {
  return db.get('SELECT * FROM tier_pieces WHERE id = @id', { id });
}

/** Those that a chunk refers to. */
export function piecesIn(db: Database, { name }: TierObject): Piece[] {
  return db.all(`SELECT * FROM tier_pieces WHERE object = @name AND ${IS_NEEDED} ORDER BY position`, { name });
}

/** With the bytes of each that chunks still refer to. */
export function readObjects(db: Database): (TierObject & { readonly neededBytes: number })[] {
  return db.all(`SELECT *, (${NEEDED_BYTES} AND object = name) AS neededBytes FROM tier_objects`);
}

/** What compaction has emptied, and what a job that was cut short had begun to upload. */
export function emptyObjects(db: Database): TierObject[] {
  return db.all('SELECT * FROM tier_objects WHERE NOT EXISTS (SELECT 1 FROM tier_pieces WHERE object = name)');
}

export function hasPieces(db: Database): boolean {
  return db.get('SELECT 1 FROM tier_pieces LIMIT 1') !== undefined;
}

export function objectsInUse(db: Database): string[] {
  return db.all<Location>('SELECT DISTINCT object FROM tier_pieces').map(({ object }) => object);
}

export function tierBytes(db: Database): { total: number; reclaimable: number } {
  return db.one(`SELECT total(bytes) AS total, total(bytes) - (${NEEDED_BYTES}) AS reclaimable FROM tier_objects`);
}

export function piecesRecalledBy(db: Database, time: number): Piece[] {
  const sql =
    'SELECT * FROM tier_pieces INDEXED BY tier_pieces_recalled WHERE recalled <= @time ORDER BY object, position';
  return db.all(sql, { time });
}

export function addObject({ db }: EpochWrite, object: TierObject): void {
  db.run('INSERT INTO tier_objects VALUES (@name, @bytes)', { ...object });
}

export function deleteObject({ db }: EpochWrite, { name }: TierObject): void {
  db.run('DELETE FROM tier_objects WHERE name = @name', { name });
}

/** For an empty object that cannot be deleted yet. It stays on record, and no longer makes a compaction due. */
export function writeOffObject({ db }: EpochWrite, { name }: TierObject): void {
  db.run('UPDATE tier_objects SET bytes = 0 WHERE name = @name', { name });
}

/** Returns its id. */
export function addPiece({ db }: EpochWrite, location: Location, checksum: number): number {
  const sql = 'INSERT INTO tier_pieces VALUES (NULL, @object, @position, @bytes, @checksum, NULL) RETURNING id';
  return db.one<{ id: number }>(sql, { ...location, checksum }).id;
}

export function movePiece({ db }: EpochWrite, id: number, location: Location): void {
  const sql = 'UPDATE tier_pieces SET object = @object, position = @position, bytes = @bytes WHERE id = @id';
  db.run(sql, { ...location, id });
}

export function setRecalled({ db }: EpochWrite, id: number, recalled: number | null): void {
  db.run('UPDATE tier_pieces SET recalled = @recalled WHERE id = @id', { id, recalled });
}

/** Nothing can come to refer to them again: a restore copies only the rows of chunks that are still kept. */
export function deleteUnneededPieces({ db }: EpochWrite): void {
  db.run(`DELETE FROM tier_pieces WHERE NOT ${IS_NEEDED}`);
}
