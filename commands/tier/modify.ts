import { invalid } from '../../src/base/errors.ts';
import { argsOf, defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { boolean } from '../../src/core/param-types.ts';
import { type Target, Tiers } from '../../src/storage/tiers/tiers.ts';
import { nameParam } from './shared/listing.ts';
import { accessFrom, targetParams } from './shared/target.ts';

const CREATE_COLD = 'tier create -name cold -type cold -url file:///mnt/archive';

function isSamePlace(a: Target, b: Target): boolean {
  return a.url === b.url && a.bucket === b.bucket && a.region === b.region;
}

export const tierModify = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'modify'],
  summary: 'Give a cold tier new credentials, or tell it where its objects have been moved to',
  params: {
    name: nameParam,
    ...targetParams,
    force: param(boolean, 'Needed to change the URL, the bucket or the region', { default: 'false' }),
  },
  examples: [[CREATE_COLD, 'tier modify -name cold -url file:///srv/archive -force true']],
  run(args, { cluster: { volumes, caller } }) {
    const tiers = new Tiers(volumes);
    volumes.requireClusterAction(caller, 'fc');
    const tier = tiers.require(args.name);
    if (!tier.target) throw invalid(`tier ${tier.name} is warm`, 'only a cold tier has settings to change');
    if (Object.keys(argsOf(targetParams, args)).length === 0) {
      throw invalid(
        'give -credential, -credential_str, -url or -tag',
        'as in "tier modify -name cold -credential keys.json"',
      );
    }
    const access = accessFrom(args, tiers.accessTo(tier.id));
    if (!args.force && !isSamePlace(access.target, tier.target)) {
      throw invalid('that changes where the tier is', 'copy its objects there first, then add -force true');
    }
    volumes.changeCatalog(() => tiers.saveAccess(tier, access));
    return say(`Successfully updated tier: '${tier.name}'`);
  },
});
