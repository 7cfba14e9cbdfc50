// The flags that the volume commands share.
import { invalid } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, argsOf, type ParamType, param } from '../../../src/core/command.ts';
import {
  ace,
  boolean,
  choice,
  commaList,
  integer,
  matching,
  offOnly,
  policyNames,
  principal,
  size,
  volumeName,
} from '../../../src/core/param-types.ts';
import { type SourceName, withRemoteSource } from '../../../src/services/volumes/mirror-settings.ts';
import type { SettingsRequest } from '../../../src/services/volumes/settings.ts';
import { ENFORCEMENT_MODES } from '../../../src/storage/access/policy.ts';
import { resolvePath } from '../../../src/storage/files/paths.ts';
import { TOPOLOGY_PATH } from '../../../src/storage/volumes/names.ts';
import { aclChange, aclParams } from '../acl.ts';
import { auditParams, auditSettingParams } from './audit-params.ts';
import { tierParams } from './tier-params.ts';

export const namesParam = param(commaList(volumeName), 'The volumes', { required: true });

/** 1 is the old spelling of a mirror, and such a one can never be promoted. */
const volumeType: ParamType<'rw' | 'mirror' | 'fixed mirror'> = {
  ...choice('rw', 'mirror'),
  parse: (typed, context) =>
    typed === '1' ? 'fixed mirror' : choice('rw', 'mirror').parse(typed === '0' ? 'rw' : typed, context),
};

const sourceType: ParamType<SourceName> = {
  placeholder: 'volume@cluster',
  completes: 'volume',
  parse(typed) {
    const [, name, cluster] = /^([^@]+)(?:@([^@]+))?$/.exec(typed) ?? [];
    if (name) return { name, cluster };
    throw invalid(`${quote(typed)} does not name a volume`, 'write it as shop@my.cluster.com');
  },
};

/** The flags of `volume create` and `volume modify` that are about mirrors. */
const mirrorParams = {
  type: param(volumeType, 'rw, the default, is a standard volume. Changing it promotes a mirror or demotes a volume'),
  source: param(sourceType, 'The volume that a mirror copies'),
  mirrorthrottle: param(boolean, 'Hold runs to the rate of maprlite.mirror.throttle.kbps; true by default'),
};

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

export const UNSUPPORTED_SETTINGS = ['filefilter'];

/** Sorts the flags into a request for `createVolume` or `modifyVolume`. It looks up a mirror's source in another home. */
export async function settingsRequest(args: Args<typeof settingParams>, cluster: Cluster): Promise<SettingsRequest> {
  return {
    settings: {
      ...argsOf(storedParams, args),
      ...argsOf(scheduleParams, args),
      ...argsOf(auditSettingParams, args),
      ...aclChange(args),
    },
    auditedOperations: args.dataauditops ?? args.disableddataauditops,
    tiering: argsOf(tierParams, args),
    mirror: await withRemoteSource(argsOf(mirrorParams, args), cluster),
  };
}
