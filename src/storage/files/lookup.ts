// Resolves paths to the entries of a cluster's file system, across mounts and symbolic links.

import { posix } from 'node:path';
import { Errno, hasId, type MaprError } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import { type Caller, primaryGroup } from '../access/caller.ts';
import type { FileRight } from '../access/file-aces.ts';
import type { Ownership } from '../access/mode.ts';
import { enforce } from '../access/ruling.ts';
import { ROOT_VOLUME_ID } from '../volumes/catalog.ts';
import { isUnavailable, type Volumes } from '../volumes/volumes.ts';
import {
  blankInode,
  countChildren,
  type NamedInode,
  ROOT_INODE,
  readChild,
  readChildren,
  readInode,
} from './inodes.ts';
import { isDirectory, isSameEntry, type Node } from './node.ts';
import { homeDirectory, namesOf } from './paths.ts';
import { rulingsOn } from './permissions.ts';
import { isShelf, SHELF_NAME, shelfIn, snapshotOn, snapshotsOn } from './snapshot-nodes.ts';

/** A directory that is not stored yet has this inode number. */
export const UNMADE = 0;
/** While the root volume has a local mirror, / shows the mirror, and this entry of / leads to the volume itself. */
const WRITABLE_ROOT = '.rw';
/** The limit is the same as on Linux. */
const MAX_LINKS_FOLLOWED = 40;

/**
 * A trail follows one look-up. It counts links, not their depth, which also bounds links that each name several others.
 */
interface Trail {
  readonly path: string;
  linksFollowed: number;
  readonly directories?: Node[] | undefined;
}

export interface WalkOptions {
  readonly enters?: (directory: Node) => boolean;
  /** Rearranges the entries of each directory, which come in byte order. */
  readonly order?: ((entries: Node[]) => Node[]) | undefined;
  /** The walk replaces each symbolic link by its target. A link that leads nowhere, or to an ancestor, stays. */
  readonly followsLinks?: boolean;
  /**
   * With this function, the walk reports an unreadable directory, an unavailable volume or a loop of links, and goes
   * on.
   */
  readonly report?: (error: MaprError) => void;
}

/** A listing shows the mount point of an unavailable volume as an empty directory with no rights. */
interface StandIn extends Node {
  readonly failure: MaprError;
}

export function isStandIn(node: Node | undefined): node is StandIn {
  return node !== undefined && 'failure' in node;
}

function requireAvailable(node: Node | undefined): void {
  if (isStandIn(node)) throw node.failure;
}

function reporting<T>({ report }: WalkOptions, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!report || !(hasId(error, Errno.accessDenied, Errno.linkLoop) || isUnavailable(error))) throw error;
    report(error);
    return undefined;
  }
}

/** Returns the volume whose mounts a directory's links stand for. Links in a mirror count only while / shows it. */
function holderOfLinks({ volume, inode, parent }: Node): number | undefined {
  if (volume.heldEpoch !== undefined) return undefined;
  if (!parent) return ROOT_VOLUME_ID;
  return inode.ino === ROOT_INODE ? volume.id : holderOfLinks(parent);
}

/** Finds entries across volumes, as one caller may see them. Paths are absolute and normalized. */
export class Lookup {
  constructor(
    readonly caller: Caller,
    /** Returns the volumes of the named cluster, or of the current one. */
    readonly clusterOf: (name?: string) => Volumes,
  ) {}

  /** Finds an entry, following every symbolic link. Each directory that it searches is added to `directories`. */
  find(path: string, directories?: Node[]): Node | undefined {
    const entry = this.descend(undefined, path, { path, linksFollowed: 0, directories });
    return entry && this.throughLink(entry, { path: entry.path, linksFollowed: 0, directories });
  }

  /** If the last name is a symbolic link, this gives the link. */
  findEntry(path: string): Node | undefined {
    return this.descend(undefined, path, { path, linksFollowed: 0 });
  }

