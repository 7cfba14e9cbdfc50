import { defineCommand } from '../../src/core/command.ts';
import { changeTargets, pathsParam, recursive } from '../shared/fs/operands.ts';
import { tagEntry } from '../shared/policy-tags.ts';
import { TAGGED } from './shared/tags.ts';

export const mfsRemoveAllTags = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-removeallsecuritypolicytag'],
  summary: 'Remove every policy tag from paths',
  params: { R: recursive, path: pathsParam },
  examples: [[...TAGGED, 'mfs -removeallsecuritypolicytag /apps']],
  run: (args, { cluster }) =>
    changeTargets(cluster.namespace, args, (node) => tagEntry(cluster, node, () => [], args.R)),
});
