import { posix } from 'node:path';
import { type Caller, primaryGroup } from '../access/caller.ts';
import { formatMode, type ModeRight, modeAllows, type Ownership, stickyBitAllows } from '../access/mode.ts';
import { Errno, hasId, MaprError } from '../base/errors.ts';
import { pathError } from '../base/path-errors.ts';
import { ROOT_VOLUME_ID } from '../volumes/catalog.ts';
import type { Volume, VolumeWrite } from '../volumes/volume.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { removeChunks } from './chunks.ts';
import {
  addChild,
  countChildren,
  type Inode,
  type NamedInode,
  type NewInode,
  ROOT_INODE,
  readChild,
  readChildren,
  readInode,
  removeChild,
  saveInode,
} from './inodes.ts';
import { checkNewName, homeDirectory, namesOf } from './paths.ts';

/** What an absolute path leads to. A mount point leads to the top directory of its volume. */
export interface Node {
  readonly path: string;
  readonly volume: Volume;
  readonly inode: Inode;
}

export interface NamespaceParts {
  readonly caller: Caller;
  /** The volumes of the named cluster, or of the current one. */
  clusterOf(name?: string): Volumes;
  /** Deletes what a table's inode stands for, which this folder knows nothing about. */
  dropTable(write: VolumeWrite, node: Node): void;
}

/** The inode number of a directory that is not stored. */
const UNMADE = 0;

export function isDirectory(node: Node | undefined): boolean {
  return node?.inode.kind === 'directory';
}

/** The tree of directories across volumes, as one caller sees it. Paths are absolute and normal. */
export class Namespace {
  readonly caller: Caller;

  constructor(private readonly parts: NamespaceParts) {
    this.caller = parts.caller;
  }

  find(path: string): Node | undefined {
    const names = namesOf(path);
    const [first, cluster] = names;
    const namesCluster = first === 'mapr' && cluster !== undefined;
    const root = this.parts.clusterOf(namesCluster ? cluster : undefined).get(ROOT_VOLUME_ID);
    let node: Node | undefined = this.topOf(root, namesCluster ? `/mapr/${cluster}` : '/');
    for (const name of names.slice(namesCluster ? 2 : 0)) {
      if (!node) break;
      node = this.child(node, name) ?? this.unmadeHome(node, name);
    }
    return node;
  }

  require(path: string): Node {
    const node = this.find(path);
    if (node) return node;
    throw pathError('ENOENT', path);
  }

  requireDirectory(path: string): Node {
    const node = this.require(path);
    if (isDirectory(node)) return node;
    throw pathError('ENOTDIR', path);
  }

  child(parent: Node, name: string): Node | undefined {
    if (!isDirectory(parent)) return undefined;
    this.requireMode(parent, 'enter');
    const entry = readChild(parent.volume.db, parent.inode.ino, name);
    return entry && this.follow(parent, entry);
  }

  list(directory: Node): Node[] {
    directory.volume.requireRead(this.caller, directory.path);
    this.requireMode(directory, 'read');
    return readChildren(directory.volume.db, directory.inode.ino).flatMap(
      (entry) => this.follow(directory, entry) ?? [],
    );
  }

  /** The number of entries, which needs no right to list them. */
  countEntries(directory: Node): number {
    const { volume, inode } = directory;
    const { count, links } = volume.cluster.inspect(volume.id, ({ db }) => countChildren(db, inode.ino));
    return count - links.filter((link) => !this.follow(directory, link)).length;
  }

  /** Everything below a directory, each directory before its content. */
  *walk(directory: Node, enters: (node: Node) => boolean = () => true): Generator<Node> {
    for (const node of this.list(directory)) {
      yield node;
      if (isDirectory(node) && enters(node)) yield* this.walk(node, enters);
    }
  }

  requireMode({ path, volume, inode }: Node, right: ModeRight): void {
    if (modeAllows(inode, this.caller, right) || volume.cluster.isAdministrator(this.caller)) return;
    const rights = `${formatMode(inode.mode)} ${inode.owner} ${inode.ownerGroup}`;
    throw pathError('EACCES', path, `it is ${rights}, so the user ${this.caller.user.name} may not ${right} it`);
  }

  /** The mode and the owners of what the caller makes. */
  usualOwnership(): Ownership {
    return { mode: 0o755, owner: this.caller.user.name, ownerGroup: primaryGroup(this.caller) };
  }

  /** The entry at a path, or else the nearest one above it. */
  nearest(path: string): Node {
    return this.find(path) ?? (path === '/' ? this.require(path) : this.nearest(posix.dirname(path)));
  }

  /** The directory in which the caller may make `path`. */
  parentFor(path: string): Node {
    checkNewName(path);
    const parent = this.find(posix.dirname(path));
    if (!parent)
      throw pathError('ENOENT', path, `make its directory first: hadoop fs -mkdir -p ${posix.dirname(path)}`);
    if (!isDirectory(parent)) throw pathError('ENOTDIR', parent.path);
    this.requireMode(parent, 'write');
    return parent;
  }

  /** Makes an entry, and lets `fill` give it content in the same transaction. */
  create<T>(
    path: string,
    attributes: Partial<NewInode> & Pick<NewInode, 'kind'>,
    fill: (write: VolumeWrite, node: Node) => T,
  ): T {
    if (/^\/(mapr\/[^/]+)?$/.test(path) && this.find(path)) throw pathError('EEXIST', path);
    return this.createIn(this.made(this.parentFor(path)), posix.basename(path), attributes, fill);
  }

