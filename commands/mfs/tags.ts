import type { Cluster } from '../../src/cluster/cluster.ts';
import type { TagChange } from '../../src/fs/attributes.ts';
import { tagsOf } from '../../src/fs/inodes.ts';
import { adding, CREATE_POLICY, removing, tagEntry } from '../access/tagging.ts';
import { type Command, defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { policyNames } from '../core/types.ts';
import { changeTargets, pathsParam, recursive, showTargets } from '../fs/operands.ts';

const TAGGED = [CREATE_POLICY, 'mfs -setsecuritypolicytag pii /apps'];

function tagCommand(
  option: string,
  summary: string,
  changeFor: (tags: string[], cluster: Cluster) => TagChange,
): Command {
  return defineCommand({
    dialect: 'hadoop',
    words: ['mfs', option],
    summary,
    params: {
      R: recursive,
      tags: param(policyNames, 'Names of security policies, joined by commas', { operand: 'only', required: true }),
      path: pathsParam,
    },
    examples: [[CREATE_POLICY, `mfs ${option} pii /apps`]],
    run(args, { cluster }) {
      const change = changeFor(args.tags, cluster);
      return changeTargets(cluster.namespace, args, (node) => tagEntry(cluster, node, change, args.R));
    },
  });
}

export const mfsSetTags = tagCommand('-setsecuritypolicytag', 'Replace the policy tags of paths', (tags) => () => tags);
export const mfsAddTags = tagCommand('-addsecuritypolicytag', 'Add policy tags to paths', adding);
export const mfsRemoveTags = tagCommand('-removesecuritypolicytag', 'Remove policy tags from paths', (tags, cluster) =>
  removing(cluster, tags),
);

export const mfsRemoveAllTags = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-removeallsecuritypolicytag'],
  summary: 'Remove every policy tag from paths',
  params: { R: recursive, path: pathsParam },
  examples: [[...TAGGED, 'mfs -removeallsecuritypolicytag /apps']],
  run: (args, { cluster }) =>
    changeTargets(cluster.namespace, args, (node) => tagEntry(cluster, node, () => [], args.R)),
});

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
