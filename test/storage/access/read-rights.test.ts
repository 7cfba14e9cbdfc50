import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphqlClient } from '../../support/graphql.ts';
import { addProfile } from '../../support/remote.ts';
import { sandbox } from '../../support/sandbox.ts';
import { PASSWORD, serving } from '../../support/server.ts';

const BOB = { MAPRLITE_USER: 'bob' };
const DENIED = /Permission denied/;

async function staff(t) {
  const box = sandbox(t, { REMOTE_PASSWORD: PASSWORD });
  await box.ok('maprcli volume create -name hr -path /hr');
  await box.ok('maprcli table create -path /hr/t -tabletype json -splits carol');
  await box.table('/hr/t', [
    { _id: 'ada', pay: 9000, tags: ['a'], home: { city: 'Oslo' } },
    { _id: 'carol', pay: 1 },
  ]);
  await box.ok('maprlite index add -path /hr/t -index by_pay -indexedfields pay');
  return box;
}

test('without a read right, nothing gives ids or their number', async (t) => {
  const box = await staff(t);
  await box.ok('hbase shell -n', { stdin: "create '/hr/b', 'f', SPLITS => ['carol']; put '/hr/b', 'ada', 'f:q', 1" });
  const reads = [
    'maprlite find /hr/t --fields _id',
    'maprlite findbyid /hr/t --id ada',
    'maprlite count /hr/t',
    'maprlite explain /hr/t',
    'maprlite indexscan /hr/t --indexname by_pay',
    'maprlite export /hr/t --fields _id',
    'mapr copytable -src /hr/t -dst /tmp/c -columns _id',
    'maprcli table index list -path /hr/t',
    ...['t', 'b'].flatMap((name) => [
      `maprlite desc /hr/${name}`,
      `maprcli table info -path /hr/${name}`,
      `maprcli table region list -path /hr/${name}`,
      `maprcli table create -path /tmp/c -copymetafrom /hr/${name}`,
      ['maprlite', 'sql', `SELECT COUNT(*) FROM dfs.\`/hr/${name}\``],
    ]),
  ];
  for (const line of reads) {
    const { stdout, stderr } = await box.attempt(line, BOB);
    assert.match(stdout + stderr, DENIED, String(line));
    assert.doesNotMatch(stdout + stderr, /ada|carol/);
  }
  for (const verb of ['count', 'get_splits'])
    await box.fails('hbase shell -n', DENIED, { stdin: `${verb} '/hr/b'`, ...BOB });
  assert.equal((await box.attempt('maprlite exists /hr/t', BOB)).status, 0);
});

test('whoever manages a table without reading it sees its settings, and no key or size', async (t) => {
  const box = await staff(t);
  await box.ok('maprcli table edit -path /hr/t -splitmergeperm u:bob');
  const [info] = await box.data('maprcli table info -path /hr/t', BOB);
  assert.deepEqual([info.splitmergeperm, info.totalrows, info.totallogicalsize], ['u:bob', undefined, undefined]);
  const regions = await box.data('maprcli table region list -path /hr/t', BOB);
  assert.equal(regions.filter(({ fid }) => fid).length, 2);
  assert.doesNotMatch(JSON.stringify(regions), /carol|numberofrows/);
  assert.equal((await box.data('maprcli table index list -path /hr/t', BOB))[0].numRows, undefined);
  assert.equal(JSON.parse(await box.ok('maprlite desc /hr/t', BOB)).rows, undefined);
  assert.equal((await box.data('maprcli table info -path /hr/t'))[0].totalrows, 2);
  await box.ok('maprcli table edit -path /hr/t -indexperm p');
  const add = (name, user) =>
    box.attempt(
      ['maprlite', 'index', 'add', '-path', '/hr/t', '-index', name, '-indexedfields', '$CAST(pay@BYTE)'],
      user,
    );
  assert.match((await add('mine')).stderr, /no key could be made for 1 document/);
  await box.ok('maprlite index remove -path /hr/t -index mine');
  assert.equal((await add('his', BOB)).stderr, '');
});

