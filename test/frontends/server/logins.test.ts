import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import { join } from 'node:path';
import { test } from 'node:test';
import { mayHoldSecret } from '../../../src/base/secrets.ts';
import { sandbox, until } from '../../support/sandbox.ts';
import { basic, certificate, PASSWORD, serving } from '../../support/server.ts';

const LIST = '/rest/volume/list';

test("a line that may hold a password stays out of the shell's history", () => {
  const lines = ['user add al --password x', 'user add al x', 'serve --user al:x', 'user add al --groups ops'];
  assert.deepEqual(lines.map(mayHoldSecret), [true, true, true, false]);
});

test('logins', async (t) => {
  const box = sandbox(t);
  const server = await serving(t, box);
  const statusWith = async (headers, path = LIST) =>
    (await server.request('GET', path, { user: null, headers })).status;
  const statusAs = (user, password) => statusWith({ authorization: basic(user, password) });
  const tokenOf = async (user, password) => {
    const { json } = await server.request('POST', '/auth/v2/token', {
      headers: { authorization: basic(user, password) },
    });
    return { authorization: `Bearer ${json.token}` };
  };

  await t.test('there is no default password, and a forged token is refused', async () => {
    const [head, , signature] = (await tokenOf('admin')).authorization.split('.');
    const claims = Buffer.from('{"sub":"admin","pwd":"run","aud":"web","exp":9999999999}').toString('base64url');
    const unsigned = `Bearer ${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`;
    for (const authorization of [
      '',
      basic('mapr', 'mapr'),
      basic('admin', ''),
      `${head}.${claims}.${signature}`,
      unsigned,
    ])
      assert.equal(await statusWith({ authorization }), 401, authorization);
    assert.equal((await server.request('POST', '/auth/v2/token', { headers: await tokenOf('admin') })).status, 401);
  });

  await t.test('a running server sees users come, change and go', async () => {
    await box.ok('maprlite user add carol --groups ops,dev --admin', { stdin: '\ufeffpäss: word\r\n' });
    await box.fails('maprlite user add carol', /already exists/);
    assert.match((await box.script('user add dave\nword\n')).stderr, /give --password/);
    await box.fails('maprlite user add dave', /the password is empty/);
    await box.fails('maprlite user add dave --password x', /alice/, { MAPRLITE_USER: 'alice' });
    const file = join(box.home, 'conf/users');
    assert.match(readFileSync(file, 'utf8'), /^carol:scrypt\$[\w$-]+:ops,dev\n$/);
    assert.equal(statSync(file).mode & 0o777, 0o600);
    assert.deepEqual(await box.data('maprlite user list'), [{ name: 'carol', groups: 'ops,dev', admin: true }]);
    const token = await tokenOf('carol', 'päss: word');
    const made = await server.request('POST', '/rest/volume/create?name=hers&path=/apps/hers', { headers: token });
    assert.equal(made.json.status, 'OK', made.text);
    assert.match(await box.ok('hadoop fs -ls -d /apps/hers'), /carol +ops/);
    await box.ok('maprlite user add carol --password other --replace');
    assert.deepEqual(
      [await statusWith(token), await statusAs('carol', 'päss: word'), await statusAs('carol', 'other')],
      [401, 401, 200],
    );
    await box.ok('maprlite user remove carol');
    assert.equal(await statusAs('carol', 'other'), 401);
  });

  await t.test('POST /login gives a cookie', async () => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const logIn = (password) =>
      server.request('POST', '/login', { user: null, headers, body: `username=alice&password=${password}` });
    assert.equal((await logIn('wrong')).status, 401);
    const cookie = (await logIn(PASSWORD)).headers.get('set-cookie');
    assert.match(cookie, /HttpOnly; SameSite=Strict/);
    assert.equal(await statusWith({ cookie: `other=1; ${cookie.split(';')[0]}` }), 200);
  });

  await t.test('a page on another origin cannot drive it', async () => {
    const send = async (method, path, headers) => {
      const sent = plainRequest(server.admin + path, { method, headers: { authorization: basic(), ...headers } });
      const [response] = await once(sent.end(), 'response');
      assert.equal(response.resume().headers['access-control-allow-origin'], undefined);
      return response.statusCode;
    };
    const browser = { 'user-agent': 'Mozilla/5.0' };
    const create = '/rest/volume/create?name=driven';
    for (const headers of [
      { origin: 'http://site.example' },
      { origin: 'http://127.0.0.1:1' },
      { origin: 'null' },
      { referer: 'http://site.example/page' },
      { 'sec-fetch-site': 'cross-site' },
      { ...browser, host: 'rebound.example', origin: 'http://rebound.example' },
    ])
      assert.equal(await send('POST', create, headers), 403, JSON.stringify(headers));
    assert.deepEqual([await send('GET', create, browser), await send('HEAD', create, browser)], [403, 403]);
    await box.fails('maprcli volume info -name driven', /driven/);
    assert.deepEqual(
      [await send('GET', LIST, browser), await send('POST', create, { ...browser, origin: server.admin })],
      [200, 200],
    );
  });

  await t.test('ten wrong passwords lock one user for a while, however fast they come', async () => {
    const statuses = await Promise.all(Array.from({ length: 15 }, (_, n) => statusAs('bob', `guess${n}`)));
    assert.deepEqual(statuses.sort(), [...Array(10).fill(401), ...Array(5).fill(429)]);
    const { status, headers } = await server.request('GET', LIST, { user: 'bob' });
    assert.ok(status === 429 && Number(headers.get('retry-after')) <= 60);
    assert.equal(await statusAs('alice'), 200);
  });

  await t.test('a read by id is guarded and counted like any call', async () => {
    await box.table('/apps/t', [{ _id: 'ä' }]);
    const table = '/api/v2/table/%2Fapps%2Ft';
    const answerTo = async (path, headers) => {
      const [response] = await once(plainRequest(server.rest + path, { headers }).end(), 'response');
      const { 'content-type': type, 'www-authenticate': challenge, 'retry-after': wait } = response.headers;
      const { error } = JSON.parse(Buffer.concat(await response.toArray()));
      return { status: response.statusCode, type, challenge, waits: wait !== undefined, id: error?.id };
    };
    const counted = async () => {
      const { text } = await server.request('GET', '/metrics');
      return ['ok', 'refused'].map((outcome) =>
        Number(new RegExp(`"rest",outcome="${outcome}"} (\\d+)`).exec(text)[1]),
      );
    };
    const authorization = basic();
    const cases = [
      [200, { authorization }],
      [200, await tokenOf('admin')],
      [401, {}],
      [401, { authorization: basic('alice', 'wrong') }],
      [429, { authorization: basic('bob') }],
      [403, { authorization, origin: 'http://site.example' }],
      [403, { authorization, 'user-agent': 'Mozilla/5.0', host: 'rebound.example' }],
    ];
    const [ok, refused] = await counted();
    for (const [status, headers] of cases) {
      const answer = await answerTo(`${table}/document/%C3%A4`, headers);
      assert.equal(answer.status, status, JSON.stringify(headers));
      assert.deepEqual(answer, await answerTo(table, headers));
    }
    assert.deepEqual(await counted(), [ok + 4, refused + 10]);
  });

  await t.test('a port in use, and unsafe or unusable settings, end serve at once', async () => {
    await box.fails(
      `maprlite serve --port 0 --rest-port ${new URL(server.rest).port}`,
      /--rest-port: port \d+ is in use/,
    );
    await box.fails('maprlite serve --listen 0.0.0.0 --port 0', /plain text/);
    await box.fails(
      `maprlite serve --port 0 --cert ${box.file('empty.pem', '')}`,
      /certificate and its key cannot be used/,
    );
    const { stderr } = await box.fails('maprlite serve --port 0', /MAPRLITE_SERVE_USER/, {
      MAPRLITE_SERVE_USER: 'hunter2',
    });
    assert.doesNotMatch(stderr, /hunter2/);
  });
});

