// Measures free disk space, and keeps a reserve so that data can still be read and deleted on a full disk.
import { appendFileSync, existsSync, statfsSync, statSync, truncateSync } from 'node:fs';
import { dirname } from 'node:path';
import { Errno, hasId } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { onHostPath } from '../../base/path-errors.ts';

export const RESERVE_SUFFIX = '-reserve';
/** Enough to open a database, or for a commit of a few pages. */
export const SLICE_BYTES = 128 * 2 ** 10;
const LEAST_RESERVE_BYTES = 6 * SLICE_BYTES;
/** The reserve grows with the file, since dropping a table rewrites SQLite's lists of pages. */
const RESERVED_SHARE = 1 / 256;

/** The free bytes of the disk that holds a folder. A file system that reports no size counts as having room. */
export function availableBytes(folder: string): number {
  const { blocks, bavail, bsize } = onHostPath(folder, () => statfsSync(folder));
  return blocks === 0 ? Number.POSITIVE_INFINITY : bavail * bsize;
}

/** With less than this free, a disk is short of space: SQLite lets each file's log reach 16 MB. */
export const SHORT_BYTES = 64 * 2 ** 20;

export function sizeOfFile(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/**
 * Filler for the reserve, since a compressing file system would allocate nothing for zeros. It avoids node:crypto,
 * which is slow to load.
 */
const noise = once(() => {
  const words = new Uint32Array(SLICE_BYTES / 4);
  for (let at = 0; at < words.length; at++) words[at] = Math.random() * 2 ** 32;
  return new Uint8Array(words.buffer);
});

/** Repeats `step` while it returns true, with as large a size as the disk has room for. */
export function inStepsThatFit(firstSize: number, step: (size: number) => boolean): void {
  for (let size = firstSize; ; ) {
    try {
      if (!step(size)) return;
      size *= 2;
    } catch (error) {
      if (!hasId(error, Errno.noSpace) || size <= 1) throw error;
      size = Math.ceil(size / 4);
    }
  }
}

/** SQLite needs free space even to read or to delete. This file beside a database holds some for when the disk is full. */
export class Reserve {
  private readonly file: string;
  /** The bytes that this process has taken from the reserve. It puts them back even if that fills the disk again. */
  private taken = 0;

  constructor(private readonly databasePath: string) {
    this.file = databasePath + RESERVE_SUFFIX;
  }

  get isDrawnOn(): boolean {
    return this.taken > 0;
  }

  get fullBytes(): number {
    return (
      LEAST_RESERVE_BYTES + Math.floor((sizeOfFile(this.databasePath) * RESERVED_SHARE) / SLICE_BYTES) * SLICE_BYTES
    );
  }

  get missingBytes(): number {
    return this.fullBytes - sizeOfFile(this.file);
  }

  /** Whether the disk has room for all of it. */
  fits(): boolean {
    return availableBytes(dirname(this.file)) >= this.fullBytes;
  }

  /** Releases reserved space to the disk, and returns whether there was any. */
  take(bytes = Number.POSITIVE_INFINITY): boolean {
    const held = sizeOfFile(this.file);
    if (held === 0) return false;
    onHostPath(this.file, () => truncateSync(this.file, Math.max(0, held - bytes)));
    this.taken += Math.min(held, bytes);
    return true;
  }

  /** Refills the reserve. A failure is not reported, since the caller's work is done. */
  refill(): void {
    try {
      const { fullBytes, taken } = this;
      const missingBytes = fullBytes - sizeOfFile(this.file);
      if (missingBytes === 0 || !existsSync(this.databasePath)) return;
      if (missingBytes < 0) truncateSync(this.file, fullBytes);
      if (missingBytes <= 0) return;
      // What another process has taken stays free while space is short, since that one may be deleting.
      const bytes = Math.min(missingBytes, Math.max(taken, availableBytes(dirname(this.file)) - fullBytes));
      if (bytes > 0) appendFileSync(this.file, Buffer.alloc(bytes, noise()), { mode: 0o600 });
      this.taken = 0;
    } catch {
      // The rest is put back when the database is closed, or by a later write.
    }
  }
}
