import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { test } from 'node:test';
import { exchange, HttpTimeout } from '../../src/base/http.ts';
import { Retries } from '../../src/base/retry.ts';

async function requestTo(t, server, protocol = 'http') {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { url: `${protocol}://127.0.0.1:${server.address().port}`, connectTimeoutMs: 30_000, idleTimeoutMs: 30_000 };
}

test('a large body arrives whole, and a response over the limit is cut', async (t) => {
  const echo = createServer(async (request, response) => response.end(Buffer.concat(await request.toArray())));
  const request = { ...(await requestTo(t, echo)), method: 'PUT', body: randomBytes(1_000_001) };
  const whole = await exchange(request, 1_000_001);
  assert.ok(whole.body.equals(request.body) && !whole.isCut);
  const cut = await exchange(request, 10);
  assert.ok(cut.isCut && cut.body.length < request.body.length);
});

test('a server that stalls in the handshake, before the headers or in the body times out', async (t) => {
  const mute = await requestTo(t, createTcpServer(), 'https');
  const onConnect = t.mock.fn();
  await assert.rejects(exchange({ ...mute, connectTimeoutMs: 100, onConnect }, 10), HttpTimeout);
  assert.equal(onConnect.mock.callCount(), 0);
  for (const answer of [() => {}, (_, response) => response.write('a')]) {
    const request = await requestTo(t, createServer(answer));
    await assert.rejects(exchange({ ...request, idleTimeoutMs: 200, onConnect }, 10), HttpTimeout);
  }
  assert.equal(onConnect.mock.callCount(), 2);
});

test('waits grow up to the longest, follow what the server asks for, and run out', () => {
  const retries = new Retries({ retries: 5, firstWaitMs: 100, longestWaitMs: 1000 });
  const waits = [0, 0, 700, 0, 0, 0].map((askedMs) => retries.nextWaitMs(askedMs));
  assert.deepEqual(waits, [100, 200, 700, 800, 1000, undefined]);
});
