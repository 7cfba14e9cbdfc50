import { invalid } from '../../src/base/errors.ts';
import { ROOT_INODE } from '../../src/fs/inodes.ts';
import type { Namespace } from '../../src/fs/namespace.ts';
import type { VolumeRecord } from '../../src/volumes/catalog.ts';
import { defineCommand, param } from '../core/declare.ts';
import { path, volumeName } from '../core/types.ts';
import { volumeItem, volumeListing } from './fields.ts';
import { nameParam } from './params.ts';

function mountedAt(namespace: Namespace, mountPath: string): VolumeRecord {
  const { inode, volume } = namespace.require(mountPath);
  const record = volume.record();
  if (inode.ino === ROOT_INODE) return record;
  throw invalid('no volume is mounted there', `it lies inside volume ${record.name}, at ${record.mountPath}`).within(
    mountPath,
  );
}

export const volumeInfo = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'info'],
  summary: 'Show one volume',
  params: {
    name: param(volumeName, 'The name of the volume', { conflicts: ['path'] }),
    path: param(path, 'Its mount path'),
    ...volumeListing.infoParams,
  },
  examples: [['volume info -name mapr.cluster.root -json'], ['volume info -path / -columns volumename,used']],
  run(args, { cluster }) {
    const record =
      args.name !== undefined
        ? cluster.volumes.catalog.require(args.name)
        : args.path && mountedAt(cluster.namespace, args.path);
    if (!record) throw invalid('give -name or -path', 'as in "volume info -name shop"');
    return volumeListing.show([volumeItem(cluster, record)], args);
  },
});

export const volumeList = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'list'],
  summary: 'List volumes',
  params: volumeListing.listParams,
  unsupported: ['nodes', 'alarmedvolumes'],
  examples: [
    ['volume list -columns volumename,mountdir'],
    ["volume list -filter '[quota>=100]' -sortby volumeused -limit 5"],
  ],
  run(args, { cluster }) {
    return volumeListing.show(
      cluster.volumes.catalog.list().map((record) => volumeItem(cluster, record)),
      args,
    );
  },
});

export const volumeShowMounts = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'showmounts'],
  summary: 'Show where a volume is mounted, and the volumes mounted inside it',
  params: { name: nameParam, ...volumeListing.infoParams },
  examples: [['volume create -name shop -path /shop', 'volume showmounts -name mapr.cluster.root']],
  run({ name, columns, output }, { cluster }) {
    const { mounts, volumes } = cluster;
    const record = volumes.catalog.require(name);
    const mounted = mounts.isMounted(record) ? [record, ...mounts.mountedBelow(record)] : [];
    return volumeListing.show(
      mounted.map((each) => volumeItem(cluster, each)),
      { columns: columns ?? volumeListing.fieldsNamed('volumename', 'mountdir'), output },
    );
  },
});
