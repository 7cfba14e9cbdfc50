import type { ParamType } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import { ClusterNode } from '../../../src/storage/node/node.ts';

/** Reading the cluster's state needs the action `login`. */
export function loggedIn({ cluster: { volumes, caller } }: Context): ClusterNode {
  volumes.requireClusterAction(caller, 'login');
  return new ClusterNode(volumes);
}

/** Names that come as one word or as several. */
export const nodeNames: ParamType<string[]> = { placeholder: 'node', parse: (typed) => typed.trim().split(/[\s,]+/) };
