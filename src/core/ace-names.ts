// Checks the users and groups that an access control expression (ACE) names.
import { invalid } from '../base/errors.ts';
import { once } from '../base/lazy.ts';
import { didYouMean } from '../base/suggest.ts';
import { quote } from '../base/text.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { Accounts } from '../cluster/users/accounts.ts';
import type { NameCheck, TermKind } from '../storage/access/ace.ts';
import { homeOf } from '../storage/replica-queue/folders.ts';
import { accountId } from './identity.ts';
import type { SessionOptions } from './session.ts';

const NOUNS = { u: 'user', g: 'group', r: 'role' } as const;
const MAKE_KNOWN = {
  u: 'correct it, or first add the user with "user add" or "role set <role> --users"',
  g: 'correct it, or first name the group in "user add --groups" or "role set <role> --groups"',
  r: 'correct it, or first define the role with "role set"',
} as const;

/**
 * Returns an ACE term, such as `u:ana`, for each login of a home's server. A login without groups has its own group.
 */
export function loginTerms(home: string): string[] {
  return new Accounts(home)
    .list()
    .flatMap(({ name, groups }) => [`u:${name}`, ...(groups.length > 0 ? groups : [name]).map((each) => `g:${each}`)]);
}

function termsKnownTo({ volumes, caller }: Cluster): string[] {
  return [
    ...['root', 'mapr', volumes.catalog.administrator(), caller.user.name].map((name) => `u:${name}`),
    ...caller.groups().map(({ name }) => `g:${name}`),
    ...volumes.roles
      .memberships()
      .flatMap(({ role, kind, name }) => [`r:${role}`, `${kind === 'User' ? 'u' : 'g'}:${name}`]),
    ...loginTerms(homeOf(volumes)),
  ];
}

function isOnMachine(kind: TermKind, name: string): boolean {
  return kind !== 'r' && (/^\d+$/.test(name) || accountId(kind, name) !== undefined);
}

/**
 * A mistyped name after ! would keep no one out, so such a name must be known. With MAPRLITE_STRICT_ACES, every user
 * and group must be an account of this machine, as on a cluster.
 */
export function aceNameCheck(
  { hasStrictAces, knowsTerm, clientAddress }: SessionOptions,
  cluster: () => Cluster,
): NameCheck {
  const known = once(() => termsKnownTo(cluster()));
  return (kind, name, isNegated) => {
    if (hasStrictAces && kind !== 'r' && !isOnMachine(kind, name))
      return invalid(`this machine has no such account: ${quote(name)}`, 'correct it, or unset MAPRLITE_STRICT_ACES');
    const term = `${kind}:${name}`;
    if (!isNegated || isOnMachine(kind, name) || knowsTerm?.(term) || known().includes(term)) return undefined;
    // A client of the server is not told who else has a login.
    const near = clientAddress === undefined ? known().filter((each) => each.startsWith(kind)) : [];
    return invalid(
      `there is no ${NOUNS[kind]} ${quote(name)}, so !${term} would keep no one out`,
      didYouMean(term, [...new Set(near)], MAKE_KNOWN[kind]),
    );
  };
}
