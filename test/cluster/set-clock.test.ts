import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { auditedShop } from '../support/audit.ts';
import { sandbox } from '../support/sandbox.ts';
import { tiered } from '../support/tiers.ts';
import { withShop } from '../support/volumes.ts';

const [MINUTE, DAY] = [60_000, 86_400_000];
const at = (time) => ({ MAPRLITE_NOW: new Date(time).toISOString() });
const AHEAD = at(Date.now() + 5000 * DAY);
const LONG_AGO = at('2020-01-01');

async function withTable(t) {
  const box = sandbox(t);
  await box.table('/apps/t', [{ _id: 'a', v: 1 }]);
  await box.ok('maprcli table cf edit -path /apps/t -cfname default -ttl 86400');
  return box;
}

test('a clock that is ahead hides documents, and nothing that runs under it removes them', async (t) => {
  const { ok } = await withTable(t);
  await ok(`maprlite insert /apps/t --value '{"_id":"dead"}'`, LONG_AGO);
  assert.equal(await ok('maprlite find /apps/t', AHEAD), '');
  assert.match(await ok('maprlite tick', AHEAD), /expired documents/);
  await ok('maprcli table region pack -path /apps/t -fid all', AHEAD);
  await ok('maprlite import - /apps/t', { stdin: '{"_id":"b"}', ...AHEAD });
  await ok('maprcli table cf edit -path /apps/t -cfname default -ttl 90000', AHEAD);
  await ok(`maprlite update /apps/t --id a --mutation '{"$set":{"w":2}}'`, AHEAD);
  assert.equal(await ok('maprlite find /apps/t', LONG_AGO), '{"_id":"a","v":1,"w":2}\n{"_id":"b"}\n');
});

test('an update under a clock that is behind does not age the document', async (t) => {
  const { ok } = await withTable(t);
  await ok(`maprlite update /apps/t --id a --mutation '{"$set":{"w":2}}'`, LONG_AGO);
  await ok('maprlite tick');
  assert.equal(await ok('maprlite find /apps/t'), '{"_id":"a","v":1,"w":2}\n');
});

test('a replica and a snapshot that are made ahead hold all that is alive, and no snapshot expires early', async (t) => {
  const { ok, data } = await withTable(t);
  await ok('maprcli table replica autosetup -path /apps/t -replica /apps/r', AHEAD);
  const snapshot = 'maprcli volume snapshot create -volume mapr.cluster.root -retain 1d -snapshotname';
  await ok(`${snapshot} dead`, LONG_AGO);
  await ok(`${snapshot} live`);
  await ok(`${snapshot} ahead`, AHEAD);
  await ok('maprlite tick', at(Date.now() + 6000 * DAY));
  const names = (await data('maprcli volume snapshot list')).map((each) => each.snapshotname);
  assert.deepEqual(names, ['live', 'ahead']);
  for (const path of ['/apps/r', '/.snapshot/ahead/apps/t'])
    assert.equal(await ok(`maprlite find ${path}`), '{"_id":"a","v":1}\n');
});

test('of two masters, a write under a clock that was ahead loses to a later one', async (t) => {
  const { ok, table } = sandbox(t);
  await table('/apps/a', [{ _id: 'k', v: 0 }]);
  await ok('maprcli table replica autosetup -path /apps/a -replica /apps/b -multimaster true');
  await ok('maprcli table replica pause -path /apps/a -replica /apps/b');
  await ok(`maprlite update /apps/a --id k --mutation '{"$set":{"v":1}}'`, AHEAD);
  await ok(`maprlite update /apps/b --id k --mutation '{"$set":{"v":2}}'`);
  await ok('maprcli table replica resume -path /apps/a -replica /apps/b');
  for (const name of 'ab') assert.equal(await ok(`maprlite find /apps/${name}`), '{"_id":"k","v":2}\n');
});

test('cells outlive a clock that is ahead, and one that it wrote gives way to later puts and deletes', async (t) => {
  const { ok } = sandbox(t);
  const shell = (stdin, env) => ok('hbase shell -n', { stdin, ...env });
  const values = async (env) => (await shell("scan '/apps/c'", env)).match(/(?<=value=).*/g) ?? [];
  await shell("create '/apps/c', {NAME => 'f', TTL => 86400}; put '/apps/c', 'a', 'f:q', 'live'");
  assert.deepEqual(await values(AHEAD), []);
  await ok('maprlite tick', AHEAD);
  await shell("put '/apps/c', 'b', 'f:q', 'ahead'; put '/apps/c', 'c', 'f:q', 'ahead'", AHEAD);
  await shell("put '/apps/c', 'b', 'f:q', 'one'; put '/apps/c', 'b', 'f:q', 'two'; put '/apps/c', 'd', 'f:q', 'new'");
  assert.deepEqual(await values(), ['live', 'two', 'ahead', 'new']);
  assert.deepEqual(await values(at(Date.now() + 2 * DAY)), ['two', 'ahead']);
  await shell("deleteall '/apps/c', 'b'; deleteall '/apps/c', 'c'");
  assert.deepEqual(await values(), ['live', 'new']);
});

