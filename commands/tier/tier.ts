import { invalid } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { isShown } from '../../src/cluster/shown-volumes.ts';
import { TierLifecycle } from '../../src/tiering/lifecycle.ts';
import { type Target, type Tier, Tiers } from '../../src/tiering/tiers.ts';
import type { VolumeRecord } from '../../src/volumes/catalog.ts';
import { argsOf, defineCommand, param } from '../core/declare.ts';
import { Listing } from '../core/listing.ts';
import { say } from '../core/output.ts';
import { boolean, choice, text } from '../core/types.ts';
import { topologyPath } from '../volume/params.ts';
import { CREATE_WARM } from './parts.ts';
import { accessFrom, targetParams } from './target.ts';

const CREATE_COLD = 'tier create -name cold -type cold -url file:///mnt/archive';
const nameParam = param(text('name'), 'The name of the tier', { required: true });

type TierItem = Tier & { readonly volume: VolumeRecord | undefined; readonly url: string | undefined };

/** A client of the server is not told the folder of a tier. */
function itemOf(cluster: Cluster, tier: Tier): TierItem {
  const { target, volumeId } = tier;
  const volume = cluster.volumes.get(volumeId).record();
  const hidesFolder = target && 'folder' in target && cluster.caller.address !== undefined;
  return { ...tier, volume: isShown(cluster, volume) ? volume : undefined, url: hidesFolder ? 'file:' : target?.url };
}

const tierListing = new Listing<TierItem>(
  [
    { name: 'volume', get: ({ volume }) => volume?.name },
    { name: 'tiertype', get: ({ target }) => (target ? 'cold' : 'ectier') },
    { name: 'dbtopology', sortKey: 'topology', get: ({ volume }) => volume?.settings.topology },
    { name: 'dbvolumeid', isNumeric: true, get: ({ volume }) => volume?.id },
    { name: 'tierid', isNumeric: true, get: ({ id }) => String(id) },
    { name: 'tiername', get: ({ name }) => name },
    { name: 'bucketname', get: ({ target }) => target?.bucket },
    { name: 'region', get: ({ target }) => target?.region },
    { name: 'objectstoretype', get: ({ target }) => target?.tag },
    { name: 'url', get: ({ url }) => url },
  ],
  ['tiername', 'tierid', 'tiertype', 'url', 'bucketname'],
);

function isSamePlace(a: Target, b: Target): boolean {
  return a.url === b.url && a.bucket === b.bucket && a.region === b.region;
}

export const tierCreate = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'create'],
  summary: 'Create a tier: erasure-coded in the home, or cold in a folder or an S3 bucket',
  details: 'It connects to nothing. The first offload makes the folder or the bucket, if that is missing.',
  params: {
    name: nameParam,
    type: param(choice('cold', 'ectier'), 'ectier is a warm tier', { required: true }),
    ...targetParams,
    dbtopology: param(topologyPath, 'The racks that hold its metadata volume', { recorded: true }),
  },
  examples: [[CREATE_WARM], [CREATE_COLD]],
  run(args, { cluster }) {
    const { name, type, dbtopology: topology } = args;
    const [stray] = Object.keys(argsOf(targetParams, args));
    if (type === 'ectier' && stray) throw invalid(`a warm tier has no -${stray}`, 'leave it out, or give -type cold');
    new TierLifecycle(cluster).create({ name, topology, access: type === 'cold' ? accessFrom(args) : undefined });
    return say(`Successfully created tier: '${name}'`);
  },
});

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

export const tierInfo = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'info'],
  summary: 'Show one tier; its keys are never shown',
  params: { name: nameParam, ...tierListing.infoParams },
  examples: [[CREATE_COLD, 'tier info -name cold -json']],
  run: (args, { cluster }) => tierListing.show([itemOf(cluster, new Tiers(cluster.volumes).require(args.name))], args),
});

export const tierList = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'list'],
  summary: 'List tiers',
  params: tierListing.listParams,
  examples: [[CREATE_WARM, 'tier list -sortby tiername']],
  run: (args, { cluster }) =>
    tierListing.show(
      new Tiers(cluster.volumes).list().map((tier) => itemOf(cluster, tier)),
      args,
    ),
});
