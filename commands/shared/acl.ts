// The flags and the listed fields of access control lists.
import { type ParamType, param } from '../../src/core/command.ts';
import type { Row } from '../../src/core/output.ts';
import { ACL_ACTIONS, type AclEntry, type AclType, parseAclEntry } from '../../src/storage/access/acl.ts';

/** The entries may come as one word or as several. */
export function parseAclEntries(type: AclType, kind: AclEntry['kind'], typed: string): AclEntry[] {
  return typed
    .trim()
    .split(/\s+/)
    .map((entry) => parseAclEntry(type, kind, entry));
}

/** `-user` and `-group`, for a command that knows what kind of list it edits. */
export function aclParams(type: AclType) {
  const entries = (kind: AclEntry['kind']): ParamType<AclEntry[]> => ({
    placeholder: 'name:actions',
    parse: (typed) => parseAclEntries(type, kind, typed),
  });
  return {
    user: param(entries('User'), `Users and what they may do: ${ACL_ACTIONS[type].join(', ')}`, { many: true }),
    group: param(entries('Group'), 'Groups and what they may do', { many: true }),
  };
}

export function aclChange({ user = [], group = [] }: { user?: AclEntry[][]; group?: AclEntry[][] }): {
  acl?: AclEntry[];
} {
  const acl = [...user, ...group].flat();
  return acl.length > 0 ? { acl } : {};
}

export function aclRow({ kind, name }: AclEntry, actions: readonly string[]): Row {
  return { Principal: `${kind} ${name}`, 'Allowed actions': `[${actions.join(', ')}]` };
}

/** As a field of a volume or a policy: the vendor shows a single entry without a list around it. */
export function aclCell(acl: readonly AclEntry[]): Row | Row[] {
  const rows = acl.map((entry) => aclRow(entry, entry.actions));
  return rows.length === 1 && rows[0] ? rows[0] : rows;
}
