// Writes files on the host without leaving partial ones behind, and spools piped input to disk.
import { closeSync, fdatasync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { writeAll } from '../base/descriptors.ts';
import { removeIfKilled } from '../base/leftovers.ts';
import { onHostPath, pathError } from '../base/path-errors.ts';
import { Scratch } from './scratch.ts';

const WRITEBACK_BYTES = 64 * 2 ** 20;

export function writeChunks(path: string, flags: string, mode: number, chunks: Iterable<Buffer>, sync: boolean): void {
  const descriptor = openSync(path, flags, mode);
  try {
    let unflushed = 0;
    for (const chunk of chunks) {
      writeAll(descriptor, chunk);
      unflushed += chunk.length;
      if (sync || unflushed < WRITEBACK_BYTES) continue;
      // Starts a flush in the background. It is skipped if an fsync follows, since it could consume that call's error.
      fdatasync(descriptor, () => {});
      unflushed = 0;
    }
    if (sync) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Provides temporary names for files that are being written. A kill leaves none of them behind, and files in the same
 * folder reuse one name.
 */
export class TemporaryNames {
  private present: { readonly draft: string; release(): void } | undefined;

  /** Returns the temporary name for `path`. The previous temporary file must already be renamed or deleted. */
  for(path: string): string {
    if (this.present && dirname(this.present.draft) === dirname(path)) return this.present.draft;
    this.close();
    const draft = join(dirname(path), `.maprlite.${crypto.randomUUID()}.partial`);
    this.present = { draft, release: removeIfKilled(draft) };
    return draft;
  }

  close(): void {
    this.present?.release();
    this.present = undefined;
  }
}

/** Writes a host file under a temporary name first, so that a failure leaves the existing file as it was. */
export function writeHostFile(path: string, chunks: Iterable<Buffer>, overwrite: boolean, mode = 0o666): void {
  onHostPath(path, () => {
    const present = statSync(path, { throwIfNoEntry: false });
    if (present?.isDirectory()) throw pathError('EISDIR', path);
    if (present && !present.isFile()) return writeChunks(path, 'w', 0o666, chunks, false);
    if (present && !overwrite) throw pathError('EEXIST', path, 'add --force to replace it');
    const target = present ? realpathSync(path) : path;
    const drafts = new TemporaryNames();
    const draft = drafts.for(target);
    try {
      writeChunks(draft, 'wx', present ? present.mode & (mode | 0o111) : mode, chunks, true);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
      drafts.close();
    }
  });
}

/** Reads a pipe to its end before `use` starts, so that a slow writer never keeps a volume locked. */
export function spooled<T>(chunks: Iterable<Buffer>, use: (chunks: Iterable<Buffer>) => T): T {
  return onHostPath(tmpdir(), () => {
    const scratch = new Scratch();
    try {
      for (const chunk of chunks) scratch.append(chunk);
      return use(scratch.read());
    } finally {
      scratch.close();
    }
  });
}

/** Turns asynchronous bytes into ones that can be read once, synchronously. */
export async function spoolAll(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<Generator<Buffer>> {
  return (await Scratch.of(chunks)).drain();
}
