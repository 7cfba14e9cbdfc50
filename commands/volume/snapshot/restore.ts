import { defineCommand } from '../../../src/core/command.ts';
import { say } from '../../../src/core/output.ts';
import { Snapshots } from '../../../src/services/snapshots/snapshots.ts';
import { MONDAY, snapshotParam, volumeParam } from '../shared/snapshot-fields.ts';

const RESTORE = 'volume snapshot restore -volume shop -snapshotname monday';

export const snapshotRestore = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'restore'],
  summary: 'Roll a volume back to a snapshot',
  details: 'It is done when the command returns. Every snapshot stays; to keep the present as well, take one first.',
  params: { volume: volumeParam, snapshotname: snapshotParam },
  examples: [[...MONDAY, RESTORE]],
  run({ volume, snapshotname }, { cluster }) {
    new Snapshots(cluster, cluster.volumes.catalog.require(volume)).restore(snapshotname);
    return say(`Snapshot Restore queued for volume ${volume}, snapshot name ${snapshotname}`);
  },
});
