import type { VolumeWrite } from '../volumes/volume.ts';
import { appendChunks, lastChunkStart, readChunks, removeChunks, truncateChunks } from './chunks.ts';
import { saveInode } from './inodes.ts';
import type { Node } from './node.ts';

// Files that the cluster writes for itself, such as its logs: no rights are asked, and nothing is recorded.

/** A log grows by a line at a time, which must not take a row each. */
const SMALL_CHUNK_BYTES = 8192;

export function readOwnFile({ volume, inode, path }: Node, start = 0, end = inode.size): Iterable<Buffer> {
  return readChunks(volume, inode.ino, start, end, path);
}

/** Puts `chunks` in the place of everything from `offset` on, and returns the file as it then is. */
export function writeOwnFile(write: VolumeWrite, file: Node, chunks: Iterable<Buffer>, offset = file.inode.size): Node {
  const lastStart = Math.min(offset, lastChunkStart(write.db, file.inode.ino));
  const from = offset - lastStart < SMALL_CHUNK_BYTES ? lastStart : offset;
  const kept = [...readOwnFile(file, from, offset)];
  const cut = from < file.inode.size ? { ...file.inode, ...truncateChunks(write, file, from) } : file.inode;
  const all = (function* () {
    yield* kept;
    yield* chunks;
  })();
  const inode = { ...cut, ...appendChunks(write, cut, all), modified: write.now };
  saveInode(write, inode);
  return { ...file, inode };
}

/** Stores a copy of the content again with zlib. The name, the fid and what readers get stay the same. */
export function compressOwnFile(write: VolumeWrite, file: Node, content: Iterable<Buffer>): void {
  removeChunks(write, file.inode);
  const emptied = { ...file.inode, size: 0, stored: 0, compression: 'zlib' } as const;
  saveInode(write, { ...emptied, ...appendChunks(write, emptied, content) });
}
