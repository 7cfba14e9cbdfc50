import { invalid, within } from '../src/base/errors.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { requireShown } from '../src/cluster/shown-volumes.ts';
import { type Args, defineCommand, param } from '../src/core/command.ts';
import { choice, flag, principal, text } from '../src/core/param-types.ts';
import { ACL_ACTIONS, type AclEntry, type AclType, type Action } from '../src/storage/access/acl.ts';
import { type AclHolder, aclHolder, replacing } from '../src/storage/node/acls.ts';
import { aclRow, parseAclEntries } from './shared/acl.ts';

const MEANINGS: Readonly<Record<Action, string>> = {
  login: "read the cluster's state",
  ss: 'start and stop services',
  cv: 'create volumes',
  cp: 'create security policies',
  dump: 'dump the volume',
  restore: 'restore or mirror the volume',
  m: 'modify, mount and unmount the volume',
  d: 'delete the volume',
  r: 'read the policy',
  a: 'edit this list',
  fc: 'full control',
};

const holderParams = {
  type: param(choice<AclType>('cluster', 'volume', 'securitypolicy'), 'What the list guards', { required: true }),
  name: param(text('name', 'volume'), 'The volume or the policy'),
};

const editParams = {
  ...holderParams,
  user: param(text('name:actions'), 'Users and what they may do; acl show -perm lists the actions', { many: true }),
  group: param(text('name:actions'), 'Groups and what they may do', { many: true }),
};

function holderOf(cluster: Cluster, { type, name }: Args<typeof holderParams>): AclHolder {
  const { volumes, caller } = cluster;
  if (type !== 'cluster' && name === undefined) throw invalid('-name is required', `name the ${type}`);
  if (type === 'cluster' && name !== undefined && name !== volumes.clusterName) {
    throw invalid('-name does not apply to the cluster', 'leave it out, or check -type');
  }
  if (type === 'volume') requireShown(cluster, name ?? '');
  return aclHolder(volumes, caller, type, name ?? '');
}

function entriesOf({ type, user = [], group = [] }: Args<typeof editParams>): AclEntry[] {
  if (user.length + group.length === 0) throw invalid('give -user or -group', 'as in -user ana:fc');
  return [
    ...within('-user', () => user.flatMap((typed) => parseAclEntries(type, 'User', typed))),
    ...within('-group', () => group.flatMap((typed) => parseAclEntries(type, 'Group', typed))),
  ];
}

export const aclShow = defineCommand({
  dialect: 'maprcli',
  words: ['acl', 'show'],
  summary: 'Show who may administer the cluster, a volume or a security policy',
  readOnly: true,
  params: {
    ...holderParams,
    user: param(principal, "Only this user's entry"),
    group: param(principal, "Only this group's entry"),
    output: param(choice('short', 'long', 'terse'), 'long spells the actions out; terse prints name:actions', {
      default: 'short',
    }),
    perm: param(flag, 'List the actions of this type instead', { conflicts: ['name', 'user', 'group'] }),
  },
  examples: [['acl show -type cluster'], ['acl show -type volume -perm']],
  run(args, { cluster }) {
    const { type, user, group, output } = args;
    if (args.perm) {
      return {
        kind: 'rows',
        rows: ACL_ACTIONS[type].map((action) => ({ Permissions: action, Description: MEANINGS[action] })),
      };
    }
    const { entries } = holderOf(cluster, args);
    const { volumes, caller } = cluster;
    if (type === 'securitypolicy')
      volumes.policies.requireAction(caller, volumes.policies.require(args.name ?? ''), 'r');
    if (type === 'cluster') volumes.requireClusterAction(caller, 'login');
    const rows = entries
      .filter(({ kind, name }) => (user ?? group) === undefined || name === (kind === 'User' ? user : group))
      .map((entry) => {
        if (output === 'terse')
          return { type: entry.kind.toLowerCase(), acl: `${entry.name}:${entry.actions.join(',')}` };
        return aclRow(entry, output === 'long' ? entry.actions.map((action) => MEANINGS[action]) : entry.actions);
      });
    return { kind: 'rows', rows };
  },
});

export const aclEdit = defineCommand({
  dialect: 'maprcli',
  words: ['acl', 'edit'],
  summary: 'Change the entries of some users and groups in an ACL',
  details: 'A name with no action, as in ana:, removes its entry.',
  params: editParams,
  examples: [['acl edit -type cluster -user ana:login,cv -group ops:fc']],
  run: (args, { cluster }) => holderOf(cluster, args).edit(entriesOf(args)),
});

export const aclSet = defineCommand({
  dialect: 'maprcli',
  words: ['acl', 'set'],
  summary: 'Replace a whole ACL',
  details: 'Administrators keep their rights whatever the list says.',
  params: editParams,
  examples: [['volume create -name shop', 'acl set -type volume -name shop -user ana:a,fc bo:m']],
  run(args, { cluster }) {
    cluster.volumes.changeCatalog(() => {
      const holder = holderOf(cluster, args);
      holder.edit(replacing(holder.entries, entriesOf(args)));
    });
  },
});
