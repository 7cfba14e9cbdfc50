import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { COMMANDS } from '../../../commands/index.ts';
import { grpcClient } from '../../support/grpc.ts';
import { sandbox, until } from '../../support/sandbox.ts';
import { serving } from '../../support/server.ts';
import { rawClient } from './kafka/support.ts';

const READS = COMMANDS.filter((command) => command.dialect === 'maprcli' && command.readOnly);

test('a login is shown only the volumes that it may use or administer', async (t) => {
  const box = sandbox(t);
  for (const line of [
    'maprcli acl edit -type cluster -user alice:login',
    'maprcli volume create -name hush -path /a -readAce u:admin|u:insider -ae hushowner -metricsenabled true',
    'maprcli volume create -name hushmode -path /b -rootdirperms 700',
    'maprcli volume create -name hushloose',
    'maprcli volume create -name open -path /open -metricsenabled true',
    'maprcli volume create -name managed -readAce u:admin -user alice:m',
    'maprcli volume create -name dropbox -path /drop -readAce u:admin -writeAce u:alice',
    'maprcli volume create -name public -path /public -type mirror -source hush -readAce p',
    'maprcli volume create -name hushcopy -type mirror -source open',
    'maprcli volume snapshot create -volume hush -snapshotname hushsnap',
    'maprcli volume snapshot create -volume open -snapshotname monday',
    'maprcli table create -path /a/t -tabletype json',
    'maprcli alarm raise -alarm VOLUME_ALARM_DATA_UNAVAILABLE -entity hush',
    'maprcli alarm raise -alarm VOLUME_ALARM_DATA_UNAVAILABLE -entity open',
    'maprcli alarm raise -alarm AE_ALARM_AEQUOTA_EXCEEDED -entity hushowner',
  ])
    await box.ok(line);
  const server = await serving(t, box);
  const call = (path, user = 'alice') => server.request('POST', `/rest/${path}`, { user });
  const column = async (path, name, user) => (await call(path, user)).json.data.map((row) => row[name]);

  const shown = ['dropbox', 'managed', 'mapr.cluster.root', 'open', 'public'];
  assert.deepEqual(await column('volume/list', 'volumename'), shown);
  assert.ok((await column('volume/list', 'volumename', 'admin')).includes('hush'));
  assert.deepEqual(await column('volume/snapshot/list', 'snapshotname'), ['monday']);
  assert.deepEqual(await column('alarm/list?type=volume', 'entity'), ['open']);
  assert.deepEqual(await column('entity/list', 'VolumeCount'), [shown.length]);
  const [{ mounted, unmounted }] = await column('dashboard/info', 'volumes');
  assert.deepEqual([mounted.total, unmounted.total], [4, 1]);
  const metrics = await server.request('GET', '/metrics', { user: 'alice' });
  assert.deepEqual([...new Set(metrics.text.match(/volume_name="\w+"/g))], ['volume_name="open"']);

  for (const path of [
    ...READS.map(({ words }) => words.join('/')),
    'volume/info?path=/a',
    'volume/info?path=/a/t',
    'volume/info?name=hus',
    'volume/info?name=public',
    'volume/showmounts?name=mapr.cluster.root',
    'volume/snapshot/list?path=/a',
    'volume/mirror/status?name=public',
    'volume/mirror/push?name=open',
    'volume/remove?filter=[volumename==h*]',
  ])
    assert.doesNotMatch((await call(path)).text, /hush|insider/, path);
  assert.doesNotMatch((await call('table/info?path=/a/t')).text, /insider/);

  for (const { words, params } of COMMANDS.filter(({ dialect }) => dialect === 'maprcli')) {
    const flag = Object.keys(params).find((name) => params[name].type.completes === 'volume');
    if (!flag) continue;
    const path = `${words.join('/')}?${words[0] === 'acl' ? 'type=volume&' : ''}${flag}=`;
    const errorsFor = async (name) => JSON.stringify((await call(path + name)).json.errors).replaceAll(name, '');
    assert.equal(await errorsFor('hush'), await errorsFor('husk'), path);
  }
});

test("no listener tells a client the paths of the server's machine", async (t) => {
  const box = sandbox(t);
  const archive = join(box.folder, 'archive');
  for (const line of [
    `maprcli tier create -name cold -type cold -url file://${archive}`,
    'maprcli volume create -name logs -path /logs -tieringenable true -tiername cold',
    'maprcli volume create -name lost -path /lost',
    'maprcli volume create -name copy -type mirror -source lost',
    'maprcli table create -path /lost/t -tabletype json',
  ])
    await box.ok(line);
  await box.ok('hadoop fs -put - /logs/f', { stdin: 'text' });
  const file = `${(await box.data('maprcli volume info -name lost'))[0].volumeid}.db`;
  const schema = box.file('schema.graphql', 'type Thing @table(path: "/lost/t") { _id: ID! }');
  writeFileSync(archive, 'not a folder');
  rmSync(join(box.home, 'clusters/my.cluster.com/volumes', file));
  const server = await serving(t, box, '--graphql', schema);
  const isHidden = (answer, what) => {
    const text = JSON.stringify(answer);
    assert.ok(!text.includes(box.folder), text);
    assert.match(text, /a path on the server's machine/, what);
  };
  const call = async (path) => (await server.request('POST', `/rest/${path}`)).json;

  for (const path of [
    'table/info?path=/lost/t',
    'volume/offload?name=logs',
    'volume/tierjobstatus?name=logs',
    'volume/mirror/start?name=copy',
    'volume/mirror/status?name=copy',
    'alarm/list',
    'alarm/list?output=terse',
  ])
    isHidden(await call(path), path);
  for (const { words } of READS) assert.ok(!JSON.stringify(await call(words.join('/'))).includes(box.folder), words);
  assert.equal((await call('tier/list')).data[0].url, 'file:');
  assert.equal((await call(`tier/list?filter=[url==file://${box.folder}*]`)).total, 0);

  isHidden((await server.request('GET', '/api/v2/table/%2Flost%2Ft')).json);
  isHidden((await server.request('GET', '/api/v2/table/%2Flost%2Ft/document/a')).json);
  isHidden((await grpcClient(t, server).call('Find', { table_path: '/lost/t', json_query: '{}' })).reply);
  const graphql = { body: { query: '{ things { _id } }' }, headers: { 'content-type': 'application/json' } };
  isHidden((await server.request('POST', '/graphql', graphql)).json);
  const kafka = await rawClient(t, server, 'admin');
  isHidden(await kafka.ask('describeConfigs', { resources: [{ type: 2, name: '/lost/s:t', keys: null }] }));
  await until(() => server.seen.stderr.includes(file));
});
