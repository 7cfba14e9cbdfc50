import { type AclEntry, type AclType, editAcl } from '../access/acl.ts';
import type { Caller } from '../access/caller.ts';
import type { Volumes } from '../volumes/volumes.ts';

/** The ACL of the cluster, of a volume or of a security policy. */
export interface AclHolder {
  readonly entries: readonly AclEntry[];
  /** Replaces the entries of the principals named, if the caller may. */
  edit(edits: readonly AclEntry[]): void;
}

export function aclHolder(cluster: Volumes, caller: Caller, type: AclType, name: string): AclHolder {
  const { catalog, policies } = cluster;
  switch (type) {
    case 'volume':
      return { entries: catalog.require(name).settings.acl, edit: (acl) => cluster.modify(caller, name, { acl }) };
    case 'securitypolicy':
      return { entries: policies.require(name).acl, edit: (acl) => policies.modify(caller, name, { acl }) };
    case 'cluster':
      return {
        entries: catalog.acl(),
        edit(edits) {
          cluster.requireClusterAction(caller, 'a');
          cluster.changeCatalog(() => catalog.saveAcl(editAcl(catalog.acl(), edits)));
        },
      };
  }
}

/** The edits that turn a list into exactly `wanted`. */
export function replacing(present: readonly AclEntry[], wanted: readonly AclEntry[]): AclEntry[] {
  return [...present.map((entry) => ({ ...entry, actions: [] })), ...wanted];
}
