// Errors about paths, both in the cluster's file system and on the host, worded as Hadoop and the C library word them.
import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, Errno, type ErrorId, MaprError } from './errors.ts';

const REASONS = {
  ENOENT: [Errno.notFound, 'No such file or directory', 'check the spelling of the path, and that its folder exists'],
  EEXIST: [Errno.exists, 'File exists', 'choose another name, or remove what is there first'],
  EISDIR: [Errno.isDirectory, 'Is a directory', 'name a file inside it'],
  ENOTDIR: [Errno.notDirectory, 'Is not a directory', 'only a directory can hold other entries'],
  ENOTEMPTY: [Errno.notEmpty, 'Directory is not empty', 'delete it with its content: hadoop fs -rm -r'],
  ELOOP: [Errno.linkLoop, 'Too many levels of symbolic links', 'a link may not lead back to itself'],
  EACCES: [Errno.accessDenied, 'Permission denied', 'check the owner and mode of the path and its folders'],
  EPERM: [Errno.notPermitted, 'Operation not permitted', 'check the owner and mode of the path and its folders'],
  EROFS: [Errno.readOnly, 'Read-only file system', 'choose a place that can be written'],
  ENOSPC: [Errno.noSpace, 'No space left on device', 'free some disk space and try again'],
} as const satisfies Record<string, readonly [ErrorId, string, string]>;

type Reason = keyof typeof REASONS;

/** Creates the error for an errno name, such as ENOENT, on a path. */
export function pathError(reason: Reason, path: string, hint?: string): MaprError {
  const [id, text, usualHint] = REASONS[reason];
  return new MaprError(id, text, { place: path, hint: hint ?? usualHint });
}

/** Detects a read-only disk, which Node's recursive mkdir reports as a missing path. */
function isOnReadOnlyDisk(path: string): boolean {
  if (!existsSync(path) && dirname(path) !== path) return isOnReadOnlyDisk(dirname(path));
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return codeOf(error) === 'EROFS';
  }
}

/** Rewords a failed system call; any other error is returned as it is. */
export function fromSystemError(error: unknown, path: string): unknown {
  const code = codeOf(error);
  if (!(error instanceof Error) || code === undefined || !('syscall' in error)) return error;
  if (code === 'ENOENT' && error.syscall === 'mkdir' && isOnReadOnlyDisk(path)) return pathError('EROFS', path);
  if (code in REASONS) return pathError(code as Reason, path);
  return new MaprError(Errno.io, error.message, { place: path, hint: 'check the path and the disk that holds it' });
}

/** Runs system calls on a host path, and turns their failures into `MaprError`s that name the path. */
export function onHostPath<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fromSystemError(error, path);
  }
}
