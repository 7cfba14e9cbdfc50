// Checks a volume's mirror settings: its source, its promotion and its demotion.

import { invalid } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { requireShown } from '../../cluster/shown-volumes.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { refuseRoot, type SettingsChange } from '../../storage/volumes/volumes.ts';
import { takenOnPromotion } from '../mirrors/follow.ts';
import { guardsOf, requirePolicies } from '../mirrors/guards.ts';
import { chainFrom, type Located, requireAlikeInTiering, sourceNaming } from '../mirrors/sources.ts';
import { findRemoteVolume } from '../replication/remote-mirror.ts';
export interface SourceName {
  readonly name: string;
  readonly cluster: string | undefined;
  /** The volume, where it lies in another home. `withRemoteSource` fills it in. */
  readonly remote?: VolumeRecord;
}

export interface MirrorRequest {
  /** A fixed mirror can never be promoted. */
  readonly type?: 'rw' | 'mirror' | 'fixed mirror';
  readonly source?: SourceName;
  readonly mirrorthrottle?: boolean;
}

/** Looks up a source that lies in another home. Call it first, since the workflows cannot wait for the network. */
export async function withRemoteSource(request: MirrorRequest, cluster: Cluster): Promise<MirrorRequest> {
  const { source } = request;
  if (source?.cluster === undefined || cluster.clusters.has(source.cluster)) return request;
  return { ...request, source: { ...source, remote: await findRemoteVolume(cluster, source.name, source.cluster) } };
}

function sourceFrom({ name, cluster: where }: SourceName, home: Cluster, current?: VolumeRecord): Located {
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
  request: MirrorRequest,
  others: SettingsChange,
  cluster: Cluster,
  current?: VolumeRecord,
): SettingsChange {
  const wasMirror = current?.settings.source !== undefined;
  const change = { ...others, ...(request.mirrorthrottle !== undefined && { mirrorthrottle: request.mirrorthrottle }) };
  if (request.type === undefined ? !wasMirror : request.type === 'rw') {
    if (request.source || others.mirrorschedule)
      throw invalid('only a mirror has a source or a mirror schedule', 'add -type mirror');
    return wasMirror ? { ...promotion(cluster, current, change), ...change } : change;
  }
  if (others.atimeUpdateInterval)
    throw invalid('a mirror does not track access times', 'set the interval on its source');
  if (others.readonly === false) throw invalid('a mirror is always read-only', 'promote it with -type rw');
  if (!request.source && !wasMirror) throw invalid('a mirror needs -source', 'as in -source shop@my.cluster.com');
  if (current) refuseRoot(current, 'made a mirror');
  const fixed = request.type === 'fixed mirror' && { isFixedMirror: true };
  if (!request.source) return { ...change, ...fixed };
  const { remote, cluster: where = '' } = request.source;
  const source = remote ? { record: remote } : sourceFrom(request.source, cluster, current);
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
