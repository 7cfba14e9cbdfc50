import { invalid } from '../../src/base/errors.ts';
import { mountedAt } from '../../src/cluster/shown-volumes.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { path, volumeName } from '../../src/core/param-types.ts';
import { volumeItem, volumeListing } from '../shared/volume/fields.ts';

export const volumeInfo = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'info'],
  summary: 'Show one volume',
  readOnly: true,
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
