import { defineCommand, param } from '../../../src/core/command.ts';
import { Snapshots } from '../../../src/services/snapshots/snapshots.ts';
import { parseRetention } from '../../../src/storage/schedules/rules.ts';
import { MONDAY, snapshotParam, volumeParam } from '../shared/snapshot-fields.ts';

export const snapshotCreate = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'create'],
  summary: 'Take a read-only image of a volume, in constant time',
  details: 'It is read at <mount path>/.snapshot/<name>, and stores only what changes afterwards.',
  params: {
    volume: volumeParam,
    snapshotname: snapshotParam,
    retain: param(
      { placeholder: 'time', parse: parseRetention },
      'When tick removes it, as 90mi, 12h, 7d, 4w, 6m or 1y; by default never',
    ),
  },
  examples: [[...MONDAY, 'ls /shop/.snapshot/monday']],
  run({ volume, snapshotname, retain }, { cluster }) {
    new Snapshots(cluster, cluster.volumes.catalog.require(volume)).create(snapshotname, retain);
  },
});
