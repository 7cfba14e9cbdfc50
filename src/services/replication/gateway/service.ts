import type { Cluster } from '../../../cluster/cluster.ts';
import { Listeners } from '../../../storage/node/listeners.ts';
import { ClusterNode } from '../../../storage/node/node.ts';
import { drainAll } from '../delivery.ts';
import { logGateway } from './log.ts';
import { type OwnProgram, Supervisor } from './supervisor.ts';

/** Stops or starts the gateway service with its processes. Once it runs, the queues of this home are worked off. */
export async function setGatewayService(cluster: Cluster, program: OwnProgram, runs: boolean): Promise<void> {
  const { volumes, caller, clusters } = cluster;
  const supervisor = new Supervisor(cluster, program);
  const listeners = new Listeners(volumes).list();
  new ClusterNode(volumes).setServices(caller, new Map([['gateway', runs]]));
  logGateway(
    volumes,
    'INFO',
    `${caller.user.name} ${runs ? 'started' : 'stopped'} the gateway service`,
    'gatewayinit.log',
  );
  if (!runs) return supervisor.awaitStopped(listeners.map(({ address }) => address));
  for (const { address, isSupervised } of listeners) if (isSupervised) await supervisor.start(address);
  for (const name of clusters.names()) await drainAll(cluster.other(name), false);
}
