import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { text } from '../../src/core/param-types.ts';
import { TierLifecycle } from '../../src/storage/tiers/lifecycle.ts';
import { CREATE_WARM } from '../shared/tiering.ts';

export const tierTakeover = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'takeover'],
  summary: 'Let this home delete the objects that other copies of it wrote or need',
  details:
    'Use it after the home was moved to another filesystem, restored from a backup, or after its copies were thrown away. ' +
    'A copy that is still in use can lose offloaded data afterwards.',
  params: { name: param(text('name'), 'The name of the tier', { required: true }) },
  examples: [[CREATE_WARM, 'tier takeover -name warm']],
  run({ name }, { cluster }) {
    new TierLifecycle(cluster).takeOver(name);
    return say(`Successfully took over tier: '${name}'`);
  },
});
