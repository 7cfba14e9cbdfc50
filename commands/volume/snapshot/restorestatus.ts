import { defineCommand } from '../../../src/core/command.ts';
import { Snapshots } from '../../../src/services/snapshots/snapshots.ts';
import { jobRow } from '../../shared/volume/job-fields.ts';
import { MONDAY, volumeParam } from '../shared/snapshot-fields.ts';

const RESTORE = 'volume snapshot restore -volume shop -snapshotname monday';

export const snapshotRestoreStatus = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'restorestatus'],
  summary: "Show how a volume's last restore went",
  readOnly: true,
  params: { volume: { ...volumeParam, aliases: ['name'] } },
  examples: [[...MONDAY, RESTORE, 'volume snapshot restorestatus -volume shop']],
  run({ volume }, { cluster }) {
    const job = new Snapshots(cluster, cluster.volumes.catalog.require(volume)).lastRestore();
    return {
      kind: 'rows',
      rows: job ? [{ volumename: volume, snapshotname: job.facts.snapshot ?? '', ...jobRow(job) }] : [],
    };
  },
});