  /** Returns the target of a symbolic link, under the link's path. Any other entry is returned as it is. */
  resolve(node: Node): Node | undefined {
    return this.throughLink(node, { path: node.path, linksFollowed: 0 });
  }

  require(path: string): Node {
    const node = this.find(path);
    if (node) return node;
    throw pathError('ENOENT', path);
  }

  requireTarget(node: Node): Node {
    const target = this.resolve(node);
    if (target) return target;
    throw pathError('ENOENT', node.path, `it is a link to ${node.inode.target}, which does not exist`);
  }

  requireDirectory(path: string): Node {
    const node = this.require(path);
    if (isDirectory(node)) return node;
    throw pathError('ENOTDIR', path);
  }

  /** Returns the entry at a path, or else its nearest ancestor that exists. */
  nearest(path: string): Node {
    return this.find(path) ?? (path === '/' ? this.require(path) : this.nearest(posix.dirname(path)));
  }

  child(parent: Node, name: string): Node | undefined {
    if (!isDirectory(parent)) return undefined;
    this.requireRight(parent, 'lookupdir');
    if (isShelf(parent)) return snapshotOn(parent, name);
    if (name === SHELF_NAME) return shelfIn(parent);
    const entry = readChild(parent.volume.db, parent.inode.ino, name);
    const node = entry ? this.nodeOf(parent, entry) : this.writableRoot(parent, name);
    requireAvailable(node);
    return node;
  }

  list(directory: Node): Node[] {
    return [...this.entriesOf(directory)];
  }

  /** Checks the right to list a directory at once, and streams its entries when asked. */
  entriesOf(directory: Node): Iterable<Node> {
    directory.volume.requireRead(this.caller, directory.path);
    this.requireRight(directory, 'readdir');
    this.requireRight(directory, 'lookupdir');
    return isShelf(directory) ? snapshotsOn(directory) : this.nodesIn(directory);
  }

  /** Returns the size that listings show. A directory's is its number of entries, which needs no right to list them. */
  sizeOf(node: Node): number {
    const { volume, inode } = node;
    if (!isDirectory(node)) return inode.target === null ? inode.size : Buffer.byteLength(inode.target);
    if (isShelf(node)) return snapshotsOn(node).length;
    if (isStandIn(node)) return 0;
    const { count, links } = volume.cluster.inspect(volume.id, () => countChildren(volume.db, inode.ino));
    return count - links.filter((link) => !this.nodeOf(node, link)).length;
  }

  /** Yields everything below a directory, each directory before its content. */
  *walk(directory: Node, options: WalkOptions = {}, ancestors: readonly Node[] = []): Generator<Node> {
    const { enters, order, followsLinks } = options;
    const way = followsLinks ? [...ancestors, directory] : ancestors;
    const entries = reporting(options, () => this.entriesOf(directory)) ?? [];
    for (const entry of order?.([...entries]) ?? entries) {
      const target = (followsLinks && reporting(options, () => this.resolve(entry))) || entry;
      const leadsBack = way.some((ancestor) => isSameEntry(ancestor, target));
      yield leadsBack ? entry : target;
      if (!leadsBack && isDirectory(target) && (enters?.(target) ?? true)) yield* this.walk(target, options, way);
    }
  }

  /** Returns a path that goes through the root volume itself, even while / shows a mirror of that volume. */
  writablePath(path: string): string {
    const needsPrefix = namesOf(path)[0] !== WRITABLE_ROOT && this.clusterOf().rootCopy();
    return needsPrefix ? posix.join('/', WRITABLE_ROOT, path) : path;
  }

  requireRight(node: Node, right: FileRight): void {
    requireAvailable(node);
    enforce(rulingsOn(this.caller, node, right));
  }

  /** Returns the mode and the owners for the entries that the caller creates. */
  usualOwnership(): Ownership {
    return { mode: 0o755, owner: this.caller.user.name, ownerGroup: primaryGroup(this.caller) };
  }

