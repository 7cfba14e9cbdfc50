import { invalid } from '../../src/base/errors.ts';
import { ROOT_INODE } from '../../src/fs/inodes.ts';
import type { Namespace } from '../../src/fs/namespace.ts';
import type { VolumeRecord } from '../../src/volumes/catalog.ts';

export function mountedAt(namespace: Namespace, mountPath: string): VolumeRecord {
  const { inode, volume } = namespace.require(mountPath);
  const record = volume.record();
  if (inode.ino === ROOT_INODE) return record;
  throw invalid('no volume is mounted there', `it lies inside volume ${record.name}, at ${record.mountPath}`).within(
    mountPath,
  );
}
