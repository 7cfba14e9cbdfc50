import type { Cluster } from '../../../src/cluster/cluster.ts';
import { param } from '../../../src/core/command.ts';
import { text } from '../../../src/core/param-types.ts';

export const nameParam = param(text('name'), 'The name of the cluster', { required: true, operand: 'or-flag' });

export function requireControl({ volumes, caller }: Cluster): void {
  volumes.transaction.requireNone();
  volumes.requireClusterAction(caller, 'fc');
}
