import { hostname } from 'node:os';
import { defineCommand } from '../../../src/core/command.ts';
import { failsUnless } from '../../../src/core/output.ts';
import { requireGatewayService } from '../../../src/services/replication/destination.ts';
import { BackOffs } from '../../../src/services/replication/gateway/back-off.ts';
import { GatewayClient } from '../../../src/services/replication/gateway/client.ts';
import { GatewayLookup } from '../../../src/services/replication/gateway/lookup.ts';
import { loggedIn } from '../../shared/cluster.ts';
import { dstcluster, named } from '../shared/gateway.ts';

export const gatewayResolve = defineCommand({
  ...named('resolve'),
  summary: 'Look up the gateways of a destination cluster, and ask each whether it answers',
  details: 'The exit status is 1 if none does. failures counts those in a row; retryAt is when a write tries it again.',
  readOnly: true,
  params: { dstcluster },
  examples: [['cluster gateway resolve -dstcluster my.cluster.com']],
  async run({ dstcluster: name }, context) {
    const { cluster } = context;
    const { cluster: volumes } = loggedIn(context);
    if (cluster.clusters.has(name)) {
      requireGatewayService(cluster.other(name));
      return { kind: 'rows', rows: [{ gateway: hostname(), source: 'this home', responding: true }] };
    }
    const client = new GatewayClient(cluster, name);
    const { source, addresses } = await new GatewayLookup(volumes).find(name);
    const rows = await Promise.all(
      addresses.map(async (address) => {
        const gateway = client.withPort(address);
        const responding = (await client.ping(gateway)) === undefined;
        const { failures = 0, retryAt = 0, reason = '' } = new BackOffs(volumes, cluster.caller).of(gateway) ?? {};
        return { gateway, source, responding, failures, retryAt, reason };
      }),
    );
    return [{ kind: 'rows', rows }, ...failsUnless(rows.some(({ responding }) => responding))];
  },
});
