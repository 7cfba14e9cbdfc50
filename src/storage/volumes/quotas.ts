import type { Condition } from './alarms.ts';
import type { VolumeRecord } from './catalog.ts';
import { describeEntity, type Entity } from './entities.ts';

/** The limits of a volume or of an entity, in bytes; 0 is no limit. */
export interface Quotas {
  readonly quota: number;
  readonly advisoryquota: number;
  /** As messages name it. */
  readonly holder: string;
  readonly name: string;
  readonly alarmPrefix: string;
  /** The command that changes them. */
  readonly command: string;
}

export function volumeQuotas({ name, settings: { quota, advisoryquota } }: VolumeRecord): Quotas {
  const command = `volume modify -name ${name}`;
  return { quota, advisoryquota, name, holder: `volume ${name}`, alarmPrefix: 'VOLUME_ALARM_', command };
}

export function entityQuotas(entity: Entity): Quotas {
  const command = `entity modify -type ${entity.type} -name ${entity.name}`;
  return { ...entity, holder: describeEntity(entity), alarmPrefix: 'AE_ALARM_AE', command };
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 2 ** 20).toPrecision(6))} MB`;
}

export function quotaExceeded({ name, holder, quota, alarmPrefix }: Quotas): Condition {
  const description = `Disk quota exceeded: ${holder} may hold ${megabytes(quota)}`;
  return { name: `${alarmPrefix}QUOTA_EXCEEDED`, entity: name, description };
}

export function advisoryQuotaExceeded({ name, holder, advisoryquota, alarmPrefix }: Quotas): Condition {
  const description = `${holder} is now past its advisory quota of ${megabytes(advisoryquota)}`;
  return { name: `${alarmPrefix}ADVISORY_QUOTA_EXCEEDED`, entity: name, description };
}
