// Looks up users and groups among the accounts of this machine.

import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { invalid } from '../base/errors.ts';
import { once } from '../base/lazy.ts';
import { quote } from '../base/text.ts';
import { type Identity, PRINCIPAL_NAME, type Principal } from '../storage/access/caller.ts';

const NAME_HINT = 'a name has no space and none of !&|():,/';

/** Reads the fields of each line of /etc/passwd or /etc/group, since Node can look up only the current user. */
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

export function isUserName(name: string): boolean {
  return PRINCIPAL_NAME.test(name) && !/^\.+$/.test(name);
}

/** The default user is this process's, and the default groups are those that this machine gives the user. */
export function identityOf(user?: string, groups?: readonly string[]): Identity {
  if (user !== undefined && !isUserName(user)) throw invalid(`${quote(user)} is not a user name`, NAME_HINT);
  const identity = user === undefined ? systemIdentity() : namedIdentity(user);
  if (!groups?.length) return identity;
  const bad = groups.find((name) => !PRINCIPAL_NAME.test(name));
  if (bad !== undefined) throw invalid(`${quote(bad)} is not a group name`, NAME_HINT);
  return { user: identity.user, groups: once(() => groups.map(groupNamed)) };
}
