import { defineCommand } from '../../src/core/command.ts';
import { deleteAces } from '../../src/storage/files/attributes.ts';
import { changeTargets, pathsParam, recursive } from '../shared/fs/operands.ts';
import { takesAces } from '../shared/mfs.ts';

const SET_ACES = "mfs -setace -readdir 'g:sales' -lookupdir p -readfile 'g:sales & !u:root' /apps";

export const mfsDeleteAce = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-delace'],
  summary: 'Delete all ACEs of files and directories; the mode bits stay',
  params: { R: recursive, path: pathsParam },
  examples: [[SET_ACES, 'mfs -delace /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => {
      if (takesAces(node, args.R)) deleteAces(namespace, node);
    }),
});
