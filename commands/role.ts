import { invalid } from '../src/base/errors.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { commaList, principal } from '../src/core/param-types.ts';
import { requireUnusedRole } from '../src/services/access/role-uses.ts';
import type { Member } from '../src/storage/volumes/roles.ts';

const SET_ROLE = 'role set auditors --users ana,bo --groups finance';
const nameParam = param(principal, 'The role, as r:<name> spells it in an ACE', { operand: 'only', required: true });

export const roleSet = defineCommand({
  dialect: 'maprlite',
  words: ['role', 'set'],
  summary: 'Define a role for ACEs, or replace its members',
  inLibrary: true,
  params: {
    name: nameParam,
    users: param(commaList(principal), 'The users who hold it'),
    groups: param(commaList(principal), 'The groups whose members hold it'),
  },
  examples: [[SET_ROLE, 'mfs -setace -readdir r:auditors /apps']],
  run({ name, users = [], groups = [] }, { cluster }) {
    const members = [
      ...users.map((each): Member => ({ kind: 'User', name: each })),
      ...groups.map((each): Member => ({ kind: 'Group', name: each })),
    ];
    if (members.length === 0) throw invalid('give --users or --groups', '"role remove" deletes a role');
    cluster.volumes.roles.set(cluster.caller, name, members);
  },
});

export const roleRemove = defineCommand({
  dialect: 'maprlite',
  words: ['role', 'remove'],
  summary: 'Delete a role that no ACE names',
  inLibrary: true,
  params: { name: nameParam },
  examples: [[SET_ROLE, 'role remove auditors']],
  run({ name }, { cluster }) {
    const { volumes, caller } = cluster;
    volumes.requireClusterAction(caller, 'a');
    if (volumes.roles.names().includes(name)) requireUnusedRole(cluster, name);
    volumes.roles.set(caller, name, []);
  },
});

export const roleList = defineCommand({
  dialect: 'maprlite',
  words: ['role', 'list'],
  summary: 'List the roles with their members',
  inLibrary: true,
  params: {},
  examples: [[SET_ROLE, 'role list']],
  run(_, { cluster: { volumes, caller } }) {
    volumes.requireClusterAction(caller, 'login');
    const all = volumes.roles.memberships();
    const names = (role: string, kind: Member['kind']): string =>
      all.flatMap((member) => (member.role === role && member.kind === kind ? member.name : [])).join(',');
    return {
      kind: 'rows',
      rows: volumes.roles.names().map((role) => ({ role, users: names(role, 'User'), groups: names(role, 'Group') })),
    };
  },
});
