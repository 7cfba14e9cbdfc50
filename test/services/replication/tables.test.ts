import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { sandbox } from '../../support/sandbox.ts';

const at = (seconds) => ({ MAPRLITE_NOW: new Date(Date.UTC(2020, 0, 1) + seconds * 1000).toISOString() });
const AB = '-path /apps/a -replica /apps/b';
const GATEWAY = 'maprcli node services -name gateway -nodes localhost -action';

async function withSource(t, documents = [{ _id: 'k1', n: 1 }]) {
  const box = sandbox(t);
  await box.table('/apps/a', documents);
  return {
    ...box,
    put: (path, document, env) => box.ok(['maprlite', 'insert', path, '--value', JSON.stringify(document)], env),
    docs: async (path, env) => (await box.lines(`maprlite find ${path}`, env)).map((line) => JSON.parse(line)),
    link: async (path = '/apps/a') => (await box.data(`maprcli table replica list -path ${path}`))[0],
    alarms: async () =>
      (await box.data('maprcli alarm list')).map((alarm) => alarm['alarm name']).filter((name) => !/FULL/.test(name)),
  };
}

test('every kind of write reaches a replica in another cluster, its indexes, and its own replica', async (t) => {
  const many = Array.from({ length: 300 }, (_, n) => ({ _id: `m${n}`, n }));
  const { ok, put, table, script, docs, data } = await withSource(t, [
    { _id: { $binary: 'AP8=' }, at: { $dateDay: '2024-02-29' } },
  ]);
  await ok('maprlite cluster create dr');
  await ok('maprcli table replica autosetup -path /apps/a -replica /mapr/dr/apps/b');
  await ok('maprcli table replica autosetup -path /mapr/dr/apps/b -replica /apps/c');
  await ok('maprcli table index add -path /apps/c -index byN -indexedfields n');
  await table('/apps/a', many);
  await put('/apps/a', { _id: 'tab\tand\nline', n: 7 });
  await ok(`maprlite update /apps/a --where '{"$lt":{"n":10}}' --mutation '{"$increment":{"n":0.5}}'`);
  await ok(`maprlite delete /apps/a --where '{"$ge":{"n":100}}'`);
  await script('begin\ndelete /apps/a --id m1\nrollback\nbegin\ndelete /apps/a --id m2\ncommit');
  assert.equal((await docs('/apps/a')).length, 101);
  for (const copy of ['/mapr/dr/apps/b', '/apps/c']) await ok(`mapr difftables -src /apps/a -dst ${copy}`);
  assert.equal((await data('maprcli table upstream list -path /apps/c'))[0].cluster, 'dr');
  await ok('maprlite fsck');
});

test('a paused link counts what waits, and delivers it in order', async (t) => {
  const { ok, put, docs, link } = await withSource(t);
  await ok(`maprcli table replica autosetup ${AB}`);
  await ok(`maprcli table replica pause ${AB}`);
  await put('/apps/a', { _id: 'k2' }, at(1));
  await ok('maprlite delete /apps/a --id k2', at(2));
  await put('/apps/a', { _id: 'k1', n: 2 }, at(3));
  const { putsPending, bucketsPending, bytesPending, minPendingTS, maxPendingTS, isUptodate } = await link();
  assert.deepEqual(
    [putsPending, bucketsPending, bytesPending, maxPendingTS - minPendingTS, isUptodate],
    [3, 3, 42, 2000, false],
  );
  await ok('hadoop fs -mv /apps/b /apps/moved');
  await ok('maprcli table replica resume -path /apps/a -replica /apps/moved');
  assert.deepEqual(await docs('/apps/moved'), [{ _id: 'k1', n: 2 }]);
  assert.equal((await link()).isUptodate, true);
});

