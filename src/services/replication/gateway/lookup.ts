// Finds the gateways of a destination cluster: from `cluster gateway set`, from DNS, or from mapr-clusters.conf.
import type { Resolver } from 'node:dns/promises';
import { codeOf, Errno, invalid, MaprError, within } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import type { Identity } from '../../../storage/access/caller.ts';
import type { Volumes } from '../../../storage/volumes/volumes.ts';
import { formatAddress, parseAddress, splitAddresses } from './addresses.ts';
import { confLines, confValue } from './conf.ts';

const dns = (): typeof import('node:dns/promises') => require('node:dns/promises');

export interface GatewayList {
  readonly cluster: string;
  /** The gateways' addresses, separated by spaces. */
  readonly gateways: string;
}

export interface Found {
  readonly source: 'cluster gateway set' | 'DNS' | 'mapr-clusters.conf';
  readonly addresses: readonly string[];
}

const RESOLVER_OPTIONS = { timeout: 1000, tries: 2 };

/** Where one cluster finds the gateways of others. */
export class GatewayLookup {
  constructor(private readonly cluster: Volumes) {}

  lists(): GatewayList[] {
    return this.cluster.catalog.db.all('SELECT * FROM gateway_lists ORDER BY cluster');
  }

  requireList(destination: string): GatewayList {
    const list = this.lists().find(({ cluster }) => cluster === destination);
    if (list) return list;
    throw new MaprError(Errno.notFound, `no gateways are set for ${destination}`, {
      hint: `set them with "cluster gateway set -dstcluster ${destination} -gateways <hosts>"`,
    });
  }

  set(identity: Identity, destination: string, addresses: readonly string[]): void {
    this.cluster.requireClusterAction(identity, 'fc');
    const gateways = [...new Set(addresses)].join(' ');
    this.cluster.changeCatalog(({ db }) =>
      db.run('REPLACE INTO gateway_lists VALUES (@destination, @gateways)', { destination, gateways }),
    );
  }

  delete(identity: Identity, destination: string): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(({ db }) => {
      this.requireList(destination);
      db.run('DELETE FROM gateway_lists WHERE cluster = @destination', { destination });
    });
  }

  /** The first of the three sources that names any gateway wins, whether or not those gateways answer. */
  async find(destination: string): Promise<Found> {
    const list = this.lists().find(({ cluster }) => cluster === destination);
    if (list) return { source: 'cluster gateway set', addresses: splitAddresses(list.gateways) };
    const published = await this.inDns(destination);
    if (published.length > 0) return { source: 'DNS', addresses: published };
    const nodes = this.cldbNodes(destination);
    if (nodes.length > 0) return { source: 'mapr-clusters.conf', addresses: nodes };
    throw new MaprError(Errno.unreachable, `no gateway of ${destination} is known`, {
      hint: `use "cluster gateway set", a TXT record for gateway.${destination}, or a line in conf/mapr-clusters.conf`,
    });
  }

  /** Resolves a host name with the DNS servers of gateway.conf. If it names none, resolving is left to the system. */
  async hostFor(name: string): Promise<string> {
    const resolver = /^[\d.]+$|:|^localhost$/i.test(name) ? undefined : this.ownResolver();
    return (await resolver?.resolve4(name))?.[0] ?? name;
  }

  private ownResolver(): Resolver | undefined {
    const line = confValue(this.cluster, 'gateway.conf', 'gateway.dns.servers');
    if (!line) return undefined;
    const resolver = new (dns().Resolver)(RESOLVER_OPTIONS);
    try {
      resolver.setServers(splitAddresses(line.text));
    } catch {
      throw invalid(`${quote(line.text)} is not a list of DNS servers`, 'write addresses such as 127.0.0.1:53').within(
        line.place,
      );
    }
    return resolver;
  }

  private async inDns(destination: string): Promise<string[]> {
    const name = `gateway.${destination}`;
    const resolver = this.ownResolver() ?? new (dns().Resolver)(RESOLVER_OPTIONS);
    const records = await resolver.resolveTxt(name).catch((error: unknown) => {
      if (codeOf(error)) return [];
      throw error;
    });
    // A long record comes in chunks.
    return within(`the TXT record of ${name}`, () => records.flatMap((chunks) => splitAddresses(chunks.join(''))));
  }

  /** A line is `<cluster> [option=value...] <host:port>...`, and a node's further addresses follow a `;`. */
  private cldbNodes(destination: string): string[] {
    const line = confLines(this.cluster, 'mapr-clusters.conf').find(({ text }) => text.split(/\s/)[0] === destination);
    const nodes = (line?.text.split(/[\s;,]+/) ?? []).slice(1).filter((word) => word !== '' && !word.includes('='));
    return within(line?.place ?? '', () =>
      nodes.map((node) => formatAddress({ ...parseAddress(node), port: undefined })),
    );
  }
}
