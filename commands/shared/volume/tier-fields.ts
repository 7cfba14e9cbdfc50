// The listed fields of a tiered volume.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import type { Field } from '../../../src/core/listing.ts';
import { bytesByPlace } from '../../../src/storage/files/placement.ts';
import { TierRules } from '../../../src/storage/tiers/rules.ts';
import { Tiers } from '../../../src/storage/tiers/tiers.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import type { VolumeSettings } from '../../../src/storage/volumes/settings.ts';
import { TIER_DEFAULTS } from '../../../src/storage/volumes/tier-settings.ts';
import { inMegabytes } from '../sizes.ts';

type Item = VolumeRecord & { readonly cluster: Cluster };
type Places = ReturnType<typeof bytesByPlace>;

const places = new WeakMap<Item, Places>();

function ofTiered(name: string, get: Field<Item>['get'], isNumeric = false): Field<Item> {
  return { name, isNumeric, get: (item) => (item.settings.tieringenable ? get(item) : undefined) };
}

function numberOf(name: string, key: keyof VolumeSettings): Field<Item> {
  return ofTiered(name, ({ settings }) => String({ ...TIER_DEFAULTS, ...settings }[key] ?? 0), true);
}

function megabytesOf(name: string, place: keyof Places): Field<Item> {
  const get = (item: Item): string => {
    const bytes = places.get(item) ?? item.cluster.volumes.inspect(item.id, ({ db }) => bytesByPlace(db));
    places.set(item, bytes);
    return String(inMegabytes(bytes[place]));
  };
  return ofTiered(name, get, true);
}

/** But for the first, only tiered volumes have them. */
export const tierFields: readonly Field<Item>[] = [
  { name: 'tierenable', get: ({ settings }) => String(settings.tieringenable === true) },
  numberOf('tierid', 'tierid'),
  ofTiered('tiername', ({ cluster, settings }) => new Tiers(cluster.volumes).byId(settings.tierid)?.name),
  ofTiered('tiertype', ({ settings }) => (settings.ecscheme ? 'ectier' : settings.tierid ? 'cold' : undefined)),
  numberOf('tierruleid', 'tierruleid'),
  ofTiered('tierrulename', ({ cluster, settings }) => new TierRules(cluster.volumes).byId(settings.tierruleid)?.name),
  numberOf('tieroffloadscheduleid', 'offloadschedule'),
  numberOf('tiercompactionscheduleid', 'compactionschedule'),
  numberOf('tiercompactionoverheadthresh', 'compactionoverheadthreshold'),
  numberOf('tierrecallexpirytime', 'recallexpirytime'),
  numberOf('autooffloadthresholdgb', 'autooffloadthresholdgb'),
  ofTiered('tierencryption', ({ settings }) => String(settings.tierencryption === true)),
  ofTiered('ecscheme', ({ settings }) => settings.ecscheme),
  megabytesOf('tierLocal', 'local'),
  megabytesOf('tierPurged', 'offloaded'),
  megabytesOf('tierRecall', 'recalled'),
];
