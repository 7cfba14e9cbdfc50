import { Errno, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { ClusterNode } from '../../storage/node/node.ts';
import { GatewayClient, type Manner } from './gateway/client.ts';
import { Reception } from './reception.ts';

type Ask<Name extends keyof Reception> = Parameters<Reception[Name]>[0];
type Answer<Name extends keyof Reception> = ReturnType<Reception[Name]>;

/** Asks a cluster of this home directly, and any other through one of its gateways. */
export async function ask<Name extends keyof Reception>(
  source: Cluster,
  destination: string,
  name: Name,
  request: Ask<Name>,
  manner: Manner = { insists: true },
): Promise<Answer<Name>> {
  if (!source.clusters.has(destination)) return new GatewayClient(source, destination, manner).call(name, request);
  const cluster = source.other(destination);
  if (name === 'deliver') requireGatewayService(cluster);
  const reception = new Reception(cluster, source.volumes.clusterName);
  return (reception[name] as (request: Ask<Name>) => Answer<Name>)(request);
}

/** Within a home no process is needed, but a stopped gateway stops delivery as it does on a cluster. */
export function requireGatewayService({ volumes }: Cluster): void {
  if (!new ClusterNode(volumes).stoppedServices().includes('gateway')) return;
  throw new MaprError(Errno.unreachable, `the gateway service of ${volumes.clusterName} is stopped`, {
    hint: `start it with "node services -cluster ${volumes.clusterName} -name gateway -action start -nodes localhost"`,
  });
}
