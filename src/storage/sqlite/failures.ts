import { accessSync, constants } from 'node:fs';
import { codeOf, Errno, type ErrorId, MaprError } from '../../base/errors.ts';
import { DAMAGE_HINT } from './checksums.ts';

const RESTORE = 'restore it from a backup; maprlite has not changed it';
const FAILURES: readonly (readonly [string, ErrorId, string, string])[] = [
  ['SQLITE_CORRUPT', Errno.io, 'the database file is damaged', DAMAGE_HINT],
  ['SQLITE_NOTADB', Errno.io, 'the file is damaged or is not a database', RESTORE],
  ['SQLITE_CANTOPEN', Errno.io, 'the database file is missing or cannot be opened', 'check its folder and its owner'],
  ['SQLITE_READONLY', Errno.readOnly, 'the database file cannot be written', 'check its owner and mode'],
  ['SQLITE_IOERR', Errno.io, 'the disk failed a read or a write', 'check its free space and health, then try again'],
];

export function diskFull(path: string): MaprError {
  return new MaprError(Errno.noSpace, 'the disk is full', {
    place: path,
    hint: 'free space there and in TMPDIR, then run the command again; to delete many rows, take fewer at a time',
  });
}

/** Why this process may not write to some files and folders of the home, if that is so. A missing one is no reason. */
export function writeRefusal(...paths: string[]): MaprError | undefined {
  for (const place of paths) {
    try {
      accessSync(place, constants.W_OK);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') continue;
      const reason = codeOf(error) === 'EROFS' ? 'it is on a read-only file system' : 'this user may not write there';
      return new MaprError(Errno.readOnly, `the home is read-only: ${reason}`, {
        place,
        hint: 'make it writable, or copy it and point MAPRLITE_HOME at the copy',
      });
    }
  }
  return undefined;
}

/** Rewords what SQLite reports about a file; any other error is returned as it is. */
export function explainSqliteFailure(error: unknown, path: string): unknown {
  const code = codeOf(error);
  if (code === 'SQLITE_ERROR' && error instanceof Error && error.message.startsWith('no such table')) {
    return new MaprError(Errno.notFound, 'the table was deleted while the command ran', {
      hint: 'check that it exists',
    });
  }
  // Only valid JSON is ever stored.
  if (code === 'SQLITE_ERROR' && error instanceof Error && error.message === 'malformed JSON')
    return new MaprError(Errno.io, 'a stored document is damaged', { place: path, hint: DAMAGE_HINT });
  // The second is the index of the log, for which SQLite does not tell a full disk from other failures.
  if (code === 'SQLITE_FULL' || code === 'SQLITE_IOERR_SHMSIZE') return diskFull(path);
  const [, id, cause, hint] = FAILURES.find(([prefix]) => code?.startsWith(prefix)) ?? [];
  return id && cause ? new MaprError(id, cause, { place: path, hint }) : error;
}

export function lockTimedOut(path: string, timeoutMs: number): MaprError {
  return new MaprError(Errno.busy, `another process has been writing here for more than ${timeoutMs / 1000} s`, {
    place: path,
    hint: 'wait for its import or transaction to end, or raise MAPRLITE_LOCK_TIMEOUT',
  });
}
