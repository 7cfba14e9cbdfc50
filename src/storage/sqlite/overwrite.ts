// Replaces all pages of a database, however damaged, with those of another, and keeps the old ones aside.
import { closeSync, copyFileSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../../base/errors.ts';
import { onHostPath } from '../../base/path-errors.ts';
import type { StoreOptions } from './database.ts';
import { connect } from './driver.ts';
import { explainSqliteFailure, lockTimedOut } from './failures.ts';

const RETRY_MS = 10;
const ALL_PAGES = 2 ** 31 - 1;

export interface Overwrite {
  readonly path: string;
  /** Where the old content goes. */
  readonly aside: string;
  /** A database, which `build` fills with the new content. */
  readonly fresh: string;
  /** Runs once the old content is aside, while nobody can write to `path`. */
  build(): void;
}

function flush(path: string): void {
  const descriptor = openSync(path, 'r');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

/** SQLite's backup copies pages without reading their rows, in one transaction. It copies none while `to` is locked. */
async function backUp(from: string, to: string, progress: () => number): Promise<boolean> {
  const sqlite = connect(from, { fileMustExist: true });
  try {
    return (await sqlite.backup(to, { progress })).totalPages > 0;
  } finally {
    sqlite.close();
  }
}

/** Other processes see the change as one commit, and keep their connections. */
async function overwriteInPlace({ path, aside, fresh, build }: Overwrite, options: StoreOptions): Promise<void> {
  let building: Promise<void> | undefined;
  let outcome: { error?: unknown } | undefined;
  const prepare = async (): Promise<void> => {
    if (!(await backUp(path, aside, () => ALL_PAGES))) throw new Error('the file could not be copied');
    for (const each of [aside, dirname(aside)]) flush(each);
    build();
  };
  // A backup has the lock from its first step on, so it is kept at its start until the new content is ready.
  const progress = (): number => {
    building ??= prepare().then(
      () => {
        outcome = {};
      },
      (error: unknown) => {
        outcome = { error };
      },
    );
    if (outcome?.error) throw outcome.error;
    return outcome ? ALL_PAGES : 0;
  };
  for (const started = Date.now(); !(await backUp(fresh, path, progress)); ) {
    if (building || Date.now() - started >= options.lockTimeoutMs) throw lockTimedOut(path, options.lockTimeoutMs);
    options.checkCancelled?.();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
  // The backup's own connection does not wait for the disk.
  if (existsSync(`${path}-wal`)) flush(`${path}-wal`);
}

function isDatabase(path: string): boolean {
  if (!existsSync(path)) return false;
  const sqlite = connect(path, { fileMustExist: true });
  try {
    return sqlite.pragma('user_version', { simple: true }) !== 0;
  } catch (error) {
    if (/^SQLITE_(NOTADB|CORRUPT)/.test(codeOf(error) ?? '')) return false;
    throw error;
  } finally {
    sqlite.close();
  }
}

/** Nobody can open such a file, and the disk guard stops a process that still has it from writing after the rename. */
function replaceFile({ path, aside, fresh, build }: Overwrite): void {
  for (const suffix of ['', '-wal'].filter((each) => existsSync(path + each))) {
    copyFileSync(path + suffix, aside + suffix);
    flush(aside + suffix);
  }
  build();
  const next = `${path}.repaired`;
  copyFileSync(fresh, next);
  flush(next);
  for (const suffix of ['-wal', '-shm']) rmSync(path + suffix, { force: true });
  renameSync(next, path);
  flush(dirname(path));
}

/** A kill leaves the old content or the new. If `build` fails, nothing has changed and nothing is left aside. */
export async function overwrite(request: Overwrite, options: StoreOptions): Promise<void> {
  let isBuilt = false;
  const build = (): void => {
    request.build();
    isBuilt = true;
  };
  try {
    if (isDatabase(request.path)) await overwriteInPlace({ ...request, build }, options);
    else onHostPath(request.path, () => replaceFile({ ...request, build }));
  } catch (error) {
    if (!isBuilt) for (const suffix of ['', '-wal']) rmSync(request.aside + suffix, { force: true });
    throw explainSqliteFailure(error, request.path);
  }
}
