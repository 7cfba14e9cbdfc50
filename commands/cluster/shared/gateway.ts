// The flags, words and rows that the "cluster gateway" commands share.
import { type ParamType, param } from '../../../src/core/command.ts';
import type { Output } from '../../../src/core/output.ts';
import { checkClusterName } from '../../../src/services/replication/gateway/addresses.ts';
import type { GatewayList } from '../../../src/services/replication/gateway/lookup.ts';

export const clusterName: ParamType<string> = { placeholder: 'cluster', parse: checkClusterName };

export const dstcluster = param(clusterName, 'The destination cluster', { required: true });

export function named(verb: string): { dialect: 'maprcli'; words: string[]; shortForm: string[] } {
  return { dialect: 'maprcli', words: ['cluster', 'gateway', verb], shortForm: ['gateway', verb] };
}

export function listRows(lists: readonly GatewayList[]): Output {
  return { kind: 'rows', rows: lists.map(({ cluster, gateways }) => ({ cluster, gatewayConfig: gateways })) };
}
