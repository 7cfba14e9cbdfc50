import { notAhead } from '../../base/clock.ts';
import { plural } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { purgeCells } from '../../datasets/cells/upkeep.ts';
import { purgeDocuments } from '../../datasets/documents/purge.ts';
import { purgeStreams } from '../../datasets/streams/upkeep.ts';
import { Schedules } from '../../storage/schedules/schedules.ts';
import { sweepScratch } from '../../storage/sqlite/scratch.ts';
import { compactIfDue, offloadIfDue } from '../../storage/tiers/due.ts';
import { TierLifecycle } from '../../storage/tiers/lifecycle.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import { tendLogs } from '../audit/upkeep.ts';
import { Mirrors } from '../mirrors/mirrors.ts';
import { pullIfDue } from '../replication/remote-mirror.ts';
import { tendLinks } from '../replication/upkeep.ts';
import { Snapshots } from '../snapshots/snapshots.ts';

/** It does whatever of its work is due, and says what that was, a line for each thing. */
export type VolumeDuty = (cluster: Cluster, record: VolumeRecord) => Iterable<string>;
export type ClusterDuty = (cluster: Cluster) => Iterable<string>;

/** What can be written to. Expired data in any other volume stays until it can be. */
function isWritable({ settings }: VolumeRecord): boolean {
  return !settings.source && !settings.readonly;
}

function* takeSnapshot(cluster: Cluster, record: VolumeRecord): Generator<string> {
  yield* new Schedules(cluster.volumes).runIfDue(record, 'schedule', cluster.caller.now(), ({ at, retainMs }) => [
    `took snapshot ${new Snapshots(cluster, record).createScheduled(at, retainMs).name}`,
  ]);
}

function* runMirror(cluster: Cluster, record: VolumeRecord): Generator<string> {
  yield* new Schedules(cluster.volumes).runIfDue(record, 'mirrorschedule', cluster.caller.now(), () => {
    new Mirrors(cluster).run(record);
    return [`mirrored from ${record.settings.source?.name}`];
  });
}

function expireSnapshots(cluster: Cluster, record: VolumeRecord): string[] {
  const now = notAhead(cluster.caller.now());
  const removed = new Snapshots(cluster, record).removeWhere(({ expires }) => expires !== null && expires <= now);
  return removed.map(({ name }) => `removed expired snapshot ${name}`);
}

function expireDocuments({ volumes, caller }: Cluster, record: VolumeRecord): string[] {
  const freed = isWritable(record) ? purgeDocuments(volumes.get(record.id), caller) : 0;
  return freed > 0 ? [`freed ${freed} bytes of expired documents`] : [];
}

function expireCells({ volumes, caller }: Cluster, record: VolumeRecord): string[] {
  const count = isWritable(record) ? purgeCells(volumes.get(record.id), caller) : 0;
  return count > 0 ? [`removed ${plural(count, 'expired cell')}`] : [];
}

function clearLeftovers({ volumes }: Cluster): string[] {
  volumes.purgeRemoved();
  sweepScratch(volumes.folder);
  return [];
}

/** These come first. They look into each volume's file, so all are done for one volume while its file is open. */
export const CONTENT_DUTIES: Readonly<Record<string, VolumeDuty>> = {
  ttl: expireDocuments,
  streams: ({ volumes, caller }, { id }) => purgeStreams(volumes.get(id), caller),
  replication: tendLinks,
  cells: expireCells,
  expiry: expireSnapshots,
};

/** In this order. Each is done for every volume before the next begins, and opens a file only if it is due. */
export const SCHEDULED_DUTIES: Readonly<Record<string, VolumeDuty>> = {
  snapshot: takeSnapshot,
  'remote mirror': pullIfDue,
  mirror: runMirror,
  offload: offloadIfDue,
  compaction: compactIfDue,
};

export const CLUSTER_DUTIES: Readonly<Record<string, ClusterDuty>> = {
  leftovers: clearLeftovers,
  tiers: (cluster) => new TierLifecycle(cluster).freeLeftovers(),
  logs: tendLogs,
};
