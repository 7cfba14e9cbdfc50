import { invalid } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { requireShown } from '../../../src/cluster/shown-volumes.ts';
import { type Args, type ParamType, param } from '../../../src/core/command.ts';
import { boolean, choice } from '../../../src/core/param-types.ts';
import { takenOnPromotion } from '../../../src/services/mirrors/follow.ts';
import { guardsOf, requirePolicies } from '../../../src/services/mirrors/guards.ts';
import { chainFrom, type Located, requireAlikeInTiering, sourceNaming } from '../../../src/services/mirrors/sources.ts';
import { findRemoteVolume } from '../../../src/services/replication/remote-mirror.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import { refuseRoot, type SettingsChange } from '../../../src/storage/volumes/volumes.ts';

/** 1 is the old spelling of a mirror, and such a one can never be promoted. */
const volumeType: ParamType<'rw' | 'mirror' | 'fixed mirror'> = {
  ...choice('rw', 'mirror'),
  parse: (typed, context) =>
    typed === '1' ? 'fixed mirror' : choice('rw', 'mirror').parse(typed === '0' ? 'rw' : typed, context),
};

const sourceType: ParamType<{ name: string; cluster: string | undefined; remote?: VolumeRecord }> = {
  placeholder: 'volume@cluster',
  completes: 'volume',
  parse(typed) {
    const [, name, cluster] = /^([^@]+)(?:@([^@]+))?$/.exec(typed) ?? [];
    if (name) return { name, cluster };
    throw invalid(`${quote(typed)} does not name a volume`, 'write it as shop@my.cluster.com');
  },
};

/** The flags of `volume create` and `volume modify` that are about mirrors. */
export const mirrorParams = {
  type: param(volumeType, 'rw, the default, is a standard volume. Changing it promotes a mirror or demotes a volume'),
  source: param(sourceType, 'The volume that a mirror copies'),
  mirrorthrottle: param(boolean, 'Hold runs to the rate of maprlite.mirror.throttle.kbps; true by default'),
};

type MirrorArgs = Args<typeof mirrorParams>;

/** Looks up a source in another home, which `withMirrorSettings` cannot wait for. */
export async function withRemoteSource<A extends MirrorArgs>(args: A, cluster: Cluster): Promise<A> {
  const { source } = args;
  if (source?.cluster === undefined || cluster.clusters.has(source.cluster)) return args;
  return { ...args, source: { ...source, remote: await findRemoteVolume(cluster, source.name, source.cluster) } };
}

function sourceFrom(
  { name, cluster: where }: NonNullable<MirrorArgs['source']>,
  home: Cluster,
  current?: VolumeRecord,
): Located {
  const cluster = where === undefined ? home : home.other(where);
  const source = { cluster, record: requireShown(cluster, name) };
  cluster.volumes.requireAction(cluster.caller, source.record, 'dump');
  if (!chainFrom(source).some(({ record }) => record.uuid === current?.uuid)) return source;
  throw invalid(
    `volume ${current?.name} would be a mirror of itself`,
    `to reverse a pair, first promote the mirror with "volume modify -name ${name} -type rw"`,
  );
}

function promotion(cluster: Cluster, mirror: VolumeRecord, given: SettingsChange): SettingsChange {
  const { name, settings } = mirror;
  if (!settings.isFixedMirror)
    return {
      ...takenOnPromotion(cluster, mirror, given),
      source: undefined,
      mirrorschedule: 0,
      atimeUpdateInterval: 0,
    };
  throw invalid(
    `volume ${name} was made with -type 1, and cannot be promoted`,
    'mirror it to a volume of -type mirror, and promote that',
  );
}

/** Adds the settings of mirrors to `others`, and checks those against the type. `current` is undefined for a new volume. */
export function withMirrorSettings(
  args: MirrorArgs,
  others: SettingsChange,
  cluster: Cluster,
  current?: VolumeRecord,
): SettingsChange {
  const wasMirror = current?.settings.source !== undefined;
  const change = { ...others, ...(args.mirrorthrottle !== undefined && { mirrorthrottle: args.mirrorthrottle }) };
  if (args.type === undefined ? !wasMirror : args.type === 'rw') {
    if (args.source || others.mirrorschedule)
      throw invalid('only a mirror has a source or a mirror schedule', 'add -type mirror');
    return wasMirror ? { ...promotion(cluster, current, change), ...change } : change;
  }
  if (others.atimeUpdateInterval)
    throw invalid('a mirror does not track access times', 'set the interval on its source');
  if (others.readonly === false) throw invalid('a mirror is always read-only', 'promote it with -type rw');
  if (!args.source && !wasMirror) throw invalid('a mirror needs -source', 'as in -source shop@my.cluster.com');
  if (current) refuseRoot(current, 'made a mirror');
  const fixed = args.type === 'fixed mirror' && { isFixedMirror: true };
  if (!args.source) return { ...change, ...fixed };
  const { remote, cluster: where = '' } = args.source;
  const source = remote ? { record: remote } : sourceFrom(args.source, cluster, current);
  requireAlikeInTiering(source.record, { ...current?.settings, ...others }.tieringenable === true);
  const { name, id, uuid } = source.record;
  const guards = guardsOf(source.record.settings);
  const followed = { guards: { ...guards, writeAce: source.record.settings.writeAce } };
  const guarded = { ...(!current && { ...guards, followed }), ...change };
  if (!change.securitypolicy) requirePolicies(cluster.volumes, name, guarded);
  return {
    ...guarded,
    ...fixed,
    source: 'cluster' in source ? sourceNaming(source) : { name, id, uuid, cluster: where },
  };
}
