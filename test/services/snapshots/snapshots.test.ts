import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MB, withShop } from '../../support/volumes.ts';

const MONDAY = '/shop/.snapshot/monday';
const RESTORE = 'maprcli volume snapshot restore -volume shop -snapshotname';
const REMOVE = 'maprcli volume snapshot remove -volume shop -snapshotname';

test('a snapshot shows files, tables and indexes as they were, after all of them are gone', async (t) => {
  const box = await withShop(t);
  await box.snapshot('monday');
  await box.ok('hadoop fs -rm -r /shop/d');
  await box.ok('maprcli table delete -path /shop/t');
  assert.equal(await box.cat('/shop/.snapshot/*/d/f'), 'one');
  const find = `maprlite find ${MONDAY}/t --where {"$gt":{"n":1}} --index byN`;
  assert.equal(await box.ok(find), '{"_id":"b","n":2}\n');
  assert.match(await box.ok(`${find} --explain`), /"indexName":"byN"/);
  assert.equal(await box.ok('hadoop fs -ls -R /shop'), '');
  await box.ok(`hadoop fs -cp ${MONDAY}/d /shop/back`);
  await box.ok(`mapr copytable -src ${MONDAY}/t -dst /shop/t`);
  assert.equal(await box.cat('/shop/back/f'), 'one');
  assert.equal((await box.lines('maprlite find /shop/t')).length, 2);
});

test('nothing in a snapshot can be changed', async (t) => {
  const box = await withShop(t);
  await box.snapshot('monday');
  for (const line of [
    `hadoop fs -rm ${MONDAY}/d/f`,
    `hadoop fs -rm -r ${MONDAY}`,
    'hadoop fs -rm -r /shop/.snapshot',
    'hadoop fs -mkdir /shop/.snapshot/new',
    `hadoop fs -mv ${MONDAY}/d /shop/moved`,
    `hadoop fs -mv /shop/d ${MONDAY}/moved`,
    `hadoop fs -chmod 777 ${MONDAY}/d`,
    `hadoop fs -touchz ${MONDAY}/new`,
    `maprlite insert ${MONDAY}/t --value {"_id":"c"}`,
    `maprlite index remove -path ${MONDAY}/t -index byN`,
    `maprcli table delete -path ${MONDAY}/t`,
  ]) {
    await box.fails(line, /read-only/i);
  }
  await box.fails('hadoop fs -mkdir /shop/d/.snapshot', /reserved/);
  await box.fails('maprcli volume snapshot create -volume shop -snapshotname monday', /already exists/);
  await box.fails('maprcli volume snapshot create -volume shop -snapshotname a/b', /not a snapshot name/);
  assert.equal(await box.ok('maprcli volume snapshot diff -volume shop -from monday'), '');
});

test('a snapshot stores only later changes, outside the quota, and its removal frees only its own', async (t) => {
  const box = await withShop(t);
  await box.ok('maprcli volume modify -name shop -quota 5M');
  await box.putRandom('/shop/both', 2 * MB);
  await box.putRandom('/shop/first', 2 * MB);
  const before = box.bytesOf(2);
  await box.snapshot('monday');
  assert.equal(box.bytesOf(2), before);
  await box.ok('hadoop fs -rm /shop/first');
  await box.snapshot('tuesday');
  const both = await box.cat('/shop/both');
  await box.ok('hadoop fs -rm /shop/both');
  await box.putRandom('/shop/new', 4 * MB);
  const sizes = await box.data('maprcli volume snapshot list -columns ownedsize,cumulativeReclaimSizeMB');
  assert.deepEqual(sizes.map(Object.values), [
    ['2', '2'],
    ['0', '4'],
  ]);

  const full = box.bytesOf(2);
  await box.ok(`${REMOVE} monday`);
  assert.equal(Math.round((full - box.bytesOf(2)) / MB), 2);
  assert.ok((await box.cat('/shop/.snapshot/tuesday/both')) === both);
  await box.ok(`${REMOVE} tuesday`);
  assert.equal(Math.round((full - box.bytesOf(2)) / MB), 4);
});

