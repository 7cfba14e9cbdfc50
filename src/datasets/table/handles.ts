// Table handles let a session that uses a table again skip the look-up of its path, and the checks before a read. A
// handle is checked against the versions of its SQLite files at each use, so a change by any process counts at once.
import type { Caller } from '../../storage/access/caller.ts';
import { auditOf } from '../../storage/files/auditing.ts';
import type { Lookup } from '../../storage/files/lookup.ts';
import type { Node } from '../../storage/files/node.ts';
import { FileVersions } from '../../storage/sqlite/file-versions.ts';
import { ROOT_VOLUME_ID } from '../../storage/volumes/catalog.ts';
import type { IndexRecord } from '../documents/indexes/records.ts';
import type { TableAccess } from './access.ts';
import type { TableRecord } from './records.ts';

const MAX_HANDLES = 256;

/** A JSON table's record, with what one caller may read of the table. */
export interface ReadAccess {
  readonly record: TableRecord;
  readonly access: TableAccess;
  /** Lists the indexes whose fields the caller may all read. */
  indexes(): IndexRecord[];
}

/** The table at a path, as one user has found it. */
export class TableHandle {
  private granted: { readonly read: ReadAccess; readonly versions: FileVersions } | undefined;

  constructor(
    readonly node: Node,
    /** The files that the path leads through. */
    readonly versions: FileVersions,
  ) {}

  /** Returns what `check` last returned, unless the table's volume or the catalog has changed since. */
  readAccess(check: () => ReadAccess): ReadAccess {
    if (this.granted?.versions.areCurrent()) return this.granted.read;
    const { db, cluster } = this.node.volume;
    const versions = new FileVersions([cluster.catalog.db, db], 'all');
    this.granted = undefined;
    this.granted = { read: check(), versions };
    return this.granted.read;
  }
}

/** Whether each use of an entry has to run its checks again, because they have an effect or read further files. */
function needsCheckEachTime(caller: Caller, node: Node): boolean {
  const { volume, inode, parent } = node;
  return (
    // A snapshot's rights also depend on the entries of today.
    volume.heldEpoch !== undefined ||
    // This mode warns of each access that a policy would have refused.
    volume.settings().enforcementmode === 'PolicyAceAuditAndDataAce' ||
    (inode.kind === 'directory' && auditOf(caller, 'LOOKUP', [node]) !== undefined) ||
    // The root directory switches to a mirror of the root volume when that first runs.
    (!parent && volume.cluster.catalog.mirrorsOf(ROOT_VOLUME_ID).length > 0)
  );
}

/** The handles of one home's connections. The one that has been unused longest makes room for a new one. */
export class TableHandles {
  private readonly handles = new Map<string, TableHandle>();

  /** Finds the entry at a path. It comes with a handle if it is a table that can be held. */
  find(lookup: Lookup, path: string): { readonly node: Node | undefined; readonly handle?: TableHandle } {
    const { caller } = lookup;
    // The caller's roles come from the catalog of this cluster, wherever the path leads.
    const { clusterName, catalog } = lookup.clusterOf();
    const key = JSON.stringify([clusterName, path, caller.user, caller.groups(), caller.isUnrecorded]);
    let handle = this.handles.get(key);
    this.handles.delete(key);
    if (!handle?.versions.areCurrent()) {
      const directories: Node[] = [];
      const node = lookup.find(path, directories);
      if (node?.inode.kind !== 'table') return { node };
      const passed = [...directories, node];
      if (passed.some((each) => needsCheckEachTime(caller, each))) return { node };
      const files = passed.flatMap(({ volume }) => [volume.cluster.catalog.db, volume.db]);
      handle = new TableHandle(node, new FileVersions([catalog.db, ...files], 'metadata'));
    }
    this.handles.set(key, handle);
    for (const oldest of this.handles.keys()) {
      if (this.handles.size <= MAX_HANDLES) break;
      this.handles.delete(oldest);
    }
    return { node: handle.node, handle };
  }
}
