import { posix } from 'node:path';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import { primaryGroup } from '../access/caller.ts';
import { auditOfRemoval, auditOfRename, ifRefused } from './auditing.ts';
import { readFile, writeFileIn } from './files.ts';
import { fileGuards, lacksGuardsAt, outerGuards, ownGuards, PRIVATE, statesOf } from './guards.ts';
import { type Inode, isDataset, ROOT_INODE, readXattrs, type Xattr, xattrRows } from './inodes.ts';
import { type Attributes, intoItself, mountedThere, type Namespace } from './namespace.ts';
import { isDirectory, isSameEntry, isWithin, type Node } from './node.ts';

/** One entry of a tree that is to be written. Each directory comes before its content. */
export interface TreeEntry {
  /** The names that lead to it from the top. */
  readonly names: readonly string[];
  readonly kind: 'directory' | 'file' | 'symlink';
  readonly attributes: Attributes;
  readonly xattrs?: readonly Xattr[];
  read(): Iterable<Buffer>;
}

/** A tree arrives whole or not at all. With `overwrite`, it merges into directories and replaces files. */
export function writeTree(namespace: Namespace, path: string, entries: Iterable<TreeEntry>, overwrite: boolean): void {
  namespace.creating('CREATE', path, () => writeEntries(namespace, path, entries, overwrite));
}

function writeEntries(namespace: Namespace, path: string, entries: Iterable<TreeEntry>, overwrite: boolean): void {
  const present = namespace.findEntry(path);
  if (present && !overwrite) throw pathError('EEXIST', path, 'add -f to replace it');
  const top = present?.parent ?? namespace.parentFor(path);
  const { volume } = present ?? top;
  volume.write(namespace.caller, path, (write) => {
    const directories = [top];
    const lastTouches: (() => void)[] = [];
    const make = (parent: Node, name: string, { kind, attributes, read }: TreeEntry): Node => {
      if (kind === 'file') return writeFileIn(namespace, parent, name, read(), { overwrite, attributes });
      if (kind === 'symlink') return namespace.createIn(parent, name, { kind, ...attributes }, (_, node) => node);
      const merged = overwrite ? namespace.child(parent, name) : undefined;
      const target = merged && namespace.resolve(merged);
      if (target && isDirectory(target)) return target;
      // Filling a directory changes its time, and its own mode or ACEs could keep its content out.
      const made = namespace.createIn(parent, name, { kind }, (_, node) => node);
      const keptMode = made.inode.aces !== null && attributes.aces === undefined ? { mode: made.inode.mode } : {};
      if (Object.keys(attributes).length > 0) {
        lastTouches.push(() => namespace.update(made, () => ({ ...attributes, ...keptMode })));
      }
      return made;
    };
    for (const entry of entries) {
      const depth = entry.names.length;
      const node = make(directories[depth] ?? top, entry.names.at(-1) ?? posix.basename(path), entry);
      directories[depth + 1] = node;
      for (const xattr of entry.xattrs ?? []) xattrRows.put(write, { ...xattr, ino: node.inode.ino });
    }
    for (const touch of lastTouches) touch();
  });
}

/** The names that lead from `top` to a node that a walk from it reached. */
export function namesBelow(top: Node, node: Node): string[] {
  return node.path.slice(top.path.length).split('/').filter(Boolean);
}

function copierOf(kind: Inode['kind']): string {
  return kind === 'stream' ? '"stream replica autosetup"' : '"mapr copytable"';
}

function entryOf(namespace: Namespace, top: Node, node: Node, attributes: Attributes): TreeEntry {
  const { kind, target } = node.inode;
  if (isDataset(kind) || kind === 'volume-link') {
    throw invalid(`Is a ${kind}`, `copy it with ${copierOf(kind)}`).with({ place: node.path });
  }
  return {
    names: namesBelow(top, node),
    kind,
    attributes: kind === 'symlink' ? { ...attributes, mode: 0o777, target } : attributes,
    read: () => readFile(namespace, node),
  };
}

/** Times and mode; and the owners, which only an administrator may hand on. */
function preserved({ caller }: Namespace, { inode, volume }: Node): Attributes {
  const { mode, modified, accessed, owner, ownerGroup } = inode;
  return { mode, modified, accessed, ...(volume.cluster.isAdministrator(caller) && { owner, ownerGroup }) };
}

export interface CopyOptions {
  readonly overwrite: boolean;
  readonly preserves: boolean;
}

