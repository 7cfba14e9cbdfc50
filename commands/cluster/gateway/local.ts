import { hostname } from 'node:os';
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import { asLines, say } from '../../../src/core/output.ts';
import { choice } from '../../../src/core/param-types.ts';
import { Listeners } from '../../../src/storage/node/listeners.ts';
import { loggedIn } from '../../shared/cluster.ts';
import { named } from '../shared/gateway.ts';

/** The node itself, where there is no process. */
function ownGateways({ volumes }: Cluster): string[] {
  const addresses = new Listeners(volumes)
    .list()
    .map(({ address }) => address.replace(/^(0\.0\.0\.0|\[::\])(?=:)/, hostname()));
  return addresses.length > 0 ? addresses : [hostname()];
}

export const gatewayLocal = defineCommand({
  ...named('local'),
  summary: "Show this cluster's own gateways, for -gateways or for a zone file",
  readOnly: true,
  params: { format: param(choice('text', 'dns'), 'The layout', { default: 'text' }) },
  examples: [['cluster gateway local'], ['cluster gateway local -format dns']],
  run({ format }, context) {
    const { clusterName: name } = loggedIn(context).cluster;
    const gateways = ownGateways(context.cluster).join(' ');
    const line = format === 'dns' ? `gateway.${name} IN TXT "${gateways}"` : gateways;
    return say(line, { gatewayinfo: line });
  },
  layout: asLines('gatewayinfo'),
});
