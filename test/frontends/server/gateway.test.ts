import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { test } from 'node:test';
import { auditedShop } from '../../support/audit.ts';
import { sandbox, until } from '../../support/sandbox.ts';
import { basic, PASSWORD, serving } from '../../support/server.ts';
import { openSqlite } from '../../support/sqlite.ts';

const at = (path) => `/api/v2/table/${encodeURIComponent(path)}`;
const asked = (parameters) =>
  `?${new URLSearchParams(Object.entries(parameters).map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]))}`;
const ids = ({ json }) => json.DocumentStream.map(({ _id }) => _id);

test("the gateway's REST API", async (t) => {
  const box = await auditedShop(t);
  const server = await serving(t, box, '--result-limit', '100', '--max-body', '1M');
  const { request } = server;
  const status = async (...call) => (await request(...call)).status;

  await t.test("the vendor's walk-through works with curl", () => {
    const curl = (...words) => {
      const quoted = words.map((word) => `'${word.replace(/^\//, `${server.rest}/`)}'`).join(' ');
      return box.bash(`curl -sg -w ' %{http_code}' -u admin:${PASSWORD} ${quoted}`).stdout;
    };
    const staff = at('/apps/staff');
    assert.equal(curl('-X', 'PUT', staff), ' 201');
    const both = '[{"_id":"u1","town":"Köln","age":28},{"_id":"u2","town":"Oslo","age":30}]';
    assert.equal(curl('-X', 'POST', staff, '-H', 'Content-Type: application/json', '-d', both), ' 200');
    assert.equal(
      curl(`${staff}?condition={"$eq":{"town":"K%C3%B6ln"}}&fields=_id,age`),
      '{"DocumentStream":[{"_id":"u1","age":28}]} 200',
    );
    assert.equal(
      curl('-X', 'POST', `${staff}%2F/document/u1`, '-d', '{"$set":{"town":"Bonn"},"$increment":{"age":1}}'),
      ' 200',
    );
    assert.equal(curl('/api/v2/table/%2Fapps/staff/document/u1'), '{"_id":"u1","age":29,"town":"Bonn"} 200');
    assert.match(curl(`${staff}?condition={"$eq":{"town":"Köln"}}`), /percent-encode it.* 400$/);
    const { token } = JSON.parse(curl('-X', 'POST', '/auth/v2/token').slice(0, -4));
    const [header, claims] = token.split('.').map((part) => Buffer.from(part, 'base64url').toString());
    assert.match(header + claims, /"HS512".*"sub":"admin".*"aud":"web"/);
    assert.equal(curl('-X', 'DELETE', `${staff}/document/u1`, '-H', `Authorization: Bearer ${token}`), ' 200');
    assert.match(curl(`${staff}/document/u1`), /DOCUMENT_NOT_FOUND.* 404$/);
    assert.equal(curl('-X', 'DELETE', staff), ' 200');
    assert.match(curl(staff), /TABLE_NOT_FOUND.* 404$/);
  });

  await t.test('modes and conditions decide a write, and a batch is all or nothing', async () => {
    const table = at('/apps/modes');
    assert.deepEqual(
      [await status('PUT', table), await status('PUT', table), await status('PUT', at('/no/t'))],
      [201, 409, 404],
    );
    assert.equal(await status('POST', `${table}?mode=insert`, { body: { _id: 'a', n: 1 } }), 200);
    assert.equal(await status('POST', `${table}?mode=insert`, { body: [{ _id: 'b' }, { _id: 'a' }] }), 409);
    assert.equal(await status('POST', `${table}?mode=replace`, { body: [{ _id: 'a' }, { _id: 'c' }] }), 404);
    assert.match((await request('POST', table, { body: [{ _id: 'b' }, { n: 2 }] })).text, /document 2: it has no _id/);
    const [yes, no] = [1, 2].map((n) => `${table}/document/a${asked({ condition: { $eq: { n } } })}`);
    for (const [method, body] of [['PUT', { n: 5 }], ['POST', { $set: { n: 5 } }], ['DELETE']])
      assert.equal(await status(method, no, { body }), 412);
    assert.deepEqual([await status('GET', no), await status('GET', yes)], [404, 200]);
    assert.equal(await status('PUT', `${table}/document/a`, { body: { _id: 'z' } }), 400);
    assert.equal((await request('GET', table)).text, '{"DocumentStream":[{"_id":"a","n":1}]}');

    assert.equal(await status('PUT', yes, { body: { n: 7 } }), 200);
    assert.equal(await status('POST', `${table}/document/made`, { body: { $increment: { n: 1 } } }), 200);
    assert.equal(await status('POST', `${table}?fieldAsKey=k.id`, { body: { k: { id: 'a/b c' } } }), 200);
    assert.equal((await request('GET', `${table}/document/a%2Fb%20c?fields=k`)).text, '{"k":{"id":"a/b c"}}');
    const binary = `${table}/document/${encodeURIComponent('{"$binary":"AP8="}')}`;
    assert.equal(await status('PUT', binary, { body: '{"big":9007199254740993}' }), 200);
    assert.equal(
      (await request('GET', binary)).text,
      '{"_id":{"$binary":"AP8="},"big":{"$numberLong":9007199254740993}}',
    );
    assert.equal((await request('GET', `${binary}?withTags=false&fields=big`)).text, '{"big":9007199254740993}');
    assert.equal(await box.ok('maprlite count /apps/modes'), '4\n');
  });

  await t.test('queries take every parameter, and say when the limit cuts them', async () => {
    await box.table(
      '/apps/many',
      Array.from({ length: 150 }, (_, n) => ({ _id: `k${100 + n}`, n, odd: n % 2 })),
    );
    const find = (parameters) => request('GET', at('/apps/many') + asked(parameters));
    assert.deepEqual(ids(await find({ fromId: 'k110', toId: 'k114', orderBy: 'odd:desc,n', offset: 1, limit: 2 })), [
      'k113',
      'k110',
    ]);
    assert.deepEqual(ids(await find({ query: { $where: { $lt: { n: 2 } } }, fields: '_id' })), ['k100', 'k101']);
    const [cut, whole] = [await find({ limit: 101 }), await find({ offset: 50 })];
    assert.deepEqual(
      [ids(cut).length, cut.json.truncated, ids(whole).length, whole.json.truncated],
      [100, true, 100, undefined],
    );
    const { json } = await find({ getPlan: true, condition: { $eq: { n: -1 } } });
    assert.deepEqual([json.DocumentStream, json.QueryPlan[0][0].streamName], [[], 'DBDocumentStream']);
  });

  await t.test('bad requests are refused with their cause and place', async () => {
    const table = at('/apps/many');
    for (const [method, path, body, code, cause] of [
      ['DELETE', `${table}/document/k100?conditon={}`, undefined, 400, /did you mean condition/],
      ['DELETE', `${table}/document/k100?condition=`, undefined, 400, /condition is empty/],
      ['GET', `${table}?limit=-1`, undefined, 400, /limit: .*whole number/],
      ['GET', `${table}?limit=1&query={"$limit":2}`, undefined, 400, /give it once/],
      ['GET', `${table}?condition={"$equals":{}}`, undefined, 400, /condition, character 3/],
      ['GET', `${table}/document/%ff`, undefined, 400, /percent-encoded/],
      ['GET', `${table}/document/`, undefined, 400, /_id is empty/],
      ['GET', at('/mapr/nowhere/t'), undefined, 404, /CLUSTER_NOT_FOUND/],
      ['GET', '/api/v3', undefined, 404, /no route GET/],
      ['POST', table, '{"_id":"a",}', 400, /document, character 12/],
      ['POST', table, Buffer.from('{"_id":"\xe9"}', 'latin1'), 400, /not UTF-8/],
      ['POST', table, { _id: 'a', text: 'x'.repeat(2 ** 20) }, 413, /limit of 1048576 bytes/],
      ['POST', `${table}/document/k100`, { $increment: { _id: 1 } }, 400, /_id/],
    ]) {
      const answer = await request(method, path, { body });
      assert.equal(answer.status, code, `${path} ${answer.text}`);
      assert.match(answer.text, cause);
    }
    assert.equal(await box.ok('maprlite count /apps/many'), '150\n');
  });

  await t.test("a call has its user's rights at that moment, and is audited", async () => {
    await box.table('/shop/pay', [{ _id: 'a', name: 'x', salary: 1 }]);
    const [table, user] = [at('/shop/pay'), 'alice'];
    await box.news('DBAudit');
    assert.equal(await status('GET', `${table}/document/a`, { user }), 403);
    assert.equal(await status('POST', table, { user, body: { _id: 'b' } }), 403);
    assert.equal(await status('DELETE', table, { user }), 403);
    assert.deepEqual((await box.news('DBAudit')).slice(0, 2), ['DB_GET 13', 'DB_PUT 13']);
    await box.run(
      'table cf edit -path /shop/pay -cfname default -readperm p',
      'table cf colperm set -path /shop/pay -cfname default -name salary -readperm u:admin',
    );
    const reads = await Promise.all(
      ['alice', 'admin', 'alice'].map((each) => request('GET', `${table}/document/a`, { user: each })),
    );
    assert.deepEqual(
      reads.map(({ json }) => json.salary),
      [undefined, 1, undefined],
    );
    assert.equal(
      await status('GET', `${table}/document/a${asked({ condition: { $eq: { salary: 1 } } })}`, { user }),
      404,
    );
    await box.run('volume modify -name shop -readAce u:admin');
    assert.equal(await status('GET', `${table}/document/a`, { user }), 403);
  });

  await t.test('writes that share a commit fail one by one, and reach the replica', async () => {
    await box.run('create /apps/count', 'table replica autosetup -path /apps/count -replica /apps/copy');
    const table = at('/apps/count');
    const statuses = await Promise.all(
      Array.from({ length: 90 }, (_, n) =>
        n % 3 === 0
          ? status('POST', `${table}?mode=insert`, { body: [{ _id: `with${n}` }, { _id: 'once' }] })
          : status('POST', `${table}/document/sum`, { body: { $increment: { n: 1 } } }),
      ),
    );
    assert.deepEqual(
      [200, 409].map((code) => statuses.filter((each) => each === code).length),
      [61, 29],
    );
    assert.match(
      await box.ok('maprlite find /apps/copy'),
      /^{"_id":"once"}\n{"_id":"sum","n":60}\n{"_id":"with\d+"}\n$/,
    );
    await box.ok('maprlite fsck');
  });

  await t.test('writers that wait for a lock stall no other client', async () => {
    await box.run('volume create -name held -path /held', ...[0, 1, 2].map((n) => `create /held/t${n}`));
    const [{ volumeid }] = await box.data('maprcli volume info -name held');
    const holder = openSqlite(`${box.home}/clusters/my.cluster.com/volumes/${volumeid}.db`).exec('BEGIN IMMEDIATE');
    const waiting = [0, 1, 2].map((n) => status('POST', at(`/held/t${n}`), { body: { _id: 'a' } }));
    await until(async () => /^maprlite_threads ([4-9]|\d\d)$/m.test((await request('GET', '/metrics')).text));
    assert.equal(await status('POST', at('/apps/modes'), { body: { _id: 'meanwhile' } }), 200);
    holder.close();
    assert.deepEqual(await Promise.all(waiting), [200, 200, 200]);
  });

  await t.test('a cluster that is removed and made again is written afresh', async () => {
    for (const _id of ['first', 'second']) {
      await box.run('cluster create dr', 'create /mapr/dr/apps/t');
      assert.equal(await status('POST', at('/mapr/dr/apps/t'), { body: { _id } }), 200);
      assert.equal(await box.ok('maprlite find /mapr/dr/apps/t'), `{"_id":"${_id}"}\n`);
      await box.run('cluster remove dr --force');
    }
  });
});

test('a large result streams from one state as the client reads, also while the server stops', async (t) => {
  const box = sandbox(t);
  const text = 'x'.repeat(30_000);
  await box.table(
    '/apps/big',
    Array.from({ length: 1000 }, (_, n) => ({ _id: `k${n}`, text })),
  );
  const { rest, request, child, ended } = await serving(t, box, '--result-limit', '0');
  const open = async () =>
    (await once(get(rest + at('/apps/big'), { headers: { authorization: basic() } }), 'response'))[0];
  const [slow, abandoned] = [await open(), await open()];
  assert.equal((await request('DELETE', `${at('/apps/big')}/document/k999`)).status, 200);
  assert.doesNotMatch((await request('GET', '/metrics')).text, /protocol="rest",outcome="ok"} [2-9]/);
  abandoned.destroy();
  child.kill('SIGTERM');
  assert.equal(JSON.parse(Buffer.concat(await slow.toArray())).DocumentStream.length, 1000);
  assert.equal((await ended).status, 0);
});
