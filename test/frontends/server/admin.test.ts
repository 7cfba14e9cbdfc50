import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { COMMANDS } from '../../../commands/index.ts';
import { sandbox, until } from '../../support/sandbox.ts';
import { PASSWORD, serving } from '../../support/server.ts';

test('the admin REST API', async (t) => {
  const box = sandbox(t);
  const server = await serving(t, box, '--tick-interval', '1');
  const call = async (path, user = 'admin') => (await server.request('POST', `/rest/${path}`, { user })).json;
  const refusal = async (path, user) => {
    const { status, errors } = await call(path, user);
    assert.equal(status, 'ERROR', path);
    return `${errors[0].id} ${errors[0].desc}`;
  };

  await t.test('a route answers as its command does with -json', async () => {
    await box.ok('maprcli audit cluster -enabled true');
    assert.equal(
      (await call('volume/create?name=shop&path=/shop&metricsenabled=true&user=alice:m%20bob:dump')).status,
      'OK',
    );
    await call('table/create?path=/shop/t&tabletype=json');
    const line = `curl -s -u admin:${PASSWORD} -X POST '${server.admin}/rest/table/index/add?path=/shop/t&index=by_a&indexedfields=a'`;
    assert.equal(JSON.parse(box.bash(line).stdout).status, 'OK');
    const { json } = await server.request('GET', '/rest/table/index/list/?path=/shop/t');
    assert.deepEqual(json.data, await box.data('maprcli table index list -path /shop/t'));
    assert.deepEqual(Object.keys(json), ['timestamp', 'timeofday', 'status', 'total', 'data']);
    assert.equal((await call('acl/show?type=volume&name=shop')).total, 3);
    assert.match(box.bash('cat home/clusters/*/mapr-cli-audit-log/*').stdout, /table index add/);
  });

  await t.test('every command of maprcli has a route, and no other has', async () => {
    for (const { words } of COMMANDS.filter(({ dialect }) => dialect === 'maprcli'))
      assert.match(await refusal(`${words.join('/')}?nonsense=1`), /^22 unknown flag/);
    for (const path of ['import', 'fs/-ls', 'user/add', 'serve', 'volume', 'volume/list/extra', '!'])
      assert.equal((await server.request('POST', `/rest/${path}`)).status, 404, path);
    assert.match(await refusal('disk/list'), /^95 .*not supported/);
  });

  await t.test('a value is never taken for a flag, and a failure keeps the status 200', async () => {
    const { status, json } = await server.request('GET', '/rest/volume/info?name=-help');
    assert.deepEqual([status, json.errors[0].id], [200, 2]);
    assert.match(await refusal('volume/list?-json=1'), /unknown parameter/);
    assert.match(await refusal('volume/create?name=mine', 'alice'), /^1 .*alice/);
  });

  await t.test('a request may ask for help, which runs nothing, and for JSON', async () => {
    assert.match((await call('volume/remove?name=shop&help')).messages[0], /^Command: maprlite volume remove/);
    assert.equal((await call('volume/info?name=shop&json=true&help=false')).total, 1);
    assert.match(await refusal('volume/list?json=x'), /json takes only true or false/);
  });

  await t.test('no request reaches a file, a program or a profile of the machine', async () => {
    const file = join(box.folder, 'out');
    for (const path of [
      `volume/dump/create?name=shop&dumpfile=${file}`,
      `volume/dump/show?DumpFile=${file}`,
      `cluster/gateway/ticket/create?srccluster=a&out=${file}`,
      `tier/create?name=cold&type=cold&url=file://${file}`,
      `tier/create?name=cold&type=cold&url=127.0.0.1&credential=${file}`,
    ])
      assert.match(await refusal(path), /^1 .*file on the server's machine/);
    assert.match(await refusal('node/services?nodes=localhost&name=gateway&action=start'), /program/);
    assert.match(await refusal('volume/list?profile=other'), /^22 /);
    assert.equal(existsSync(file), false);
  });

  await t.test('only an administrator names an address', async () => {
    const own = new URL(server.rest).host;
    for (const path of [
      `cluster/gateway/set?dstcluster=west&gateways=${own}`,
      `tier/create?name=cold&type=cold&url=http://${own}`,
      `table/replica/elasticsearch/autosetup?path=/shop/t&index=i&target=http://${own}`,
    ])
      assert.match(await refusal(path, 'alice'), /^1 .*only a cluster administrator/);
    assert.equal((await call(`cluster/gateway/set?dstcluster=west&gateways=${own}`)).status, 'OK');
  });

  await t.test('Prometheus gets figures with a login, and anyone the health', async () => {
    await server.request('POST', '/api/v2/table/%2Fshop%2Ft', { body: { _id: 'a' } });
    const { text, headers } = await server.request('GET', '/metrics');
    assert.match(headers.get('content-type'), /^text\/plain; version=0.0.4/);
    for (const line of text.trimEnd().split('\n'))
      assert.match(line, /^(# (HELP|TYPE) \w+ .+|\w+({(\w+="[^"]*",?)+})? [\d.]+)$/);
    assert.match(text, /^mapr_volmetrics_write_requests_total{.*volume_name="shop"} 1$/m);
    assert.match(text, /^maprlite_requests_total{protocol="rest",outcome="ok"} 1$/m);
    const anonymous = (path) => server.request('GET', path, { user: null });
    assert.deepEqual(
      [(await anonymous('/metrics')).status, (await anonymous('/healthz')).json],
      [401, { status: 'ok' }],
    );
  });

  await t.test('it runs what has come due', async () => {
    await box.ok('maprcli volume create -name old -schedule 1', { MAPRLITE_NOW: '2020-01-01T00:00:00Z' });
    await until(
      () => /old@my.cluster.com: took snapshot/.test(server.seen.stderr),
      () => server.seen.stderr,
    );
    assert.ok((await box.data('maprcli volume snapshot list -volume old')).length > 0);
  });
});
