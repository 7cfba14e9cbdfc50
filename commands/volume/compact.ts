import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { boolean } from '../../src/core/param-types.ts';
import { compactVolume, recallExpiry } from '../../src/storage/tiers/volume-jobs.ts';
import { OFFLOAD, tieredVolume, watching } from '../shared/tiering.ts';
import { nameParam } from '../shared/volume/params.ts';

export const volumeCompact = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'compact'],
  summary: 'Purge expired recalled data, free dead data in the tier, and repair lost shards',
  params: {
    name: nameParam,
    forcerecallexpiry: param(boolean, 'Purge all recalled data, expired or not', { default: 'false' }),
  },
  examples: [[...OFFLOAD, 'volume compact -name archive']],
  run({ name, forcerecallexpiry }, context) {
    const volume = tieredVolume(context.cluster, name);
    const recalledBy = forcerecallexpiry ? Number.MAX_SAFE_INTEGER : recallExpiry(volume, context.cluster.caller);
    compactVolume(volume, watching(context, `compacting ${name}`), { recalledBy, cleansTier: true });
    return say('Successfully started compaction.');
  },
});
