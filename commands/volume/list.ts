import type { Cluster } from '../../src/cluster/cluster.ts';
import { shownVolumes } from '../../src/cluster/shown-volumes.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean } from '../../src/core/param-types.ts';
import { alarmType, reviewAlarms } from '../../src/storage/node/alarm-review.ts';
import { isThisMachine } from '../../src/storage/node/machine.ts';
import { ClusterNode } from '../../src/storage/node/node.ts';
import type { VolumeRecord } from '../../src/storage/volumes/catalog.ts';
import { nodeNames } from '../shared/cluster.ts';
import { volumeItem, volumeListing } from '../shared/volume/fields.ts';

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

export const volumeList = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'list'],
  summary: 'List volumes',
  readOnly: true,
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
