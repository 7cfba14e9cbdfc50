// Access control lists (ACLs), which say who may administer a cluster, a volume or a security policy. Access to data is
// governed by ACEs instead (ace.ts).
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { type Identity, isInGroup, isNamed, PRINCIPAL_NAME } from './caller.ts';

/** The actions of each kind of list, in the order that they are shown. */
export const ACL_ACTIONS = {
  cluster: ['login', 'ss', 'cv', 'cp', 'a', 'fc'],
  volume: ['dump', 'restore', 'm', 'a', 'd', 'fc'],
  securitypolicy: ['r', 'a', 'fc'],
} as const;

export type AclType = keyof typeof ACL_ACTIONS;
export type Action<Type extends AclType = AclType> = (typeof ACL_ACTIONS)[Type][number];

/** Full control (`fc`) implies every action except these. */
const GRANTED_ONLY_BY_NAME: readonly Action[] = ['a', 'cp'];

export interface AclEntry {
  readonly kind: 'User' | 'Group';
  readonly name: string;
  readonly actions: readonly Action[];
}

export function allRights(type: AclType, user: string): AclEntry {
  return { kind: 'User', name: user, actions: ACL_ACTIONS[type] };
}

/** Reads `name:code,code`. */
export function parseAclEntry(type: AclType, kind: AclEntry['kind'], text: string): AclEntry {
  const known: readonly Action[] = ACL_ACTIONS[type];
  const [name = '', codes, ...extra] = text.split(':');
  if (!PRINCIPAL_NAME.test(name) || codes === undefined || extra.length > 0) {
    throw invalid(`${quote(text)} is not an ACL entry`, 'write a name and its actions, as in ana:a,fc');
  }
  const given = codes.split(',').filter(Boolean);
  const unknown = given.find((code) => !known.some((action) => action === code));
  if (unknown) throw invalid(`unknown action ${quote(unknown)}`, didYouMean('an action', known));
  const isGranted = (action: Action): boolean =>
    given.includes(action) || (given.includes('fc') && !GRANTED_ONLY_BY_NAME.includes(action));
  return { kind, name, actions: known.filter(isGranted) };
}

/** Replaces the entries of the principals named; an entry with no action removes its principal. */
export function editAcl(acl: readonly AclEntry[], edits: readonly AclEntry[]): AclEntry[] {
  const byPrincipal = new Map([...acl, ...edits].map((entry) => [`${entry.kind} ${entry.name}`, entry]));
  return [...byPrincipal.values()].filter((entry) => entry.actions.length > 0);
}

export function namesIdentity({ kind, name }: Pick<AclEntry, 'kind' | 'name'>, identity: Identity): boolean {
  return kind === 'User' ? isNamed(identity.user, name) : isInGroup(identity, name);
}

export function aclAllows(acl: readonly AclEntry[], identity: Identity, action: Action): boolean {
  return acl.some((entry) => entry.actions.includes(action) && namesIdentity(entry, identity));
}

/** Creates the error for a refused action. `name` names the volume or the policy. */
export function actionRefused({ user }: Identity, action: Action, type: AclType, name?: string): MaprError {
  const object = name === undefined ? 'the cluster' : `${type} ${name}`;
  const flags = `-type ${type}${name === undefined ? '' : ` -name ${name}`} -user ${user.name}:${action}`;
  const consequence = action === 'cv' ? ', and so may not create volumes' : '';
  return new MaprError(
    Errno.notPermitted,
    `the user ${user.name} lacks the action "${action}" on ${object}${consequence}`,
    {
      hint: `an administrator can grant it: acl edit ${flags}`,
    },
  );
}
