import type { ParamType } from '../../../src/core/command.ts';
import { checkClusterName } from '../../../src/services/replication/gateway/addresses.ts';

export const clusterName: ParamType<string> = { placeholder: 'cluster', parse: checkClusterName };
