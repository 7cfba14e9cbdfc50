// The cluster's file system tree: creating, renaming, removing and changing entries, with access checks and audit. Path
// lookup is inherited from lookup.ts, and file content is in files.ts.
import { posix } from 'node:path';
import { Errno, hasId, invalid, MaprError } from '../../base/errors.ts';
import { once } from '../../base/lazy.ts';
import { pathError } from '../../base/path-errors.ts';
import type { Caller, Identity } from '../access/caller.ts';
import { acesCarriedBy, modeFollowing } from '../access/file-aces.ts';
import { enforce } from '../access/ruling.ts';
import type { Operation } from '../audit-outbox/operations.ts';
import { inStepsThatFit } from '../sqlite/space.ts';
import { ROOT_VOLUME_ID } from '../volumes/catalog.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { AuditedLookup } from './audited-lookup.ts';
import {
  asIfAudited,
  auditedChange,
  auditOf,
  auditOfName,
  auditOfRemoval,
  auditOfRename,
  creationOf,
  ifRefused,
} from './auditing.ts';
import { removeChunks, truncateChunks } from './chunks.ts';
import {
  acesOf,
  addEntry,
  addInode,
  type Inode,
  isDataset,
  type NamedInode,
  type NewInode,
  ROOT_INODE,
  readChild,
  readChildren,
  readInode,
  removeEntry,
  saveInode,
  storedAces,
  unlink,
} from './inodes.ts';
import { UNMADE } from './lookup.ts';
import { isDirectory, isWithin, type Node, realPath } from './node.ts';
import { checkNewName } from './paths.ts';
import { stickyRulings } from './permissions.ts';

export { isDirectory, type Node };

export interface NamespaceParts {
  readonly caller: Caller;
  /** The volumes of the named cluster, or of the current one. */
  clusterOf(name?: string): Volumes;
  /** Deletes what the inode of a table or a stream stands for, which this folder knows nothing about. Returns its definition. */
  dropDataset(write: VolumeWrite, node: Node): unknown;
  /** Deletes the messages of a stream in small commits. */
  drainStream?(node: Node): void;
}

export type Attributes = Partial<Omit<NewInode, 'kind'>>;
type NewEntry = Attributes & Pick<NewInode, 'kind'>;

/** The tree of directories across volumes. Every change to an entry or an inode passes one of these methods. */
export class Namespace extends AuditedLookup {
  constructor(private readonly parts: NamespaceParts) {
    super(parts.caller, parts.clusterOf);
  }

  /** The directory in which the caller may make `path`. */
  parentFor(path: string): Node {
    checkNewName(path);
    const parent = this.find(posix.dirname(path));
    if (!parent)
      throw pathError('ENOENT', path, `make its directory first: hadoop fs -mkdir -p ${posix.dirname(path)}`);
    if (!isDirectory(parent)) throw pathError('ENOTDIR', parent.path);
    this.requireRight(parent, 'lookupdir');
    this.requireRight(parent, 'addchild');
    return parent;
  }

  /** Makes an entry, and lets `fill` give it content in the same transaction. */
  create<T>(path: string, attributes: NewEntry, fill: (write: VolumeWrite, node: Node) => T): T {
    if (/^\/(mapr\/[^/]+)?$/.test(path) && this.find(path)) throw pathError('EEXIST', path);
    const parent = this.creating(creationOf(attributes), path, () => this.parentFor(path));
    return this.createIn(parent, posix.basename(path), attributes, fill);
  }

  createIn<T>(directory: Node, name: string, attributes: NewEntry, fill: (write: VolumeWrite, node: Node) => T): T {
    const audit = auditOfName(this.caller, creationOf(attributes), directory, name);
    return ifRefused(audit, () =>
      this.addName(directory, name, (write, parent, path) => {
        const own = { ...this.usualOwnership(), modified: write.now, ...attributes };
        const inode = addInode(write, withInherited(parent.inode, own, this.caller));
        addEntry(write, parent.inode.ino, name, inode.ino);
        const node = { path, volume: parent.volume, inode, parent, name };
        auditOfName(this.caller, creationOf(attributes), parent, name, node)?.changed();
        return fill(write, node);
      }),
    );
  }

  makeDirectory(path: string, attributes: Attributes = {}): Node {
    return this.create(path, { kind: 'directory', ...attributes }, (_, node) => node);
  }

  /** Creates a directory and its missing parents, as `mkdir -p` does. */
  ensureDirectory(path: string): Node {
    if (this.find(path)) return this.made(this.requireDirectory(path));
    this.ensureDirectory(posix.dirname(path));
    try {
      return this.makeDirectory(path);
    } catch (error) {
      if (hasId(error, Errno.exists) && this.find(path)) return this.requireDirectory(path);
      throw error;
    }
  }

  /** `target` need not exist, but may not lead back to the link. */
  makeSymbolicLink(target: string, path: string): void {
    this.create(path, { kind: 'symlink', mode: 0o777, target }, (_, link) => {
      try {
        this.resolve(link);
      } catch (error) {
        if (!hasId(error, Errno.accessDenied, Errno.notFound)) throw error;
      }
    });
  }

