import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import dnsPacket from 'dns-packet';
import { sandbox, until } from './sandbox.ts';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A DNS server on the loopback address. `records` has keys such as `TXT gateway.west`. */
export async function resolver(t, records) {
  const socket = createSocket('udp4').on('message', (query, { port, address }) => {
    const { id, questions } = dnsPacket.decode(query);
    const [{ type, name }] = questions;
    const data = records[`${type} ${name}`];
    const NO_SUCH_NAME = 3;
    const answers = data ? [{ type, name, data }] : [];
    socket.send(
      dnsPacket.encode({ type: 'response', id, flags: data ? 0 : NO_SUCH_NAME, questions, answers }),
      port,
      address,
    );
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  t.after(() => socket.close());
  return `127.0.0.1:${socket.address().port}`;
}

/** Two homes that know each other as `east` and `west`. Neither ever asks the system's resolver. */
export async function twoHomes(t, records = {}) {
  const dns = await resolver(t, records);
  const homeNamed = (name) => {
    const box = sandbox(t);
    box.file('home/conf/gateway.conf', `gateway.dns.servers=${dns}\n`);
    return {
      ...box,
      name,
      dns,
      /** Lets the other home use this one's gateways. */
      async admit(other, flags = '') {
        const stdin = await box.ok(`maprlite gateway ticket create -srccluster ${other.name} ${flags}`);
        await other.ok(`maprlite gateway ticket import - -dstcluster ${name}`, { stdin });
      },
      /** A real gateway process. */
      async gateway(port) {
        const address = `127.0.0.1:${port ?? (await freePort())}`;
        const { child, ended, seen } = box.start('gateway', 'serve', '--listen', address);
        await until(
          async () => (await box.ok('maprlite gateway status')).includes(address),
          () => seen.stderr,
        );
        return { address, port: Number(address.split(':')[1]), kill: () => child.kill('SIGKILL') && ended };
      },
    };
  };
  const [east, west] = [homeNamed('east'), homeNamed('west')];
  await west.admit(east);
  return { east, west };
}
