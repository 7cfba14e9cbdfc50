import assert from 'node:assert/strict';
import { test } from 'node:test';
import { until } from '../../support/sandbox.ts';
import { MB, withShop } from '../../support/volumes.ts';

const START = 'maprcli volume mirror start -name';

async function withMirror(t) {
  const box = await withShop(t);
  await box.ok('maprcli volume create -name copy -path /copy -type mirror -source shop@my.cluster.com');
  await box.ok(`${START} copy`);
  return { ...box, status: async (name = 'copy') => (await box.data(`maprcli volume mirror status -name ${name}`))[0] };
}

/** Starts a run that takes a minute, and waits until it is copying. */
async function startSlowly(box) {
  await box.ok('maprcli config save -values {"maprlite.mirror.throttle.kbps":"32"}');
  await box.putRandom('/shop/large', 2 * MB);
  await box.put('/shop/d/f', 'two');
  const run = box.start('volume', 'mirror', 'start', '-name', 'copy');
  await until(async () => {
    const { state, bytes } = await box.status();
    return state === 'Running' && bytes > 0;
  });
  return run;
}

test('the first run copies everything, and a later one only the difference', async (t) => {
  const box = await withMirror(t);
  assert.equal((await box.status()).type, 'full');
  await box.putRandom('/shop/large', MB);
  await box.ok(`${START} copy`);
  await box.ok('maprlite delete /shop/t --id a');
  assert.equal((await box.lines('maprlite find /copy/t')).length, 2);
  await box.ok(`${START} copy`);
  const { type, bytes } = await box.status();
  assert.deepEqual([type, bytes < 10_000], ['incremental', true]);
  assert.equal(await box.ok('maprlite find /copy/t --index byN --where {"$gt":{"n":0}}'), '{"_id":"b","n":2}\n');
  assert.equal((await box.lines('maprlite find /copy/.snapshot/copy.mirrorsnap.*/t')).length, 2);
  await box.ok(`${START} copy -full true`);
  assert.ok((await box.status()).bytes > MB);
  await box.fails('hadoop fs -touchz /copy/new', /read-only mirror/);
  await box.fails(`${START} shop`, /not a mirror/);
});

test('during a throttled run the source takes writes and readers see the old state, as they do after a stop', async (t) => {
  const box = await withMirror(t);
  const { ended } = await startSlowly(box);
  await box.put('/shop/meanwhile', 'x');
  assert.equal(await box.cat('/copy/d/f'), 'one');
  await box.fails(`${START} copy`, /busy with another job/);
  assert.match(await box.ok('maprcli volume mirror stop -name copy'), /Stopped mirror operation for volumes 'copy'/);
  assert.equal((await ended).status, 1);
  assert.deepEqual([(await box.status()).state, await box.cat('/copy/d/f')], ['Aborted', 'one']);

  await box.ok('maprcli volume modify -name copy -mirrorthrottle false');
  await box.ok(`${START} copy`);
  assert.equal(await box.cat('/copy/d/f'), 'two');
  assert.equal((await box.snapshots('-volume shop -all')).length, 1);
});

test('a run whose process died reads as interrupted, and the next one finishes it', async (t) => {
  const box = await withMirror(t);
  const { child, ended } = await startSlowly(box);
  child.kill('SIGKILL');
  await ended;
  assert.equal((await box.status()).state, 'Interrupted');
  await box.ok('maprcli volume modify -name copy -mirrorthrottle false');
  await box.ok(`${START} copy`);
  assert.deepEqual([(await box.status()).type, await box.cat('/copy/d/f')], ['incremental', 'two']);
  assert.equal((await box.snapshots('-volume shop -all')).length, 1);
});

