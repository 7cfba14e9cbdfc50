// How tiers are named and listed.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { isShown } from '../../../src/cluster/shown-volumes.ts';
import { param } from '../../../src/core/command.ts';
import { Listing } from '../../../src/core/listing.ts';
import { text } from '../../../src/core/param-types.ts';
import type { Tier } from '../../../src/storage/tiers/tiers.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';

export const nameParam = param(text('name'), 'The name of the tier', { required: true });

type TierItem = Tier & { readonly volume: VolumeRecord | undefined; readonly url: string | undefined };

/** A client of the server is not told the folder of a tier. */
export function itemOf(cluster: Cluster, tier: Tier): TierItem {
  const { target, volumeId } = tier;
  const volume = cluster.volumes.get(volumeId).record();
  const hidesFolder = target && 'folder' in target && cluster.caller.address !== undefined;
  return { ...tier, volume: isShown(cluster, volume) ? volume : undefined, url: hidesFolder ? 'file:' : target?.url };
}

export const tierListing = new Listing<TierItem>(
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
