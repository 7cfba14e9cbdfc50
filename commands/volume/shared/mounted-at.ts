import { invalid } from '../../../src/base/errors.ts';
import { pathError } from '../../../src/base/path-errors.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { isShown } from '../../../src/cluster/shown-volumes.ts';
import { ROOT_INODE } from '../../../src/storage/files/inodes.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';

export function mountedAt(cluster: Cluster, mountPath: string): VolumeRecord {
  const { inode, volume } = cluster.namespace.require(mountPath);
  const record = volume.record();
  if (!isShown(cluster, record)) throw pathError('EACCES', mountPath, 'you may neither use nor administer its volume');
  if (inode.ino === ROOT_INODE) return record;
  throw invalid('no volume is mounted there', `it lies inside volume ${record.name}, at ${record.mountPath}`).within(
    mountPath,
  );
}
