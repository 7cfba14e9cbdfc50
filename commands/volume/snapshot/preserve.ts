import { invalid } from '../../../src/base/errors.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import { isSnapshot } from '../../../src/storage/volumes/holds.ts';
import { MONDAY, snapshotListing } from '../shared/snapshot-fields.ts';
import { changeAll, holdsOf, idList, volumeParams, withIds } from '../shared/snapshot-selection.ts';

export const snapshotPreserve = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'preserve'],
  summary: 'Keep snapshots from expiring',
  params: {
    ...volumeParams,
    filter: param(snapshotListing.filterType, 'Those that match', { conflicts: ['volume', 'path'] }),
    snapshots: param(idList, 'Those with these ids', { conflicts: ['volume', 'path', 'filter'] }),
  },
  examples: [[...MONDAY, 'volume snapshot preserve -volume shop']],
  run(args, { cluster }) {
    const { snapshots, filter = () => true } = args;
    if (Object.keys(args).length === 0)
      throw invalid('give one of -volume, -path, -filter and -snapshots', 'as in -volume shop');
    const items = snapshots
      ? withIds(cluster, snapshots)
      : holdsOf(cluster, args).filter((item) => isSnapshot(item) && filter(item));
    changeAll(cluster, items, 'preserve');
  },
});
