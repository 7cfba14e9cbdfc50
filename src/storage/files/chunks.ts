// Stores the content of files as rows of compressed, checksummed chunks.
import { Errno, MaprError } from '../../base/errors.ts';
import type { Finding } from '../sqlite/check.ts';
import type { Database } from '../sqlite/database.ts';
import { EpochTable, epochTableSchema } from '../sqlite/epochs.ts';
import type { Volume, VolumeWrite } from '../volumes/volume.ts';
import { checksumOf, type Packed, packer, unpack } from './compression.ts';
import type { Inode } from './inodes.ts';
import type { Node } from './node.ts';
import { IS_OFFLOADED, STORED_BYTES } from './placement.ts';

export const CHUNK_SCHEMA_1 = epochTableSchema({
  name: 'chunks',
  key: ['ino INTEGER NOT NULL', 'start INTEGER NOT NULL'],
  values: ['data BLOB NOT NULL'],
  isHeap: true,
});

/** `size` and `checksum` are null in the rows of the first format, which are never compressed. */
interface Chunk extends Packed {
  readonly ino: number;
  /** Its offset in the file. */
  readonly start: number;
  /** Before compression. */
  readonly size: number | null;
  /** The CRC-32 of `data`. */
  readonly checksum: number | null;
  /** Its copy in a tier, and the length of that. See placement.ts. */
  readonly remote: number | null;
  readonly remoteBytes: number | null;
}

/** A file's length, and the bytes that its chunks take. */
export type Extent = Pick<Inode, 'size' | 'stored'>;

/**
 * The size of a stored chunk. It is independent of the chunk size that the file reports, since a cluster's 256 MB could
 * not be streamed.
 */
const BLOCK_BYTES = 1 << 18;
const FROM_OFFSET = `ino = @ino AND start >= coalesce(
  (SELECT max(start) FROM chunks WHERE ino = @ino AND start <= @offset), 0)`;

const chunks = new EpochTable<Chunk>(
  'chunks',
  ['ino', 'start'],
  ['data', 'codec', 'size', 'checksum', 'remote', 'remoteBytes'],
);
const ONLY_LOCAL = { remote: null, remoteBytes: null };

function* inBlocks(pieces: Iterable<Buffer>): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for (const piece of pieces) {
    rest = rest.length === 0 ? piece : Buffer.concat([rest, piece]);
    for (; rest.length >= BLOCK_BYTES; rest = rest.subarray(BLOCK_BYTES)) yield rest.subarray(0, BLOCK_BYTES);
  }
  if (rest.length > 0) yield rest;
}

export function appendChunks(write: VolumeWrite, inode: Inode, pieces: Iterable<Buffer>): Extent {
  const pack = packer(inode.compression);
  let { size, stored } = inode;
  for (const block of inBlocks(pieces)) {
    write.db.options.checkCancelled?.();
    const { codec, data } = pack(block);
    write.charge(data.length);
    const checksum = checksumOf(data);
    chunks.add(write, { ino: inode.ino, start: size, data, codec, size: block.length, checksum, ...ONLY_LOCAL });
    size += block.length;
    stored += data.length;
  }
  return { size, stored };
}

function isSound({ data, checksum }: Chunk): boolean {
  return data.length > 0 && (checksum === null || checksum === checksumOf(data));
}

function readChunk(volume: Volume, ino: number, start: number, path: string): Buffer {
  const { db, cluster } = volume;
  const chunk = db.one<Chunk>('SELECT * FROM chunks WHERE ino = @ino AND start = @start', { ino, start });
  const { codec, remote } = chunk;
  const size = chunk.size ?? chunk.data.length;
  if (isSound(chunk)) return unpack(chunk, size);
  try {
    if (remote !== null) return unpack({ codec, data: cluster.readOffloaded(volume, remote) }, size);
  } catch (error) {
    throw error instanceof MaprError ? error.with({ place: path }) : error;
  }
  throw new MaprError(Errno.io, 'Input/output error', {
    place: path,
    hint: `the content from byte ${start} fails its checksum; restore ${db.path} from a backup, or put the file again`,
  });
}

/**
 * Streams the bytes from `offset` up to `end`. The open query of offsets pins all chunks to one state of the volume.
 */
export function* readChunks(volume: Volume, ino: number, offset: number, end: number, path: string): Generator<Buffer> {
  const { db } = volume;
  const starts = `SELECT start FROM chunks WHERE ${FROM_OFFSET} AND start < @end ORDER BY start`;
  for (const start of db.column<number>(starts, { ino, offset, end })) {
    db.options.checkCancelled?.();
    yield readChunk(volume, ino, start, path).subarray(Math.max(0, offset - start), end - start);
  }
}

/** Checks every chunk that has local data, those of snapshots too, and the bytes that each file is charged for. */
export function* checkChunks(db: Database): Generator<Finding> {
  for (const [table, whose] of [
    ['chunks', 'its content'],
    ['chunks_past', 'its content in a snapshot'],
  ]) {
    for (const rowid of db.column<number>(`SELECT rowid FROM ${table} WHERE NOT (${IS_OFFLOADED})`)) {
      db.options.checkCancelled?.();
      const chunk = db.one<Chunk>(`SELECT * FROM ${table} WHERE rowid = @rowid`, { rowid });
      if (!isSound(chunk)) yield { ino: chunk.ino, problem: `${whose} from byte ${chunk.start} fails its checksum` };
    }
  }
  const miscounted = `SELECT ino FROM inodes WHERE kind = 'file'
    AND stored != (SELECT total(${STORED_BYTES}) FROM chunks WHERE ino = inodes.ino)`;
  for (const ino of db.column<number>(miscounted)) yield { ino, problem: 'its stored size is not that of its content' };
}

export function lastChunkStart(db: Database, ino: number): number {
  return (
    db.one<{ start: number | null }>('SELECT max(start) AS start FROM chunks WHERE ino = @ino', { ino }).start ?? 0
  );
}

export function removeChunks(write: VolumeWrite, { ino, stored }: Inode): void {
  chunks.remove(write, 'ino = @ino', { ino });
  write.charge(-stored);
}

/** Cuts a file to `length` bytes, which is less than it has. */
export function truncateChunks(write: VolumeWrite, { volume, inode, path }: Node, length: number): Extent {
  const { ino } = inode;
  const { start, bytes } = write.db.one<{ start: number; bytes: number }>(
    `SELECT min(start) AS start, sum(${STORED_BYTES}) AS bytes FROM chunks WHERE ${FROM_OFFSET}`,
    { ino, offset: length },
  );
  const kept = [...readChunks(volume, ino, start, length, path)];
  chunks.remove(write, 'ino = @ino AND start >= @start', { ino, start });
  write.charge(-bytes);
  return appendChunks(write, { ...inode, size: start, stored: inode.stored - bytes }, kept);
}
