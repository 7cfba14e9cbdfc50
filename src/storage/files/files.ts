import { posix } from 'node:path';
import { latestReached } from '../../base/clock.ts';
import { DAY_MS } from '../../base/dates.ts';
import { Errno, hasId, invalid, MaprError } from '../../base/errors.ts';
import { pathError } from '../../base/path-errors.ts';
import type { Caller } from '../access/caller.ts';
import { enforce } from '../access/ruling.ts';
import { metered, meteredRead } from '../volumes/metering.ts';
import type { VolumeWrite } from '../volumes/volume.ts';
import { auditedRead, auditOf, ifRefused } from './auditing.ts';
import { appendChunks, type Extent, readChunks, truncateChunks } from './chunks.ts';
import { readInode, saveInode, tagsOf } from './inodes.ts';
import type { Attributes, Namespace, Node } from './namespace.ts';
import { fileRulings } from './permissions.ts';

// Reads and writes the content of files. All access to file content goes through this module.

export function requireFile({ path, inode }: Node): void {
  if (inode.kind === 'directory') throw pathError('EISDIR', path);
  if (inode.kind === 'stream')
    throw invalid('Is a stream', `read it with "stream consume ${path}:<topic>"`).with({ place: path });
  if (inode.kind !== 'file') throw invalid('Is a table', `read it with "find ${path}"`).with({ place: path });
}

/** Checks the right to read at once, and streams the content when asked. A negative `offset` counts from the end. */
export function readFile(
  namespace: Namespace,
  entry: Node,
  offset = 0,
  length = Number.POSITIVE_INFINITY,
): Iterable<Buffer> {
  const node = namespace.requireTarget(entry);
  const { caller } = namespace;
  auditedRead(auditOf(caller, 'READ', [node]), () => {
    requireFile(node);
    node.volume.requireRead(caller, node.path);
    namespace.requireRight(node, 'readfile');
  });
  noteAccess(caller, node);
  const content = node.volume.db.consistently(() => contentOf(node, offset, length));
  return meteredRead(node.volume, caller, content, (piece) => piece.length);
}

function* contentOf({ path, volume, inode }: Node, offset: number, length: number): Generator<Buffer> {
  // The size is read again, since the end of a log may have been rewritten after the file was looked up.
  const { size } = readInode(volume.db, inode.ino) ?? inode;
  const start = offset < 0 ? Math.max(0, size + offset) : Math.min(offset, size);
  const end = Math.min(size, start + length);
  let reached = start;
  for (const chunk of readChunks(volume, inode.ino, start, end, path)) {
    reached += chunk.length;
    yield chunk;
  }
  if (reached === end) return;
  throw new MaprError(Errno.io, 'the file was replaced or removed as it was opened', {
    place: path,
    hint: 'try again',
  });
}

/** Updates the access time, if the volume tracks it and its interval has passed. A failure does not fail the read. */
export function noteAccess(caller: Caller, { path, volume, inode }: Node): void {
  const { atimeUpdateInterval: days, readonly, source } = volume.settings();
  if (!days || readonly || source || volume.db.isView) return;
  const now = caller.now();
  if (inode.accessed <= latestReached(now) && now - inode.accessed <= days * DAY_MS) return;
  try {
    volume.writeAsSystem(caller, path, (write) => {
      const current = readInode(write.db, inode.ino);
      if (current) saveInode(write, { ...current, accessed: write.now });
    });
  } catch (error) {
    if (!hasId(error, Errno.busy, Errno.noSpace, Errno.readOnly)) throw error;
    caller.warn(`the access time of ${path} is not updated: ${error.message}`);
  }
}

export interface WriteOptions {
  readonly overwrite?: boolean | undefined;
  readonly attributes?: Attributes | undefined;
}

/** Writes a file atomically: readers see the old file, or none, until the new one is complete. */
export function writeFile(
  namespace: Namespace,
  path: string,
  chunks: Iterable<Buffer>,
  options: WriteOptions = {},
): void {
  namespace.creating('CREATE', path, () =>
    writeFileIn(namespace, namespace.parentFor(path), posix.basename(path), chunks, options),
  );
}

export function writeFileIn(
  namespace: Namespace,
  directory: Node,
  name: string,
  chunks: Iterable<Buffer>,
  { overwrite, attributes }: WriteOptions,
): Node {
  const { caller } = namespace;
  const create = (kept?: Attributes): Node =>
    namespace.createIn(directory, name, { kind: 'file', ...attributes, ...kept }, (write, node) => {
      enforce(node.volume.policyVerdict(caller, tagsOf(node.inode), 'writefile', node.path).rulings);
      const inode = { ...node.inode, ...addContent(namespace, write, node, chunks) };
      if (inode.size > 0) {
        saveInode(write, inode);
        auditOf(caller, 'WRITE', [node])?.changed();
      }
      return { ...node, inode };
    });
  if (!overwrite) return create();
  return directory.volume.write(caller, posix.join(directory.path, name), () => {
    const present = namespace.child(directory, name);
    if (present?.inode.kind !== 'file' && present?.inode.kind !== 'symlink') return create();
    // Replacing a file would otherwise be a way round the ACEs and the policies that guard it, or a way to lose them.
    const { aces, tags, mode, owner, ownerGroup } = present.inode;
    const isGuarded = aces !== null || tags !== null;
    if (isGuarded) beforeWriting(namespace, present, () => requireWritable(namespace, present));
    namespace.remove(present);
    return create(isGuarded ? { aces, tags, mode, owner, ownerGroup } : {});
  });
}

/** Adds content to a file. Creating an empty file does not count as a write. */
function addContent(
  { caller }: Namespace,
  write: VolumeWrite,
  { volume, inode }: Node,
  chunks: Iterable<Buffer>,
): Extent {
  return metered(
    volume,
    caller,
    'write',
    () => appendChunks(write, inode, chunks),
    ({ size }) => size - inode.size || undefined,
  );
}

export function requireWritable({ caller }: Namespace, node: Node): void {
  requireFile(node);
  enforce(fileRulings(caller, node, 'writefile'));
}

/** Runs the steps that lead up to a write of the file, so that a refusal among them is logged as one of that write. */
export function beforeWriting<T>({ caller }: Namespace, file: Node, work: () => T): T {
  return ifRefused(auditOf(caller, 'WRITE', [file]), work);
}

export function appendFile(namespace: Namespace, file: Node, chunks: Iterable<Buffer>): void {
  namespace.update(
    file,
    (node, write) => {
      requireWritable(namespace, node);
      return { ...addContent(namespace, write, node, chunks), modified: write.now };
    },
    'WRITE',
  );
}

export function truncateFile(namespace: Namespace, file: Node, length: number): void {
  namespace.update(
    file,
    (node, write) => {
      const { path, inode } = node;
      requireWritable(namespace, node);
      if (length > inode.size) {
        throw invalid(`Cannot truncate to a larger file size`, `it has ${inode.size} bytes`).with({ place: path });
      }
      return length === inode.size ? {} : { ...truncateChunks(write, node, length), modified: write.now };
    },
    'TRUNCATE',
  );
}
