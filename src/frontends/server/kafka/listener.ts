// The listener for Kafka's wire protocol. It accepts sockets, and connection.ts handles the requests on each.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { announceBroker } from '../../../services/kafka/brokers.ts';
import { nameForClients } from '../addresses.ts';
import { withoutRepeats } from '../log.ts';
import { GRACE_MS, type Listener, type ServerParts } from '../parts.ts';
import { Arrivals } from './arrivals.ts';
import { Connection } from './connection.ts';
import { LIMITS } from './limits.ts';
import type { Broker } from './session.ts';

export async function listenKafka(parts: ServerParts, port: number): Promise<Listener> {
  const { host, tls, kafkaAdvertise } = parts.settings;
  const broker: Broker = { ...parts, log: withoutRepeats(parts.log), groups: new Map(), arrivals: new Arrivals() };
  const [sockets, connections] = [new Set<Socket>(), new Set<Connection>()];
  const accept = (socket: Socket): void => {
    if (!server.listening) return void socket.destroy();
    const connection = new Connection(socket, broker);
    connections.add(connection);
    void connection.done.then(() => connections.delete(connection));
  };
  const server: Server = tls
    ? createTlsServer({ ...tls, handshakeTimeout: LIMITS.loginMs }, accept).on('tlsClientError', (_, socket) =>
        socket.destroy(),
      )
    : createServer(accept);
  server.maxConnections = LIMITS.connections;
  // Sockets are tracked from the start, so that closing also ends those still in their TLS handshake.
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  const folder = await parts.pool.call('kafkaBrokerFolder', undefined, undefined);
  await once(server.listen(port, host), 'listening');
  server.on('error', ({ message }) => broker.log(`a Kafka connection was not accepted: ${message}`));
  const own = (server.address() as AddressInfo).port;
  const announcement = announceBroker(folder, {
    host: kafkaAdvertise?.host ?? nameForClients(host),
    port: kafkaAdvertise?.port ?? own,
    hasTls: tls !== undefined,
    started: Date.now(),
  });
  return {
    port: own,
    async close() {
      announcement.close();
      server.close();
      for (const connection of connections) connection.stop();
      for (const group of [...broker.groups.values()]) group.close();
      let deadline: NodeJS.Timeout | undefined;
      const graceEnded = new Promise((resolve) => {
        deadline = setTimeout(resolve, GRACE_MS);
      });
      await Promise.race([Promise.all([...connections].map(({ done }) => done)), graceEnded]);
      clearTimeout(deadline);
      for (const socket of sockets) socket.destroy();
    },
  };
}
