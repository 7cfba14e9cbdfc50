import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { boolean } from '../../src/core/param-types.ts';
import { offloadVolume } from '../../src/storage/tiers/volume-jobs.ts';
import { OFFLOAD, tieredVolume, watching } from '../shared/tiering.ts';
import { nameParam } from '../shared/volume/params.ts';

export const volumeOffload = defineCommand({
  dialect: 'maprcli',
  words: ['volume', 'offload'],
  summary: "Move the content of a volume's files to its tier; they stay readable",
  details: 'It returns when it is done. Their versions in snapshots go too. Tables stay local.',
  params: { name: nameParam, ignorerule: param(boolean, 'Offload every file', { default: 'false' }) },
  examples: [OFFLOAD],
  run({ name, ignorerule: ignoresRule }, context) {
    const volume = tieredVolume(context.cluster, name);
    offloadVolume(volume, watching(context, `offloading ${name}`), { ignoresRule, keepsRecalled: false });
    return say('Successfully started offload.');
  },
});
