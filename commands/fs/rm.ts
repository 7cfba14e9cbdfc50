import { defineCommand, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { pathsParam } from '../shared/fs/operands.ts';
import { removePaths, skipTrash } from './shared/remove.ts';

export const fsRemove = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-rm'],
  summary: 'Delete files, tables and directories',
  details: 'A directory is deleted whole or not at all, and never while a volume is mounted in it. There is no trash.',
  params: {
    f: param(flag, 'Say nothing about a path that does not exist'),
    r: param(flag, 'Delete a directory with everything in it', { aliases: ['R'] }),
    skipTrash,
    path: pathsParam,
  },
  examples: [['fs -mkdir /tmp/scratch', 'fs -rm -r /tmp/scratch']],
  run: ({ path, f, r }, { cluster }) => removePaths(cluster.namespace, path, r === true, f === true),
});
