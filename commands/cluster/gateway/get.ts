import { defineCommand } from '../../../src/core/command.ts';
import { GatewayLookup } from '../../../src/services/replication/gateway/lookup.ts';
import { loggedIn } from '../../shared/cluster.ts';
import { dstcluster, listRows, named } from '../shared/gateway.ts';

const SET = 'cluster gateway set -dstcluster east -gateways "gw1 gw2:7661"';

export const gatewayGet = defineCommand({
  ...named('get'),
  summary: 'Show the gateways that are set for a destination cluster',
  readOnly: true,
  params: { dstcluster },
  examples: [[SET, 'cluster gateway get -dstcluster east']],
  run: (args, context) => listRows([new GatewayLookup(loggedIn(context).cluster).requireList(args.dstcluster)]),
});
