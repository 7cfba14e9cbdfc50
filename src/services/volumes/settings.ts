// Turns the settings that are asked for into a checked change, when a volume is created or modified.
import { invalid } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { excludedAfter, type SelectorChange } from '../../storage/audit-outbox/operations.ts';
import { Schedules } from '../../storage/schedules/schedules.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { SettingsChange } from '../../storage/volumes/volumes.ts';
import { type MirrorRequest, withMirrorSettings } from './mirror-settings.ts';
import { type TierRequest, tierSettingsFrom } from './tier-settings.ts';

/** The settings that a caller asks for. Those that are left out keep their values. */
export interface SettingsRequest {
  /** These are stored as they are given. */
  readonly settings: SettingsChange;
  /** Operations to add to the audit log, or to leave out of it. */
  readonly auditedOperations?: readonly SelectorChange[] | undefined;
  readonly tiering?: TierRequest;
  readonly mirror?: MirrorRequest;
}

const SCHEDULES = ['schedule', 'mirrorschedule', 'offloadschedule', 'compactionschedule'] as const;
const AUDIT_SETTINGS = ['auditenabled', 'forceauditenable', 'coalesce', 'disableddataauditops'] as const;

/** Checks a request against the cluster, and returns the change to store. `current` is undefined for a new volume. */
export function settingsFrom(request: SettingsRequest, cluster: Cluster, current?: VolumeRecord): SettingsChange {
  const { settings, auditedOperations, tiering = {}, mirror = {} } = request;
  const { volumes, caller } = cluster;
  for (const id of SCHEDULES.map((key) => settings[key])) if (id) new Schedules(volumes).require(id);
  const change = {
    ...settings,
    ...tierSettingsFrom(tiering, cluster, current),
    ...(auditedOperations && {
      disableddataauditops: excludedAfter(auditedOperations, current?.settings.disableddataauditops),
    }),
  };
  if (
    (change.offloadschedule || change.compactionschedule) &&
    !(change.tieringenable ?? current?.settings.tieringenable)
  )
    throw invalid('only a tiered volume is offloaded or compacted', 'create it with -tieringenable true');
  // The owner of a volume could otherwise hide what they do in it.
  if (current?.settings.auditenabled && AUDIT_SETTINGS.some((key) => key in change))
    volumes.requireClusterAction(caller, 'fc');
  return withMirrorSettings(mirror, change, cluster, current);
}
