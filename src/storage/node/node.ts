// A local cluster has one node, which is this machine. This module holds that node's ids, topology and services.
import { hostname } from 'node:os';
import { Errno, MaprError } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Identity } from '../access/caller.ts';
import { ROOT_VOLUME_ID } from '../volumes/catalog.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { Listeners } from './listeners.ts';
import { isThisMachine } from './machine.ts';

/** The services of the node, with their display names. Only the gateway's state has any effect. */
export const SERVICES: ReadonlyMap<string, string> = new Map([
  ['apiserver', 'APIServer'],
  ['cldb', 'CLDB'],
  ['fileserver', 'FileServer'],
  ['gateway', 'GatewayService'],
  ['hoststats', 'HostStats'],
  ['nfs', 'NFS Gateway'],
]);

/** The one node of a cluster: this machine. */
export class ClusterNode {
  readonly hostname = hostname();

  constructor(readonly cluster: Volumes) {}

  /** Both ids come from the root volume's UUID, so they last as long as the cluster does. */
  get ids(): { cluster: string; node: string } {
    const hex = this.cluster.get(ROOT_VOLUME_ID).record().uuid.replaceAll('-', '');
    const decimal = (digits: string): string => BigInt(`0x${digits}`).toString();
    return { cluster: decimal(hex.slice(0, 15)), node: decimal(hex.slice(-15)) };
  }

  get rack(): string {
    return this.cluster.catalog.db.one<{ topology: string }>('SELECT topology FROM node').topology;
  }

  get topology(): string {
    return `${this.rack.replace(/\/$/, '')}/${this.hostname}`;
  }

  /** Refuses a name, an address or an id that is not this node's. */
  requireNamed(name: string): void {
    if (isThisMachine(name) || name === this.ids.node) return;
    throw new MaprError(Errno.notFound, `No such node: ${quote(name)}`, { hint: `the only node is ${this.hostname}` });
  }

  move(identity: Identity, topology: string): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(({ db }) => db.run('UPDATE node SET topology = @topology', { topology }));
  }

  stoppedServices(): string[] {
    return [...this.cluster.catalog.db.column<string>('SELECT name FROM stopped_services')];
  }

  /** Lists the services that should be running, but whose processes have all died. */
  failedServices(): string[] {
    return !this.stoppedServices().includes('gateway') && new Listeners(this.cluster).haveFailed() ? ['gateway'] : [];
  }

  runningServices(): string[] {
    const stopped = [...this.stoppedServices(), ...this.failedServices()];
    return [...SERVICES.keys()].filter((name) => !stopped.includes(name));
  }

  /** Sets each service named to running or stopped. */
  setServices(identity: Identity, runs: ReadonlyMap<string, boolean>): void {
    this.cluster.requireClusterAction(identity, 'ss');
    this.cluster.changeCatalog(({ db }) => {
      for (const [name, isRunning] of runs) {
        if (!SERVICES.has(name)) {
          throw new MaprError(Errno.notFound, `Service ${quote(name)} is not configured on ${this.hostname}`, {
            hint: didYouMean(name, [...SERVICES.keys()]),
          });
        }
        db.run(
          isRunning
            ? 'DELETE FROM stopped_services WHERE name = @name'
            : 'REPLACE INTO stopped_services VALUES (@name)',
          { name },
        );
      }
    });
  }
}
