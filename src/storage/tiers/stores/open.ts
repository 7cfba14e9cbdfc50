import { dirname, join } from 'node:path';
import type { Volumes } from '../../volumes/volumes.ts';
import { type Tenant, Tiers } from '../tiers.ts';
import { ErasureStore } from './erasure.ts';
import { MountedFolderStore } from './folder.ts';
import type { ObjectStore } from './object-store.ts';
import { S3Store } from './s3.ts';

export function warmFolder({ folder }: Volumes, tierId: number): string {
  return join(dirname(folder), 'tiers', String(tierId));
}

/** Nothing is touched until an object is asked for. `whileWaiting` may throw to give up on a slow server. */
export function openStore(volumes: Volumes, { tierId, ecscheme }: Tenant, whileWaiting?: () => void): ObjectStore {
  if (ecscheme !== null) return new ErasureStore(warmFolder(volumes, tierId), ecscheme);
  const { target, keys } = new Tiers(volumes).accessTo(tierId);
  if ('folder' in target) return new MountedFolderStore(join(target.folder, target.bucket ?? ''));
  return new S3Store(target, keys, whileWaiting ?? (() => volumes.catalog.db.options.checkCancelled?.()));
}
