// Declares the mfs commands that change the security policies of a path.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Command, defineCommand, param } from '../../../src/core/command.ts';
import { policyNames } from '../../../src/core/param-types.ts';
import type { TagChange } from '../../../src/storage/files/attributes.ts';
import { changeTargets, pathsParam, recursive } from '../../shared/fs/operands.ts';
import { CREATE_POLICY, tagEntry } from '../../shared/policy-tags.ts';

export const TAGGED = [CREATE_POLICY, 'mfs -setsecuritypolicytag pii /apps'];

export function tagCommand(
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
