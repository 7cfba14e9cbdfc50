import { readSync, writeSync } from 'node:fs';
import { codeOf } from './errors.ts';

// Blocking reads and writes: they give back-pressure for free, and spare start-up the cost of Node's streams.

const pause = new Int32Array(new SharedArrayBuffer(4));

export function sleep(millis: number): void {
  if (millis > 0) Atomics.wait(pause, 0, 0, millis);
}

/** A pipe that another program made non-blocking answers EAGAIN instead of waiting. */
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

/** Yields bytes as they arrive. With a `position` it reads from there, whatever has been read or written before. */
export function* readPieces(descriptor: number, pieceBytes: number, position: number | null = null): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(pieceBytes);
  for (let at = position; ; ) {
    const count = retrying(() => readSync(descriptor, buffer, 0, pieceBytes, at));
    if (count === 0) return;
    if (at !== null) at += count;
    yield Buffer.from(buffer.subarray(0, count));
  }
}