  makeHardLink(file: Node, path: string): void {
    if (file.inode.kind !== 'file') {
      throw pathError('EPERM', file.path, 'only a file can have hard links; hadoop mfs -ln makes a symbolic one');
    }
    const name = posix.basename(path);
    const directory = this.creating('HARDLINK', path, () => this.parentBeside(file, path));
    auditedChange(auditOfName(this.caller, 'HARDLINK', directory, name, file), this.caller, directory, () =>
      this.addName(directory, name, (write, parent) => {
        this.update(file, ({ inode }) => ({ links: inode.links + 1 }));
        addEntry(write, parent.inode.ino, name, file.inode.ino);
      }),
    );
  }

  /** Moves an entry within its volume. Its fid stays. */
  rename(node: Node, path: string): void {
    const destination = this.parentBeside(node, path);
    const name = posix.basename(path);
    auditedChange(auditOfRename(this.caller, node, destination, name), this.caller, node, () =>
      this.takeName(node, (write, parent, entry) => {
        this.addName(destination, name, (_, { inode }) => {
          // Looked up under the lock, so that two moves cannot put two directories inside each other.
          if (isWithin(this.require(posix.dirname(path)), node)) throw intoItself(node);
          addEntry(write, inode.ino, name, entry.ino);
        });
        removeEntry(write, parent.inode.ino, entry.name);
      }),
    );
  }

  /** Removes an entry with everything below it, or nothing if a volume is mounted there. */
  remove(node: Node): void {
    ifRefused(auditOfRemoval(this.caller, node), () =>
      node.volume.removeEvenIfFull(
        () => this.takeName(node, (write, parent, entry) => this.removeTree(write, parent, entry)),
        () => this.removeContent(node),
      ),
    );
  }

  removeEmptyDirectory(node: Node): void {
    if (!isDirectory(node)) throw pathError('ENOTDIR', node.path, 'delete it with hadoop fs -rm');
    ifRefused(auditOfRemoval(this.caller, node), () =>
      this.takeName(node, (write, parent, entry) => {
        if (this.sizeOf(node) > 0) throw pathError('ENOTEMPTY', node.path);
        this.removeTree(write, parent, entry);
      }),
    );
  }

  /** Clears away the link at `path` if its volume is no longer mounted there. */
  removeDeadLink(path: string): void {
    this.changeDirectory(this.require(posix.dirname(path)), path, (write, parent) => {
      const entry = readChild(write.db, parent.inode.ino, posix.basename(path));
      if (entry && !this.nodeOf(parent, entry)) unlink(write, parent.inode.ino, entry);
    });
  }

  /**
   * Changes an inode. `change` sees it as it is under the lock, and checks the caller's right to the change.
   * It is audited as `operation`; without one, it is a part of some other operation.
   */
  update(node: Node, change: (current: Node, write: VolumeWrite) => Partial<Inode>, operation?: Operation): Node {
    const audit = operation && auditOf(this.caller, operation, [node]);
    return ifRefused(audit, () =>
      node.volume.write(this.caller, node.path, (write) => {
        const current = refreshed(this.made(node));
        audit?.changed();
        const inode = { ...current.inode, ...change(current, write) };
        saveInode(write, inode);
        return { ...current, inode };
      }),
    );
  }

  private parentBeside(node: Node, path: string): Node {
    if (node.inode.ino === ROOT_INODE) throw mountedThere(node);
    const parent = this.parentFor(path);
    if (parent.volume.db === node.volume.db) return parent;
    throw new MaprError(Errno.crossVolume, 'Invalid cross-device link', {
      place: path,
      hint: `${node.path} is in another volume; a symbolic link can reach it`,
    });
  }

  /** Checks that the caller may add the name and that it is free, and then runs `work`. */
  private addName<T>(directory: Node, name: string, work: (write: VolumeWrite, parent: Node, path: string) => T): T {
    const path = posix.join(directory.path, name);
    checkNewName(posix.join(realPath(directory), name));
    return this.changeDirectory(directory, path, (write, parent) => {
      this.requireRight(parent, 'addchild');
      const present = readChild(write.db, parent.inode.ino, name);
      if (present && this.nodeOf(parent, present)) throw pathError('EEXIST', path);
      if (present) unlink(write, parent.inode.ino, present);
      return work(write, parent, path);
    });
  }

  /** Checks that the caller may remove the entry from its directory, and then runs `work`. */
  private takeName(node: Node, work: (write: VolumeWrite, parent: Node, entry: NamedInode) => void): void {
    if (node.inode.ino === ROOT_INODE || !node.parent) throw mountedThere(node);
    this.changeDirectory(node.parent, node.path, (write, parent) => {
      const entry = readChild(write.db, parent.inode.ino, node.name);
      if (entry?.ino !== node.inode.ino) throw pathError('ENOENT', node.path);
      this.requireRight(parent, 'deletechild');
      enforce(stickyRulings(this.caller, parent, entry, node.path));
      work(write, parent, entry);
    });
  }

