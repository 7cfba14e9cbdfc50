import { defineCommand } from '../../src/core/command.ts';
import { pathsParam } from '../shared/fs/operands.ts';
import { removePaths, skipTrash } from './shared/remove.ts';

export const fsRemoveRecursively = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rmr'],
  summary: 'The same as fs -rm -r',
  params: { skipTrash, path: pathsParam },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rmr /tmp/scratch']],
  run: ({ path }, { cluster }) => removePaths(cluster.namespace, path, true, false),
});
