import { checkClusterName } from '../../src/replication/gateway/addresses.ts';
import type { ParamType } from '../core/declare.ts';

export const clusterName: ParamType<string> = { placeholder: 'cluster', parse: checkClusterName };
