import { isDeepStrictEqual } from 'node:util';
import { Accounts, checkPassword, checkUserName } from '../src/cluster/users/accounts.ts';
import { hashPassword } from '../src/cluster/users/passwords.ts';
import { defineCommand, param } from '../src/core/command.ts';
import type { Context } from '../src/core/context.ts';
import { identityOf } from '../src/core/identity.ts';
import { say } from '../src/core/output.ts';
import { commaList, flag, principal } from '../src/core/param-types.ts';
import { allRights } from '../src/storage/access/acl.ts';
import { aclHolder } from '../src/storage/node/acls.ts';

const ADD_ALICE = 'user add alice --password correct-horse';

const nameParam = param({ placeholder: 'name', parse: checkUserName }, 'The name of the user', {
  operand: 'or-flag',
  required: true,
});

function accountsOf({ cluster, session }: Context): Accounts {
  cluster.volumes.transaction.requireNone();
  cluster.volumes.requireClusterAction(cluster.caller, 'a');
  return new Accounts(session.properties.home);
}

export const userAdd = defineCommand({
  dialect: 'maprlite',
  words: ['user', 'add'],
  scope: 'home',
  summary: 'Let someone log in to the server',
  details:
    'It asks for the password on a terminal, and otherwise reads it from standard input. Only a salted hash is kept. ' +
    'A running server sees the change at once. The users mapr and root, and whoever made the home, need no --admin and are above modes and ACLs.',
  inLibrary: true,
  params: {
    name: nameParam,
    password: param(
      { placeholder: 'text', parse: checkPassword },
      'The password; others on this machine may see it here',
      {
        secret: true,
      },
    ),
    groups: param(
      commaList(principal),
      'Their groups, the primary one first; by default, those that this machine gives the name',
    ),
    admin: param(flag, "Also give them every right in the cluster's ACL"),
    replace: param(
      flag,
      'Set the password of a user who may already exist, and void their tokens; groups that are not given stay',
    ),
  },
  examples: [[`${ADD_ALICE} --groups analysts --admin`]],
  async run({ name, password, groups, admin, replace = false }, context) {
    const { cluster, host } = context;
    const accounts = accountsOf(context);
    if (!replace) accounts.requireFree(name);
    const hash = await hashPassword(password ?? checkPassword(await host.askNewPassword()));
    // A new password must not take a user out of a group that an ACE keeps out.
    const held = groups ?? accounts.list().find((each) => each.name === name)?.groups ?? [];
    accounts.add({ name, groups: held, hash }, replace);
    if (admin) aclHolder(cluster.volumes, cluster.caller, 'cluster', '').edit([allRights('cluster', name)]);
    return say(`User ${name} can log in.`, { added: name });
  },
});

export const userRemove = defineCommand({
  dialect: 'maprlite',
  words: ['user', 'remove'],
  scope: 'home',
  summary: 'End the password and the tokens of a user',
  details: 'The rights that --admin gave end too. Their data stays, and so does their name in ACEs and in other ACLs.',
  inLibrary: true,
  params: { name: nameParam },
  examples: [[ADD_ALICE, 'user remove alice']],
  run({ name }, context) {
    accountsOf(context).remove(name);
    const { volumes } = context.cluster;
    // Whoever is given the name next would otherwise start as an administrator.
    const granted = allRights('cluster', name);
    volumes.changeCatalog((catalog) => {
      if (name === catalog.administrator()) return;
      catalog.saveAcl(catalog.acl().filter((entry) => !isDeepStrictEqual(entry, granted)));
    });
    return say(`User ${name} removed.`, { removed: name });
  },
});

export const userList = defineCommand({
  dialect: 'maprlite',
  words: ['user', 'list'],
  scope: 'home',
  summary: 'List who can log in to the server',
  inLibrary: true,
  params: {},
  examples: [[ADD_ALICE, 'user list']],
  run(_, context) {
    const { cluster } = context;
    const rows = accountsOf(context)
      .list()
      .map(({ name, groups }) => {
        const identity = identityOf(name, groups);
        const held = identity.groups().map((group) => group.name);
        return { name, groups: held.join(), admin: cluster.volumes.allowsClusterAction(identity, 'fc') };
      });
    return { kind: 'rows', rows };
  },
});
