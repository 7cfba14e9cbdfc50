// Checks a volume's tiering settings, and gives a volume its tier.
import { invalid } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { enrol } from '../../storage/tiers/enrol.ts';
import { TierRules } from '../../storage/tiers/rules.ts';
import { Tiers } from '../../storage/tiers/tiers.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { SettingsChange } from '../../storage/volumes/volumes.ts';
/** The members are named after the flags that set them, and errors name those flags. */
export interface TierRequest {
  readonly tieringenable?: boolean;
  readonly tiername?: string;
  readonly ecenable?: boolean;
  readonly tieringrule?: string;
  readonly recallexpirytime?: number;
  readonly autooffloadthresholdgb?: number;
  readonly compactionoverheadthreshold?: number;
  readonly ecscheme?: string;
  readonly tierencryption?: boolean;
  readonly tierkey?: string;
}

function getsTier({ tiername, ecenable }: TierRequest, current: VolumeRecord | undefined): boolean {
  return !current?.settings.tierid && (tiername !== undefined || ecenable === true);
}

function checkNewTier(request: TierRequest, { volumes }: Cluster): void {
  const isCold = request.tiername !== undefined && new Tiers(volumes).require(request.tiername).target !== undefined;
  if (isCold && (request.ecenable || request.ecscheme)) {
    throw invalid(
      `tier ${request.tiername} is cold, and only a warm one is erasure-coded`,
      'leave out -ecenable and -ecscheme',
    );
  }
  if (!isCold && request.ecenable === false)
    throw invalid('a warm tier is always erasure-coded', 'leave out -ecenable');
  if (!isCold && (request.tierencryption || request.tierkey)) {
    throw invalid('only a cold tier is encrypted', 'leave out -tierencryption and -tierkey');
  }
  if (request.tierkey && request.tierencryption === false)
    throw invalid('-tierkey needs encryption', 'leave one of them out');
}

/** Saying again what is so already is no change. */
function checkUnchanged(request: TierRequest, { volumes }: Cluster, current: VolumeRecord | undefined): void {
  const { tierid, ecscheme, tierencryption = false } = current?.settings ?? {};
  const tiername = new Tiers(volumes).byId(tierid)?.name;
  const present = { tiername, ecenable: ecscheme !== undefined, ecscheme, tierencryption, tierkey: undefined };
  const [changed] =
    Object.entries(present).find(([flag, value]) => (request[flag as keyof TierRequest] ?? value) !== value) ?? [];
  if (!changed) return;
  if (!tierid) throw invalid(`-${changed} needs a tier`, 'give it together with -tiername or -ecenable true');
  throw invalid(`-${changed} cannot change once a volume has its tier`, 'mirror it to a volume with other settings');
}

/** `current` is undefined for a new volume. The tier itself is set by `saveWithTier`. */
export function tierSettingsFrom(request: TierRequest, cluster: Cluster, current?: VolumeRecord): SettingsChange {
  const { tieringenable, ecenable, tieringrule, tiername, ecscheme, tierencryption, tierkey, ...stored } = request;
  const isTiered = current ? current.settings.tieringenable === true : (tieringenable ?? ecenable ?? false);
  if ((tieringenable ?? isTiered) !== isTiered) {
    throw invalid('tiering is chosen when a volume is created', 'create another volume, and copy the data to it');
  }
  if (!isTiered) {
    const [stray] = Object.entries(request).find(([, value]) => value !== false) ?? [];
    if (stray) throw invalid(`-${stray} is for a tiered volume`, 'create the volume with -tieringenable true');
    return {};
  }
  if (getsTier(request, current)) checkNewTier(request, cluster);
  else checkUnchanged(request, cluster, current);
  const tierruleid = tieringrule && new TierRules(cluster.volumes).require(tieringrule).id;
  return {
    ...((!current || getsTier(request, current)) && { tieringenable: true }),
    ...stored,
    ...(tierruleid !== undefined && { tierruleid: tierruleid || 0 }),
  };
}

/** Runs `save`, which makes or changes the volume, and gives the volume its tier if the request asks for one. */
export function saveWithTier(
  cluster: Cluster,
  name: string,
  request: TierRequest,
  current: VolumeRecord | undefined,
  save: () => void,
): void {
  const { tiername: tierName, ecscheme, tierencryption: isEncrypted = true, tierkey } = request;
  if (!getsTier(request, current)) save();
  else
    enrol(cluster, name, { tierName, ecscheme, isEncrypted, phrase: tierkey === 'auto' ? undefined : tierkey }, save);
}
