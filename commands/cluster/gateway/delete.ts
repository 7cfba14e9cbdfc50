import { defineCommand } from '../../../src/core/command.ts';
import { GatewayLookup } from '../../../src/services/replication/gateway/lookup.ts';
import { dstcluster, named } from '../shared/gateway.ts';

const SET = 'cluster gateway set -dstcluster east -gateways "gw1 gw2:7661"';

export const gatewayDelete = defineCommand({
  ...named('delete'),
  summary: 'Forget the gateways that are set for a destination cluster',
  params: { dstcluster },
  examples: [[SET, 'cluster gateway delete -dstcluster east']],
  run: (args, { cluster }) => new GatewayLookup(cluster.volumes).delete(cluster.caller, args.dstcluster),
});
