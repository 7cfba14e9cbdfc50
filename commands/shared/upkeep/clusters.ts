import type { Cluster } from '../../../src/cluster/cluster.ts';
import { param } from '../../../src/core/command.ts';
import { text } from '../../../src/core/param-types.ts';

export const clusterParam = param(text('name'), 'Only this cluster; by default every one of the home');

export function chosenClusters(home: Cluster, name: string | undefined): Cluster[] {
  return (name === undefined ? home.clusters.names() : [name]).map((each) => home.other(each));
}
