import { invalid } from '../../../src/base/errors.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import { text, volumeName } from '../../../src/core/param-types.ts';
import { Snapshots } from '../../../src/services/snapshots/snapshots.ts';
import { MONDAY } from '../shared/snapshot-fields.ts';
import { changeAll, idList, withIds } from '../shared/snapshot-selection.ts';

export const snapshotRemove = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'remove'],
  summary: 'Remove snapshots, and free what only they held',
  params: {
    volume: param(volumeName, 'The name of the volume'),
    snapshotname: param(text('name'), 'The name of the snapshot'),
    snapshots: param(idList, 'Their ids instead', { conflicts: ['volume', 'snapshotname'] }),
  },
  examples: [[...MONDAY, 'volume snapshot remove -volume shop -snapshotname monday']],
  run({ volume, snapshotname, snapshots }, { cluster }) {
    if (snapshots) return changeAll(cluster, withIds(cluster, snapshots), 'remove');
    if (volume === undefined || snapshotname === undefined) {
      throw invalid('give -volume and -snapshotname, or -snapshots', '"volume snapshot list" shows names and ids');
    }
    new Snapshots(cluster, cluster.volumes.catalog.require(volume)).remove([snapshotname]);
  },
});