test('by hand, changes wait until the replica lets their source in', async (t) => {
  const { ok, put, docs, link, fails, alarms } = await withSource(t);
  await fails(`maprcli table replica add ${AB}`, /No such JSON table/);
  await ok('maprcli table create -path /apps/b -copymetafrom /apps/a');
  await fails(`maprcli table replica autosetup ${AB}`, /already exists/);
  await fails('maprcli table replica add -path /apps/a -replica /apps/a', /of itself/);
  await fails('maprcli table replica add -path /apps/a -replica /mapr/nowhere/b', /No such cluster/);
  await ok(`maprcli table replica add ${AB}`);
  await fails(`maprcli table replica add ${AB}`, /already sends/);
  await put('/apps/a', { _id: 'k2' });
  assert.equal((await link()).errors.Code, 'ErrNoUpstream');
  assert.deepEqual(await alarms(), ['VOLUME_ALARM_TABLE_REPL_ERROR']);
  await ok('maprcli table upstream add -path /apps/b -upstream /apps/a');
  assert.deepEqual([await docs('/apps/b'), await alarms()], [[{ _id: 'k2' }], []]);
  await ok('maprcli table delete -path /apps/b');
  await ok('maprcli table create -path /apps/b -copymetafrom /apps/a');
  await put('/apps/a', { _id: 'k3' });
  assert.deepEqual([(await link()).errors.Code, await docs('/apps/b')], ['ErrReplicaNotFound', []]);
  await ok('maprcli table delete -path /apps/a');
  assert.deepEqual(await alarms(), []);
});

test('chosen columns follow the source, and the replica keeps its other fields', async (t) => {
  const { ok, docs, link, fails } = await withSource(t, [
    { _id: 'k', name: 'Ada', pay: { sum: 1, bank: 'x' }, secret: 1 },
  ]);
  await fails(`maprcli table replica autosetup ${AB} -columns 'tags[0]'`, /cannot be chosen/);
  await ok(`maprcli table replica autosetup ${AB} -columns default:name,pay.sum`);
  assert.deepEqual(await docs('/apps/b'), [{ _id: 'k', name: 'Ada', pay: { sum: 1 } }]);
  await ok(`maprlite update /apps/b --id k --mutation '{"$set":{"pay.own":true}}'`);
  await ok(`maprcli table replica pause ${AB}`);
  await ok(`maprlite update /apps/a --id k --mutation '{"$set":{"secret":2}}'`);
  assert.equal((await link()).putsPending, 0);
  await ok(`maprlite update /apps/a --id k --mutation '{"$delete":["name","pay"]}'`);
  await ok(`maprcli table replica resume ${AB}`);
  assert.deepEqual(await docs('/apps/b'), [{ _id: 'k', pay: { own: true } }]);
});

test('a stopped gateway holds changes back, raises the alarm, and fails a synchronous write', async (t) => {
  const { ok, put, docs, link, fails, alarms, attempt } = await withSource(t);
  await ok('maprlite cluster create dr');
  const pair = '-path /apps/a -replica /mapr/dr/apps/b';
  await ok(`maprcli table replica autosetup ${pair}`);
  await ok(`${GATEWAY} stop -cluster dr`);
  assert.match(
    (await attempt('maprlite insert /apps/a --id k2 --value {}')).stderr,
    /^warning: .*gateway service of dr is stopped/,
  );
  assert.equal((await link()).errors.Code, 'ErrAllGatewaysUnreachable');
  assert.deepEqual(await alarms(), ['NODE_ALARM_SERVICE_GATEWAY_DOWN']);
  await fails('maprlite tick', /are stored, but wait/);
  await ok(`${GATEWAY} start -cluster dr`);
  assert.deepEqual([(await docs('/mapr/dr/apps/b')).length, await alarms()], [2, []]);
  await ok(`maprcli table replica edit ${pair} -synchronous true`);
  await put('/apps/a', { _id: 'k3' });
  await ok(`${GATEWAY} stop -cluster dr`);
  await fails('maprlite insert /apps/a --id k4 --value {}', /are stored, but wait/);
  assert.match((await attempt(`maprcli table replica remove ${pair}`)).stderr, /1 change had not been delivered/);
  assert.deepEqual(await alarms(), []);
  await ok(`${GATEWAY} start -cluster dr`);
  assert.equal((await docs('/mapr/dr/apps/b')).length, 3);
});

