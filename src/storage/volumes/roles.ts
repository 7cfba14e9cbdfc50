import { Errno, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type AclEntry, namesIdentity } from '../access/acl.ts';
import type { Identity } from '../access/caller.ts';
import type { Volumes } from './volumes.ts';

export type Member = Pick<AclEntry, 'kind' | 'name'>;
export type Membership = Member & { readonly role: string };

/** The users and groups behind each `r:` of an ACE. */
export class Roles {
  constructor(private readonly cluster: Volumes) {}

  memberships(): Membership[] {
    return this.cluster.catalog.db.all('SELECT * FROM role_members ORDER BY role, name');
  }

  names(): string[] {
    return [...new Set(this.memberships().map(({ role }) => role))];
  }

  heldBy(identity: Identity): string[] {
    return this.memberships().flatMap((member) => (namesIdentity(member, identity) ? member.role : []));
  }

  /** Replaces a role's members. With none, the role is removed. */
  set(identity: Identity, role: string, members: readonly Member[]): void {
    this.cluster.requireClusterAction(identity, 'a');
    this.cluster.changeCatalog(({ db }) => {
      const removed = db.run('DELETE FROM role_members WHERE role = @role', { role });
      if (removed === 0 && members.length === 0) {
        throw new MaprError(Errno.notFound, `No such role: ${quote(role)}`, { hint: '"role list" shows the roles' });
      }
      for (const member of members)
        db.run('REPLACE INTO role_members VALUES (@role, @kind, @name)', { role, ...member });
    });
  }
}
