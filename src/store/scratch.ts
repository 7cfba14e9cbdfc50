import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { onHostPath } from '../base/path-errors.ts';
import { isLocked, tryLock } from './lock-file.ts';

const PREFIX = 'scratch-';
const LOCK_FILE = 'lock';
/** A folder this new may not have been locked yet. */
const GRACE_MS = 10_000;

/** Deletes the scratch folders of processes that were killed. */
export function sweepScratch(parent: string): void {
  for (const name of readdirSync(parent).filter((each) => each.startsWith(PREFIX))) {
    const folder = join(parent, name);
    const made = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - made > GRACE_MS && !isLocked(join(folder, LOCK_FILE)))
      rmSync(folder, { recursive: true, force: true });
  }
}

export interface ScratchFolder {
  readonly path: string;
  remove(): void;
}

/** A folder for files that can be as large as a volume, and so lie beside the volumes. */
export function openScratchFolder(parent: string): ScratchFolder {
  return onHostPath(parent, () => {
    sweepScratch(parent);
    const path = mkdtempSync(join(parent, PREFIX));
    const lock = tryLock(join(path, LOCK_FILE), 0);
    return {
      path,
      remove() {
        lock?.close();
        rmSync(path, { recursive: true, force: true });
      },
    };
  });
}

/** Lends the path of one such file. */
export function withScratchFile<T>(parent: string, use: (path: string) => T): T {
  const folder = openScratchFolder(parent);
  try {
    return onHostPath(parent, () => use(join(folder.path, 'volume.db')));
  } finally {
    folder.remove();
  }
}
