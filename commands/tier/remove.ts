import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { boolean } from '../../src/core/param-types.ts';
import { TierLifecycle } from '../../src/storage/tiers/lifecycle.ts';
import { CREATE_WARM } from '../shared/tiering.ts';
import { nameParam } from './shared/listing.ts';

export const tierRemove = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'remove'],
  summary: 'Remove a tier that no volume uses',
  params: {
    name: nameParam,
    force: param(boolean, 'Also when the objects of removed volumes cannot be deleted', { default: 'false' }),
  },
  examples: [[CREATE_WARM, 'tier remove -name warm']],
  run({ name, force }, { cluster }) {
    new TierLifecycle(cluster).remove(name, force);
    return say(`Successfully deleted tier: '${name}'`);
  },
});
