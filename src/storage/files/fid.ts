// File ids (fids), by which MapR's tools and audit logs name files. They are computed from inode numbers, not stored.
import type { Inode } from './inodes.ts';

const FIRST_CONTAINER = 2048;
const RESERVED_INODES = 15;
const PRIMARY_CHUNK_BYTES = 65536;

/**
 * `<container>.<inode>.<version>`. A volume is one container, and its top directory is `.16.2`, as on a cluster.
 * The later chunks of a file differ from it in their version.
 */
export function fidOf(volumeId: number, ino: number, chunk = 0): string {
  return `${FIRST_CONTAINER + volumeId}.${RESERVED_INODES + ino}.${2 * (ino + chunk)}`;
}

export interface ReportedChunk {
  readonly fid: string;
  readonly start: number;
  readonly end: number;
}

/** The chunks that a cluster would cut a file into: its first 64 KB, then one for each chunk size. */
export function reportedChunks(volumeId: number, { ino, size, chunkSize }: Inode): ReportedChunk[] {
  const step = chunkSize || size;
  const length = size > PRIMARY_CHUNK_BYTES ? Math.ceil(size / step) : 0;
  const ends = [PRIMARY_CHUNK_BYTES, ...Array.from({ length }, (_, at) => (at + 1) * step)];
  return ends.map((end, at) => ({ fid: fidOf(volumeId, ino, at), start: ends[at - 1] ?? 0, end }));
}

/** Undefined if no entry of that volume can have this fid. */
export function inodeOfFid(volumeId: number, fid: string): number | undefined {
  const ino = Number(fid.slice(fid.indexOf('.') + 1, fid.lastIndexOf('.'))) - RESERVED_INODES;
  return fidOf(volumeId, ino) === fid ? ino : undefined;
}
