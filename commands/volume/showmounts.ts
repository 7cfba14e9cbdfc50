import { isShown } from '../../src/cluster/shown-volumes.ts';
import { defineCommand } from '../../src/core/command.ts';
import { volumeItem, volumeListing } from '../shared/volume/fields.ts';
import { nameParam } from '../shared/volume/params.ts';

export const volumeShowMounts = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'showmounts'],
  summary: 'Show where a volume is mounted, and the volumes mounted inside it',
  readOnly: true,
  params: { name: nameParam, ...volumeListing.infoParams },
  examples: [['volume create -name shop -path /shop', 'volume showmounts -name mapr.cluster.root']],
  run({ name, columns, output }, { cluster }) {
    const { mounts, volumes } = cluster;
    const record = volumes.catalog.require(name);
    const mounted = mounts.isMounted(record)
      ? [record, ...mounts.mountedBelow(record).filter((each) => isShown(cluster, each))]
      : [];
    return volumeListing.show(
      mounted.map((each) => volumeItem(cluster, each)),
      { columns: columns ?? volumeListing.fieldsNamed('volumename', 'mountdir'), output },
    );
  },
});
