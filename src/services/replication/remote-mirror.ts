import { Errno, isFailureOfOne, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { Schedules } from '../../storage/schedules/schedules.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { readHolds } from '../../storage/volumes/holds.ts';
import { MIRROR_JOB } from '../../storage/volumes/jobs.ts';
import type { MirrorSource } from '../../storage/volumes/settings.ts';
import { dumpVolume } from '../mirrors/dump.ts';
import { STATE_LIFE_MS } from '../mirrors/dump-state.ts';
import { rateOf } from '../mirrors/pace.ts';
import { restoreDump } from '../mirrors/restore-dump.ts';
import { Snapshots } from '../snapshots/snapshots.ts';
import { GatewayClient } from './gateway/client.ts';
import { Tickets } from './gateway/tickets.ts';

// A mirror whose source is in another home fetches a dump through a gateway of the source's cluster.

interface MirrorName {
  readonly source: MirrorSource;
  /** The UUID of the mirror. */
  readonly peer: string;
}

interface DumpOrder extends MirrorName {
  /** The states that the mirror holds, newest first. */
  readonly states: readonly string[];
}

function requireVolume({ volumes, caller }: Cluster, { id, uuid, name }: MirrorSource): VolumeRecord {
  const record = volumes.catalog.byId(id);
  if (record?.uuid !== uuid) {
    throw new MaprError(Errno.notFound, `the source, ${name}@${volumes.clusterName}, has been removed`, {
      hint: 'choose another with "volume modify -source", or promote the mirror with -type rw',
    });
  }
  volumes.requireAction(caller, record, 'dump');
  return record;
}

export function describeVolume({ volumes, caller }: Cluster, { name }: { readonly name: string }): VolumeRecord {
  const record = volumes.catalog.require(name);
  volumes.requireAction(caller, record, 'dump');
  return record;
}

/** The source keeps the state that it sends and the one before, since it cannot know whether the mirror took the new one. */
export function dumpForMirror(cluster: Cluster, { source, peer, states }: DumpOrder): Generator<Buffer> {
  const record = requireVolume(cluster, source);
  const holds = readHolds(cluster.volumes.get(record.id).db);
  const base = states.find((state) => holds.some((hold) => hold.state === state));
  const kept = holds.findLast((hold) => hold.peer === peer && hold.state === base);
  new Snapshots(cluster, record).removeWhere(
    (hold) => hold.kind === 'dumped' && hold.peer === peer && hold.epoch !== kept?.epoch,
  );
  return dumpVolume(cluster, record, { base, peer, keepsStateMs: STATE_LIFE_MS });
}

export function forgetMirror(cluster: Cluster, { source, peer }: MirrorName): null {
  new Snapshots(cluster, requireVolume(cluster, source)).removeWhere(
    (hold) => hold.kind === 'dumped' && hold.peer === peer,
  );
  return null;
}

/** The source of a mirror, if it is behind a gateway. */
export function remoteSourceOf(
  { volumes, clusters }: Cluster,
  { settings: { source } }: VolumeRecord,
): MirrorSource | undefined {
  return source && !clusters.has(source.cluster) && new Tickets(volumes).held().has(source.cluster)
    ? source
    : undefined;
}

export function findRemoteVolume(cluster: Cluster, name: string, where: string): Promise<VolumeRecord> {
  new Tickets(cluster.volumes).requireUsable(cluster.caller, where, cluster.clusters.names());
  return new GatewayClient(cluster, where).call('describeVolume', { name });
}

/** Nothing changes until the whole dump has come and its checksum holds. */
export async function pullMirror(
  cluster: Cluster,
  mirror: VolumeRecord,
  source: MirrorSource,
  isFull: boolean,
): Promise<void> {
  const { volumes, caller } = cluster;
  volumes.transaction.requireNone();
  volumes.requireAction(caller, mirror, 'restore');
  const holds = isFull ? [] : readHolds(volumes.get(mirror.id).db);
  const order: DumpOrder = { source, peer: mirror.uuid, states: holds.flatMap(({ state }) => state ?? []).reverse() };
  const spool = await new GatewayClient(cluster, source.cluster)
    .download('dump', order, rateOf(volumes, mirror))
    .catch((error: unknown) =>
      // The failure goes on record as that of a run, which raises the alarm.
      volumes.jobs.run(mirror, 'copy', MIRROR_JOB, caller.now, () => {
        throw error;
      }),
    );
  const dump = { name: `${source.name}@${source.cluster}`, size: undefined, read: () => spool.read() };
  try {
    restoreDump(cluster, dump, { name: mirror.name, creates: false, isFull: false });
  } finally {
    spool.close();
  }
}

/** Frees what the source kept for a mirror that has been removed. If it cannot be reached, that expires by itself. */
export async function releaseRemoteSource(cluster: Cluster, mirror: VolumeRecord): Promise<void> {
  const source = remoteSourceOf(cluster, mirror);
  try {
    if (source) await new GatewayClient(cluster, source.cluster).call('forgetMirror', { source, peer: mirror.uuid });
  } catch (error) {
    if (!isFailureOfOne(error)) throw error;
    cluster.caller.warn(`the source keeps its snapshots for ${mirror.name} until they expire: ${error.description}`);
  }
}

/** Leaves an task if the schedule of a remote mirror has come due. */
export function pullIfDue(cluster: Cluster, mirror: VolumeRecord): Iterable<string> {
  const { volumes, caller, clusters } = cluster;
  const source = remoteSourceOf(cluster, mirror);
  if (!source) return [];
  return new Schedules(volumes).runIfDue(mirror, 'mirrorschedule', caller.now(), () => {
    clusters.deferredTasks.push(async () => {
      await pullMirror(cluster, mirror, source, false);
      return [`${mirror.name}@${volumes.clusterName}: mirrored from ${source.name}@${source.cluster}`];
    });
    return [];
  });
}
