import { Errno, invalid, MaprError } from '../base/errors.ts';
import { pathError } from '../base/path-errors.ts';
import { readChunks, writeChunks } from './chunks.ts';
import { type NewInode, saveInode } from './inodes.ts';
import type { Namespace, Node } from './namespace.ts';

/** Checks the right to read at once, and streams the content when asked. */
export function readFile(namespace: Namespace, node: Node): Iterable<Buffer> {
  const { path, volume, inode } = node;
  if (inode.kind === 'directory') throw pathError('EISDIR', path);
  if (inode.kind !== 'file') throw invalid('Is a table', `read it with "find ${path}"`).with({ place: path });
  volume.requireRead(namespace.caller, path);
  namespace.requireMode(node, 'read');
  return contentOf(node);
}

function* contentOf({ path, volume, inode }: Node): Generator<Buffer> {
  let size = 0;
  for (const chunk of readChunks(volume.db, inode.ino)) {
    size += chunk.length;
    yield chunk;
  }
  if (size === inode.size) return;
  throw new MaprError(Errno.io, 'the file was replaced or removed as it was opened', {
    place: path,
    hint: 'try again',
  });
}

export interface WriteOptions {
  readonly overwrite?: boolean | undefined;
  readonly attributes?: Partial<Pick<NewInode, 'mode' | 'modified'>>;
}

/** Readers see the old file, or none, until the new one is whole. */
export function writeFile(
  namespace: Namespace,
  path: string,
  pieces: Iterable<Buffer>,
  options: WriteOptions = {},
): void {
  namespace.parentFor(path).volume.write(namespace.caller, path, () => {
    const present = options.overwrite ? namespace.find(path) : undefined;
    if (present?.inode.kind === 'file') namespace.remove(present);
    namespace.create(path, { kind: 'file', ...options.attributes }, (write, { inode }) => {
      saveInode(write, { ...inode, size: writeChunks(write, inode.ino, pieces) });
    });
  });
}