test('TLS with a given certificate, a login from the environment, a token that expires, and a clean stop', async (t) => {
  const box = sandbox(t, { MAPRLITE_SERVE_USER: 'mapr:a:b' });
  const { cert, key } = certificate(box);
  const { seen, child, ended } = box.start(
    'serve',
    '--port',
    '0',
    '--kafka-port',
    'off',
    '--token-ttl',
    '1',
    '--cert',
    cert,
    '--key',
    key,
  );
  await until(
    () => seen.stdout.includes('\n'),
    () => seen.stderr,
  );
  assert.doesNotMatch(seen.stdout, /kafka/);
  const [, admin, rest] = /^ready {2}admin=(https:\/\/127\.0\.0\.1:\d+) {2}rest=(\S+)/.exec(seen.stdout);
  const post = async (url, authorization) => {
    const sent = secureRequest(url, { method: 'POST', ca: readFileSync(cert), headers: { authorization } });
    const [response] = await once(sent.end(), 'response');
    return JSON.parse(Buffer.concat(await response.toArray()));
  };
  assert.equal((await post(admin + LIST, basic('mapr', 'a:b'))).total, 1);
  const { token } = await post(`${rest}/auth/v2/token`, basic('mapr', 'a:b'));
  await until(
    async () => (await post(admin + LIST, `Bearer ${token}`)).errors?.[0].desc === 'the token has expired',
    undefined,
    200,
  );
  child.kill('SIGINT');
  assert.deepEqual(await ended, { status: 0, signal: null, stdout: seen.stdout, stderr: '' });
});
