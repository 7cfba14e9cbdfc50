import { sleep } from '../../base/descriptors.ts';
import { pathError } from '../../base/path-errors.ts';
import { readFile } from './files.ts';
import { readInode } from './inodes.ts';
import type { Namespace, Node } from './namespace.ts';

/** Between naps it looks whether the user has given up. */
const NAP_MS = 50;

function pause({ volume }: Node, milliseconds: number): void {
  for (let left = milliseconds; left > 0; left -= NAP_MS) {
    sleep(Math.min(left, NAP_MS));
    volume.db.options.checkCancelled?.();
  }
}

/** The last bytes of a file, and then whatever is appended. The right to read is checked for each addition. */
export function followFile(namespace: Namespace, entry: Node, lastBytes: number, pauseMs: number): Iterable<Buffer> {
  const file = namespace.requireTarget(entry);
  let offset = Math.max(0, file.inode.size - lastBytes);
  let chunks = readFile(namespace, file, offset);
  return (function* () {
    for (;;) {
      for (const chunk of chunks) {
        offset += chunk.length;
        yield chunk;
      }
      pause(file, pauseMs);
      const inode = readInode(file.volume.db, file.inode.ino);
      if (!inode) throw pathError('ENOENT', file.path, 'it was removed or replaced while it was followed');
      offset = Math.min(offset, inode.size);
      chunks = offset < inode.size ? readFile(namespace, { ...file, inode }, offset) : [];
    }
  })();
}
