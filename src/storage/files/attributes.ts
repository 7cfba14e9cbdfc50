// Changes the attributes of files and directories: mode, owner, times, storage settings, ACEs and policy tags.
import { Errno, hasId } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import { isInGroup, isNamed } from '../access/caller.ts';
import { acesCarriedBy, type FileAces, modeFollowing } from '../access/file-aces.ts';
import type { ModeChange } from '../access/mode-change.ts';
import type { Operation } from '../audit-outbox/operations.ts';
import { asIfAudited, auditedChange, auditOf, ifRefused } from './auditing.ts';
import { requireWritable } from './files.ts';
import { acesOf, type Inode, storedAces, storedTags, tagsOf } from './inodes.ts';
import { isDirectory, type Namespace, type Node } from './namespace.ts';
import { requireAdministrator } from './permissions.ts';

function owns({ caller }: Namespace, { volume, inode }: Node): boolean {
  return isNamed(caller.user, inode.owner) || volume.cluster.isAdministrator(caller);
}

export function requireOwner(namespace: Namespace, node: Node): void {
  if (owns(namespace, node)) return;
  throw pathError('EACCES', node.path, `only its owner, ${node.inode.owner}, or an administrator may change that`);
}

function updateAsOwner(
  namespace: Namespace,
  node: Node,
  operation: Operation,
  change: (inode: Inode) => Partial<Inode>,
): void {
  namespace.update(
    node,
    (current) => {
      requireOwner(namespace, current);
      return change(current.inode);
    },
    operation,
  );
}

function listIfAllowed(namespace: Namespace, directory: Node): Node[] | undefined {
  try {
    return namespace.list(directory);
  } catch (error) {
    if (hasId(error, Errno.accessDenied)) return undefined;
    throw error;
  }
}

/** Changes an entry and everything below it but symbolic links. In each volume, all of it is changed or none. */
export function changeTree(namespace: Namespace, top: Node, change: (node: Node) => void): void {
  ifRefused(auditOf(namespace.caller, 'SETATTR', [top]), () =>
    top.volume.write(namespace.caller, top.path, () => {
      // The walk keeps its own stack, since a tree can be deeper than the call stack.
      const pending = [top];
      for (let node = pending.pop(); node; node = pending.pop()) {
        if (node.volume.id !== top.volume.id) changeTree(namespace, node, change);
        else if (node.inode.kind !== 'symlink') {
          // The change itself may close a directory to the caller, or open it.
          const before = isDirectory(node) ? listIfAllowed(namespace, node) : [];
          change(node);
          for (const child of (before ?? namespace.list(namespace.require(node.path))).reverse()) pending.push(child);
        }
      }
    }),
  );
}

/** Changes the mode bits, and leaves the ACEs as they are. */
export function changeMode(namespace: Namespace, node: Node, change: ModeChange): void {
  updateAsOwner(namespace, node, 'CHPERM', ({ mode }) => ({ mode: change(mode, isDirectory(node)) }));
}

/** An owner may hand an entry to a group of their own. Anything else takes an administrator. */
export function changeOwners(
  namespace: Namespace,
  node: Node,
  wanted: Partial<Pick<Inode, 'owner' | 'ownerGroup'>>,
): void {
  const { caller } = namespace;
  const changesBoth = wanted.owner !== undefined && wanted.ownerGroup !== undefined;
  updateAsOwner(namespace, node, wanted.owner === undefined ? 'CHGRP' : 'CHOWN', (inode) => {
    if (changesBoth) auditOf(caller, 'CHGRP', [node])?.changed();
    const { owner = inode.owner, ownerGroup = inode.ownerGroup } = wanted;
    if (owner !== inode.owner) requireAdministrator(caller, node, 'change an owner');
    if (ownerGroup !== inode.ownerGroup && !isInGroup(caller, ownerGroup)) {
      requireAdministrator(caller, node, `give it to a group that ${caller.user.name} is not in`);
    }
    return { owner, ownerGroup };
  });
}

/** Sets a file's times. The owner may do so, and so may anyone who can write the file. */
export function changeTimes(
  namespace: Namespace,
  node: Node,
  times: Partial<Pick<Inode, 'modified' | 'accessed'>>,
): void {
  namespace.update(
    node,
    (current) => {
      if (current.inode.kind === 'file' && !owns(namespace, current)) requireWritable(namespace, current);
      else requireOwner(namespace, current);
      return times;
    },
    'SETATTR',
  );
}

export type StorageSettings = Partial<Pick<Inode, 'compression' | 'chunkSize' | 'encrypted' | 'replication'>>;

export function changeSettings(namespace: Namespace, node: Node, settings: StorageSettings): void {
  updateAsOwner(namespace, node, 'SETATTR', () => settings);
}

/** Only administrators may set the audit bit, since an owner could otherwise hide what they do. */
export function setAuditBit(namespace: Namespace, node: Node, isOn: boolean): Node {
  const { caller } = namespace;
  const audit = auditOf(caller, isOn ? 'ENABLEAUDIT' : 'DISABLEAUDIT', [isOn ? asIfAudited(node) : node]);
  return auditedChange(audit, caller, node, () => {
    requireAdministrator(caller, node, 'change the audit bit');
    return namespace.update(node, () => ({ audited: Number(isOn) }));
  });
}

export interface AceChange {
  /** Types that are not named keep their value. */
  readonly aces: FileAces;
  readonly keepsMode: boolean;
  /** Undefined leaves it as it is. */
  readonly inherits?: boolean | undefined;
}

export function setAces(namespace: Namespace, node: Node, change: AceChange): void {
  updateAsOwner(namespace, node, 'CHPERM', (inode) => {
    const aces = acesCarriedBy(inode.kind, { ...acesOf(inode), ...change.aces });
    return {
      aces: storedAces(aces),
      mode: change.keepsMode ? inode.mode : modeFollowing(aces, inode, namespace.caller),
      inherits: Number(change.inherits ?? inode.inherits),
    };
  });
}

/** The mode bits stay as they are. */
export function deleteAces(namespace: Namespace, node: Node): void {
  updateAsOwner(namespace, node, 'CHPERM', () => ({ aces: null }));
}

export type TagChange = (present: readonly string[]) => readonly string[];

/** `requireRight` says who may: the owner, unless the entry is a table, which has a rule of its own. */
export function changeTags(namespace: Namespace, node: Node, change: TagChange, requireRight = requireOwner): void {
  namespace.update(
    node,
    (current) => {
      requireRight(namespace, current);
      const present = tagsOf(current.inode);
      return { tags: storedTags(node.volume.cluster.policies.checkTags(change(present), present)) };
    },
    'SETATTR',
  );
}
