import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import grpc from '@grpc/grpc-js';
import { parse } from 'graphql';
import { validateSDL } from 'graphql/validation/validate.js';

// The members that maprlite uses although their libraries do not publish them. Run these before moving a pin.

test('the libraries whose private members are used are pinned, and both DuckDB packages have one version', () => {
  const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  for (const name of ['@grpc/grpc-js', 'graphql', 'better-sqlite3'])
    assert.match(dependencies[name], /^\d+\.\d+\.\d+$/);
  assert.equal(dependencies['@duckdb/node-bindings'], dependencies['@duckdb/node-api']);
});

test('graphql has validateSDL, which gives positions', () => {
  assert.deepEqual(validateSDL(parse('type A { b: C }'))[0].positions, [12]);
});

test("grpc-js has a server's http2Servers, and a call's stream", async (t) => {
  const same = (bytes) => bytes;
  let stream = null;
  const interceptor = (_, call) => {
    stream = call.stream;
    return new grpc.ServerInterceptingCall(call);
  };
  const server = new grpc.Server({ interceptors: [interceptor] });
  t.after(() => server.forceShutdown());
  server.register('/echo', ({ request }, respond) => respond(null, request), same, same, 'unary');
  const port = await new Promise((resolve) =>
    server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, bound) => resolve(bound)),
  );
  const streams = [];
  for (const http2Server of server.http2Servers.keys()) http2Server.on('stream', (each) => streams.push(each));
  const client = new grpc.Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), {
    'grpc.enable_http_proxy': 0,
  });
  t.after(() => client.close());
  await new Promise((resolve) => client.makeUnaryRequest('/echo', same, same, Buffer.from('a'), resolve));
  assert.ok(streams.length === 1 && streams[0] === stream);
});
