import { defineCommand } from '../../src/core/command.ts';
import { Tiers } from '../../src/storage/tiers/tiers.ts';
import { CREATE_WARM } from '../shared/tiering.ts';
import { itemOf, tierListing } from './shared/listing.ts';

export const tierList = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'list'],
  summary: 'List tiers',
  readOnly: true,
  params: tierListing.listParams,
  examples: [[CREATE_WARM, 'tier list -sortby tiername']],
  run: (args, { cluster }) =>
    tierListing.show(
      new Tiers(cluster.volumes).list().map((tier) => itemOf(cluster, tier)),
      args,
    ),
});
