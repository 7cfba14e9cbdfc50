import { defineCommand, param } from '../../../src/core/command.ts';
import { splitAddresses } from '../../../src/services/replication/gateway/addresses.ts';
import { GatewayLookup } from '../../../src/services/replication/gateway/lookup.ts';
import { dstcluster, named } from '../shared/gateway.ts';

const SET = 'cluster gateway set -dstcluster east -gateways "gw1 gw2:7661"';

export const gatewaySet = defineCommand({
  ...named('set'),
  summary: 'Name the gateways of a destination cluster',
  details: 'They are tried in this order. The list comes before DNS and mapr-clusters.conf.',
  params: {
    dstcluster,
    gateways: param(
      { placeholder: 'host[:port]', reaches: () => 'the network', parse: splitAddresses },
      'The gateways',
      {
        required: true,
        many: true,
      },
    ),
  },
  examples: [[SET]],
  run: (args, { cluster }) =>
    new GatewayLookup(cluster.volumes).set(cluster.caller, args.dstcluster, args.gateways.flat()),
});
