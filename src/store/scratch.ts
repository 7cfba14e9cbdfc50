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

/** Lends the path of a file that can be as large as a volume, and so lies beside the volumes. */
export function withScratchFile<T>(parent: string, use: (path: string) => T): T {
  return onHostPath(parent, () => {
    sweepScratch(parent);
    const folder = mkdtempSync(join(parent, PREFIX));
    const lock = tryLock(join(folder, LOCK_FILE), 0);
    try {
      return use(join(folder, 'volume.db'));
    } finally {
      lock?.close();
      rmSync(folder, { recursive: true, force: true });
    }
  });
}
