import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onHostPath } from '../../base/path-errors.ts';
import { writeRefusal } from '../sqlite/failures.ts';
import type { Volumes } from '../volumes/volumes.ts';

export function homeOf({ folder }: Volumes): string {
  return join(folder, '../../..');
}

/** A file for `tryLock`, in the cluster's folder of locks. A read-only home may lack that folder. */
export function lockPath(cluster: Volumes, name: string): string {
  const folder = join(dirname(cluster.folder), 'locks');
  if (!writeRefusal(dirname(folder))) onHostPath(folder, () => mkdirSync(folder, { recursive: true, mode: 0o700 }));
  return join(folder, encodeURIComponent(name));
}
