import { invalid } from '../../../src/base/errors.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, argsOf, type ParamType, param } from '../../../src/core/command.ts';
import {
  ace,
  boolean,
  choice,
  integer,
  matching,
  offOnly,
  policyNames,
  principal,
  size,
  volumeName,
} from '../../../src/core/param-types.ts';
import { ENFORCEMENT_MODES } from '../../../src/storage/access/policy.ts';
import { resolvePath } from '../../../src/storage/files/paths.ts';
import { Schedules } from '../../../src/storage/schedules/schedules.ts';
import type { VolumeRecord } from '../../../src/storage/volumes/catalog.ts';
import { TOPOLOGY_PATH } from '../../../src/storage/volumes/names.ts';
import type { SettingsChange } from '../../../src/storage/volumes/volumes.ts';
import { aclChange, aclParams } from '../access/acl-parts.ts';
import { auditParams, auditSettingsFrom } from './audit-params.ts';
import { mirrorParams, withMirrorSettings } from './mirror-params.ts';
import { tierParams, tierSettingsFrom } from './tier-params.ts';

const recorded = { recorded: true } as const;
const copies = integer(1, 6);
const label = matching('label', /^[\w.-]{1,127}$/, 'up to 127 letters, digits and _ . -');

export const topologyPath = matching('path', TOPOLOGY_PATH, 'a path of racks, such as /data/rack1');
export const nameParam = param(volumeName, 'The name of the volume', { required: true });

export const mountPath: ParamType<string> = {
  placeholder: 'path',
  completes: 'path',
  refersTo: 'path',
  parse(typed) {
    const path = resolvePath(typed, '/');
    if (typed.startsWith('/') && !/^\/mapr(\/|$)/.test(path)) return path;
    throw invalid('a mount path starts with /, and not with /mapr/', 'write it as /projects/sales');
  },
};

const days: ParamType<number> = {
  placeholder: 'days',
  parse: (typed, context) => integer(0, 365).parse(typed.replace(/^(\d+)d$/i, '$1'), context),
};

/** The flags whose values are stored as they are. */
const storedParams = {
  quota: param(size, 'The size past which writes fail; 0, the default, is no limit'),
  advisoryquota: param(size, 'The size past which an alarm is raised; 0, the default, is no limit'),
  readonly: param(boolean, 'Refuse every write'),
  readAce: param(ace, 'Who may read the data; p, the default, is everyone'),
  writeAce: param(ace, 'Who may write the data; p, the default, is everyone'),
  securitypolicy: param(policyNames, "The security policies that guard all its data; '' is none"),
  enforcementmode: param(
    { ...choice(...ENFORCEMENT_MODES), placeholder: 'mode' },
    `Whether policies, the data's own ACEs or both decide: ${ENFORCEMENT_MODES.join(', ')}`,
  ),
  atimeUpdateInterval: param(
    days,
    'How old an access time must be for a read to renew it, as 2d; 0, the default, is never',
  ),
  allowgrant: param(boolean, 'Let volumes created inside this one inherit its settings'),
  ae: param(principal, 'The user or group whose quota it counts against; by default the creator'),
  aetype: param(integer(0, 1), 'The kind of that entity: 0 a user, 1 a group'),
  replication: param(copies, 'The number of copies; 3 by default', recorded),
  minreplication: param(copies, 'The fewest copies; 2 by default', recorded),
  nsreplication: param(copies, 'The number of copies of the name container; 3 by default', recorded),
  nsminreplication: param(copies, 'The fewest copies of the name container; 2 by default', recorded),
  replicationtype: param(choice('high_throughput', 'low_latency'), 'How copies are written', recorded),
  label: param(label, 'The storage label for data', recorded),
  nslabel: param(label, 'The storage label for the name container', recorded),
  wiresecurityenabled: param(boolean, 'Encrypt traffic between nodes', recorded),
  maxinodesalarmthreshold: param(integer(0), 'The number of inodes past which an alarm is raised'),
  rereplicationtimeoutsec: param(integer(0), 'Seconds before a lost copy is made again', recorded),
  criticalrereplicationtimeoutsec: param(integer(0), 'The same, when fewer than the minimum are left', recorded),
  containerallocationfactor: param(integer(0), 'How many containers are made at a time', recorded),
  enforceminreplicationforio: param(boolean, 'Refuse writes while copies are missing', recorded),
};

const scheduleId = { ...integer(0), placeholder: 'id' };

const scheduleParams = {
  schedule: param(scheduleId, 'The schedule on which tick takes snapshots; 0, the default, is none'),
  mirrorschedule: param(scheduleId, 'The schedule on which tick brings a mirror up to date'),
  offloadschedule: param(scheduleId, 'The schedule on which tick offloads a tiered volume'),
  compactionschedule: param(scheduleId, 'The schedule on which tick compacts a tiered volume'),
};

/** What `volume create` and `volume modify` share. */
export const settingParams = {
  ...storedParams,
  ...aclParams('volume'),
  ...scheduleParams,
  ...auditParams,
  ...tierParams,
  dare: offOnly('encryption at rest'),
  ...mirrorParams,
};

/** `current` is undefined for a new volume. */
export function settingsFrom(
  args: Args<typeof settingParams>,
  cluster: Cluster,
  current?: VolumeRecord,
): SettingsChange {
  const schedules = argsOf(scheduleParams, args);
  for (const id of Object.values(schedules)) if (id) new Schedules(cluster.volumes).require(id);
  const tiering = tierSettingsFrom(args, cluster, current);
  if (
    (schedules.offloadschedule || schedules.compactionschedule) &&
    !{ ...current?.settings, ...tiering }.tieringenable
  ) {
    throw invalid('only a tiered volume is offloaded or compacted', 'create it with -tieringenable true');
  }
  const others = {
    ...argsOf(storedParams, args),
    ...aclChange(args),
    ...tiering,
    ...schedules,
    ...auditSettingsFrom(args, cluster, current),
  };
  return withMirrorSettings(args, others, cluster, current);
}

export const UNSUPPORTED_SETTINGS = ['filefilter'];
