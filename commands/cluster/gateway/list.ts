import { defineCommand } from '../../../src/core/command.ts';
import { GatewayLookup } from '../../../src/services/replication/gateway/lookup.ts';
import { loggedIn } from '../../shared/cluster.ts';
import { listRows, named } from '../shared/gateway.ts';

const SET = 'cluster gateway set -dstcluster east -gateways "gw1 gw2:7661"';

export const gatewayList = defineCommand({
  ...named('list'),
  summary: 'Show the gateways that are set for each destination cluster',
  readOnly: true,
  params: {},
  examples: [[SET, 'cluster gateway list']],
  run: (_, context) => listRows(new GatewayLookup(loggedIn(context).cluster).lists()),
});