test('a restore keeps later snapshots, obeys the quota, and names the volumes that it unmounts', async (t) => {
  const box = await withShop(t);
  await box.snapshot('monday');
  await box.putRandom('/shop/d/f', 2 * MB);
  await box.ok('maprcli volume create -name inner -path /shop/inner');
  await box.snapshot('tuesday');
  const { stderr } = await box.attempt(`${RESTORE} monday`);
  assert.match(stderr, /volume inner is no longer mounted at \/shop\/inner; it keeps its data/);
  assert.equal(await box.cat('/shop/d/f'), 'one');
  const [status] = await box.data('maprcli volume snapshot restorestatus -volume shop');
  assert.deepEqual([status.snapshotname, status.state], ['monday', 'Success']);

  await box.ok('maprcli volume modify -name shop -quota 1M');
  await box.fails(`${RESTORE} tuesday`, /quota/);
  assert.equal(await box.cat('/shop/d/f'), 'one');
  await box.ok('maprcli volume modify -name shop -quota 0');
  await box.ok(`${RESTORE} tuesday`);
  assert.match(await box.ok('hadoop fs -du /shop/d'), /^2097152 /);
  await box.ok('maprlite fsck --snapshots');
});

test('diff lists files and the fields of documents, in either direction', async (t) => {
  const box = await withShop(t, { MAPRLITE_NOW: '2026-01-01T00:00:00Z' });
  await box.put('/shop/old', 'x');
  await box.snapshot('monday');
  await box.put('/shop/d/f', 'two');
  await box.ok('hadoop fs -mv /shop/old /shop/d/new');
  await box.script(`update /shop/t --id a --m {"$set":[{"n":5},{"x.y":true}]}
    update /shop/t --id b --m {"$set":{"n":2}}
    insert /shop/t --value {"_id":"c"}`);
  await box.snapshot('tuesday');
  await box.ok('maprlite delete /shop/t --id b');
  const diff = async (flags) =>
    (await box.lines(`maprcli volume snapshot diff -volume shop ${flags}`)).map((line) => line.replace(/ +/g, ' '));
  assert.deepEqual(await diff('-from monday -to tuesday'), [
    'modified file /shop/d/f content',
    'renamed file /shop/d/new path: /shop/old -> /shop/d/new',
    'modified document /shop/t "a" n: 1 -> 5',
    'modified document /shop/t "a" x: (none) -> {"y":true}',
    'added document /shop/t "c" {"_id":"c"}',
  ]);
  assert.deepEqual(await diff('-from tuesday'), ['removed document /shop/t "b" {"_id":"b","n":2}']);
  assert.ok((await diff('-from tuesday -to monday')).includes('modified document /shop/t "a" n: 5 -> 1'));
});

test('snapshots need rights, and keep out whoever was or is kept out of the volume', async (t) => {
  const box = await withShop(t);
  const bob = { MAPRLITE_USER: 'bob' };
  await box.snapshot('open');
  await box.ok('maprcli volume modify -name shop -readAce u:admin');
  await box.snapshot('closed');
  await box.fails('hadoop fs -cat /shop/.snapshot/open/d/f', /readAce|denied/, bob);
  await box.ok('maprcli volume modify -name shop -readAce p');
  assert.equal(await box.ok('hadoop fs -cat /shop/.snapshot/open/d/f', bob), 'one');
  await box.fails('hadoop fs -cat /shop/.snapshot/closed/d/f', /readAce|denied/, bob);
  for (const line of [
    'maprcli volume snapshot create -volume shop -snapshotname his',
    'maprcli volume snapshot diff -volume shop -from open',
    'maprcli volume snapshot preserve -volume shop',
    `${REMOVE} open`,
    `${RESTORE} open`,
  ]) {
    await box.fails(line, /bob/, bob);
  }
  assert.deepEqual(await box.snapshots(), ['open', 'closed']);
});

test('documents do not expire in a snapshot', async (t) => {
  const box = await withShop(t, { MAPRLITE_NOW: '2026-01-01T00:00:00Z' });
  await box.ok('maprcli table cf edit -path /shop/t -cfname default -ttl 60');
  await box.snapshot('monday');
  const later = { MAPRLITE_NOW: '2026-01-02T00:00:00Z' };
  assert.match(await box.ok('maprlite tick', later), /^shop@my.cluster.com: freed \d+ bytes of expired documents\n$/);
  assert.deepEqual(await box.lines('maprlite find /shop/t', later), []);
  assert.equal((await box.data('maprcli table info -path /shop/t'))[0].totalrows, 0);
  assert.equal((await box.lines(`maprlite find ${MONDAY}/t`, later)).length, 2);
});
