import { chmodSync, constants, copyFileSync, existsSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Errno, MaprError } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import { sizeOfFile } from './space.ts';

// SQLite reads a file in WAL mode only if it can make the files -wal and -shm beside it, or finds both there.

/** The driver takes URIs only if this is in the environment when it is first loaded, so each front end sets it. */
export const DRIVER_ENVIRONMENT = { SQLITE_USE_URI: '1' };

/** How to read a file in place without writing anything. There is no way for a log that lacks its index. */
export function readOnlyUri(path: string): { uri: string; takesLocks: boolean } | undefined {
  const { href } = pathToFileURL(path);
  if (existsSync(`${path}-wal`) && existsSync(`${path}-shm`))
    return { uri: `${href}?readonly_shm=1`, takesLocks: true };
  return sizeOfFile(`${path}-wal`) === 0 ? { uri: `${href}?immutable=1`, takesLocks: false } : undefined;
}

export function copyWithLog(path: string, copy: string): void {
  for (const suffix of existsSync(`${path}-wal`) ? ['', '-wal'] : ['']) {
    onHostPath(path, () => copyFileSync(path + suffix, copy + suffix, constants.COPYFILE_FICLONE));
    chmodSync(copy + suffix, 0o600);
  }
}

function stampOf(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  return found?.size ? `${found.ino} ${found.size} ${found.mtimeMs}` : '';
}

/** Notices the writes of those who may write, for a reader that takes no lock. */
export class ChangeWatch {
  private readonly file: string;
  private readonly log: string;

  constructor(private readonly path: string) {
    [this.file, this.log] = [stampOf(path), stampOf(`${path}-wal`)];
  }

  get hasChanged(): boolean {
    return stampOf(this.path) !== this.file || stampOf(`${this.path}-wal`) !== this.log;
  }

  /** A commit to the log leaves the state that is being read whole. Only a change to the file itself can tear it. */
  requireWhole(): void {
    if (stampOf(this.path) === this.file) return;
    throw new MaprError(Errno.busy, 'another process changed the database file while it was read', {
      place: this.path,
      hint: 'run the command again; without the right to write the home, a reader cannot hold a writer back',
    });
  }
}
