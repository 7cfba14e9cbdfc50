import { Errno, MaprError } from '../../base/errors.ts';
import { AUTOMATIC_TIERING } from '../schedules/schema.ts';
import type { VolumeSettings } from '../volumes/settings.ts';
import { TIER_DEFAULTS } from '../volumes/tier-settings.ts';
import { newKey } from './cipher.ts';
import { type TierHost, TierLifecycle } from './lifecycle.ts';
import { type Tier, Tiers } from './tiers.ts';

/** What is fixed when a volume gets its tier. */
export interface Enrolment {
  /** Without one, a warm tier is made for this volume alone. */
  readonly tierName: string | undefined;
  readonly ecscheme: string | undefined;
  readonly isEncrypted: boolean;
  /** What the key is made from. Without it, the key is random. */
  readonly phrase: string | undefined;
}

function settingsIn({ id, target }: Tier, { ecscheme, isEncrypted }: Enrolment): Partial<VolumeSettings> {
  if (target) return { tierid: id, tierencryption: isEncrypted };
  return { tierid: id, ecscheme: ecscheme ?? TIER_DEFAULTS.ecscheme, offloadschedule: AUTOMATIC_TIERING };
}

/** Gives a volume its tier, in the same commit as `save`, which makes or changes the volume. */
export function enrol(host: TierHost, name: string, enrolment: Enrolment, save: () => void): void {
  const [tiers, lifecycle] = [new Tiers(host.volumes), new TierLifecycle(host)];
  const { tierName, phrase } = enrolment;
  const tier = host.volumes.changeCatalog((catalog) => {
    const named = tierName === undefined ? undefined : tiers.require(tierName);
    save();
    const record = catalog.require(name);
    const { id, uuid } = record;
    if (tiers.tenant(uuid)) {
      throw new MaprError(Errno.busy, `volume ${name} was given a tier meanwhile`, { hint: 'see "volume info"' });
    }
    const chosen = named ?? lifecycle.add({ name: `autoec.${name}.${id}`, isAutomatic: true });
    const settings = { compactionschedule: AUTOMATIC_TIERING, ...settingsIn(chosen, enrolment), ...record.settings };
    catalog.save({ ...record, settings });
    const key = settings.tierencryption ? newKey(uuid, phrase) : null;
    tiers.addTenant({ uuid, tierId: chosen.id, ecscheme: settings.ecscheme ?? null, key });
    return chosen;
  });
  if (tierName === undefined) lifecycle.mount(tier);
}
