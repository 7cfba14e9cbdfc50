import { Errno, hasId, MaprError } from '../../base/errors.ts';
import { hasMoreInodesThan } from '../files/inodes.ts';
import type { Alarm, Condition } from '../volumes/alarms.ts';
import type { VolumeRecord } from '../volumes/catalog.ts';
import { describeEntity, entityOf } from '../volumes/entities.ts';
import { MIRROR_JOB, SNAPSHOT_JOB } from '../volumes/jobs.ts';
import { advisoryQuotaExceeded, entityQuotas, type Quotas, quotaExceeded, volumeQuotas } from '../volumes/quotas.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { linkConditions, REPLICATION_ALARM } from './link-alarms.ts';
import { diskSpace } from './machine.ts';
import { ClusterNode, SERVICES } from './node.ts';

const DEFAULT_INODE_LIMIT = 50_000_000;
/** The share of the disk that must stay free. */
const FREE_SHARE = 0.05;

function serviceAlarm(service: string): string {
  return `NODE_ALARM_SERVICE_${service.toUpperCase()}_DOWN`;
}

export const ALARM_NAMES: readonly string[] = [
  ...`CLUSTER_ALARM_CLUSTER_ALMOST_FULL CLUSTER_ALARM_CLUSTER_FULL CLUSTER_ALARM_LICENSE_NEAR_EXPIRATION
    CLUSTER_ALARM_UPGRADE_IN_PROGRESS NODE_ALARM_CORE_PRESENT NODE_ALARM_DEBUG_LOGGING NODE_ALARM_DISK_FAILURE
    NODE_ALARM_HIGH_MFS_MEMORY NODE_ALARM_NO_HEARTBEAT NODE_ALARM_OPT_MAPR_FULL NODE_ALARM_ROOT_PARTITION_FULL
    NODE_ALARM_TIME_SKEW NODE_ALARM_VERSION_MISMATCH VOLUME_ALARM_ADVISORY_QUOTA_EXCEEDED VOLUME_ALARM_DATA_UNAVAILABLE
    VOLUME_ALARM_DATA_UNDER_REPLICATED VOLUME_ALARM_INODES_EXCEEDED VOLUME_ALARM_MIRROR_FAILURE
    VOLUME_ALARM_QUOTA_EXCEEDED VOLUME_ALARM_SNAPSHOT_FAILURE AE_ALARM_AEADVISORY_QUOTA_EXCEEDED
    AE_ALARM_AEQUOTA_EXCEEDED`.split(/\s+/),
  REPLICATION_ALARM,
  ...[...SERVICES.keys()].map(serviceAlarm),
];

export const ALARM_TYPES = ['cluster', 'node', 'volume', 'ae'] as const;

export function alarmType(name: string): string {
  return name.slice(0, name.indexOf('_')).toLowerCase();
}

function isSame(a: Condition, b: Condition): boolean {
  return a.name === b.name && a.entity === b.entity;
}

/** The write that would pass a quota fails whole, so its alarm also holds while that write would fail again. */
function quotaConditions(quotas: Quotas, used: number, raised: readonly Alarm[]): Condition[] {
  const { quota, advisoryquota } = quotas;
  const hard = quotaExceeded(quotas);
  const refusal = raised.find((alarm) => isSame(alarm, hard));
  const stillRefuses = refusal && quota <= (refusal.quota ?? 0) && used >= (refusal.used ?? 0);
  return [
    ...(quota > 0 && (used > quota || stillRefuses) ? [hard] : []),
    ...(advisoryquota > 0 && used > advisoryquota ? [advisoryQuotaExceeded(quotas)] : []),
  ];
}

function inspectVolume(
  cluster: Volumes,
  { id, name: entity, settings }: VolumeRecord,
): { used: number; found: Condition[] } {
  const limit = settings.maxinodesalarmthreshold || DEFAULT_INODE_LIMIT;
  const crowded = { name: 'VOLUME_ALARM_INODES_EXCEEDED', entity, description: `it has more than ${limit} inodes` };
  try {
    return cluster.inspect(id, (volume) => ({
      used: volume.usedBytes(),
      found: hasMoreInodesThan(volume.db, limit) ? [crowded, ...linkConditions(volume)] : linkConditions(volume),
    }));
  } catch (error) {
    if (!(error instanceof MaprError)) throw error;
    return { used: 0, found: [{ name: 'VOLUME_ALARM_DATA_UNAVAILABLE', entity, description: error.description }] };
  }
}

function* presentConditions(cluster: Volumes, raised: readonly Alarm[]): Generator<Condition> {
  const { total, available } = diskSpace(cluster);
  if (available < total * FREE_SHARE) {
    const description = `less than ${FREE_SHARE * 100}% of the disk is free`;
    yield { name: 'CLUSTER_ALARM_CLUSTER_ALMOST_FULL', entity: 'CLUSTER', description };
  }
  const node = new ClusterNode(cluster);
  for (const service of node.stoppedServices()) {
    yield { name: serviceAlarm(service), entity: node.hostname, description: `the service ${service} is stopped` };
  }
  for (const service of node.failedServices()) {
    yield { name: serviceAlarm(service), entity: node.hostname, description: `the service ${service} has failed` };
  }
  const charged = new Map<string, number>();
  for (const volume of cluster.catalog.list()) {
    const { used, found } = inspectVolume(cluster, volume);
    const holder = describeEntity(entityOf(volume));
    charged.set(holder, used + (charged.get(holder) ?? 0));
    yield* [...found, ...failedJobs(cluster, volume), ...quotaConditions(volumeQuotas(volume), used, raised)];
  }
  for (const entity of cluster.entities.list()) {
    yield* quotaConditions(entityQuotas(entity), charged.get(describeEntity(entity)) ?? 0, raised);
  }
}

/** With no daemon to watch, alarms are raised and cleared by what holds when someone looks. Returns those raised. */
export function reviewAlarms(cluster: Volumes, now: number): Alarm[] {
  const { alarms } = cluster;
  const raised = alarms.raised();
  const conditions = [...presentConditions(cluster, raised)];
  const started = conditions.filter((condition) => !raised.some((alarm) => isSame(alarm, condition)));
  const ended = raised.filter((alarm) => !alarm.isManual && !conditions.some((condition) => isSame(alarm, condition)));
  if (started.length + ended.length === 0) return raised;
  try {
    cluster.catalog.db.transaction(() => {
      for (const condition of started) alarms.raise(condition, now);
      alarms.clear(ended, now);
    });
    return alarms.raised();
  } catch (error) {
    if (!hasId(error, Errno.readOnly, Errno.noSpace)) throw error;
    // What cannot be put on record is still true.
    const unrecorded = started.map((condition) => ({ ...condition, id: 0, raised: now, cleared: null, isManual: 0 }));
    return [...raised.filter((alarm) => !ended.includes(alarm)), ...unrecorded];
  }
}

/** A volume's alarm holds from a failed run until one succeeds, or until the volume has no more such runs. */
function* failedJobs({ jobs }: Volumes, { id, name: entity, settings }: VolumeRecord): Generator<Condition> {
  const watched = [
    { kind: MIRROR_JOB, name: 'VOLUME_ALARM_MIRROR_FAILURE', applies: settings.source },
    { kind: SNAPSHOT_JOB, name: 'VOLUME_ALARM_SNAPSHOT_FAILURE', applies: settings.schedule },
  ];
  for (const { kind, name } of watched.filter(({ applies }) => applies)) {
    const job = jobs.latest(id, kind);
    if (job?.state === 'Failed') yield { name, entity, description: `the last ${kind} failed: ${job.facts.error}` };
  }
}
