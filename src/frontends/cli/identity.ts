import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { once } from '../../base/lazy.ts';
import { type Identity, PRINCIPAL_NAME, type Principal } from '../../storage/access/caller.ts';
import { badSetting, type Env } from './environment.ts';

/** The fields of each line of /etc/passwd or /etc/group. Node has no call that looks up others than oneself. */
function accountFile(path: string): string[][] {
  try {
    return readFileSync(path, 'utf8')
      .split('\n')
      .map((line) => line.split(':'));
  } catch {
    return [];
  }
}

const userFile = once(() => accountFile('/etc/passwd'));
const groupFile = once(() => accountFile('/etc/group'));

function groupWithId(id: number): Principal {
  return { name: groupFile().find((fields) => fields[2] === String(id))?.[0] ?? String(id), id };
}

export function accountId(kind: 'u' | 'g', name: string): number | undefined {
  const id = (kind === 'u' ? userFile() : groupFile()).find((fields) => fields[0] === name)?.[2];
  return id === undefined ? undefined : Number(id);
}

export function accountName(uid: number): string | undefined {
  return userFile().find((fields) => fields[2] === String(uid))?.[0];
}

function groupNamed(name: string): Principal {
  return { name, id: accountId('g', name) };
}

function systemIdentity(): Identity {
  const id = process.getuid?.();
  let name = String(id);
  try {
    name = userInfo().username;
  } catch {
    // A container can run as a number that no account has.
  }
  const groupIds = (): number[] => [...new Set([process.getgid?.() ?? 0, ...(process.getgroups?.() ?? [])])];
  return { user: { name, id }, groups: once(() => groupIds().map(groupWithId)) };
}

function namedIdentity(name: string): Identity {
  const [, , id, groupId] = userFile().find((fields) => fields[0] === name) ?? [];
  const groups = (): Principal[] => [
    groupId === undefined ? groupNamed(name) : groupWithId(Number(groupId)),
    ...groupFile().flatMap(([group = '', , , members]) =>
      members?.split(',').includes(name) ? groupNamed(group) : [],
    ),
  ];
  return { user: { name, id: id === undefined ? undefined : Number(id) }, groups: once(groups) };
}

/** The OS user, unless MAPRLITE_USER and MAPRLITE_GROUPS say otherwise. */
export function identityOf({ MAPRLITE_USER: user, MAPRLITE_GROUPS: groupList }: Env): Identity {
  if (user && (!PRINCIPAL_NAME.test(user) || /^\.+$/.test(user)))
    throw badSetting('MAPRLITE_USER', user, 'a user name');
  const identity = user ? namedIdentity(user) : systemIdentity();
  if (!groupList) return identity;
  const names = groupList.trim().split(/[\s,]+/);
  if (!names.every((name) => PRINCIPAL_NAME.test(name)))
    throw badSetting('MAPRLITE_GROUPS', groupList, 'a list of group names');
  return { user: identity.user, groups: once(() => names.map(groupNamed)) };
}