test('messages outlive a clock that is ahead, and no group skips them', async (t) => {
  const { ok, lines } = sandbox(t);
  await ok('maprcli stream create -path /apps/s -compact true -mincompactionlag 3600000');
  for (const value of ['one', 'two']) await ok(`maprlite stream produce /apps/s:t --key k --value ${value}`);
  await ok('maprlite stream produce /apps/s:t --value ahead', AHEAD);
  for (const line of ['tick', 'stream purge -path /apps/s', 'stream compact -path /apps/s'])
    await ok(`maprlite ${line}`, AHEAD);
  assert.deepEqual(await lines('maprlite stream consume /apps/s:t', AHEAD), ['ahead']);
  assert.deepEqual(await lines('maprlite stream consume /apps/s:t --group g', AHEAD), []);
  assert.deepEqual(await lines('maprlite stream consume /apps/s:t --group g'), ['one', 'two', 'ahead']);
});

test('a message from ahead does not keep later ones from expiring', async (t) => {
  const { ok, lines } = sandbox(t);
  await ok('maprcli stream create -path /apps/s');
  await ok('maprlite stream produce /apps/s:t --value ahead', AHEAD);
  await ok('maprlite stream produce /apps/s:t --value later', LONG_AGO);
  assert.match(await ok('maprlite tick'), /freed 1 message/);
  assert.deepEqual(await lines('maprlite stream consume /apps/s:t', LONG_AGO), ['ahead']);
});

test('a schedule that ran or was set ahead still runs on time', async (t) => {
  const box = await withShop(t, LONG_AGO);
  await box.ok('maprcli volume modify -name shop -schedule 1');
  assert.match(await box.ok('maprlite tick', AHEAD), /took snapshot/);
  assert.equal(await box.ok('maprlite tick', AHEAD), '');
  await box.ok('maprcli volume create -name late -schedule 1', AHEAD);
  const hour = at('2020-01-01T01:00Z');
  assert.deepEqual(await box.lines('maprlite tick', hour), [
    'late@my.cluster.com: took snapshot 2020-01-01.01-00-00',
    'shop@my.cluster.com: took snapshot 2020-01-01.01-00-00',
  ]);
  assert.equal(await box.ok('maprlite tick', hour), '');
});

test('a schedule runs again when the system reaches the time at which it ran ahead', async (t) => {
  const box = await withShop(t);
  await box.ok('maprcli volume modify -name shop -schedule 1');
  const soon = Date.now() + DAY;
  await box.ok('maprlite tick', at(soon));
  t.mock.method(Date, 'now', () => soon);
  await box.ok('maprlite tick');
  const [ahead, onTime] = (await box.snapshots()).slice(-2);
  assert.equal(onTime, `${ahead}.2`);
});

test('audit logs and metrics outlive a clock that is ahead, and no record from it hides a later one', async (t) => {
  const box = await auditedShop(t, '-forceauditenable true -dataauditops --lookup -metricsenabled true');
  await box.run('audit cluster -enabled true');
  await box.put('/shop/f');
  await box.ok('hadoop fs -ls /shop', AHEAD);
  assert.doesNotMatch(await box.ok('maprlite tick', AHEAD), /deleted/);
  assert.equal((await box.search('--op create')).length, 1);
  await box.ok('hadoop fs -cat /shop/f', at(Date.now() + 30 * MINUTE));
  await box.ok('hadoop fs -cat /shop/f');
  assert.equal((await box.search('--op read')).length, 2);

  const later = Date.now() + 2 * MINUTE;
  t.mock.method(Date, 'now', () => later);
  const points = await box.lines('maprlite metrics export');
  const total = (name) => points.filter((line) => line.includes(name)).reduce((n, line) => n + +line.split(' ')[3], 0);
  assert.deepEqual([total('read_ops'), total('write_ops')], [2, 1]);
});

test('a record from ahead does not keep a command log from rotating and expiring', async (t) => {
  const { ok, home } = sandbox(t, LONG_AGO);
  const folder = join(home, 'clusters/my.cluster.com/logs');
  await ok('maprcli audit cluster -enabled true');
  writeFileSync(join(folder, 'cldbaudit.log.json'), '');
  await ok('maprcli volume create -name a', AHEAD);
  await ok('maprcli volume create -name b');
  await ok('maprlite tick', at('2020-01-02'));
  assert.deepEqual(readdirSync(folder), ['cldbaudit.log.json.2020-01-01']);
});

test('recalled data stays under a clock that is ahead, and a recall or a read under it delays nothing', async (t) => {
  const box = await tiered(t, 'folder');
  await box.ok('maprcli cluster feature enable -name mfs.feature.update.atime');
  await box.ok('maprcli volume modify -name v -atimeUpdateInterval 1d');
  await box.put('/v/f', 'content', LONG_AGO);
  await box.ok('maprcli volume offload -name v');
  await box.ok('maprcli volume recall -name v', AHEAD);
  await box.ok('maprlite tick', at(Date.now() + 6000 * DAY));
  assert.equal(await box.isLocal('/v/f'), true);
  await box.ok('hadoop fs -cat /v/f', AHEAD);

  const later = Date.now() + 2 * DAY;
  t.mock.method(Date, 'now', () => later);
  await box.ok('maprlite tick');
  assert.equal(await box.isLocal('/v/f'), false);
  await box.ok('hadoop fs -cat /v/f');
  assert.equal(await box.ok('hadoop fs -stat %X /v/f'), `${later}\n`);
});
