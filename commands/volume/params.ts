import { type AclEntry, parseAclEntry } from '../../src/access/acl.ts';
import { invalid, notSupported } from '../../src/base/errors.ts';
import { resolvePath } from '../../src/fs/paths.ts';
import type { SettingsChange } from '../../src/volumes/volumes.ts';
import { type Args, argsOf, type ParamType, param } from '../core/declare.ts';
import { ace, boolean, choice, integer, matching, offOnly, principal, size, volumeName } from '../core/types.ts';

const recorded = { recorded: true } as const;
const copies = integer(1, 6);
const label = matching('label', /^[\w.-]{1,127}$/, 'up to 127 letters, digits and _ . -');

export const topologyPath = matching('path', /^\/[\w./-]*$/, 'a path of racks, such as /data/rack1');
export const nameParam = param(volumeName, 'The name of the volume', { required: true });

export const mountPath: ParamType<string> = {
  placeholder: 'path',
  completes: 'path',
  parse(typed) {
    const path = resolvePath(typed, '/');
    if (typed.startsWith('/') && !/^\/mapr(\/|$)/.test(path)) return path;
    throw invalid('a mount path starts with /, and not with /mapr/', 'write it as /projects/sales');
  },
};

function aclEntries(kind: AclEntry['kind']): ParamType<AclEntry[]> {
  return {
    placeholder: 'name:actions',
    parse: (typed) =>
      typed
        .trim()
        .split(/\s+/)
        .map((entry) => parseAclEntry(kind, entry)),
  };
}

const standardType: ParamType<'rw'> = {
  placeholder: 'rw',
  parse(typed, context) {
    if (/^(mirror|1)$/i.test(typed)) throw notSupported('mirror volumes are not supported');
    return choice('rw').parse(typed === '0' ? 'rw' : typed, context);
  },
};

/** The flags whose values are stored as they are. */
const storedParams = {
  quota: param(size, 'The size past which writes fail; 0, the default, is no limit'),
  advisoryquota: param(size, 'The size past which a write gets a warning; 0, the default, is no limit'),
  readonly: param(boolean, 'Refuse every write'),
  readAce: param(ace, 'Who may read the data; p, the default, is everyone'),
  writeAce: param(ace, 'Who may write the data; p, the default, is everyone'),
  allowgrant: param(boolean, 'Let volumes created inside this one inherit its settings'),
  ae: param(principal, 'The accountable entity; by default the creator', recorded),
  aetype: param(integer(0, 1), 'The kind of that entity: 0 a user, 1 a group', recorded),
  replication: param(copies, 'The number of copies; 3 by default', recorded),
  minreplication: param(copies, 'The fewest copies; 2 by default', recorded),
  nsreplication: param(copies, 'The number of copies of the name container; 3 by default', recorded),
  nsminreplication: param(copies, 'The fewest copies of the name container; 2 by default', recorded),
  replicationtype: param(choice('high_throughput', 'low_latency'), 'How copies are written', recorded),
  label: param(label, 'The storage label for data', recorded),
  nslabel: param(label, 'The storage label for the name container', recorded),
  wiresecurityenabled: param(boolean, 'Encrypt traffic between nodes', recorded),
  maxinodesalarmthreshold: param(integer(0), 'The number of inodes that strains a cluster', recorded),
  rereplicationtimeoutsec: param(integer(0), 'Seconds before a lost copy is made again', recorded),
  criticalrereplicationtimeoutsec: param(integer(0), 'The same, when fewer than the minimum are left', recorded),
  containerallocationfactor: param(integer(0), 'How many containers are made at a time', recorded),
  enforceminreplicationforio: param(boolean, 'Refuse writes while copies are missing', recorded),
};

/** What `volume create` and `volume modify` share. */
export const settingParams = {
  ...storedParams,
  user: param(aclEntries('User'), 'Users and what they may do: dump, restore, m, a, d, fc', { many: true }),
  group: param(aclEntries('Group'), 'Groups and what they may do', { many: true }),
  auditenabled: offOnly('auditing'),
  forceauditenable: offOnly('auditing'),
  tieringenable: offOnly('tiering'),
  ecenable: offOnly('erasure coding'),
  metricsenabled: offOnly('collection of metrics'),
  dare: offOnly('encryption at rest'),
  type: param(standardType, 'The kind of volume; rw, a standard one, is the only kind'),
};

export function settingsFrom(args: Args<typeof settingParams>): SettingsChange {
  const acl = [...(args.user ?? []), ...(args.group ?? [])].flat();
  return { ...argsOf(storedParams, args), ...(acl.length > 0 && { acl }) };
}

export const UNSUPPORTED_SETTINGS = `source schedule mirrorschedule mirrorthrottle coalesce dataauditops
  disableddataauditops tiername tieringrule offloadschedule recallexpirytime ecscheme autooffloadthresholdgb tierkey
  tierencryption compactionschedule atimeUpdateInterval securitypolicy rootdirsecuritypolicy enforcementmode
  filefilter`.split(/\s+/);
