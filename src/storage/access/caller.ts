// The identity of whoever is acting. Every access check and audit record starts from a `Caller`.

/** A user or a group. A name that this machine does not know has no id. */
export interface Principal {
  readonly name: string;
  readonly id: number | undefined;
}

export interface Identity {
  readonly user: Principal;
  /** The network address of a client of the server. Local callers have none. */
  readonly address?: string | undefined;
  /** The primary group comes first. */
  groups(): readonly Principal[];
  /** Absent outside a cluster, since it is the cluster that defines roles. */
  roles?(): readonly string[];
  /** All roles that the cluster defines, whether or not this user holds them. */
  definedRoles?(): readonly string[];
}

/** Who is acting, and when. */
export interface Caller extends Identity {
  /** Milliseconds from the epoch. */
  now(): number;
  /** Tells the user of something that did not stop the work. */
  warn(text: string): void;
  /** Turns off audit and metrics, for the cluster's own work and for questions about someone's rights. */
  readonly isUnrecorded?: true;
}

export function isNamed(principal: Principal, nameOrId: string): boolean {
  return principal.name === nameOrId || (principal.id !== undefined && String(principal.id) === nameOrId);
}

export function isInGroup(identity: Identity, nameOrId: string): boolean {
  return identity.groups().some((group) => isNamed(group, nameOrId));
}

export function primaryGroup(identity: Identity): string {
  return identity.groups()[0]?.name ?? identity.user.name;
}

/** A user or group name that an ACE and an ACL can spell. */
export const PRINCIPAL_NAME = /^[^\0- \x7f-\xa0\s!&|():,/]+$/;
