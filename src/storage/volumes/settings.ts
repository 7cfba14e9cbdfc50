// The settings of a volume, with their defaults, their inheritance and the rules for changing them.
import { notAhead } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import { invalid } from '../../base/errors.ts';
import type { AclEntry } from '../access/acl.ts';
import type { EnforcementMode } from '../access/policy.ts';
import type { TierSettings } from './tier-settings.ts';

/** The settings that hold the id of a schedule, or 0. */
export const SCHEDULE_SETTINGS = ['schedule', 'mirrorschedule', 'offloadschedule', 'compactionschedule'] as const;
export type ScheduleSetting = (typeof SCHEDULE_SETTINGS)[number];

/** The volume that a mirror copies. Its name is the one that it had when it was chosen. */
export interface MirrorSource {
  readonly name: string;
  readonly cluster: string;
  readonly id: number;
  readonly uuid: string;
}

/** The settings that decide who reads and writes a volume, and whether that is logged. */
export type Guards = Pick<
  VolumeSettings,
  | 'readAce'
  | 'writeAce'
  | 'securitypolicy'
  | 'enforcementmode'
  | 'auditenabled'
  | 'forceauditenable'
  | 'coalesce'
  | 'disableddataauditops'
>;

/** The settings of a source that its mirror takes on when it is promoted. A schedule's id means nothing elsewhere. */
export interface OnPromotion extends Pick<VolumeSettings, 'quota' | 'advisoryquota'> {
  readonly schedule?: { readonly name: string; readonly rules: string } | undefined;
}

export interface Followed {
  readonly guards: Guards;
  readonly onPromotion?: OnPromotion | undefined;
  /** The ACEs that were set on the mirror itself, where those and the source's now both apply. */
  readonly ownAces?: Partial<Pick<VolumeSettings, 'readAce' | 'writeAce'>>;
}

/** What can be set on a volume. The keys are maprcli's flags, and they are stored, so none may be renamed. */
export interface VolumeSettings
  extends AuditSettings,
    TierSettings,
    Readonly<Partial<Record<ScheduleSetting, number>>> {
  /** The quota in bytes, or 0 for no limit. */
  readonly quota: number;
  readonly advisoryquota: number;
  readonly readonly: boolean;
  readonly readAce: string;
  readonly writeAce: string;
  readonly acl: readonly AclEntry[];
  readonly allowgrant: boolean;
  readonly ae: string;
  readonly aetype: number;
  readonly replication: number;
  readonly minreplication: number;
  readonly nsreplication: number;
  readonly nsminreplication: number;
  readonly replicationtype: string;
  readonly topology: string;
  readonly securitypolicy?: readonly string[];
  readonly enforcementmode?: EnforcementMode;
  /** The interval in days, or 0 if access times are never updated. */
  readonly atimeUpdateInterval?: number;
  readonly atimeTrackingStartTime?: number | undefined;
  /** When each schedule was set. */
  readonly scheduledSince?: Readonly<Partial<Record<ScheduleSetting, number>>>;
  /** The source volume, which only a mirror has. */
  readonly source?: MirrorSource | undefined;
  /** What a mirror last took from its source. */
  readonly followed?: Followed | undefined;
  /** A mirror that can never be promoted. */
  readonly isFixedMirror?: boolean;
  readonly mirrorthrottle?: boolean;
  readonly ectopology?: string;
  readonly localvolumehost?: string;
  readonly localvolumeport?: number;
  readonly tenantuser?: string;
  readonly label?: string;
  readonly nslabel?: string;
  readonly wiresecurityenabled?: boolean;
  readonly maxinodesalarmthreshold?: number;
  readonly rereplicationtimeoutsec?: number;
  readonly criticalrereplicationtimeoutsec?: number;
  readonly containerallocationfactor?: number;
  readonly enforceminreplicationforio?: boolean;
}

export const DEFAULT_SETTINGS = {
  quota: 0,
  advisoryquota: 0,
  readonly: false,
  readAce: 'p',
  writeAce: 'p',
  allowgrant: false,
  aetype: 0,
  replication: 3,
  minreplication: 2,
  nsreplication: 3,
  nsminreplication: 2,
  replicationtype: 'high_throughput',
  topology: '/data',
} as const satisfies Partial<VolumeSettings>;

/** What a new volume takes from the volume that it inherits from. */
export const INHERITED_SETTINGS = [
  'quota',
  'advisoryquota',
  'readAce',
  'writeAce',
  'ae',
  'aetype',
  'replication',
  'minreplication',
  'nsreplication',
  'nsminreplication',
  'replicationtype',
  'topology',
] as const satisfies readonly (keyof VolumeSettings)[];

const COPY_COUNTS = [
  ['replication', 'minreplication'],
  ['nsreplication', 'nsminreplication'],
] as const;

/** From when on access times are as exact as the new interval promises. */
function trackingStart(current: VolumeSettings, interval: number, now: number): number | undefined {
  const { atimeUpdateInterval: before = 0, atimeTrackingStartTime: start = now } = current;
  if (interval === 0) return undefined;
  const outgrowsTracking = interval > before && interval * DAY_MS > now - start;
  return before === 0 || interval < before || outgrowsTracking ? now : start;
}

/** Applies changes. If the number of replicas falls below its minimum, a minimum that was not given is lowered too. */
export function changeSettings(current: VolumeSettings, changes: Partial<VolumeSettings>, now: number): VolumeSettings {
  const changed = { ...current, ...changes };
  changed.atimeTrackingStartTime = trackingStart(current, changed.atimeUpdateInterval ?? 0, notAhead(now));
  for (const key of SCHEDULE_SETTINGS) {
    if (changed[key] !== current[key]) changed.scheduledSince = { ...changed.scheduledSince, [key]: now };
  }
  for (const [copies, minimum] of COPY_COUNTS) {
    if (changed[minimum] <= changed[copies]) continue;
    if (changes[minimum] !== undefined) {
      throw invalid(
        `-${minimum} ${changed[minimum]} is more than -${copies} ${changed[copies]}`,
        `raise -${copies} too`,
      );
    }
    changed[minimum] = changed[copies];
  }
  return changed;
}

export const DEFAULT_COALESCE_MINUTES = 60;

/** A volume's settings for auditing and metrics. The keys are maprcli's flags, and they are stored, so none may be renamed. */
export interface AuditSettings {
  readonly auditenabled?: boolean;
  /** Audits everything in the volume, whatever its audit bit. */
  readonly forceauditenable?: boolean;
  /** In minutes. */
  readonly coalesce?: number;
  readonly disableddataauditops?: readonly string[];
  readonly metricsenabled?: boolean;
}

/** A local volume has one copy, unless it asks for more. */
export const ONE_COPY = { replication: 1, nsreplication: 1 };
