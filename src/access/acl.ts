import { invalid } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import { type Identity, isInGroup, isNamed, PRINCIPAL_NAME } from './caller.ts';

export const VOLUME_ACTIONS = ['dump', 'restore', 'm', 'a', 'd', 'fc'] as const;
export type VolumeAction = (typeof VOLUME_ACTIONS)[number];

export interface AclEntry {
  readonly kind: 'User' | 'Group';
  readonly name: string;
  readonly actions: readonly VolumeAction[];
}

/** Reads `name:code,code`. */
export function parseAclEntry(kind: AclEntry['kind'], text: string): AclEntry {
  const [name = '', codes, ...extra] = text.split(':');
  if (!PRINCIPAL_NAME.test(name) || codes === undefined || extra.length > 0) {
    throw invalid(`${quote(text)} is not an ACL entry`, 'write a name and its actions, as in ana:m,d');
  }
  const given = codes.split(',').filter(Boolean);
  const unknown = given.find((code) => !VOLUME_ACTIONS.some((action) => action === code));
  if (unknown) throw invalid(`unknown action ${quote(unknown)}`, didYouMean('an action', VOLUME_ACTIONS));
  // Full control is everything but editing the list itself.
  const isGranted = (action: VolumeAction): boolean =>
    given.includes(action) || (given.includes('fc') && action !== 'a');
  return { kind, name, actions: VOLUME_ACTIONS.filter(isGranted) };
}

/** Replaces the entries of the principals named; an entry with no action removes its principal. */
export function editAcl(acl: readonly AclEntry[], edits: readonly AclEntry[]): AclEntry[] {
  const byPrincipal = new Map([...acl, ...edits].map((entry) => [`${entry.kind} ${entry.name}`, entry]));
  return [...byPrincipal.values()].filter((entry) => entry.actions.length > 0);
}

export function aclAllows(acl: readonly AclEntry[], identity: Identity, action: VolumeAction): boolean {
  return acl.some(
    ({ kind, name, actions }) =>
      actions.includes(action) && (kind === 'User' ? isNamed(identity.user, name) : isInGroup(identity, name)),
  );
}
