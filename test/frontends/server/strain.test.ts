import assert from 'node:assert/strict';
import { once } from 'node:events';
import { appendFileSync, existsSync, readdirSync, readlinkSync, renameSync, rmSync } from 'node:fs';
import { request as plainRequest } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { grpcClient } from '../../support/grpc.ts';
import { sandbox, until } from '../../support/sandbox.ts';
import { basic, serving } from '../../support/server.ts';
import { openSqlite } from '../../support/sqlite.ts';

const at = (path) => `/api/v2/table/${encodeURIComponent(path)}`;
const times = (count, each) => Promise.all(Array.from({ length: count }, (_, n) => each(n)));

test('a server under strain', async (t) => {
  const box = sandbox(t, { MAPRLITE_LOCK_TIMEOUT: '0.3' });
  const { request, rest, grpc, child, seen } = await serving(t, box, '--max-body', '300K', '--tick-interval', '0');
  const post = (path, body, user) => request('POST', at(path), { body, user });
  const run = async (...lines) => {
    for (const line of lines) await box.ok(`maprlite ${line}`);
  };
  const stored = async (path) => Number(await box.ok(`maprlite count ${path}`));

  await t.test('a quota that fills up amid a shared commit keeps exactly what was acknowledged', async () => {
    await run('volume create -name small -path /small -quota 1M', 'create /small/t');
    const answers = await times(40, (n) => post('/small/t', { _id: `k${n}`, text: 'x'.repeat(50_000) }));
    assert.deepEqual(new Set(answers.map(({ status }) => status)), new Set([200, 507]));
    assert.equal(await stored('/small/t'), answers.filter(({ status }) => status === 200).length);
  });

  await t.test('when a synchronous replica fails, only writes that were stored are told so', async () => {
    await run(
      'create /apps/source',
      'table replica autosetup -path /apps/source -replica /apps/copy -synchronous true',
      'table delete -path /apps/copy',
    );
    const answers = await times(30, (n) => post('/apps/source', { _id: `k${n}` }, n % 2 ? 'alice' : 'admin'));
    for (const [n, { status, json }] of answers.entries())
      assert.deepEqual([status, json.error.reason], n % 2 ? [403, undefined] : [502, 'NOT_REPLICATED']);
    assert.equal(await stored('/apps/source'), 15);
  });

  await t.test('writes that queue behind a held lock are all refused, and none is stored', async () => {
    const [before, [{ volumeid }]] = [await stored('/small/t'), await box.data('maprcli volume info -name small')];
    const holder = openSqlite(`${box.home}/clusters/my.cluster.com/volumes/${volumeid}.db`).exec('BEGIN IMMEDIATE');
    const answers = await times(30, (n) => post('/small/t', { _id: `late${n}` }));
    holder.close();
    assert.deepEqual(new Set(answers.map(({ status }) => status)), new Set([503]));
    assert.equal(await stored('/small/t'), before);
  });

  await t.test("a user's large requests take turns, and hold up no small one and no other user", async () => {
    await run('create /apps/large');
    const body = JSON.stringify({ _id: 'a', text: 'x'.repeat(290_000) });
    const begin = async (headers) => {
      const sent = plainRequest(rest + at('/apps/large'), {
        method: 'POST',
        headers: { authorization: basic(), expect: '100-continue', ...headers },
      });
      await once(
        sent.on('error', () => {}),
        'continue',
      );
      return sent;
    };
    const stalled = await times(4, () => begin({ 'content-length': body.length }));
    const waiting = [await begin({ 'content-length': body.length }), await begin({})];
    const statuses = [];
    for (const sent of waiting) sent.end(body).on('response', (answer) => statuses.push(answer.resume().statusCode));
    assert.equal((await post('/apps/large', body, 'alice')).status, 403);
    assert.equal((await post('/apps/large', { _id: 'small' })).status, 200);
    assert.deepEqual(statuses, []);
    for (const sent of stalled) sent.destroy();
    await until(() => statuses.length === 2);
    assert.deepEqual(statuses, [200, 200]);
    const [refusal] = await once((await begin({})).end(body + body), 'response');
    assert.equal(refusal.resume().statusCode, 413);
  });

  await t.test('large gRPC requests share those turns', async (t) => {
    const { call, start } = grpcClient(t, { grpc });
    const request = (text) => ({
      table_path: '/apps/large',
      insert_mode: 1,
      json_document: JSON.stringify({ _id: 'g', text }),
    });
    const large = request('x'.repeat(290_000));
    const put = async (...given) => (await call('InsertOrReplace', ...given)).reply.error.err_code;
    assert.deepEqual(await times(10, () => put(large)), Array(10).fill(0));
    const stalled = await times(4, async () => {
      const headers = { authorization: basic(), expect: '100-continue', 'content-length': 290_000 };
      const sent = plainRequest(rest + at('/apps/large'), { method: 'POST', headers }).on('error', () => {});
      await once(sent, 'continue');
      return sent;
    });
    const codes = [];
    const abandoned = start('InsertOrReplace', large, {}, () => {});
    const waiting = put(large).then((code) => codes.push(code));
    assert.equal(await put(large, { authorization: basic('alice') }), 13);
    assert.equal(await put(request('small')), 0);
    assert.deepEqual(codes, []);
    abandoned.cancel();
    for (const sent of stalled) sent.destroy();
    await waiting;
    assert.deepEqual(codes, [0]);
  });

  await t.test('it lets go of the file of a removed volume', { skip: !existsSync('/proc/self/fd') }, async () => {
    const folder = `/proc/${child.pid}/fd`;
    const holdsDeleted = (descriptor) => {
      try {
        return /\.db \(deleted\)$/.test(readlinkSync(join(folder, descriptor)));
      } catch {
        return false;
      }
    };
    await run('volume remove -name small -force true');
    await until(() => !readdirSync(folder).some(holdsDeleted));
  });

  await t.test('a damaged file of users is shown in the log, and to no client', async () => {
    await run('user add carol --password x');
    const file = join(box.home, 'conf/users');
    appendFileSync(file, `dave:scrypt$3$8$1$${'a'.repeat(22)}$${'a'.repeat(43)}:\n`);
    const { status, json } = await request('GET', '/metrics');
    assert.deepEqual([status, json.error.message], [500, 'the server cannot read its users']);
    await until(() => /users:2: this is not name:hash:groups/.test(seen.stderr));
    rmSync(file);
  });

  await t.test('the first client of a home that was deleted does not become its administrator', async () => {
    renameSync(box.home, `${box.home}.gone`);
    const { json } = await request('POST', '/rest/volume/create?name=hers', { user: 'alice' });
    assert.equal(json.status, 'ERROR');
    assert.equal((await request('GET', '/metrics', { user: 'alice' })).status, 403);
    assert.equal((await request('PUT', at('/afresh'))).status, 201);
    assert.equal(await stored('/afresh'), 0);
  });
});