test('a reversed pair sends only the difference, and keeps what the old source alone had', async (t) => {
  const box = await withMirror(t);
  await box.put('/shop/unsent', 'late');
  await box.fails('maprcli volume modify -name shop -type mirror -source copy', /mirror of itself/);
  await box.ok('maprcli volume modify -name copy -type rw');
  await box.put('/copy/d/f', 'two');
  await box.ok('maprcli volume modify -name shop -type mirror -source copy');
  const { stderr } = await box.attempt(`${START} shop`);
  const [, kept] = /changes of its own; they are kept in its snapshot (\S+)/.exec(stderr);
  assert.deepEqual([(await box.status('shop')).type, await box.cat('/shop/d/f')], ['incremental', 'two']);
  await box.fails('hadoop fs -cat /shop/unsent', /No such file/);
  await box.ok(`${START} shop`);
  assert.equal(await box.cat(`/shop/.snapshot/${kept}/unsent`), 'late');
  await box.ok('maprlite fsck --snapshots');
});

test('mirrors chain across the clusters of a home, and a removed one frees what was kept for it', async (t) => {
  const box = await withMirror(t);
  await box.ok('maprlite cluster create dr');
  await box.ok('maprcli volume create -cluster dr -name far -path /far -type mirror -source copy@my.cluster.com');
  await box.put('/shop/d/f', 'two');
  await box.ok(`${START} far -cluster dr`);
  assert.equal(await box.cat('/mapr/dr/far/d/f'), 'one');
  assert.match(await box.ok('maprcli volume mirror push -name shop'), /Mirroring complete for volume copy/);
  await box.ok(`${START} far -cluster dr`);
  assert.equal(await box.cat('/mapr/dr/far/d/f'), 'two');
  const [far] = await box.data('maprcli volume info -name far -cluster dr');
  assert.deepEqual([far.mirrorSrcVolume, far.mirrorDataSrcVolume], ['copy', 'shop']);

  await box.fails('maprlite cluster remove dr', /holds volumes or files/);
  await box.fails('maprlite cluster remove my.cluster.com --force', /cannot be removed/);
  await box.ok('maprlite cluster remove dr --force');
  assert.equal((await box.data('maprlite cluster list')).length, 1);
  assert.ok(!(await box.snapshots('-volume copy -all')).some((name) => name.startsWith('sent/')));
  await box.ok('maprcli volume remove -name copy');
  assert.deepEqual(await box.snapshots('-volume shop -all'), []);
});

test('a failed run raises the alarm, until one succeeds', async (t) => {
  const box = await withMirror(t);
  const alarms = async () => (await box.data('maprcli alarm list -type volume')).map((alarm) => alarm['alarm name']);
  await box.ok('maprcli volume modify -name copy -quota 1M');
  await box.putRandom('/shop/large', 2 * MB);
  await box.fails(`${START} copy`, /quota/);
  assert.ok((await alarms()).includes('VOLUME_ALARM_MIRROR_FAILURE'));
  await box.ok('maprcli volume modify -name copy -quota 0');
  await box.ok(`${START} copy`);
  assert.deepEqual(await alarms(), []);
});

test('with a mirror of the root volume, / is the copy and /.rw takes writes', async (t) => {
  const box = await withShop(t);
  await box.ok('maprcli volume create -name root.copy -type mirror -source mapr.cluster.root');
  await box.ok(`${START} root.copy`);
  await box.fails('hadoop fs -touchz /tmp/new', /\/\.rw/);
  await box.put('/.rw/tmp/new', 'x');
  await box.put('/shop/d/f', 'two');
  await box.ok('maprcli volume create -name more -path /more');
  await box.fails('hadoop fs -cat /tmp/new', /No such file/);
  await box.ok('maprcli volume mirror push -name mapr.cluster.root');
  assert.deepEqual([await box.cat('/tmp/new'), await box.cat('/shop/d/f')], ['x', 'two']);
  await box.put('/more/f', 'y');
});

test('only someone who may dump a volume can mirror it', async (t) => {
  const box = await withMirror(t);
  const bob = { MAPRLITE_USER: 'bob' };
  await box.ok('maprcli acl edit -type cluster -user bob:cv');
  await box.fails('maprcli volume create -name his -type mirror -source shop', /dump/, bob);
  await box.fails(`${START} copy`, /restore/, bob);
  await box.ok('maprcli acl edit -type volume -name shop -user bob:dump');
  await box.ok('maprcli volume create -name his -type mirror -source shop', bob);
  await box.ok(`${START} his`, bob);
});
