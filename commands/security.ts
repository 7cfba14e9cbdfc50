import { invalid } from '../src/base/errors.ts';
import type { Cluster } from '../src/cluster/cluster.ts';
import { type Args, argsOf, type Command, defineCommand, type Param, type Params, param } from '../src/core/command.ts';
import type { Host } from '../src/core/context.ts';
import { Listing } from '../src/core/listing.ts';
import { ace, boolean, choice, path, policyNames, text, volumeName } from '../src/core/param-types.ts';
import { modifyVolume } from '../src/services/volumes/modify.ts';
import {
  guardsNothing,
  POLICY_RIGHTS,
  type Policy,
  type PolicyRight,
  type PolicySettings,
  READ_BUNDLE,
  WRITE_BUNDLE,
} from '../src/storage/access/policy.ts';
import type { TagChange } from '../src/storage/files/attributes.ts';
import { aclCell, aclChange, aclParams } from './shared/acl.ts';
import { exclusionsFrom, operationFields, operationParams } from './shared/audit.ts';
import { RIGHT_HELP } from './shared/mfs.ts';
import { adding, CREATE_POLICY, removing, tagEntry } from './shared/policy-tags.ts';

const HELP: Readonly<Record<PolicyRight, string>> = {
  ...RIGHT_HELP,
  readdb: 'Who may read the fields of a table',
  writedb: 'Who may write them',
  traversedb: 'Who may pass through them to inner fields',
};

const nameParam = param(text('name'), 'The name of the policy', { required: true });

const storedParams = {
  description: param(text('text'), 'What it is for'),
  allowtagging: param(boolean, 'Whether it can be put on objects; at first it cannot'),
  accesscontrol: param(
    choice('Disarmed', 'Armed', 'Denied'),
    'Armed enforces its ACEs, Denied refuses everyone, and Disarmed does neither. Under maprcli, Disarmed is the default even with ACEs',
  ),
  auditenabled: param(boolean, 'Audit whatever is tagged with it, while audit data is on'),
  wiresecurityenabled: param(boolean, 'Encrypt traffic between nodes', { recorded: true }),
};

const params = {
  name: nameParam,
  ...storedParams,
  ...(Object.fromEntries(POLICY_RIGHTS.map((right) => [`${right}ace`, param(ace, HELP[right])])) as Record<
    `${PolicyRight}ace`,
    Param<string, Record<never, never>>
  >),
  readaces: param(ace, `Sets ${READ_BUNDLE.join(', ')}, unless their own flags do`),
  writeaces: param(ace, `Sets ${WRITE_BUNDLE.join(', ')}, unless their own flags do`),
  ...aclParams('securitypolicy'),
  ...operationParams,
};

function settingsFrom(args: Args<typeof params>, current?: Policy): Partial<PolicySettings> {
  const bundled = (right: PolicyRight): string | undefined =>
    READ_BUNDLE.includes(right) ? args.readaces : WRITE_BUNDLE.includes(right) ? args.writeaces : undefined;
  const aces = POLICY_RIGHTS.map((right) => [right, args[`${right}ace`] ?? bundled(right)]).filter(
    ([, value]) => value !== undefined,
  );
  return {
    ...argsOf(storedParams, args),
    ...aclChange(args),
    ...exclusionsFrom(args, current),
    ...(aces.length > 0 && { aces: Object.fromEntries(aces) }),
  };
}

function setsPolicyAce(flag: string): boolean {
  return (params as Params)[flag]?.type === ace;
}

function leavesAcesIdle(args: Args<typeof params>, host: Host): boolean {
  return !host.keepsVendorDefaults && args.accesscontrol === undefined && Object.keys(args).some(setsPolicyAce);
}

const listing = new Listing<Policy>(
  [
    { name: 'name', short: 'n', get: ({ name }) => name },
    { name: 'id', isNumeric: true, get: ({ id }) => id },
    { name: 'description', get: ({ description }) => description },
    { name: 'creator', get: ({ creator }) => creator },
    { name: 'ctime', isNumeric: true, get: ({ created }) => created },
    { name: 'mtime', isNumeric: true, get: ({ modified }) => modified },
    { name: 'allowTagging', get: ({ allowtagging }) => allowtagging },
    { name: 'accessControl', get: ({ accesscontrol }) => accesscontrol },
    { name: 'wireSecurity', get: ({ wiresecurityenabled }) => wiresecurityenabled },
    { name: 'auditEnabled', get: ({ auditenabled }) => auditenabled ?? false },
    ...operationFields((policy: Policy) => policy),
    { name: 'acl', get: ({ acl }) => aclCell(acl) },
    {
      name: 'securityPolicyAces',
      get: ({ aces }) => Object.fromEntries(POLICY_RIGHTS.map((right) => [`${right}ace`, aces[right] ?? ''])),
    },
  ],
  ['name', 'allowTagging', 'accessControl', 'creator', 'description'],
);

