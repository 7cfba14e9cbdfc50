import type { Database } from '../store/database.ts';
import { EpochTable, epochTableSchema } from '../store/epochs.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import type { Inode } from './inodes.ts';

export const CHUNK_SCHEMA_1 = epochTableSchema({
  name: 'chunks',
  key: ['ino INTEGER NOT NULL', 'start INTEGER NOT NULL'],
  values: ['data BLOB NOT NULL'],
  hasLargeRows: true,
});

const chunks = new EpochTable<{ ino: number; start: number; data: Buffer }>('chunks', ['ino', 'start'], ['data']);

/** Stores each piece under its offset in the file, and returns the file's size. */
export function writeChunks(write: VolumeWrite, ino: number, pieces: Iterable<Buffer>): number {
  let start = 0;
  for (const data of pieces) {
    write.db.options.checkCancelled?.();
    write.charge(data.length);
    chunks.put(write, { ino, start, data });
    start += data.length;
  }
  return start;
}

export function readChunks(db: Database, ino: number): Iterable<Buffer> {
  return db.column('SELECT data FROM chunks WHERE ino = @ino ORDER BY start', { ino });
}

export function removeChunks(write: VolumeWrite, { ino, size }: Inode): void {
  chunks.remove(write, 'ino = @ino', { ino });
  write.charge(-size);
}
