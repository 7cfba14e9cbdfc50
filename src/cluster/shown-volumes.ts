// Decides which volumes a caller may see in listings and error messages.
import { invalid, isFailureOfOne } from '../base/errors.ts';
import { pathError } from '../base/path-errors.ts';
import { namesIdentity } from '../storage/access/acl.ts';
import { allAllow } from '../storage/access/ruling.ts';
import { ROOT_INODE } from '../storage/files/inodes.ts';
import { rulingsOn } from '../storage/files/permissions.ts';
import { noSuchVolume, type VolumeRecord } from '../storage/volumes/catalog.ts';
import type { Cluster } from './cluster.ts';

// A client of the server is shown only the volumes that it may use or administer. A command on this machine is shown
// all of them, since whoever runs it can read the home's files.

export function isShownEverything({ caller, volumes }: Cluster): boolean {
  return caller.address === undefined || volumes.allowsClusterAction(caller, 'fc');
}

/** A `writeAce` of `p` is only the default, and gives no reason to show a volume to someone who may not read it. */
function mayUse(cluster: Cluster, record: VolumeRecord): boolean {
  const { mounts, namespace, caller } = cluster.seenBy(cluster.caller);
  if (!mounts.isMounted(record)) return false;
  const top = namespace.find(namespace.writablePath(mounts.pathOf(record)));
  if (!top) return false;
  const admits = (access: 'read' | 'write'): boolean => allAllow(top.volume.rulings(caller, access, top.path));
  return (
    (admits('read') || (record.settings.writeAce !== 'p' && admits('write'))) &&
    cluster.volumes.inspect(record.id, () => allAllow(rulingsOn(caller, top, 'lookupdir')))
  );
}

export function isShown(cluster: Cluster, record: VolumeRecord): boolean {
  if (isShownEverything(cluster) || record.settings.acl.some((entry) => namesIdentity(entry, cluster.caller)))
    return true;
  try {
    return mayUse(cluster, record);
  } catch (error) {
    if (isFailureOfOne(error)) return false;
    throw error;
  }
}

export function shownVolumes(cluster: Cluster): VolumeRecord[] {
  return cluster.volumes.catalog.list().filter((record) => isShown(cluster, record));
}

/** Finds a volume by name. A hidden volume gives the same error as a missing one, so its existence stays secret. */
export function requireShown(cluster: Cluster, name: string): VolumeRecord {
  const record = cluster.volumes.catalog.byName(name);
  if (record && isShown(cluster, record)) return record;
  throw noSuchVolume(name, shownVolumes(cluster));
}

export function mountedAt(cluster: Cluster, mountPath: string): VolumeRecord {
  const { inode, volume } = cluster.namespace.require(mountPath);
  const record = volume.record();
  if (!isShown(cluster, record)) throw pathError('EACCES', mountPath, 'you may neither use nor administer its volume');
  if (inode.ino === ROOT_INODE) return record;
  throw invalid('no volume is mounted there', `it lies inside volume ${record.name}, at ${record.mountPath}`).within(
    mountPath,
  );
}
