// Turns the file names that users give into streams of bytes, whether they name host files, files in the cluster, glob
// patterns or standard input.
import { closeSync, existsSync, openSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, posix } from 'node:path';
import { readDescriptor } from '../../base/descriptors.ts';
import { invalid } from '../../base/errors.ts';
import { fromSystemError, onHostPath, pathError } from '../../base/path-errors.ts';
import { compareText } from '../../base/text.ts';
import { readFile } from '../../storage/files/files.ts';
import { expandGlob, isGlob, nameMatcher } from '../../storage/files/glob.ts';
import { isDirectory, type Namespace, type Node } from '../../storage/files/namespace.ts';

/** Bytes to read once: a file of this machine or of the cluster, or standard input. */
export interface ByteSource {
  readonly name: string;
  /** The size in bytes, which is unknown for a pipe. */
  readonly size: number | undefined;
  /** The encoding of a script or a manifest, if the user named one. */
  readonly encoding?: string | undefined;
  read(): Iterable<Buffer>;
}

const CHUNK_BYTES = 1 << 18;

export function descriptorSource(descriptor: number, name: string, chunkBytes = CHUNK_BYTES): ByteSource {
  return {
    name,
    size: undefined,
    *read() {
      try {
        yield* readDescriptor(descriptor, chunkBytes);
      } catch (error) {
        throw fromSystemError(error, name);
      }
    },
  };
}

/** The path in a `file:` address, which Hadoop's tools use for this machine. */
export function pathOfFileAddress(text: string): string | undefined {
  return /^file:(?:\/\/)?(\/.*)$/s.exec(text)?.[1];
}

export function expandTilde(path: string): string {
  return path.replace(/^~(?=\/|$)/, homedir);
}

export function statHostPath(path: string): Stats {
  return onHostPath(path, () => statSync(path));
}

export function hostFileSource(path: string, stats = statHostPath(path)): ByteSource {
  if (stats.isDirectory()) throw pathError('EISDIR', path);
  if (stats.isCharacterDevice() && path !== '/dev/null') {
    throw invalid('it is a terminal or a device', 'name a file or a pipe; - is standard input').within(path);
  }
  return {
    name: path,
    size: stats.isFile() ? stats.size : undefined,
    *read() {
      // A program's standard input can be a socket, which cannot be opened again by name.
      if (path === '/dev/stdin') return yield* descriptorSource(0, path).read();
      const descriptor = onHostPath(path, () => openSync(path, 'r'));
      try {
        // A folder can hold a great many small files, and each would get a buffer of the full size.
        const chunkBytes = stats.isFile() ? Math.min(CHUNK_BYTES, stats.size + 1024) : CHUNK_BYTES;
        yield* descriptorSource(descriptor, path, chunkBytes).read();
      } finally {
        closeSync(descriptor);
      }
    },
  };
}

/** Expands a glob on the host. A pattern that exists as a literal path, or matches nothing, is returned as it is. */
export function expandHostGlob(pattern: string): string[] {
  if (!isGlob(pattern) || existsSync(pattern)) return [pattern];
  const matches = nameMatcher(basename(pattern));
  const found = expandHostGlob(dirname(pattern))
    .filter((folder) => existsSync(folder) && statHostPath(folder).isDirectory())
    .flatMap((folder) =>
      namesIn(folder)
        .filter(matches)
        .map((name) => join(folder, name)),
    );
  return found.length > 0 ? found : [pattern];
}

function namesIn(folder: string): string[] {
  return onHostPath(folder, () => readdirSync(folder)).sort(compareText);
}

export interface HostEntry {
  readonly path: string;
  /** The names that lead to it from the top. */
  readonly names: readonly string[];
  readonly stats: Stats;
}

/** A path and everything below it, in name order. Links are followed, except into a folder that holds them. */
export function* walkHost(
  path: string,
  includes: (path: string) => boolean = () => true,
  names: readonly string[] = [],
  ancestors: readonly string[] = [],
): Generator<HostEntry> {
  const stats = statHostPath(path);
  const real = stats.isDirectory() ? onHostPath(path, () => realpathSync(path)) : undefined;
  if (real !== undefined && ancestors.includes(real)) return;
  yield { path, names, stats };
  if (real === undefined) return;
  for (const name of namesIn(path)) {
    if (includes(join(path, name))) yield* walkHost(join(path, name), includes, [...names, name], [...ancestors, real]);
  }
}

/** Hadoop jobs leave markers such as `_SUCCESS` and `.part-0.crc` beside their data. */
export function isDataName(name: string): boolean {
  return !/^[._]/.test(name);
}

export function isDataNode({ path }: Node): boolean {
  return isDataName(posix.basename(path));
}

/** The entries at any depth that are data, with links resolved. */
export function dataBelow(namespace: Namespace, directory: Node, isData = isDataNode): Node[] {
  return [...namespace.walk(directory, { enters: isData })]
    .filter(isData)
    .flatMap((node) => namespace.resolve(node) ?? []);
}

/** The data files that a path or a pattern in the cluster names, with those inside any directory. */
export function clusterSources(namespace: Namespace, pattern: string): ByteSource[] {
  const matches = expandGlob(namespace, pattern);
  if (matches.length === 0) {
    throw pathError('ENOENT', pattern, 'this is a path in the cluster; write file:///... for a file on this machine');
  }
  const files = matches
    .filter((node) => node.path === pattern || isDataNode(node))
    .flatMap((node) =>
      isDirectory(node) ? dataBelow(namespace, node).filter(({ inode }) => inode.kind === 'file') : [node],
    );
  if (files.length === 0)
    throw invalid('there is no file to read', 'names that start with . or _ are skipped').within(pattern);
  return files.map((node) => ({ name: node.path, size: node.inode.size, read: () => readFile(namespace, node) }));
}
