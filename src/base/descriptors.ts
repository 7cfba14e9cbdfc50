// Synchronous I/O on file descriptors. Blocking calls give back-pressure for free, and avoid the start-up cost of
// Node's streams.
import { closeSync, fsyncSync, openSync, readSync, writeSync } from 'node:fs';
import { codeOf } from './errors.ts';

// `sleep` waits on this cell, which nothing ever changes.

const pause = new Int32Array(new SharedArrayBuffer(4));

export function sleep(millis: number): void {
  if (millis > 0) Atomics.wait(pause, 0, 0, millis);
}

/** Retries on EAGAIN, which a pipe returns instead of waiting if another program made it non-blocking. */
function retrying(call: () => number): number {
  for (let waitMs = 0.1; ; waitMs = Math.min(waitMs * 2, 20)) {
    try {
      return call();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      sleep(waitMs);
    }
  }
}

export function writeAll(descriptor: number, data: string | Buffer): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) done += retrying(() => writeSync(descriptor, bytes, done));
}

/** Syncs a folder, so that files created or renamed in it survive a power cut. */
export function syncFolder(folder: string): void {
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Yields chunks as they arrive. With a `position`, it reads from there and ignores the descriptor's own offset. */
export function* readDescriptor(
  descriptor: number,
  chunkBytes: number,
  position: number | null = null,
): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(chunkBytes);
  for (let at = position; ; ) {
    const count = retrying(() => readSync(descriptor, buffer, 0, chunkBytes, at));
    if (count === 0) return;
    if (at !== null) at += count;
    yield Buffer.from(buffer.subarray(0, count));
  }
}
