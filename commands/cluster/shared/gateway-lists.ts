import { param } from '../../../src/core/command.ts';
import type { Output } from '../../../src/core/output.ts';
import type { GatewayList } from '../../../src/services/replication/gateway/lookup.ts';
import { clusterName } from './gateway-params.ts';

export const dstcluster = param(clusterName, 'The destination cluster', { required: true });

export function named(verb: string): { dialect: 'maprcli'; words: string[]; shortForm: string[] } {
  return { dialect: 'maprcli', words: ['cluster', 'gateway', verb], shortForm: ['gateway', verb] };
}

export function listRows(lists: readonly GatewayList[]): Output {
  return { kind: 'rows', rows: lists.map(({ cluster, gateways }) => ({ cluster, gatewayConfig: gateways })) };
}
