import { defineCommand } from '../../src/core/command.ts';
import { Tiers } from '../../src/storage/tiers/tiers.ts';
import { itemOf, nameParam, tierListing } from './shared/listing.ts';

const CREATE_COLD = 'tier create -name cold -type cold -url file:///mnt/archive';

export const tierInfo = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'info'],
  summary: 'Show one tier; its keys are never shown',
  readOnly: true,
  params: { name: nameParam, ...tierListing.infoParams },
  examples: [[CREATE_COLD, 'tier info -name cold -json']],
  run: (args, { cluster }) => tierListing.show([itemOf(cluster, new Tiers(cluster.volumes).require(args.name))], args),
});
