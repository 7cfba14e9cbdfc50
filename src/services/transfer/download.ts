import { chmodSync, lstatSync, mkdirSync, renameSync, rmSync, type Stats, statSync, utimesSync } from 'node:fs';
import { join, posix } from 'node:path';
import { invalid, MaprError } from '../../base/errors.ts';
import { onHostPath, pathError } from '../../base/path-errors.ts';
import { TemporaryNames, writeChunks } from '../../formats/host-output.ts';
import { readFile } from '../../storage/files/files.ts';
import { fileGuards, hostModeOfCopy, outerGuards, PRIVATE_HOST_MODE } from '../../storage/files/guards.ts';
import { isDirectory, type Namespace, type Node } from '../../storage/files/namespace.ts';
import { type CopyOptions, namesBelow } from '../../storage/files/trees.ts';

// Nothing is written outside the target: no name may climb, no link is made, and none below the target is followed.

function hostPathOf(target: string, top: Node, node: Node): string {
  const names = namesBelow(top, node);
  if (names.some((name) => /^\.\.?$/.test(name))) {
    throw invalid('its name would lead out of the destination', 'rename it').within(node.path);
  }
  return join(target, ...names);
}

/** Mode bits that relied on a directory, a volume or a policy around the entry are not handed on. */
function keepAttributes(path: string, node: Node, top: Node): void {
  const { inode } = node;
  chmodSync(path, outerGuards(node, top).length > 0 ? inode.mode & 0o700 : inode.mode);
  utimesSync(path, new Date(inode.accessed), new Date(inode.modified));
}

function makeFolder(path: string, node: Node, present: Stats | undefined): void {
  if (!present) mkdirSync(path, fileGuards(node).length > 0 ? 0o700 : 0o777);
  else if (present.isSymbolicLink())
    throw pathError('EEXIST', path, 'it is a link, which could lead outside; remove it');
  else if (!present.isDirectory()) throw pathError('ENOTDIR', path);
}

/** What all the files of one download share. */
interface Download extends CopyOptions {
  readonly namespace: Namespace;
  readonly top: Node;
  readonly drafts: TemporaryNames;
}

/** The rename replaces a link at `path` instead of writing through it. */
function copyFile(
  { namespace, top, drafts, overwrite, preserves }: Download,
  node: Node,
  path: string,
  present: Stats | undefined,
): void {
  if (present?.isDirectory()) throw pathError('EISDIR', path);
  if (present && !overwrite) throw pathError('EEXIST', path, 'add -f to replace it');
  const chunks = readFile(namespace, node);
  const draft = drafts.for(path);
  try {
    writeChunks(draft, 'wx', preserves ? PRIVATE_HOST_MODE : hostModeOfCopy(fileGuards(node)), chunks, false);
    if (preserves) keepAttributes(draft, node, top);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** What the user typed: the path of the copy, or the folder that it goes into. */
export interface Destination {
  readonly path: string;
  readonly isFolder: boolean;
}

/** Copies an entry with everything below it to this machine. It yields the failure of each file, and goes on. */
export function* download(
  namespace: Namespace,
  top: Node,
  destination: Destination,
  options: CopyOptions,
): Generator<MaprError> {
  const drafts = new TemporaryNames();
  try {
    yield* copyAll({ ...options, namespace, top, drafts }, destination);
  } finally {
    drafts.close();
  }
}

function* copyAll(download: Download, destination: Destination): Generator<MaprError> {
  const { namespace, top } = download;
  const target = destination.isFolder ? join(destination.path, posix.basename(top.path)) : destination.path;
  const folders: [string, Node][] = [];
  const copy = (node: Node): void => {
    const path = hostPathOf(target, top, node);
    onHostPath(path, () => {
      const present = lstatSync(path, { throwIfNoEntry: false });
      if (!isDirectory(node)) return copyFile(download, node, path, present);
      makeFolder(path, node, present);
      folders.push([path, node]);
    });
  };
  if (!isDirectory(top)) {
    // A device or a pipe that the user named, such as /dev/stdout, is written to and never replaced.
    const named = !destination.isFolder && onHostPath(target, () => statSync(target, { throwIfNoEntry: false }));
    if (!named || named.isFile() || named.isDirectory()) return copy(top);
    return onHostPath(target, () => writeChunks(target, 'w', 0o666, readFile(namespace, top), false));
  }
  copy(top);
  const refusals: MaprError[] = [];
  for (const node of namespace.walk(top, { followsLinks: true, report: (error) => refusals.push(error) })) {
    try {
      if (node.inode.kind === 'symlink' && namespace.requireTarget(node))
        throw pathError('ELOOP', node.path, 'it is left out');
      copy(node);
    } catch (error) {
      if (!(error instanceof MaprError) || isDirectory(node)) throw error;
      yield error;
    }
  }
  yield* refusals;
  if (!download.preserves) return;
  for (const [path, node] of folders.reverse()) onHostPath(path, () => keepAttributes(path, node, top));
}
