import { defineCommand } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { recallVolume } from '../../src/storage/tiers/volume-jobs.ts';
import { OFFLOAD, tieredVolume, watching } from '../shared/tiering.ts';
import { nameParam } from '../shared/volume/params.ts';

export const volumeRecall = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'recall'],
  summary: 'Bring local copies of all that a volume has offloaded, until its -recallexpirytime',
  params: { name: nameParam },
  examples: [[...OFFLOAD, 'volume recall -name archive']],
  run({ name }, context) {
    recallVolume(tieredVolume(context.cluster, name), watching(context, `recalling ${name}`));
    return say('Successfully started recall.');
  },
});
