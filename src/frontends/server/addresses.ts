import { hostname } from 'node:os';
import type { Addresses, ListenerName, ServeOptions } from '../../core/serving.ts';
import { formatAddress } from '../../services/replication/gateway/addresses.ts';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1)$/i.test(host);
}

export function nameForClients(listening: string): string {
  return listening === '0.0.0.0' || listening === '::' ? hostname() : listening;
}

/** What a client would be given for each listener. */
export function addressesOf({ host, tls }: ServeOptions, ports: ReadonlyMap<ListenerName, number>): Addresses {
  const entries = [...ports].flatMap(([name, port]): [string, string][] => {
    const address = formatAddress({ host: nameForClients(host), port });
    const url = `${tls ? 'https' : 'http'}://${address}`;
    if (name === 'kafka') return [[name, address]];
    if (name === 'grpc') return [[name, `${address}?auth=basic;ssl=${tls !== undefined}`]];
    return name === 'admin'
      ? [[name, url]]
      : [
          [name, url],
          ['graphql', `${url}/graphql`],
        ];
  });
  return Object.fromEntries(entries);
}
