import { invalid } from '../../src/base/errors.ts';
import { shownVolumes } from '../../src/cluster/shown-volumes.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean, commaList, volumeName } from '../../src/core/param-types.ts';
import { releaseRemoteSources, removeVolumes } from '../../src/services/volumes/remove.ts';
import { volumeItem, volumeListing } from '../shared/volume/fields.ts';

const CREATE_SHOP = 'volume create -name shop -path /shop';

export const volumeRemove = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'remove'],
  summary: 'Remove volumes, with all their data',
  details: 'Either every volume named is removed, or none is.',
  params: {
    name: param(commaList(volumeName), 'The volumes to remove', { conflicts: ['filter'] }),
    filter: param(volumeListing.filterType, 'Remove the volumes that match'),
    force: param(boolean, 'Also when other volumes are mounted inside; those are unmounted', { default: 'false' }),
  },
  examples: [
    [CREATE_SHOP, 'volume remove -name shop'],
    ['volume create -name qa.1', "volume remove -filter '[volumename==qa.*]'"],
  ],
  async run({ name, filter, force }, { cluster }) {
    const matching = filter && shownVolumes(cluster).filter((record) => filter(volumeItem(cluster, record)));
    const names = name ?? matching?.map((record) => record.name);
    if (!names) throw invalid('give -name or -filter', 'as in "volume remove -name shop"');
    await releaseRemoteSources(cluster, removeVolumes(cluster, names, force));
  },
});
