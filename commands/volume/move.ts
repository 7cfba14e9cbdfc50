import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { modifyVolume } from '../../src/services/volumes/modify.ts';
import { nameParam, topologyPath } from '../shared/volume/params.ts';

const CREATE_SHOP = 'volume create -name shop -path /shop';

export const volumeMove = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'move'],
  summary: 'Move a volume to other racks; its mount path stays',
  params: {
    name: nameParam,
    topology: param(topologyPath, 'The racks that hold it', { recorded: true }),
    ectopology: param(topologyPath, 'The racks that hold its erasure-coded data', { recorded: true }),
  },
  examples: [[CREATE_SHOP, 'volume move -name shop -topology /data/rack2']],
  run({ name, ...racks }, { cluster }) {
    if (Object.keys(racks).length === 0) {
      throw invalid('give -topology or -ectopology', 'to change the mount path, unmount the volume and mount it again');
    }
    modifyVolume(cluster, name, { settings: racks });
  },
});
