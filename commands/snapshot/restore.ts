import { Snapshots } from '../../src/snapshots/snapshots.ts';
import { defineCommand } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { jobRow } from '../volume/job-row.ts';
import { MONDAY, snapshotParam, volumeParam } from './fields.ts';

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

export const snapshotRestoreStatus = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'snapshot', 'restorestatus'],
  summary: "Show how a volume's last restore went",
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
