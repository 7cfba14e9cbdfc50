import { defineCommand } from '../../src/core/command.ts';
import { tierBytes } from '../../src/storage/tiers/ledger.ts';
import type { Volume } from '../../src/storage/volumes/volume.ts';
import { jobsOf, megabytes, OFFLOAD, tieredVolume } from '../shared/tiering.ts';
import { nameParam } from '../shared/volume/params.ts';

function throughputOf(volume: Volume, kind: string): string {
  const { bytes = 0, millis } = jobsOf(volume, [kind, `file ${kind}`]).find(({ facts }) => facts.bytes)?.facts ?? {};
  return `${megabytes((Number(bytes) * 1000) / Number(millis || 1))}/s`;
}

export const volumeTierStats = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'tierstats'],
  summary: 'Show how much a volume has in its tier, and the speed of its latest jobs',
  readOnly: true,
  params: { name: nameParam },
  examples: [[...OFFLOAD, 'volume tierstats -name archive']],
  run({ name }, { cluster }) {
    const volume = tieredVolume(cluster, name);
    const { total, reclaimable } = tierBytes(volume.db);
    const row = {
      totalTierDataSize: megabytes(total),
      totalTierReclaimableSize: megabytes(reclaimable),
      offloadThroughput: throughputOf(volume, 'offload'),
      recallThroughput: throughputOf(volume, 'recall'),
    };
    return { kind: 'rows', rows: [row] };
  },
});