export const policyCreate: Command = defineCommand({
  dialect: 'maprcli',
  words: ['security', 'policy', 'create'],
  summary: 'Create a security policy: ACEs that guard whatever is tagged with it',
  details: 'While it is Armed, an ACE that is not set admits no one, administrators included.',
  params,
  examples: [[`${CREATE_POLICY} -accesscontrol Armed -readaces 'g:hr' -writeaces 'u:ana'`]],
  run(args, { cluster, host }) {
    if (leavesAcesIdle(args, host)) throw guardsNothing();
    cluster.volumes.policies.create(cluster.caller, args.name, settingsFrom(args));
  },
  checkBeforeSending(args, context) {
    if (leavesAcesIdle(args, context.host)) throw guardsNothing();
  },
});

export const policyModify: Command = defineCommand({
  dialect: 'maprcli',
  words: ['security', 'policy', 'modify'],
  summary: 'Change a security policy; settings that are not named stay',
  params,
  examples: [[CREATE_POLICY, 'security policy modify -name pii -accesscontrol Denied']],
  run(args, { cluster: { volumes, caller }, host }) {
    const policy = volumes.policies.require(args.name);
    if (policy.accesscontrol === 'Disarmed' && leavesAcesIdle(args, host)) throw guardsNothing();
    volumes.policies.modify(caller, args.name, settingsFrom(args, policy));
  },
  async checkBeforeSending(args, context) {
    if (leavesAcesIdle(args, context.host)) {
      const asked = new Map([['name', args.name]]);
      for (const cluster of context.typed.get('cluster') ?? []) asked.set('cluster', cluster);
      const { rows } = await context.remote.admin.call('GET', policyInfo.words, asked);
      if (rows[0]?.accessControl === 'Disarmed') throw guardsNothing();
    }
  },
});

export const policyList = defineCommand({
  dialect: 'maprcli',
  words: ['security', 'policy', 'list'],
  summary: 'List the security policies that you may read',
  readOnly: true,
  params: listing.listParams,
  examples: [[CREATE_POLICY, 'security policy list']],
  run(args, { cluster: { volumes, caller } }) {
    const { policies } = volumes;
    return listing.show(
      policies.list().filter((policy) => policies.allows(caller, policy, 'r')),
      args,
    );
  },
});

export const policyInfo = defineCommand({
  dialect: 'maprcli',
  words: ['security', 'policy', 'info'],
  summary: 'Show one security policy',
  readOnly: true,
  params: { name: nameParam, ...listing.infoParams },
  examples: [[CREATE_POLICY, 'security policy info -name pii -json']],
  run(args, { cluster: { volumes, caller } }) {
    const policy = volumes.policies.require(args.name);
    volumes.policies.requireAction(caller, policy, 'r');
    return listing.show([policy], args);
  },
});

const attachParams = {
  name: param(policyNames, 'The policies', { required: true, aliases: ['securitypolicy'] }),
  volume: param(volumeName, 'A volume', { conflicts: ['path'] }),
  path: param(path, 'A file, a directory or a JSON table'),
};

function retag(cluster: Cluster, { volume, path }: Args<typeof attachParams>, change: TagChange): void {
  const { volumes, namespace } = cluster;
  if (path !== undefined) {
    tagEntry(cluster, namespace.require(path), change);
    return;
  }
  if (volume === undefined) throw invalid('give -volume or -path', 'as in -path /apps');
  volumes.changeCatalog((catalog) => {
    const securitypolicy = change(catalog.require(volume).settings.securitypolicy ?? []);
    modifyVolume(cluster, volume, { settings: { securitypolicy } });
  });
}

export const policyAttach = defineCommand({
  dialect: 'maprcli',
  words: ['security', 'policy', 'attach'],
  summary: 'Tag a volume or a path with security policies',
  params: attachParams,
  examples: [[CREATE_POLICY, 'security policy attach -name pii -path /apps']],
  run: (args, { cluster }) => retag(cluster, args, adding(args.name)),
});

export const policyDetach = defineCommand({
  dialect: 'maprcli',
  words: ['security', 'policy', 'detach'],
  summary: 'Take the tags of security policies off a volume or a path',
  params: attachParams,
  examples: [
    [CREATE_POLICY, 'volume create -name hr -securitypolicy pii', 'security policy detach -name pii -volume hr'],
  ],
  run: (args, { cluster }) => retag(cluster, args, removing(cluster, args.name)),
});