  makeDirectory(path: string, attributes: Partial<Pick<NewInode, 'mode' | 'modified'>> = {}): Node {
    return this.create(path, { kind: 'directory', ...attributes }, (_, node) => node);
  }

  /** As `mkdir -p`. */
  ensureDirectory(path: string): Node {
    if (this.find(path)) return this.made(this.requireDirectory(path));
    this.ensureDirectory(posix.dirname(path));
    try {
      return this.makeDirectory(path);
    } catch (error) {
      if (hasId(error, Errno.exists)) return this.requireDirectory(path);
      throw error;
    }
  }

  /** Removes an entry with everything below it, or nothing if a volume is mounted there. */
  remove(node: Node): void {
    if (node.inode.ino === ROOT_INODE) throw mountedThere(node);
    const parent = this.require(posix.dirname(node.path));
    this.changeDirectory(parent, node.path, (write) => {
      const entry = readChild(write.db, parent.inode.ino, posix.basename(node.path));
      if (entry?.ino !== node.inode.ino) throw pathError('ENOENT', node.path);
      this.removeEntry(write, parent, entry);
    });
  }

  /** Clears away the link at `path` if its volume is no longer mounted there. */
  removeDeadLink(path: string): void {
    const parent = this.require(posix.dirname(path));
    this.changeDirectory(parent, path, (write) => {
      const entry = readChild(write.db, parent.inode.ino, posix.basename(path));
      if (entry && !this.follow(parent, entry)) removeChild(write, parent.inode.ino, entry);
    });
  }

  private createIn<T>(
    parent: Node,
    name: string,
    attributes: Partial<NewInode> & Pick<NewInode, 'kind'>,
    fill: (write: VolumeWrite, node: Node) => T,
  ): T {
    const path = posix.join(parent.path, name);
    return this.changeDirectory(parent, path, (write) => {
      const present = readChild(write.db, parent.inode.ino, name);
      if (present && this.follow(parent, present)) throw pathError('EEXIST', path);
      if (present) removeChild(write, parent.inode.ino, present);
      const inode = addChild(write, parent.inode.ino, name, {
        ...this.usualOwnership(),
        modified: write.now,
        ...attributes,
      });
      return fill(write, { path, volume: parent.volume, inode });
    });
  }

  private changeDirectory<T>(directory: Node, path: string, work: (write: VolumeWrite) => T): T {
    return directory.volume.write(this.caller, path, (write) => {
      // It was looked up before the lock was taken.
      const current = readInode(write.db, directory.inode.ino);
      if (!current) throw pathError('ENOENT', directory.path);
      saveInode(write, { ...current, modified: write.now });
      return work(write);
    });
  }

  private removeEntry(write: VolumeWrite, parent: Node, entry: NamedInode): void {
    this.requireMode(parent, 'write');
    if (!stickyBitAllows(parent.inode, entry, this.caller) && !parent.volume.cluster.isAdministrator(this.caller)) {
      throw pathError(
        'EACCES',
        posix.join(parent.path, entry.name),
        `its directory is sticky, and it belongs to ${entry.owner}`,
      );
    }
    const node = this.follow(parent, entry);
    if (node && entry.kind === 'volume-link') throw mountedThere(node);
    if (node && entry.kind === 'table') this.parts.dropTable(write, node);
    if (entry.kind === 'file') removeChunks(write, entry);
    if (node && entry.kind === 'directory') {
      for (const child of readChildren(write.db, entry.ino)) this.removeEntry(write, node, child);
    }
    removeChild(write, parent.inode.ino, entry);
  }

  /** A link that the catalog does not point back at is left over from an unmount, and counts as absent. */
  private follow(parent: Node, entry: NamedInode): Node | undefined {
    const path = posix.join(parent.path, entry.name);
    if (entry.targetVolume === null) return { path, volume: parent.volume, inode: entry };
    const { cluster } = parent.volume;
    const target = cluster.catalog.byId(entry.targetVolume);
    if (target?.parentId !== parent.volume.id || target.linkInode !== entry.ino) return undefined;
    return cluster.inspect(target.id, (volume) => this.topOf(volume, path));
  }

  private topOf(volume: Volume, path: string): Node | undefined {
    const inode = readInode(volume.db, ROOT_INODE);
    return inode && { path, volume, inode };
  }

  /** A user's own home directory reads as empty until something is put in it, so that looking never has to write. */
  private unmadeHome(parent: Node, name: string): Node | undefined {
    const path = posix.join(parent.path, name);
    if (path.replace(/^\/mapr\/[^/]+/, '') !== homeDirectory(this.caller.user.name) || !isDirectory(parent))
      return undefined;
    const inode = { ...parent.inode, ...this.usualOwnership(), ino: UNMADE };
    return { path, volume: parent.volume, inode };
  }

  private made(directory: Node): Node {
    if (directory.inode.ino !== UNMADE) return directory;
    const parent = this.require(posix.dirname(directory.path));
    const name = posix.basename(directory.path);
    return parent.volume.write(
      this.caller,
      directory.path,
      () => this.child(parent, name) ?? this.createIn(parent, name, { kind: 'directory' }, (_, node) => node),
    );
  }
}

function mountedThere({ path, volume }: Node): MaprError {
  const { name } = volume.record();
  return new MaprError(Errno.busy, `volume ${name} is mounted there`, {
    place: path,
    hint: volume.id === ROOT_VOLUME_ID ? 'remove what is inside it instead' : `use "volume unmount" or "volume remove"`,
  });
}
