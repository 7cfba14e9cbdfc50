// Selects snapshots by volume, path or id, for the commands that act on several.
import { Errno, MaprError } from '../../../src/base/errors.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { isShown, mountedAt, shownVolumes } from '../../../src/cluster/shown-volumes.ts';
import { type Args, param } from '../../../src/core/command.ts';
import { commaList, integer, path, volumeName } from '../../../src/core/param-types.ts';
import { Snapshots } from '../../../src/services/snapshots/snapshots.ts';
import { volumeOfSnapshot } from '../../../src/storage/volumes/holds.ts';
import { type SnapshotItem, snapshotItems } from './snapshot-fields.ts';

export const idList = commaList({ ...integer(1), placeholder: 'id' });

export const volumeParams = {
  volume: param(commaList(volumeName), 'Those of these volumes', { conflicts: ['path'] }),
  path: param(commaList(path), 'Those of the volumes mounted here'),
};

export function holdsOf(cluster: Cluster, { volume, path }: Args<typeof volumeParams>): SnapshotItem[] {
  const { catalog } = cluster.volumes;
  const named = volume?.map((name) => catalog.require(name)) ?? path?.map((each) => mountedAt(cluster, each));
  const records = new Map((named ?? shownVolumes(cluster)).map((record) => [record.id, record]));
  return [...records.values()].flatMap((record) => snapshotItems(cluster, record));
}

export function withIds(cluster: Cluster, ids: readonly number[]): SnapshotItem[] {
  return [...new Set(ids)].map((id) => {
    const record = cluster.volumes.catalog.byId(volumeOfSnapshot(id));
    const item = record && isShown(cluster, record) && snapshotItems(cluster, record).find((each) => each.id === id);
    if (item) return item;
    throw new MaprError(Errno.notFound, `No such snapshot: ${id}`, { hint: '"volume snapshot list" shows their ids' });
  });
}

/** Checks the caller's right to every volume before it changes any. */
export function changeAll(cluster: Cluster, items: readonly SnapshotItem[], change: 'remove' | 'preserve'): void {
  const records = [...new Map(items.map(({ volume }) => [volume.id, volume])).values()];
  for (const record of records) cluster.volumes.requireAction(cluster.caller, record, 'm');
  for (const record of records) {
    new Snapshots(cluster, record)[change](items.flatMap(({ volume, name }) => (volume.id === record.id ? name : [])));
  }
}