test('replication needs replperm and the right to read, and writes with the rights of whoever allowed it', async (t) => {
  const { ok, put, fails, link, docs } = await withSource(t);
  const ana = { MAPRLITE_USER: 'ana' };
  await fails(`maprcli table replica autosetup ${AB}`, /replperm/, ana);
  await ok('maprcli table edit -path /apps/a -replperm p');
  await fails(`maprcli table replica autosetup ${AB}`, /readperm/, ana);
  await ok(`maprcli table replica autosetup ${AB}`);
  await ok('maprcli table cf edit -path /apps/a -cfname default -writeperm p');
  await put('/apps/a', { _id: 'k2' }, ana);
  assert.equal((await docs('/apps/b')).length, 2);
  await ok('maprcli table cf edit -path /apps/b -cfname default -writeperm u:ana');
  await put('/apps/a', { _id: 'k3' }, ana);
  assert.equal((await link()).errors.Code, 'ErrAccessDenied');
  await ok('maprcli table cf edit -path /apps/b -cfname default -writeperm p');
  assert.match(await ok('maprlite tick'), /delivered 1 change of \/apps\/a/);
});

test('a restore warns that it is not replicated, and tick removes a link whose source it took away', async (t) => {
  const { ok, table, attempt } = sandbox(t);
  await ok('maprcli volume create -name v -path /v');
  await ok('maprcli volume snapshot create -volume v -snapshotname empty');
  await table('/v/a', [{ _id: 'k' }]);
  await ok('maprcli table replica autosetup -path /v/a -replica /apps/b');
  assert.match(
    (await attempt('maprcli volume snapshot restore -volume v -snapshotname empty')).stderr,
    /not replicated/,
  );
  assert.match(await ok('maprlite fsck'), /has lost its source/);
  assert.match(await ok('maprlite tick'), /removed the link to .*\/apps\/b/);
});

test('a document expires at the replica when it does at the source', async (t) => {
  const { ok, put, docs } = await withSource(t, []);
  await ok('maprcli table cf edit -path /apps/a -cfname default -ttl 10');
  await put('/apps/a', { _id: 'copied' }, at(0));
  await ok(`maprcli table replica autosetup ${AB}`, at(5));
  await ok(`maprcli table replica pause ${AB}`);
  await put('/apps/a', { _id: 'queued' }, at(6));
  await ok(`maprcli table replica resume ${AB}`, at(9));
  assert.deepEqual(await docs('/apps/b', at(10)), [{ _id: 'queued' }]);
  assert.deepEqual(await docs('/apps/b', at(16)), []);
});

test('of two writes that cross, the later wins on both sides, and so does a later delete', async (t) => {
  const { ok, put, docs } = await withSource(t);
  await ok(`maprcli table replica autosetup ${AB} -multimaster true`);
  await ok(`${GATEWAY} stop`);
  await put('/apps/b', { _id: 'x', by: 'b' }, at(1));
  await put('/apps/a', { _id: 'x', by: 'a' }, at(2));
  await put('/apps/a', { _id: 'k1', n: 2 }, at(3));
  await ok('maprlite delete /apps/b --id k1', at(4));
  await ok(`${GATEWAY} start`);
  for (const path of ['/apps/a', '/apps/b']) assert.deepEqual(await docs(path), [{ _id: 'x', by: 'a' }]);
});