  /** A volume link that the catalog does not point back at is left over from an unmount, and counts as absent. */
  protected nodeOf(parent: Node, entry: NamedInode): Node | undefined {
    const { name } = entry;
    const path = `${parent.path === '/' ? '' : parent.path}/${name}`;
    if (entry.targetVolume === null) return { path, volume: parent.volume, inode: entry, parent, name };
    const { cluster } = parent.volume;
    const target = cluster.catalog.byId(entry.targetVolume);
    if (!target || target.parentId !== holderOfLinks(parent) || target.linkInode !== entry.ino) return undefined;
    const place = { path, volume: cluster.get(target.id), parent, name };
    let standIn: StandIn | undefined;
    const inode = cluster.ifAvailable(
      target.id,
      () => cluster.inspect(target.id, ({ db }) => readInode(db, ROOT_INODE)),
      (failure) => {
        standIn = {
          ...place,
          failure,
          inode: { ...entry, ino: ROOT_INODE, kind: 'directory', mode: 0, targetVolume: null },
        };
      },
    );
    return inode ? { ...place, inode } : standIn;
  }

  private *nodesIn(directory: Node): Generator<Node> {
    for (const entry of readChildren(directory.volume.db, directory.inode.ino)) {
      const node = this.nodeOf(directory, entry);
      if (isStandIn(node)) this.caller.warn(node.failure.message);
      if (node) yield node;
    }
  }

  /** Follows `path` from a directory, or from the root of that directory's cluster if it is absolute. */
  private descend(start: Node | undefined, path: string, trail: Trail): Node | undefined {
    const names = namesOf(path);
    let node = start;
    if (path.startsWith('/')) {
      const [, cluster] = names[0] === 'mapr' && names.length > 1 ? names.splice(0, 2) : [];
      node = this.rootOf(
        this.clusterOf(cluster ?? start?.volume.cluster.clusterName),
        cluster ? `/mapr/${cluster}` : '/',
      );
    }
    for (const name of names) {
      node &&= this.throughLink(node, trail);
      if (!node || !isDirectory(node)) return undefined;
      trail.directories?.push(node);
      if (name === '..') node = node.parent ?? node;
      else if (name !== '.') node = this.child(node, name) ?? this.unmadeHome(node, name);
    }
    return node;
  }

  private throughLink(node: Node, trail: Trail): Node | undefined {
    if (node.inode.target === null) return node;
    if (++trail.linksFollowed > MAX_LINKS_FOLLOWED) throw pathError('ELOOP', trail.path);
    const next = this.descend(node.parent, node.inode.target, trail);
    const target = next && this.throughLink(next, trail);
    return target && { ...target, path: node.path };
  }

  private rootOf(cluster: Volumes, path: string): Node | undefined {
    const volume = cluster.rootCopy() ?? cluster.get(ROOT_VOLUME_ID);
    const inode = readInode(volume.db, ROOT_INODE);
    return inode && { path, volume, inode, name: path };
  }

  private writableRoot(parent: Node, name: string): Node | undefined {
    const { cluster } = parent.volume;
    if (name !== WRITABLE_ROOT || parent.parent || cluster.catalog.mirrorsOf(ROOT_VOLUME_ID).length === 0)
      return undefined;
    const volume = cluster.get(ROOT_VOLUME_ID);
    const inode = readInode(volume.db, ROOT_INODE);
    return inode && { path: posix.join(parent.path, name), volume, inode, parent, name };
  }

  /** A user's own home directory reads as empty until something is put in it, so that looking never has to write. */
  private unmadeHome(parent: Node, name: string): Node | undefined {
    const path = posix.join(parent.path, name);
    if (path.replace(/^(\/mapr\/[^/]+)?(\/\.rw)?/, '') !== homeDirectory(this.caller.user.name)) return undefined;
    const inode = blankInode(UNMADE, { kind: 'directory', modified: parent.inode.modified, ...this.usualOwnership() });
    return { path, volume: parent.volume, inode, parent, name };
  }
}
