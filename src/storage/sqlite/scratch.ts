// Temporary folders for files that can be as large as a volume, such as dumps and recovered copies.
import { readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type TemporaryFolder, temporaryFolder } from '../../base/leftovers.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { writeRefusal } from './failures.ts';
import { isLocked, tryLock } from './lock-file.ts';
import { availableBytes, SHORT_BYTES } from './space.ts';

const PREFIX = 'scratch-';
const LOCK_FILE = 'lock';
/** A folder this new may not have been locked yet. */
const GRACE_MS = 10_000;

/** Deletes the scratch folders that a crash of the machine has left. */
export function sweepScratch(parent: string): void {
  for (const name of readdirSync(parent).filter((each) => each.startsWith(PREFIX))) {
    const folder = join(parent, name);
    const made = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - made > GRACE_MS && !isLocked(join(folder, LOCK_FILE)))
      rmSync(folder, { recursive: true, force: true });
  }
}

export type ScratchFolder = TemporaryFolder;

function isUsable(parent: string): boolean {
  if (writeRefusal(parent)) return false;
  const available = availableBytes(parent);
  return available >= SHORT_BYTES || writeRefusal(tmpdir()) !== undefined || available >= availableBytes(tmpdir());
}

/** A folder for files that can be as large as a volume. It lies beside the volumes, unless they are read-only or short of space. */
export function openScratchFolder(parent: string): ScratchFolder {
  const isBeside = isUsable(parent);
  return onHostPath(isBeside ? parent : tmpdir(), () => {
    if (isBeside) sweepScratch(parent);
    const { path, remove } = temporaryFolder(isBeside ? join(parent, PREFIX) : join(tmpdir(), `maprlite-${PREFIX}`));
    const lock = tryLock(join(path, LOCK_FILE), 0);
    return {
      path,
      remove() {
        lock?.close();
        remove();
      },
    };
  });
}

/** Calls `use` with the path of a scratch file, which is deleted afterwards. */
export function withScratchFile<T>(parent: string, use: (path: string) => T): T {
  const folder = openScratchFolder(parent);
  try {
    return onHostPath(parent, () => use(join(folder.path, 'volume.db')));
  } finally {
    folder.remove();
  }
}
