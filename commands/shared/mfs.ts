// The flags for a file's ACEs and settings, which the mfs commands share with others.
import { invalid } from '../../src/base/errors.ts';
import { choice } from '../../src/core/param-types.ts';
import type { FileRight } from '../../src/storage/access/file-aces.ts';
import { COMPRESSIONS } from '../../src/storage/files/compression.ts';
import { isDataset } from '../../src/storage/files/inodes.ts';
import type { Node } from '../../src/storage/files/namespace.ts';

export const directoryCompression = choice('on', ...COMPRESSIONS);
export const onOrOff = choice('on', 'off');

export const RIGHT_HELP: Readonly<Record<FileRight, string>> = {
  readfile: 'Who may read a file',
  writefile: 'Who may write a file',
  executefile: 'Who may execute a file',
  readdir: 'Who may list a directory',
  addchild: 'Who may add an entry to a directory',
  deletechild: 'Who may delete an entry from a directory',
  lookupdir: 'Who may look a name up in a directory',
};

/** A table or a stream has ACEs of its own. Below a directory it is passed over. */
export function takesAces({ path, inode }: Node, isRecursive: boolean | undefined): boolean {
  if (!isDataset(inode.kind) || isRecursive) return !isDataset(inode.kind);
  const commands = inode.kind === 'table' ? '"table edit" and "table cf edit"' : '"stream edit"';
  throw invalid(`Is a ${inode.kind}`, `its ACEs belong to ${commands}`).within(path);
}
