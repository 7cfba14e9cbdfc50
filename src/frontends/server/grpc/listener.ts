// The gRPC listener, which the official OJAI clients connect to.

import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { type handleUnaryCall, Server, ServerCredentials, type ServiceDefinition } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { packagePath } from '../../../base/package.ts';
import { GRACE_MS, type Listener, type ServerParts } from '../parts.ts';
import { authenticating, loginOfCall, preferLastAuthorization } from './authentication.ts';
import { type FindCall, find } from './find.ts';
import { outcomeOf, type Request, rpcErrorOf, SUCCESS } from './messages.ts';
import { METHODS, type Method } from './methods.ts';

const MOST_CALLS_ON_CONNECTION = 1000;

/** A failed operation still ends with the status OK. */
function unary(method: Method, parts: ServerParts): handleUnaryCall<Request, object> {
  return async (call, respond) => {
    const began = performance.now();
    const reply = await method(call.request, loginOfCall(call), parts).then(
      (fields) => ({ ...SUCCESS, ...fields }),
      (thrown: unknown) => ({ error: rpcErrorOf(thrown, parts) }),
    );
    parts.counters.count('grpc', outcomeOf(reply.error), began);
    respond(null, reply);
  };
}

function createService(parts: ServerParts): Server {
  const { maxBodyBytes } = parts.settings;
  const file = packagePath('docs/maprdb-server.proto');
  const service = loadSync(file, { enums: String })['com.mapr.data.db.MapRDbServer'];
  const server = new Server({
    interceptors: [authenticating(parts)],
    'grpc.max_receive_message_length': maxBodyBytes,
    'grpc.max_concurrent_streams': MOST_CALLS_ON_CONNECTION,
    'grpc.enable_channelz': 0,
  });
  server.addService(service as ServiceDefinition, {
    ...Object.fromEntries(Object.entries(METHODS).map(([name, method]) => [name, unary(method, parts)])),
    async Find(call: FindCall) {
      const began = performance.now();
      parts.counters.count('grpc', outcomeOf(await find(call, loginOfCall(call), parts)), began);
    },
  });
  return server;
}

function credentialsOf({ settings: { tls } }: ServerParts): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  return ServerCredentials.createSsl(null, [{ cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) }]);
}

/** The Data Access Gateway's gRPC service. The port is opened here, since grpc-js would print its own failure to do so. */
export async function listenGrpc(parts: ServerParts, port: number): Promise<Listener> {
  const server = createService(parts);
  const injector = server.createConnectionInjector(credentialsOf(parts));
  preferLastAuthorization(server);
  const sockets = new Set<Socket>();
  const door = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
    injector.injectConnection(socket);
  });
  await once(door.listen(port, parts.settings.host), 'listening');
  door.on('error', (error) => parts.log(`gRPC could not accept a connection: ${error.message}`));
  return {
    port: (door.address() as AddressInfo).port,
    async close() {
      const deadline = setTimeout(() => {
        for (const socket of sockets) socket.destroy();
      }, GRACE_MS);
      server.tryShutdown(() => {});
      await new Promise((resolve) => door.close(resolve));
      clearTimeout(deadline);
    },
  };
}
