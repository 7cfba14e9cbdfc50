// How commands name a cluster or its node, and the rights that they need there.

import type { Cluster } from '../../src/cluster/cluster.ts';
import type { ParamType } from '../../src/core/command.ts';
import { param } from '../../src/core/command.ts';
import type { Context } from '../../src/core/context.ts';
import { text } from '../../src/core/param-types.ts';
import { ClusterNode } from '../../src/storage/node/node.ts';

export const clusterNameParam = param(text('name'), 'The name of the cluster', { required: true, operand: 'or-flag' });

export function requireControl({ volumes, caller }: Cluster): void {
  volumes.transaction.requireNone();
  volumes.requireClusterAction(caller, 'fc');
}

export const clusterParam = param(text('name'), 'Only this cluster; by default every one of the home');

export function chosenClusters(home: Cluster, name: string | undefined): Cluster[] {
  return (name === undefined ? home.clusters.names() : [name]).map((each) => home.other(each));
}

/** Reading the cluster's state needs the action `login`. */
export function loggedIn({ cluster: { volumes, caller } }: Context): ClusterNode {
  volumes.requireClusterAction(caller, 'login');
  return new ClusterNode(volumes);
}

/** Names that come as one word or as several. */
export const nodeNames: ParamType<string[]> = { placeholder: 'node', parse: (typed) => typed.trim().split(/[\s,]+/) };