test('three masters in a ring agree after any writes, pauses and clocks', async (t) => {
  const paths = ['/apps/a', '/x/b', '/y/c'];
  const pairs = paths.flatMap((from) => paths.filter((to) => to !== from).map((to) => `-path ${from} -replica ${to}`));
  const { ok, table, docs, data } = await withSource(t);
  for (const name of ['x', 'y']) await ok(`maprcli volume create -name ${name} -path /${name}`);
  for (const [n, path] of paths.entries())
    await ok(
      `maprcli table replica autosetup -path ${path} -replica ${paths[(n + 1) % 3]} -multimaster true -useexistingreplica true`,
    );
  const [path, key, n] = [fc.constantFrom(...paths), fc.nat(3), fc.nat(99)];
  const step = fc.oneof(
    fc
      .tuple(path, key, n)
      .map(([p, k, v]) => `maprlite update ${p} --id ${k} --mutation '{"$set":{"f${v % 2}":${v}}}'`),
    fc.tuple(path, key).map(([p, k]) => `maprlite delete ${p} --id ${k}`),
    path.map((p) => `maprlite delete ${p} --where '{"$exists":"bulk"}'`),
    fc.tuple(path, n),
    fc.constantFrom(...pairs).map((pair) => `maprcli table replica pause ${pair}`),
    fc.constantFrom(...pairs).map((pair) => `maprcli table replica pause ${pair}`),
    fc.constantFrom(...pairs).map((pair) => `maprcli table replica resume ${pair}`),
  );
  for (const steps of fc.sample(fc.array(fc.tuple(step, n), { minLength: 20, maxLength: 20 }), {
    seed: 8,
    numRuns: 2,
  })) {
    for (const [each, seconds] of steps) {
      if (typeof each === 'string') await ok(each, at(seconds));
      else
        await table(
          each[0],
          Array.from({ length: 60 }, (_, id) => ({ _id: String(id), bulk: each[1] })),
        );
    }
    for (const pair of pairs) await ok(`maprcli table replica resume ${pair}`);
    for (const each of paths) {
      assert.deepEqual(await docs(each), await docs('/apps/a'));
      assert.ok((await data(`maprcli table replica list -path ${each}`)).every(({ isUptodate }) => isUptodate));
    }
  }
});

test('a changelog has a record for each change, in the open format', async (t) => {
  const { ok, put, lines, fails, data } = await withSource(t);
  const add = 'maprcli table changelog add -path /apps/a -changelog';
  await ok('maprcli stream create -path /apps/plain');
  await fails(`${add} /apps/plain:t`, /not a changelog stream/);
  await ok('maprcli stream create -path /apps/cdc -ischangelog true -ttl 0');
  await ok(`${add} /apps/cdc:all`, at(0));
  await ok(`${add} /apps/cdc:some -columns age -propagateexistingdata false`);
  await put('/apps/a', { _id: 'u7', list: [1, 2] }, at(0));
  await ok(
    `maprlite update /apps/a --id u7 --mutation '{"$set":{"age":{"$numberInt":41}},"$delete":["list[0]","x"]}'`,
    at(0),
  );
  await ok('maprlite delete /apps/a --id u7', at(0));
  await ok('maprlite delete /apps/a --id u7', at(0));
  const records = async (topic) =>
    (await lines(`maprlite stream consume /apps/cdc:${topic}`)).map((line) => JSON.parse(line));
  const record = (_id, type, rest) => ({ _id, $opType: `$RECORD_${type}`, $opTime: Date.UTC(2020, 0, 1), ...rest });
  const setAge = { $fieldPath: 'age', $fieldOp: '$SET', $fieldValue: { $numberInt: 41 } };
  const others = [
    { $fieldPath: 'x', $fieldOp: '$DELETE' },
    { $fieldPath: 'list', $fieldOp: '$SET', $fieldValue: [2] },
  ];
  assert.deepEqual(await records('all'), [
    record('k1', 'INSERT', { $$document: { _id: 'k1', n: 1 } }),
    record('u7', 'INSERT', { $$document: { _id: 'u7', list: [1, 2] } }),
    record('u7', 'UPDATE', { $mutations: [setAge, ...others] }),
    record('u7', 'DELETE'),
  ]);
  assert.deepEqual((await records('some')).slice(0, 2), [
    record('u7', 'INSERT', { $$document: { _id: 'u7' } }),
    record('u7', 'UPDATE', { $mutations: [setAge] }),
  ]);
  assert.equal((await data('maprcli table changelog info -changelog /apps/cdc:all'))[0].table, '/apps/a');
  await fails('maprlite stream produce /apps/cdc:all --value x', /only tables write/);
  await fails('maprcli stream topic edit -path /apps/cdc -topic all -partitions 2', /fixed/);
  await ok('maprcli table changelog remove -path /apps/a -changelog /apps/cdc:all');
  await fails(`${add} /apps/cdc:all`, /Topic already exists/);
});
