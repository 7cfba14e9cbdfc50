import type { IncomingMessage } from 'node:http';
import { codeOf, Errno, MaprError } from '../../../base/errors.ts';
import { openResponse } from '../../../base/http.ts';
import { once } from '../../../base/lazy.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { Scratch } from '../../../formats/scratch.ts';
import type { Compression } from '../../../storage/files/compression.ts';
import { formatAddress, parseAddress } from './addresses.ts';
import { BackOffs } from './back-off.ts';
import { usualPort } from './conf.ts';
import { logGateway } from './log.ts';
import { GatewayLookup } from './lookup.ts';
import { pause } from './pause.ts';
import { type Ticket, Tickets } from './tickets.ts';
import { type Body, errorOf, PROTOCOL, packBody, REFUSED, type Refusal, readBody, TLS } from './wire.ts';

export interface Manner {
  /** Also tries the gateways that are being left alone after a failure. */
  readonly insists: boolean;
  readonly compression?: Compression;
}

const HANDSHAKE_MS = 5000;
/** A gateway is silent while it waits for a volume's lock, or prepares the dump of a large one. */
const IDLE_TIMEOUT_MS = { call: 120_000, download: 3_600_000 };

/** Undefined for an error that is not the network's. */
function reasonOf(error: unknown): string | undefined {
  if (error instanceof MaprError) return undefined;
  const isRefused = /psk identity|decrypt|bad record mac/i.test(String(error).replaceAll('_', ' '));
  return isRefused ? 'it does not accept the ticket' : codeOf(error);
}

/** Calls a cluster in another home, through the first of its gateways that answers. */
export class GatewayClient {
  private readonly ticket: Ticket;
  private readonly lookup: GatewayLookup;
  private readonly backOffs: BackOffs;

  constructor(
    private readonly cluster: Cluster,
    private readonly destination: string,
    private readonly manner: Manner = { insists: true },
  ) {
    const { volumes, caller, clusters } = cluster;
    this.ticket = new Tickets(volumes).requireHeld(destination, clusters.names());
    this.lookup = new GatewayLookup(volumes);
    this.backOffs = new BackOffs(volumes, caller);
  }

  call<T>(operation: string, request: unknown): Promise<T> {
    return this.throughAny(operation, request, IDLE_TIMEOUT_MS.call, (response) => readBody<T>(response));
  }

  /** The bytes wait in a temporary file until all have come. */
  download(operation: string, request: unknown, bytesPerSecond = Number.POSITIVE_INFINITY): Promise<Scratch> {
    const { checkCancelled } = this.cluster.volumes.catalog.db.options;
    async function* paced(response: IncomingMessage): AsyncGenerator<Buffer> {
      let due = performance.now();
      for await (const chunk of response) {
        checkCancelled?.();
        due += (chunk.length / bytesPerSecond) * 1000;
        if (due > performance.now()) await pause(due - performance.now());
        yield chunk;
      }
    }
    return this.throughAny(operation, request, IDLE_TIMEOUT_MS.download, (response) => Scratch.of(paced(response)));
  }

  /** Why a gateway does not answer, or undefined if it does. */
  async ping(address: string): Promise<string | undefined> {
    const result = await this.attempt(address, 'ping', packBody({}), HANDSHAKE_MS, readBody);
    return 'reason' in result ? result.reason : undefined;
  }

  withPort(address: string): string {
    const { host, port = usualPort(this.cluster.volumes) } = parseAddress(address);
    return formatAddress({ host, port });
  }

  private async throughAny<T>(
    operation: string,
    request: unknown,
    idleTimeoutMs: number,
    read: (response: IncomingMessage) => Promise<T>,
  ): Promise<T> {
    const { destination, backOffs, manner } = this;
    const body = once(() => packBody(request, manner.compression));
    const addresses = (await this.lookup.find(destination)).addresses.map((each) => this.withPort(each));
    const due = addresses.filter((address) => !backOffs.resting(address));
    for (const address of new Set(manner.insists ? [...due, ...addresses] : due)) {
      const result = await this.attempt(address, operation, body(), idleTimeoutMs, read);
      if ('answer' in result) return result.answer;
    }
    const reasons = addresses.map((address) => `${address}: ${backOffs.of(address)?.reason ?? 'it did not answer'}`);
    throw new MaprError(Errno.unreachable, `no gateway of ${destination} answers (${reasons.join('; ')})`, {
      hint: `check them with "cluster gateway resolve -dstcluster ${destination}"`,
    });
  }

  private async attempt<T>(
    address: string,
    operation: string,
    body: Body,
    idleTimeoutMs: number,
    read: (response: IncomingMessage) => Promise<T>,
  ): Promise<{ answer: T } | { reason: string }> {
    try {
      const response = await this.post(address, operation, body, idleTimeoutMs);
      this.backOffs.answered(address);
      if (response.statusCode === REFUSED) throw errorOf(await readBody<Refusal>(response));
      return { answer: await read(response) };
    } catch (error) {
      const reason = reasonOf(error);
      if (reason === undefined) throw error;
      const seconds = this.backOffs.failed(address, reason) / 1000;
      logGateway(
        this.cluster.volumes,
        'WARN',
        `gateway ${address} of ${this.destination}: ${reason}; next try in ${seconds} s`,
      );
      return { reason };
    }
  }

  private async post(
    address: string,
    operation: string,
    { headers, data }: Body,
    idleTimeoutMs: number,
  ): Promise<IncomingMessage> {
    const { host, port } = parseAddress(address);
    const { source: identity, key } = this.ticket;
    const options = {
      ...TLS,
      protocol: 'https:',
      path: `/${PROTOCOL}/${operation}`,
      host: await this.lookup.hostFor(host),
      port,
      method: 'POST',
      headers,
      body: data,
      connectTimeoutMs: HANDSHAKE_MS,
      idleTimeoutMs,
      agent: false,
      pskCallback: () => ({ identity, psk: Buffer.from(key, 'hex') }),
      // The one cipher on offer has no certificate; the key proves the gateway.
      checkServerIdentity: () => undefined,
    };
    return openResponse(options);
  }
}
