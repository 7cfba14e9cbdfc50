import { defineCommand, param } from '../../../src/core/command.ts';
import { flag } from '../../../src/core/param-types.ts';
import { isSnapshot } from '../../../src/storage/volumes/holds.ts';
import { MONDAY, snapshotListing } from '../shared/snapshot-fields.ts';
import { holdsOf, volumeParams } from '../shared/snapshot-selection.ts';

export const snapshotList = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'list'],
  summary: 'List snapshots, oldest first in each volume',
  readOnly: true,
  params: {
    ...volumeParams,
    all: param(flag, 'Also the states that are kept for mirrors and incremental dumps'),
    ...snapshotListing.listParams,
  },
  examples: [[...MONDAY, 'volume snapshot list -volume shop -columns snapshotname,creationtime']],
  run: (args, { cluster }) =>
    snapshotListing.show(
      holdsOf(cluster, args).filter((item) => args.all || isSnapshot(item)),
      args,
    ),
});
