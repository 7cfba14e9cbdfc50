import { defineCommand } from '../../src/core/command.ts';
import { eachEntry, pathsParam } from '../shared/fs/operands.ts';

export const mfsRemove = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-rmr'],
  summary: 'Delete paths with everything below them, silently',
  params: { path: pathsParam },
  examples: [['fs -mkdir /tmp/scratch', 'mfs -rmr /tmp/scratch']],
  run: ({ path }, { cluster: { namespace } }) => eachEntry(namespace, path, (node) => namespace.remove(node)),
});
