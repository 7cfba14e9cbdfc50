import { defineCommand } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { tagsOf } from '../../src/storage/files/inodes.ts';
import { pathsParam, recursive, showTargets } from '../shared/fs/operands.ts';
import { TAGGED } from './shared/tags.ts';

export const mfsGetTags = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-getsecuritypolicytag'],
  summary: 'Show the policy tags of paths',
  params: { R: recursive, path: pathsParam },
  examples: [[...TAGGED, 'mfs -getsecuritypolicytag /apps']],
  run: (args, { cluster }) =>
    showTargets(cluster.namespace, args, (node, path) => {
      const tags = tagsOf(node.inode);
      const isOnlyPath = !args.R && args.path.length === 1 && args.path[0]?.absolute === node.path;
      return say(`[${tags.join(', ')}]${isOnlyPath ? '' : ` ${path}`}`, { path, tags });
    }),
});
