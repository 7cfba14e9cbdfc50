import { defineCommand } from '../../src/core/command.ts';
import { rightsCarriedBy } from '../../src/storage/access/file-aces.ts';
import { formatMode } from '../../src/storage/access/mode.ts';
import { readAttributes } from '../../src/storage/files/auditing.ts';
import { acesOf } from '../../src/storage/files/inodes.ts';
import { isDirectory } from '../../src/storage/files/namespace.ts';
import { factSheet } from '../shared/fs/layout.ts';
import { pathsParam, recursive, showTargets } from '../shared/fs/operands.ts';
import { takesAces } from '../shared/mfs.ts';

const SET_ACES = "mfs -setace -readdir 'g:sales' -lookupdir p -readfile 'g:sales & !u:root' /apps";

export const mfsGetAce = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-getace'],
  summary: 'Show the ACEs and the mode of files and directories',
  params: { R: recursive, path: pathsParam },
  examples: [[SET_ACES, 'mfs -getace /apps']],
  run: (args, { cluster: { namespace } }) =>
    showTargets(namespace, args, (node, path) => {
      if (!takesAces(node, args.R)) return undefined;
      readAttributes(namespace.caller, node, 'GETPERM');
      const { inode } = node;
      const aces = acesOf(inode);
      return factSheet(path, {
        ...Object.fromEntries(rightsCarriedBy(inode.kind).map((right) => [right, aces[right] ?? ''])),
        ...(isDirectory(node) && { inherit: inode.inherits === 1 }),
        mode: formatMode(inode.mode),
      });
    }),
});
