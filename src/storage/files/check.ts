import type { Finding } from '../sqlite/check.ts';
import type { Database } from '../sqlite/database.ts';
import { LAST_RIGHTS, ROOT_INODE, readNames } from './inodes.ts';

const NAME_COUNTS = '(SELECT ino, count(*) AS names FROM entries GROUP BY ino)';
const REACHED = `WITH RECURSIVE reached (ino) AS
  (SELECT ${ROOT_INODE} UNION SELECT entries.ino FROM reached JOIN entries ON parent = reached.ino) SELECT ino FROM reached`;
export const UNREACHED = `SELECT ino FROM inodes EXCEPT SELECT ino FROM (${REACHED})`;
/** A row of the first format has no size of its own. */
const CHUNK_SIZE = 'coalesce(size, length(data))';
const EXTENTS = `(SELECT ino, sum(${CHUNK_SIZE}) AS held, max(start + ${CHUNK_SIZE}) AS end FROM chunks GROUP BY ino)`;

/** Each query selects the inodes that have its problem. */
const FAULTS: Readonly<Record<string, string>> = {
  'the top directory is missing': `SELECT ${ROOT_INODE}
    WHERE NOT EXISTS (SELECT 1 FROM inodes WHERE ino = ${ROOT_INODE} AND kind = 'directory')`,
  'its name leads to no inode': 'SELECT ino FROM entries EXCEPT SELECT ino FROM inodes',
  'it holds entries, but is no directory':
    "SELECT parent FROM entries EXCEPT SELECT ino FROM inodes WHERE kind = 'directory'",
  'no path leads to it': UNREACHED,
  'its count of links is not the number of its names': `SELECT ino FROM ${NAME_COUNTS} JOIN inodes USING (ino)
    WHERE links != names OR (kind = 'directory' AND names > 1)`,
  'its number would be given out again': 'SELECT ino FROM inodes WHERE ino > (SELECT ino FROM last_inode)',
  'it is gone, but its extended attributes are not': `SELECT ino FROM xattrs WHERE name <> '${LAST_RIGHTS}'
    EXCEPT SELECT ino FROM inodes`,
  'it has content, but is no file': "SELECT ino FROM chunks EXCEPT SELECT ino FROM inodes WHERE kind = 'file'",
  'its content does not cover its length': `SELECT ino FROM inodes LEFT JOIN ${EXTENTS} USING (ino)
    WHERE kind = 'file' AND (coalesce(held, 0) != size OR coalesce(end, 0) != size)`,
};

/** Checks that the inodes, their names and their content make one tree. */
export function* checkNamespace(db: Database): Generator<Finding> {
  for (const [problem, sql] of Object.entries(FAULTS)) {
    db.options.checkCancelled?.();
    for (const ino of db.column<number>(sql)) yield { ino, problem };
  }
}

/** What the files count for against the quota. */
export function bytesOfFiles(db: Database): number {
  return db.one<{ bytes: number }>('SELECT total(stored) AS bytes FROM inodes').bytes;
}

/** The path of an inode from the top of its volume, if a damaged tree still gives it one. */
export function pathIfAny(db: Database, ino: number): string | undefined {
  const seen = new Set<number>();
  let path = '';
  for (let at = ino; at !== ROOT_INODE; ) {
    const [entry] = readNames(db, at);
    if (!entry || seen.has(at)) return undefined;
    seen.add(at);
    [path, at] = [`/${entry.name}${path}`, entry.parent];
  }
  return path || '/';
}
