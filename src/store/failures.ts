import { codeOf, Errno, type ErrorId, MaprError } from '../base/errors.ts';

const RESTORE = 'restore it from a backup; maprlite has not changed it';
const FAILURES: readonly (readonly [string, ErrorId, string, string])[] = [
  ['SQLITE_FULL', Errno.noSpace, 'the disk is full', 'free space there and in TMPDIR, then run the command again'],
  ['SQLITE_CORRUPT', Errno.io, 'the database file is damaged', RESTORE],
  ['SQLITE_NOTADB', Errno.io, 'the file is damaged or is not a database', RESTORE],
  ['SQLITE_CANTOPEN', Errno.io, 'the database file is missing or cannot be opened', 'check its folder and its owner'],
  ['SQLITE_READONLY', Errno.readOnly, 'the database file cannot be written', 'check its owner and mode'],
  ['SQLITE_IOERR', Errno.io, 'the disk failed a read or a write', 'check its free space and health, then try again'],
];

/** Rewords what SQLite reports about a file; any other error is returned as it is. */
export function explainSqliteFailure(error: unknown, path: string): unknown {
  const code = codeOf(error);
  if (code === 'SQLITE_ERROR' && error instanceof Error && error.message.startsWith('no such table')) {
    return new MaprError(Errno.notFound, 'the table was deleted while the command ran', {
      hint: 'check that it exists',
    });
  }
  const [, id, cause, hint] = FAILURES.find(([prefix]) => code?.startsWith(prefix)) ?? [];
  return id && cause ? new MaprError(id, cause, { place: path, hint }) : error;
}

export function lockTimedOut(path: string, timeoutMs: number): MaprError {
  return new MaprError(Errno.busy, `another process has been writing here for more than ${timeoutMs / 1000} s`, {
    place: path,
    hint: 'wait for its import or transaction to end, or raise MAPRLITE_LOCK_TIMEOUT',
  });
}
