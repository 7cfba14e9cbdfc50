import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { syncFolder, writeAll } from '../../../base/descriptors.ts';
import { codeOf, Errno, MaprError } from '../../../base/errors.ts';
import { fromSystemError, onHostPath } from '../../../base/path-errors.ts';
import type { ObjectStore } from './object-store.ts';

function withFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags, 0o600);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function makeDurably(folder: string): void {
  const first = mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (let made = folder; first && made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

/** Objects as files below a folder of this machine. */
export class FolderStore implements ObjectStore {
  constructor(private readonly root: string) {}

  placeOf(key: string): string {
    return join(this.root, key);
  }

  /** It needs no temporary name: nothing refers to an object until it has been read back. */
  put(key: string, data: Buffer): void {
    const path = this.placeOf(key);
    onHostPath(path, () => {
      makeDurably(dirname(path));
      withFile(path, 'wx', (descriptor) => {
        writeAll(descriptor, data);
        fsyncSync(descriptor);
      });
      syncFolder(dirname(path));
    });
  }

  get(key: string): Buffer | undefined {
    return this.reading(key, (path) => readFileSync(path));
  }

  getPart(key: string, position: number, bytes: number): Buffer | undefined {
    const part = Buffer.allocUnsafe(bytes);
    return this.reading(key, (path) =>
      withFile(path, 'r', (descriptor) => part.subarray(0, readSync(descriptor, part, 0, bytes, position))),
    );
  }

  remove(key: string): void {
    const path = this.placeOf(key);
    onHostPath(path, () => rmSync(path, { recursive: true, force: true }));
    try {
      rmdirSync(dirname(path));
    } catch {
      // The folder goes with its last object, and stays while it has others.
    }
  }

  list(folder: string): string[] {
    return this.reading(folder, (path) => readdirSync(path)) ?? [];
  }

  isShared(): boolean {
    return true;
  }

  private reading<T>(key: string, read: (path: string) => T): T | undefined {
    try {
      return read(this.placeOf(key));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw fromSystemError(error, this.placeOf(key));
    }
  }
}

const MARK = '.maprlite-tier';

/** The folder of a cold tier, which may be on a disk that is not mounted. */
export class MountedFolderStore extends FolderStore {
  /** It leaves a mark, so that a tier whose objects are all deleted does not look like a bare mount point. */
  override remove(key: string): void {
    const mark = this.placeOf(MARK);
    if (existsSync(dirname(this.placeOf(key)))) onHostPath(mark, () => mkdirSync(mark, { recursive: true }));
    super.remove(key);
  }

  requirePresent(): void {
    if (this.list('').length > 0) return;
    throw new MaprError(Errno.io, "the tier's folder is missing or empty, so its disk may not be mounted", {
      place: this.placeOf(''),
      hint: `mount it; if its objects are lost for good, make the folder ${MARK} in it`,
    });
  }
}