  private changeDirectory<T>(directory: Node, path: string, work: (write: VolumeWrite, directory: Node) => T): T {
    return directory.volume.write(this.caller, path, (write) => {
      const current = refreshed(this.made(directory));
      if (current.inode.modified !== write.now) saveInode(write, { ...current.inode, modified: write.now });
      return work(write, current);
    });
  }

  /** Empties an entry chunk by chunk, once it is known that the caller may remove it. */
  private removeContent(node: Node): void {
    this.takeName(node, () => this.requireRemovableBelow(node));
    const { kind, ino, links, size } = node.inode;
    if (kind === 'directory') {
      for (const entry of [...readChildren(node.volume.db, ino)]) {
        const child = this.nodeOf(node, entry);
        if (child) this.remove(child);
      }
    } else if (kind === 'stream') this.parts.drainStream?.(node);
    else if (kind === 'file' && links === 1 && size > 0) {
      const cut = (bytes: number): Node =>
        this.update(node, (file, write) => truncateChunks(write, file, Math.max(0, file.inode.size - bytes)));
      inStepsThatFit(size, (bytes) => cut(bytes).inode.size > 0);
    }
  }

  private requireRemovableBelow(directory: Node): void {
    for (const entry of isDirectory(directory) ? this.removableChildren(directory) : []) {
      const node = this.nodeOf(directory, entry);
      if (node && entry.kind === 'volume-link') throw mountedThere(node);
      if (node) this.requireRemovableBelow(node);
    }
  }

  private *removableChildren(directory: Node): Generator<NamedInode> {
    const mayDelete = once(() => this.requireRight(directory, 'deletechild'));
    for (const child of readChildren(directory.volume.db, directory.inode.ino)) {
      mayDelete();
      enforce(stickyRulings(this.caller, directory, child, `${directory.path}/${child.name}`));
      yield child;
    }
  }

  /**
   * Removes a tree, and returns whether that was audited. The directories above an audited entry are audited too, or
   * the log could not name its path.
   */
  private removeTree(write: VolumeWrite, parent: Node, entry: NamedInode): boolean {
    const node = this.nodeOf(parent, entry);
    let heldAudited = false;
    if (node && entry.kind === 'volume-link') throw mountedThere(node);
    const definition = node && isDataset(entry.kind) ? this.parts.dropDataset(write, node) : undefined;
    if (node && entry.kind === 'directory') {
      for (const child of this.removableChildren(node)) if (this.removeTree(write, node, child)) heldAudited = true;
    }
    const audit = node && auditOfRemoval(this.caller, heldAudited ? asIfAudited(node) : node);
    audit?.changed();
    write.db.markFreeing();
    const removed = unlink(write, parent.inode.ino, entry, definition);
    if (removed?.kind === 'file') removeChunks(write, removed);
    return audit !== undefined;
  }

  private made(directory: Node): Node {
    const { parent, name, path } = directory;
    if (directory.inode.ino !== UNMADE || !parent) return directory;
    return this.changeDirectory(parent, path, (write, current) => {
      const present = this.child(current, name);
      if (present) return present;
      // A home needs no right on /user, and takes none of the ACEs that would keep its user out.
      const own = { ...this.usualOwnership(), kind: 'directory', modified: write.now, aces: null } as const;
      const inode = addInode(write, withInherited(current.inode, own, this.caller));
      addEntry(write, current.inode.ino, name, inode.ino);
      return { ...directory, inode };
    });
  }
}

/** Reads a node again, since it may have been looked up before the lock was taken. */
function refreshed(node: Node): Node {
  const inode = readInode(node.volume.db, node.inode.ino);
  if (!inode) throw pathError('ENOENT', node.path);
  return { ...node, inode };
}

export function intoItself({ path }: Node): MaprError {
  return invalid('the destination is inside it', 'choose a destination outside it').with({ place: path });
}

export function mountedThere({ path, volume }: Node): MaprError {
  if (volume.heldEpoch !== undefined) return pathError('EROFS', path, 'use "volume snapshot remove"');
  const { name } = volume.record();
  return new MaprError(Errno.busy, `volume ${name} is mounted there`, {
    place: path,
    hint: volume.id === ROOT_VOLUME_ID ? 'name what is inside it instead' : `use "volume unmount" or "volume remove"`,
  });
}

/** Adds what a new entry takes from its directory, unless the entry brings its own. */
function withInherited(parent: Inode, own: NewInode, caller: Identity): NewInode {
  const { compression, chunkSize, encrypted, audited } = parent;
  const entry = { compression, chunkSize, encrypted, audited, ...own };
  if (!parent.inherits || own.kind === 'symlink' || own.kind === 'volume-link') return entry;
  const tagged = { tags: parent.tags, ...entry };
  if (parent.aces === null || own.aces !== undefined) return tagged;
  const aces = acesCarriedBy(own.kind, acesOf(parent));
  return { ...tagged, aces: storedAces(aces), mode: modeFollowing(aces, own, caller) };
}
