import { alarmType, reviewAlarms } from '../../src/admin/alarm-review.ts';
import { isThisMachine } from '../../src/admin/machine.ts';
import { ClusterNode } from '../../src/admin/node.ts';
import { invalid } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { isShown, shownVolumes } from '../../src/cluster/shown-volumes.ts';
import type { VolumeRecord } from '../../src/volumes/catalog.ts';
import { nodeNames } from '../cluster/parts.ts';
import { defineCommand, param } from '../core/declare.ts';
import { boolean, path, volumeName } from '../core/types.ts';
import { volumeItem, volumeListing } from './fields.ts';
import { mountedAt } from './mounted-at.ts';
import { nameParam } from './params.ts';

/** A local volume counts as being on the node that it names, and any other as being on this machine. */
function volumesOn(cluster: Cluster, nodes: readonly string[]): VolumeRecord[] {
  const records = shownVolumes(cluster);
  const others = nodes.filter((name) => !records.some(({ settings }) => settings.localvolumehost === name));
  for (const name of others) new ClusterNode(cluster.volumes).requireNamed(name);
  const asksForThis = others.length > 0 || nodes.some(isThisMachine);
  return records.filter(
    ({ settings: { localvolumehost: host = 'localhost' } }) =>
      nodes.includes(host) || (asksForThis && isThisMachine(host)),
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
      args.name !== undefined ? cluster.volumes.catalog.require(args.name) : args.path && mountedAt(cluster, args.path);
    if (!record) throw invalid('give -name or -path', 'as in "volume info -name shop"');
    return volumeListing.show([volumeItem(cluster, record)], args);
  },
});

export const volumeList = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'list'],
  summary: 'List volumes',
  params: {
    ...volumeListing.listParams,
    nodes: param(nodeNames, 'Only the volumes that have data on these nodes', { many: true }),
    alarmedvolumes: param(boolean, 'Only the volumes that have an alarm'),
  },
  examples: [
    ['volume list -columns volumename,mountdir'],
    ["volume list -filter '[quota>=100]' -sortby volumeused -limit 5"],
  ],
  run(args, { cluster }) {
    const { volumes, caller } = cluster;
    const alarms = args.alarmedvolumes ? reviewAlarms(volumes, caller.now()) : undefined;
    const records = (args.nodes ? volumesOn(cluster, args.nodes.flat()) : shownVolumes(cluster)).filter(
      (record) => alarms?.some(({ name, entity }) => alarmType(name) === 'volume' && entity === record.name) ?? true,
    );
    return volumeListing.show(
      records.map((record) => volumeItem(cluster, record)),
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
    const mounted = mounts.isMounted(record)
      ? [record, ...mounts.mountedBelow(record).filter((each) => isShown(cluster, each))]
      : [];
    return volumeListing.show(
      mounted.map((each) => volumeItem(cluster, each)),
      { columns: columns ?? volumeListing.fieldsNamed('volumename', 'mountdir'), output },
    );
  },
});