/** Symbolic links below the top are copied as links. No entry is more open than its source. */
export function copyTree(namespace: Namespace, entry: Node, path: string, { overwrite, preserves }: CopyOptions): void {
  const source = namespace.requireTarget(entry);
  const nearest = namespace.nearest(path);
  if (nearest.path === path && isSameEntry(nearest, source)) {
    throw invalid('the source and the destination are the same', 'choose another destination').with({ place: path });
  }
  if (isDirectory(source) && isWithin(nearest, source)) throw intoItself(source);
  const lacks = lacksGuardsAt(namespace, path, 'readfile');
  const attributesOf = (node: Node): Attributes => {
    if (!preserves) return lacks(fileGuards(node)) ? PRIVATE : {};
    const kept = preserved(namespace, node);
    const { mode } = node.inode;
    const isGuarded = ownGuards(node).length > 0;
    const group = kept.ownerGroup ?? primaryGroup(namespace.caller);
    const keepsReaders =
      !isGuarded || statesOf(node).every(({ inode }) => inode.mode === mode && inode.ownerGroup === group);
    // The directories of the tree keep their modes too, unless the copy merges into ones that exist.
    if (keepsReaders && !lacks(outerGuards(node, nearest.path === path ? node : source)))
      return isGuarded ? { ...kept, aces: null } : kept;
    return { ...kept, ...PRIVATE, mode: mode & 0o700 };
  };
  function* entries(): Generator<TreeEntry> {
    for (const node of withContent(namespace, source)) yield entryOf(namespace, source, node, attributesOf(node));
  }
  writeTree(namespace, path, entries(), overwrite);
}

/** An entry, and then everything below it. */
export function* withContent(namespace: Namespace, top: Node): Generator<Node> {
  yield top;
  if (isDirectory(top)) yield* namespace.walk(top);
}

function guardsOf({ aces, tags, inherits, audited }: Inode): Attributes {
  return { aces, inherits, ...(tags !== null && { tags }), ...(audited && { audited }) };
}

export function moveTree(namespace: Namespace, source: Node, path: string): void {
  const parent = ifRefused(auditOfRename(namespace.caller, source), () => {
    if (namespace.findEntry(path)) throw pathError('EEXIST', path);
    return namespace.parentFor(path);
  });
  if (parent.volume.db === source.volume.db) namespace.rename(source, path);
  else ifRefused(auditOfRemoval(namespace.caller, source), () => moveBetweenVolumes(namespace, source, parent, path));
}

/** The copy commits before the removal does, so a kill between the two leaves both. */
function moveBetweenVolumes(namespace: Namespace, source: Node, parent: Node, path: string): void {
  function* entries(): Generator<TreeEntry> {
    for (const node of withContent(namespace, source)) {
      const { inode, volume } = node;
      if (inode.ino === ROOT_INODE) throw mountedThere(node);
      if (isDataset(inode.kind)) {
        throw new MaprError(Errno.crossVolume, `a ${inode.kind} cannot move to another volume`, {
          place: node.path,
          hint: `copy it with ${copierOf(inode.kind)}, then delete it`,
        });
      }
      const attributes = { ...preserved(namespace, node), ...guardsOf(inode) };
      yield { ...entryOf(namespace, source, node, attributes), xattrs: readXattrs(volume.db, inode.ino) };
    }
  }
  // Both locks are held, so nothing changes between the copy and the removal, and a refused removal undoes the copy.
  source.volume.write(namespace.caller, source.path, () =>
    parent.volume.write(namespace.caller, path, () => {
      writeTree(namespace, path, entries(), false);
      namespace.remove(source);
    }),
  );
}

export interface Summary {
  /** The top is counted too. */
  readonly counts: Record<Inode['kind'], number>;
  /** Before compression. */
  readonly bytes: number;
  /** After compression. */
  readonly stored: number;
}

/** `tableBytes` gives the size of a table or a stream, which this folder knows nothing about. A file's hard links each count. */
export function summarize(namespace: Namespace, top: Node, tableBytes: (node: Node) => number): Summary {
  const counts = { directory: 0, file: 0, table: 0, stream: 0, symlink: 0, 'volume-link': 0 };
  let [bytes, stored] = [0, 0];
  for (const node of withContent(namespace, top)) {
    const { inode } = node;
    const inTable = isDataset(inode.kind) ? tableBytes(node) : 0;
    counts[inode.kind]++;
    if (inode.ino === ROOT_INODE && node !== top) counts['volume-link']++;
    bytes += inode.size + inTable;
    stored += inode.stored + inTable;
  }
  return { counts, bytes, stored };
}
