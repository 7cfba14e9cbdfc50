// Describes a cluster as a manifest, for "maprlite describe".
import { isDeepStrictEqual } from 'node:util';
import { compareText } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { FIRST_DIRECTORIES } from '../../cluster/home.ts';
import { type AclEntry, allRights, namesIdentity } from '../../storage/access/acl.ts';
import { acesOf, blankInode, ROOT_INODE } from '../../storage/files/inodes.ts';
import type { Node } from '../../storage/files/node.ts';
import { Schedules } from '../../storage/schedules/schedules.ts';
import { BUILT_IN } from '../../storage/schedules/schema.ts';
import { ROOT_VOLUME_ID, type VolumeRecord } from '../../storage/volumes/catalog.ts';
import { DEFAULT_SETTINGS, ONE_COPY } from '../../storage/volumes/settings.ts';
import { guardsOf } from '../mirrors/guards.ts';
import { type Description, describeStream, describeTable, nonDefault, withLists } from './describe-datasets.ts';
import { omissionsOf } from './omissions.ts';
import type { Kind, Schema } from './schema.ts';
import { directoryState, policyState, volumeState } from './states.ts';
import { entriesOf, isInSystemTree, isServiceVolume, localSourceOf, membersOf } from './survey.ts';

function describeSchedules({ volumes }: Cluster): Description[] {
  return new Schedules(volumes)
    .list()
    .filter(({ name, rules }) => rules.length > 0 && !isDeepStrictEqual(rules, BUILT_IN[name]))
    .sort((a, b) => compareText(a.name, b.name))
    .map(({ name, rules }) => ({ name, rules: rules.map((rule) => ({ ...rule })) }));
}

/** Whoever applies the file gets every right, unless it says otherwise. */
function aclEdits({ caller }: Cluster, type: 'volume' | 'securitypolicy', acl: readonly AclEntry[]): AclEntry[] {
  const own = allRights(type, caller.user.name);
  const hasOwn = acl.some((entry) => entry.kind === 'User' && namesIdentity(entry, caller));
  return [...acl, ...(hasOwn ? [] : [{ ...own, actions: [] }])].filter((each) => !isDeepStrictEqual(each, own));
}

function describeRoles(cluster: Cluster): Description[] {
  const { volumes, caller } = cluster;
  const names = volumes.roles.names();
  if (names.length > 0) volumes.requireClusterAction(caller, 'login');
  return names.map((name) => withLists({ name }, membersOf(cluster, name)));
}

function describePolicies(cluster: Cluster, kind: Kind): Description[] {
  const { policies } = cluster.volumes;
  const blank = { description: '', accesscontrol: 'Disarmed', wiresecurityenabled: false, aces: {}, acl: [] } as const;
  const usual = policyState({ ...blank, allowtagging: false });
  return policies.list().flatMap((policy) => {
    const { name, allowtagging } = policy;
    if (!policies.allows(cluster.caller, policy, 'r')) {
      cluster.caller.warn(`security policy ${name} is left out: you may not read it`);
      return [];
    }
    const state = policyState({ ...policy, acl: aclEdits(cluster, 'securitypolicy', policy.acl) });
    // Only a policy that names allowtagging is open to the file's own tags.
    const guard = Object.values(policy.aces).some(Boolean) && { accesscontrol: policy.accesscontrol };
    return { name, allowtagging, ...guard, ...nonDefault(kind, state, { ...usual, name }) };
  });
}

function describeVolume(cluster: Cluster, kind: Kind, record: VolumeRecord): Description[] {
  const { caller, volumes, mounts } = cluster;
  const { id, name, settings, parentId } = record;
  const source = localSourceOf(cluster, record);
  if (settings.source && !source) {
    caller.warn(`volume ${name} is left out: the source of this mirror is not in this cluster`);
    return [];
  }
  const usual = {
    ...DEFAULT_SETTINGS,
    ...(settings.localvolumehost && ONE_COPY),
    ...(source && guardsOf(source.settings)),
    ae: caller.user.name,
    acl: [],
  };
  const nameOf = (schedule = 0): string | 0 => (schedule ? new Schedules(volumes).require(schedule).name : 0);
  const present = {
    ...volumeState({ ...settings, acl: aclEdits(cluster, 'volume', settings.acl) }),
    ...(source && { source: source.name }),
    schedule: nameOf(settings.schedule),
    mirrorschedule: nameOf(settings.mirrorschedule),
  };
  const state = nonDefault(kind, present, volumeState(usual));
  if (id === ROOT_VOLUME_ID) return Object.keys(state).length > 0 ? [{ name, ...state }] : [];
  const [path, isMounted] = [mounts.pathOf(record), mounts.isMounted(record)];
  const isUnderGrant = isMounted && parentId !== null && volumes.catalog.byId(parentId)?.settings.allowgrant;
  const mount = {
    ...(path && { path }),
    ...(path && !isMounted && { mount: false }),
    ...(isMounted && isInSystemTree(path) && { createparent: true }),
  };
  return [{ name, ...mount, ...((isUnderGrant || (path && !isMounted)) && { allowinherit: false }), ...state }];
}

function describeDirectory({ namespace }: Cluster, kind: Kind, { path, inode, parent }: Node): Description[] {
  const exists = inode.ino === ROOT_INODE || path in FIRST_DIRECTORIES;
  const ownership = namespace.usualOwnership();
  const inherited = !exists && parent && { compression: parent.inode.compression, audited: parent.inode.audited };
  const mode = FIRST_DIRECTORIES[path] ?? ownership.mode;
  const { mode: usualMode = '', ...usual } = directoryState(
    blankInode(0, { kind: 'directory', modified: 0, ...ownership, mode, ...inherited }),
  );
  // To set ACEs changes the mode, unless that is named too.
  const state = nonDefault(kind, directoryState(inode), inode.aces === null ? { ...usual, mode: usualMode } : usual);
  const handedDown = !exists && parent?.inode.inherits ? acesOf(parent.inode) : {};
  const lacksSome = Object.keys(handedDown).some((right) => !(right in acesOf(inode)));
  return exists && Object.keys(state).length === 0
    ? []
    : [{ path, ...state, ...(lacksSome && { allowinherit: false }) }];
}

/** What `apply` needs to make the same on a new home, for the same user. */
export function describeCluster(cluster: Cluster, schema: Schema): Description {
  const { sections } = schema;
  const nodes = [...entriesOf(cluster)];
  for (const omitted of omissionsOf(cluster, nodes)) cluster.caller.warn(`left out: ${omitted}`);
  const ofKind = (kind: string): Node[] => nodes.filter(({ inode }) => inode.kind === kind);
  const records = cluster.volumes.catalog.list().filter((record) => !isServiceVolume(cluster, record));
  return withLists(
    {},
    {
      clusters: cluster.clusters.names().slice(1),
      roles: describeRoles(cluster),
      policies: describePolicies(cluster, sections.policies),
      schedules: describeSchedules(cluster),
      volumes: records.flatMap((record) => describeVolume(cluster, sections.volumes, record)),
      directories: ofKind('directory').flatMap((node) => describeDirectory(cluster, sections.directories, node)),
      tables: ofKind('table').map((node) => describeTable(cluster, schema, node)),
      streams: ofKind('stream').map((node) => describeStream(cluster, schema, node)),
    },
  );
}