test('a snapshot diff leaves out the rows of a table that may not be read', async (t) => {
  const box = await staff(t);
  await box.ok('maprcli volume modify -name hr -user bob:dump');
  await box.ok('maprcli volume snapshot create -volume hr -snapshotname s');
  await box.ok('maprlite delete /hr/t --id ada');
  const diff = 'maprcli volume snapshot diff -volume hr -from s';
  assert.match(await box.ok(diff), /ada/);
  const { status, stdout, stderr } = await box.attempt(diff, BOB);
  assert.equal(status, 0);
  assert.doesNotMatch(stdout, /ada/);
  assert.match(stderr, /\/hr\/t: you may not read it/);
});

test('a write whose outcome depends on a stored value needs the right to read it', async (t) => {
  const box = await staff(t);
  await box.ok('maprcli table cf edit -path /hr/t -cfname default -writeperm p');
  const probes = [
    'update /hr/t --id ada --m {"$increment":{"pay":1}}',
    'update /hr/t --id ada --m {"$decrement":{"pay":1}}',
    'update /hr/t --id ada --m {"$append":{"tags":["b"]}}',
    'update /hr/t --id ada --m {"$merge":{"home":{"zip":1}}}',
    'update /hr/t --id ada --c {"$gt":{"pay":5}} --m {"$put":{"x":1}}',
    'replace /hr/t --id ada --c {"$gt":{"pay":5}} --v {}',
    'delete /hr/t --id ada --c {"$ne":{"pay":5}}',
    'delete /hr/t --c {"$like":{"_id":"a%"}}',
    'delete /hr/t --c {}',
  ];
  for (const line of probes) await box.fails(`maprlite ${line}`, /readperm of family default/, BOB);
  await box.ok('maprlite insert /hr/t --id new --v {} --c {"$notexists":"_id"}', BOB);
  await box.ok('maprlite update /hr/t --id carol --m {"$set":{"pay":"none"}}', BOB);
  assert.equal(await box.ok('maprlite find /hr/t --fields pay'), '{"pay":9000}\n{"pay":"none"}\n{}\n');

  await box.ok('maprcli table cf edit -path /hr/t -cfname default -readperm p');
  await box.ok('maprcli table cf colperm set -path /hr/t -cfname default -name pay -readperm u:admin');
  await box.fails(`maprlite ${probes[0]}`, /readperm of field pay/, BOB);
  await box.fails('maprlite delete /hr/t --c {"$ne":{"pay":9000}}', /readperm of field pay/, BOB);
  await box.ok(`maprlite ${probes[2]}`, BOB);
  await box.ok('maprcli volume modify -name hr -readAce u:admin');
  await box.fails(`maprlite ${probes[2]}`, /readAce of volume hr/, BOB);
});

test('through the server, a user who may only write can do that, and learns nothing', async (t) => {
  const box = await staff(t);
  await box.ok('maprcli table cf edit -path /hr/t -cfname default -writeperm p');
  const schema = box.file('s.graphql', 'type Person @table(path: "/hr/t", plural: "people") { pay: Int }');
  const server = await serving(t, box, '--graphql', schema);
  for (const path of [
    '/api/v2/table/%2Fhr%2Ft',
    '/api/v2/table/%2Fhr%2Ft/document/ada',
    '/rest/table/info?path=/hr/t',
  ]) {
    const { text } = await server.request('GET', path, { user: 'bob' });
    assert.match(text, DENIED);
  }
  const graphql = graphqlClient(server);
  for (const query of ['{ people { id } }', '{ totalPeople }']) await graphql.fails(query, DENIED, undefined, 'bob');
  const made = await graphql.data('mutation { createPerson(person: {_id: "g", pay: 2}) { id } }', undefined, 'bob');
  assert.deepEqual(made, { createPerson: { id: 'g' } });
  await addProfile(box, 'far', server, 'bob');
  await box.ok('maprlite --profile far import - /hr/t', { stdin: '{"_id":"r"}' });
  assert.equal(await box.ok('maprlite count /hr/t'), '4\n');
});
