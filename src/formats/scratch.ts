// Anonymous temporary files, for input that has to be read twice or out of order.
import { closeSync, fstatSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readDescriptor, writeAll } from '../base/descriptors.ts';
import { onHostPath } from '../base/path-errors.ts';
import type { Bytes } from './rows.ts';

const CHUNK_BYTES = 1 << 18;

/** A temporary file with no name: the open descriptor keeps the data, and nothing is left behind after a kill. */
export class Scratch {
  readonly descriptor = onHostPath(tmpdir(), () => {
    const folder = mkdtempSync(join(tmpdir(), 'maprlite-'));
    const descriptor = openSync(join(folder, 'scratch'), 'wx+', 0o600);
    rmSync(folder, { recursive: true });
    return descriptor;
  });

  /** A copy of bytes that can be read only once, for a format that is read out of order. */
  static async of(chunks: Bytes): Promise<Scratch> {
    const scratch = new Scratch();
    try {
      for await (const chunk of chunks) scratch.append(chunk);
      return scratch;
    } catch (error) {
      scratch.close();
      throw error;
    }
  }

  /** A path to the open file, for a library that opens files by name. */
  get path(): string {
    return `/dev/fd/${this.descriptor}`;
  }

  get size(): number {
    return fstatSync(this.descriptor).size;
  }

  append(data: string | Buffer): void {
    onHostPath(tmpdir(), () => writeAll(this.descriptor, data));
  }

  readAt(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, length, position));
  }

  read(): Generator<Buffer> {
    return readDescriptor(this.descriptor, CHUNK_BYTES, 0);
  }

  /** Yields the whole file, and closes it. */
  *drain(): Generator<Buffer> {
    try {
      yield* this.read();
    } finally {
      this.close();
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

/** Keeps chunks of text on disk for a second pass. */
export class Spool {
  private readonly scratch = new Scratch();
  private readonly lengths: number[] = [];

  add(text: string): void {
    const bytes = Buffer.from(text);
    this.scratch.append(bytes);
    this.lengths.push(bytes.length);
  }

  *[Symbol.iterator](): Generator<string> {
    for (const chunk of this.chunks()) yield chunk.toString();
  }

  *chunks(): Generator<Buffer> {
    let position = 0;
    for (const length of this.lengths) {
      yield this.scratch.readAt(position, length);
      position += length;
    }
  }

  close(): void {
    this.scratch.close();
  }
}
