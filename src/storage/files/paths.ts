// Normalises and validates the paths of the cluster's file system. Nothing here touches storage.
import { posix } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';

const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 4096;

/** The working directory after a failed `cd`. No relative path starts at it. */
export const NO_DIRECTORY = '';

export function homeDirectory(user: string): string {
  return `/user/${user}`;
}

/** The absolute, normal form of a path as typed: relative, absolute or a `maprfs:` address. */
export function resolvePath(typed: string, workingDirectory: string): string {
  if (typed === '') throw invalid('the path is empty', 'give a path such as /apps/orders');
  if (typed.includes('\0')) throw invalid('a path cannot hold the NUL character', 'remove it');
  if (Buffer.byteLength(typed) > MAX_PATH_BYTES)
    throw invalid(`a path has at most ${MAX_PATH_BYTES} bytes`, 'shorten it');
  const [, scheme, cluster, rest = ''] = /^([A-Za-z][A-Za-z\d]*):(?:\/\/([^/]*)|(?=\/))(.*)$/s.exec(typed) ?? [];
  if (scheme === undefined && workingDirectory === NO_DIRECTORY && !typed.startsWith('/'))
    throw invalid(
      `the last cd failed, so the relative path ${quote(typed)} is refused`,
      'cd to a full path, or give one here',
    );
  if (scheme === undefined) return posix.resolve(workingDirectory, typed);
  if (scheme !== 'maprfs') throw invalid(`${quote(typed)} is not a path in the cluster`, 'write /a/b or maprfs:///a/b');
  return posix.resolve(cluster ? `/mapr/${cluster}` : '/', `./${rest}`);
}

export function namesOf(absolutePath: string): string[] {
  return absolutePath.split('/').filter(Boolean);
}

/** Refuses a name that a new entry cannot have. */
export function checkNewName(path: string): void {
  const name = posix.basename(path);
  const refuse = (cause: string): Error => invalid(cause, 'choose another name').with({ place: path });
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw refuse(`a name has at most ${MAX_NAME_BYTES} bytes`);
  if (name === '.snapshot') throw refuse('the name .snapshot is reserved for snapshots');
  if (/^(\/mapr\/[^/]+)?\/mapr$/.test(path)) throw refuse('/mapr is reserved for the paths of clusters');
}
