import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server as TcpServer } from 'node:net';
import { codeOf, Errno, MaprError, notSupported } from '../../../base/errors.ts';
import { https } from '../../../base/http.ts';
import type { Cluster } from '../../../cluster/cluster.ts';
import { errorForClient, tierFolders, withoutHostPaths } from '../../../cluster/host-paths.ts';
import { Listeners } from '../../../storage/node/listeners.ts';
import { homeOf } from '../../../storage/replica-queue/folders.ts';
import { identityOfActor } from '../../../storage/replica-queue/upstreams.ts';
import { deliverQueued, drainAll } from '../delivery.ts';
import { requireGatewayService } from '../destination.ts';
import { formatAddress, type HostPort } from './addresses.ts';
import { logGateway } from './log.ts';
import { answerTo } from './operations.ts';
import { pause } from './pause.ts';
import { type IssuedTicket, Tickets } from './tickets.ts';
import { PROTOCOL, packBody, REFUSED, readBody, refusalOf, TLS } from './wire.ts';

export const WATCH_MS = 100;
const PUMP_MS = 500;
const HANDSHAKE_MS = 10_000;

/** Returns the address that it got. */
export function listenOn(server: TcpServer, { host, port }: HostPort): Promise<string> {
  return new Promise((resolve, reject) => {
    server.once('error', (error) => {
      const hint = 'choose an address of this machine and a free port with --listen';
      reject(
        new MaprError(Errno.busy, `cannot listen there (${codeOf(error)})`, {
          place: formatAddress({ host, port }),
          hint,
        }),
      );
    });
    server.listen({ host, port }, () =>
      resolve(formatAddress({ host, port: (server.address() as { port: number }).port })),
    );
  });
}

/** One gateway of a cluster. It takes requests from other homes, and works off this cluster's own queues. */
export class Gateway {
  private readonly tickets = new WeakMap<object, IssuedTicket>();
  private address = '';

  constructor(private readonly cluster: Cluster) {}

  /** Runs until it is told to stop, through the catalog, or until its time is up. */
  async serve(wanted: HostPort, durationMs: number, onListening: (address: string) => void): Promise<void> {
    const { cluster } = this;
    const { volumes, caller } = cluster;
    volumes.transaction.requireNone();
    volumes.requireClusterAction(caller, 'ss');
    requireGatewayService(cluster);
    const server = this.createServer();
    const listeners = new Listeners(volumes);
    this.address = await listenOn(server, wanted);
    let lock: { close(): void } | undefined;
    let pumping: Promise<void> | undefined;
    try {
      lock = listeners.enter(this.address);
      this.log('INFO', 'listening');
      onListening(this.address);
      const end = performance.now() + durationMs;
      for (let pumpAt = 0; performance.now() < end && listeners.isWanted(this.address); await pause(WATCH_MS)) {
        volumes.catalog.db.options.checkCancelled?.();
        if (pumping || performance.now() < pumpAt) continue;
        pumping = this.pump().finally(() => {
          [pumping, pumpAt] = [undefined, performance.now() + PUMP_MS];
        });
      }
      this.log('INFO', 'stopped');
    } finally {
      server.close().closeAllConnections();
      lock?.close();
      await pumping;
    }
  }

  private createServer(): ReturnType<ReturnType<typeof https>['createServer']> {
    const pskCallback = (socket: object, source: string): Buffer | null => {
      const ticket = new Tickets(this.cluster.volumes).issuedTo(source);
      if (ticket) this.tickets.set(socket, ticket);
      return ticket ? Buffer.from(ticket.key, 'hex') : null;
    };
    return https()
      .createServer({ ...TLS, pskCallback, handshakeTimeout: HANDSHAKE_MS, requestTimeout: 0 })
      .on('request', (request, response) => this.handle(request, response))
      .on('tlsClientError', (error) => this.log('WARN', `refused a connection: ${codeOf(error) ?? error.message}`));
  }

  private async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const ticket = this.tickets.get(request.socket);
    const reply = (status: number, value: unknown): void => {
      const { headers, data } = packBody(value);
      response.writeHead(status, { ...headers, connection: 'close' }).end(data);
    };
    try {
      // A resumed session has shown no ticket, and a connection may outlive its ticket.
      if (!ticket || new Tickets(this.cluster.volumes).issuedTo(ticket.source)?.key !== ticket.key)
        throw new MaprError(Errno.accessDenied, 'the gateway does not accept the ticket', { hint: 'import a new one' });
      const [, version, operation = ''] = request.url?.split('/') ?? [];
      if (version !== String(PROTOCOL)) throw notSupported(`the gateway speaks only protocol ${PROTOCOL}`);
      const asked = await readBody<never>(request);
      const answer = await answerTo(
        this.cluster.seenBy(identityOfActor(ticket.actor)),
        ticket.source,
        operation,
        asked,
      );
      if ('value' in answer) reply(200, answer.value);
      else await (await import('node:stream/promises')).pipeline(answer.chunks, response);
      if (operation !== 'ping' && operation !== 'deliver') this.log('INFO', `${operation} for ${ticket.source}`);
    } catch (thrown) {
      const error =
        thrown instanceof MaprError
          ? thrown
          : new MaprError(Errno.io, `the gateway failed: ${String(thrown)}`, { hint: 'see its gateway.log' });
      this.log('ERROR', `${request.url} for ${ticket?.source}: ${error.description}`);
      const hide = (text: string): string =>
        withoutHostPaths(text, homeOf(this.cluster.volumes), tierFolders(this.cluster));
      if (response.headersSent) response.destroy();
      else reply(REFUSED, refusalOf(errorForClient(error, hide)));
    }
  }

  /** A failure is on record with its link, or in the log. The gateway goes on. */
  private async pump(): Promise<void> {
    try {
      await drainAll(this.cluster, false);
      await deliverQueued(this.cluster);
    } catch (error) {
      this.log('ERROR', error instanceof MaprError ? error.description : String(error));
    }
  }

  private log(level: 'INFO' | 'WARN' | 'ERROR', text: string): void {
    logGateway(this.cluster.volumes, level, `gateway ${this.address}: ${text}`);
  }
}
