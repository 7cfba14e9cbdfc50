import { invalid } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, argsOf, type ParamType, param } from '../../../src/core/command.ts';
import { boolean, integer, text } from '../../../src/core/param-types.ts';
import { enrol } from '../../../src/storage/tiers/enrol.ts';
import { TierRules } from '../../../src/storage/tiers/rules.ts';
import { Tiers } from '../../../src/storage/tiers/tiers.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import type { SettingsChange } from '../../../src/storage/volumes/volumes.ts';

const scheme: ParamType<string> = {
  placeholder: 'data+parity',
  parse(typed) {
    if (/^([2-9]|1[0-6])\+[1-8]$/.test(typed)) return typed;
    throw invalid(`${quote(typed)} is not a scheme`, 'give 2 to 16 data shards and 1 to 8 of parity, as in 4+2');
  },
};

const phrase: ParamType<string> = {
  placeholder: 'key',
  parse(typed) {
    if (typed === 'auto' || typed.length >= 32) return typed;
    throw invalid('a key has at least 32 characters', 'give one, or auto for a random key');
  },
};

/** The flags whose values are stored as they are. */
const storedParams = {
  recallexpirytime: param(integer(1, 7500), 'The days for which recalled data stays local; 1 by default'),
  autooffloadthresholdgb: param(integer(0), 'The local GB past which the automatic schedule offloads; 1024 by default'),
  compactionoverheadthreshold: param(
    integer(0, 100),
    'The percent of dead data in the tier from which the automatic schedule compacts; 30 by default',
  ),
};

/** The flags that can be given only as the volume gets its tier. */
const fixedParams = {
  ecscheme: param(scheme, 'The shards of each object in a warm tier; 4+2 by default'),
  tierencryption: param(boolean, 'Encrypt what goes to a cold tier; true by default'),
  tierkey: param(phrase, 'What the key for that is made from; auto, the default, is random', { secret: true }),
};

/** The flags of `volume create` and `volume modify` that are about tiering. */
export const tierParams = {
  tieringenable: param(boolean, 'Let its files be offloaded to a tier; only at creation'),
  tiername: param(text('name'), 'Its tier, which it keeps for good'),
  ecenable: param(boolean, 'Enable tiering, with a warm tier of its own unless -tiername names one'),
  tieringrule: param(text('name'), "The rule for which files are offloaded; '', the default, offloads all"),
  ...storedParams,
  ...fixedParams,
};

type TierArgs = Args<typeof tierParams>;

function isEnrolling({ tiername, ecenable }: TierArgs, current: VolumeRecord | undefined): boolean {
  return !current?.settings.tierid && (tiername !== undefined || ecenable === true);
}

function checkEnrolment(args: TierArgs, { volumes }: Cluster): void {
  const isCold = args.tiername !== undefined && new Tiers(volumes).require(args.tiername).target !== undefined;
  if (isCold && (args.ecenable || args.ecscheme)) {
    throw invalid(
      `tier ${args.tiername} is cold, and only a warm one is erasure-coded`,
      'leave out -ecenable and -ecscheme',
    );
  }
  if (!isCold && args.ecenable === false) throw invalid('a warm tier is always erasure-coded', 'leave out -ecenable');
  if (!isCold && (args.tierencryption || args.tierkey)) {
    throw invalid('only a cold tier is encrypted', 'leave out -tierencryption and -tierkey');
  }
  if (args.tierkey && args.tierencryption === false)
    throw invalid('-tierkey needs encryption', 'leave one of them out');
}

/** Saying again what is so already is no change. */
function checkUnchanged(args: TierArgs, { volumes }: Cluster, current: VolumeRecord | undefined): void {
  const { tierid, ecscheme, tierencryption = false } = current?.settings ?? {};
  const tiername = new Tiers(volumes).byId(tierid)?.name;
  const present = { tiername, ecenable: ecscheme !== undefined, ecscheme, tierencryption, tierkey: undefined };
  const [changed] =
    Object.entries(present).find(([flag, value]) => (args[flag as keyof TierArgs] ?? value) !== value) ?? [];
  if (!changed) return;
  if (!tierid) throw invalid(`-${changed} needs a tier`, 'give it together with -tiername or -ecenable true');
  throw invalid(`-${changed} cannot change once a volume has its tier`, 'mirror it to a volume with other settings');
}

/** `current` is undefined for a new volume. The tier itself is set by `savingWithTier`. */
export function tierSettingsFrom(args: TierArgs, cluster: Cluster, current?: VolumeRecord): SettingsChange {
  const { tieringenable, ecenable, tieringrule } = args;
  const isTiered = current ? current.settings.tieringenable === true : (tieringenable ?? ecenable ?? false);
  if ((tieringenable ?? isTiered) !== isTiered) {
    throw invalid('tiering is chosen when a volume is created', 'create another volume, and copy the data to it');
  }
  if (!isTiered) {
    const [stray] = Object.entries(argsOf(tierParams, args)).find(([, value]) => value !== false) ?? [];
    if (stray) throw invalid(`-${stray} is for a tiered volume`, 'create the volume with -tieringenable true');
    return {};
  }
  if (isEnrolling(args, current)) checkEnrolment(args, cluster);
  else checkUnchanged(args, cluster, current);
  const tierruleid = tieringrule && new TierRules(cluster.volumes).require(tieringrule).id;
  return {
    ...((!current || isEnrolling(args, current)) && { tieringenable: true }),
    ...argsOf(storedParams, args),
    ...(tierruleid !== undefined && { tierruleid: tierruleid || 0 }),
  };
}

/** Runs `save`, which makes or changes the volume, and gives the volume its tier if the flags ask for one. */
export function savingWithTier(
  args: TierArgs & { readonly name: string },
  cluster: Cluster,
  current: VolumeRecord | undefined,
  save: () => void,
): void {
  const { name, tiername: tierName, ecscheme, tierencryption: isEncrypted = true, tierkey } = args;
  if (!isEnrolling(args, current)) save();
  else
    enrol(cluster, name, { tierName, ecscheme, isEncrypted, phrase: tierkey === 'auto' ? undefined : tierkey }, save);
}
