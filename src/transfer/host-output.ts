import { closeSync, fsyncSync, mkdtempSync, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { readPieces, writeAll } from '../base/descriptors.ts';
import { onHostPath, pathError } from '../base/path-errors.ts';

function writePieces(path: string, flags: string, mode: number, pieces: Iterable<Buffer>, sync: boolean): void {
  const descriptor = openSync(path, flags, mode);
  try {
    for (const piece of pieces) writeAll(descriptor, piece);
    if (sync) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a file of this machine under another name first, so that a failure leaves what was there. */
export function writeHostFile(path: string, pieces: Iterable<Buffer>, overwrite: boolean): void {
  onHostPath(path, () => {
    const present = statSync(path, { throwIfNoEntry: false });
    if (present?.isDirectory()) throw pathError('EISDIR', path);
    if (present && !present.isFile()) return writePieces(path, 'w', 0o666, pieces, false);
    if (present && !overwrite) throw pathError('EEXIST', path, 'add --force to replace it');
    const target = present ? realpathSync(path) : path;
    const draft = join(dirname(target), `.${basename(target).slice(0, 50)}.${crypto.randomUUID()}.partial`);
    try {
      writePieces(draft, 'wx', present?.mode ?? 0o666, pieces, true);
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

/** Reads a pipe to its end before `use` starts, so that a slow writer never keeps a volume locked. */
export function spooled<T>(pieces: Iterable<Buffer>, use: (pieces: Iterable<Buffer>) => T): T {
  return onHostPath(tmpdir(), () => {
    const folder = mkdtempSync(join(tmpdir(), 'maprlite-'));
    const descriptor = openSync(join(folder, 'spool'), 'wx+', 0o600);
    // The open descriptor keeps the data, and nothing is left behind after a kill.
    rmSync(folder, { recursive: true });
    try {
      for (const piece of pieces) writeAll(descriptor, piece);
      return use(readPieces(descriptor, 1 << 18, 0));
    } finally {
      closeSync(descriptor);
    }
  });
}
