import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { availableParallelism, hostname, totalmem } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseLooseJson } from '../../../src/formats/loose-json.ts';
import { seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const megabytes = (count) => ({ stdin: randomBytes(count * 2 ** 20) });

/** Alarms about the whole cluster are left out: they depend on this machine's disk. */
async function alarms(box, flags = '') {
  const rows = await box.data(`maprcli alarm list -filter [entity!=CLUSTER] ${flags}`);
  return rows.map((row) => `${row.entity} ${row['alarm name']}`);
}

async function names(box, flags) {
  return (await box.data(`maprcli volume list ${flags}`)).map(({ volumename }) => volumename).join(' ');
}

test("a volume's quota alarms hold for as long as their causes", async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name a -path /a -quota 3M -advisoryquota 1M');
  await box.ok('hadoop fs -put - /a/one', megabytes(2));
  await box.fails('hadoop fs -appendToFile - /a/one', /quota exceeded/, megabytes(2));
  assert.equal(await box.ok('hadoop fs -stat %b /a/one'), '2097152\n');
  assert.deepEqual(await alarms(box), ['a VOLUME_ALARM_ADVISORY_QUOTA_EXCEEDED', 'a VOLUME_ALARM_QUOTA_EXCEEDED']);
  assert.equal(await names(box, '-alarmedvolumes 1'), 'a');
  await box.ok('maprcli volume modify -name a -quota 5M');
  assert.deepEqual(await alarms(box), ['a VOLUME_ALARM_ADVISORY_QUOTA_EXCEEDED']);
  await box.ok('maprcli alarm clearall');
  assert.deepEqual(await alarms(box), ['a VOLUME_ALARM_ADVISORY_QUOTA_EXCEEDED']);
  await box.ok('hadoop fs -truncate 10 /a/one');
  assert.deepEqual(await alarms(box), []);
  assert.equal((await alarms(box, '-history 1')).length, 3);
});

test("an entity's quota spans its volumes, for files and documents", async (t) => {
  const box = sandbox(t);
  for (const name of ['a', 'b']) await box.ok(`maprcli volume create -name ${name} -path /${name} -ae sales -aetype 1`);
  await box.ok('maprcli volume create -name c -path /c -ae sales');
  await box.ok('maprcli entity modify -entities 1:sales -quota 3M -advisoryquota 2M -email s@example.com');
  await box.ok('hadoop fs -put - /a/f', megabytes(2));
  await box.ok('hadoop fs -put - /c/f', megabytes(2));
  assert.match((await box.attempt('hadoop fs -put - /b/f', megabytes(1))).stderr, /^warning: group sales .* advisory/);
  await box.fails('maprlite import - /b/t', /group sales may hold 3 MB/, { stdin: '{"_id":"k"}' });
  assert.deepEqual(await alarms(box, '-type ae'), [
    'sales AE_ALARM_AEADVISORY_QUOTA_EXCEEDED',
    'sales AE_ALARM_AEQUOTA_EXCEEDED',
  ]);
  assert.deepEqual(await box.data('maprcli entity list -alarmedentities 1 -columns t,n,vct,qta,dsu,em'), [
    { EntityType: 1, EntityName: 'sales', VolumeCount: 2, EntityQuota: 3, DiskUsage: 3, EntityEmail: 's@example.com' },
  ]);
  await box.fails('maprcli entity remove -type 1 -name sales', /accountable for 2 volumes/);
  await box.ok('maprcli volume remove -name a,b');
  assert.deepEqual(await alarms(box), []);
  await box.ok('maprcli entity remove -type 1 -name sales');
  await box.fails('maprcli entity info -type 1 -name sales', /No such entity/);
});

test('too many inodes, a lost file and a stopped service raise alarms', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name lost');
  await box.ok('maprcli volume create -name many -path /many -maxinodesalarmthreshold 2');
  await box.ok('hadoop fs -touchz /many/a /many/b');
  await box.ok("maprcli node services -name gateway -action stop -filter '[csvc==gateway]'");
  await box.ok('maprcli alarm raise -alarm VOLUME_ALARM_MIRROR_FAILURE -entity many');
  rmSync(join(box.home, 'clusters/my.cluster.com/volumes/2.db'));
  assert.deepEqual(await alarms(box), [
    'many VOLUME_ALARM_MIRROR_FAILURE',
    `${hostname()} NODE_ALARM_SERVICE_GATEWAY_DOWN`,
    'lost VOLUME_ALARM_DATA_UNAVAILABLE',
    'many VOLUME_ALARM_INODES_EXCEEDED',
  ]);
  assert.deepEqual(await box.data('maprcli alarm list -summary 1 -type node'), [
    { 'alarm name': 'NODE_ALARM_SERVICE_GATEWAY_DOWN', count: 1 },
  ]);
  await box.ok('hadoop fs -rm /many/a');
  await box.ok('maprcli alarm clear -alarm VOLUME_ALARM_MIRROR_FAILURE -entity many');
  assert.deepEqual(await alarms(box, '-entity many'), []);
  await box.fails('maprcli alarm raise -alarm VOLUME_ALARM_MIRROR_FAILURE -entity nosuch', /No such volume/);
});

test('the node and the dashboard report this machine and this store', async (t) => {
  const box = sandbox(t);
  const [node] = await box.data('maprcli node list -columns cpus,mtotal,id');
  assert.deepEqual(Object.keys(node), ['hostname', 'cpus', 'mtotal', 'id', 'ip']);
  assert.deepEqual(
    [node.hostname, node.cpus, node.mtotal],
    [hostname(), availableParallelism(), Math.floor(totalmem() / 2 ** 20)],
  );
  assert.ok((await box.ok('maprcli node cldbmaster')).includes(`ServerID: ${node.id} HostName: ${hostname()}`));
  await box.ok(`maprcli node move -serverids ${node.id} -topology /data/r2`);
  assert.deepEqual(await box.data('maprcli node topo -path /data'), [{ path: '/data' }, { path: '/data/r2' }]);
  await box.ok(`maprcli node services -nfs stop -nodes ${hostname()}`);
  const counts = { '-filter [svc==nfs]': 0, '-filter [csvc==nfs]': 1, '-nfsnodes 1': 0, '-alarmednodes 1': 1 };
  for (const [flags, count] of Object.entries(counts))
    assert.equal((await box.data(`maprcli node list ${flags}`)).length, count, flags);
  await box.fails('maprcli node services -nfs start -nodes no.such.node', /No such node/);
  await box.fails('maprcli node services -name hs2 -action start -nodes localhost', /not configured/);

  await box.ok('maprcli volume create -name a -path /a');
  await box.ok('hadoop fs -put - /a/f', megabytes(2));
  await box.ok('maprcli volume unmount -name a');
  const text = await box.ok('maprcli dashboard info -json');
  const [{ volumes, services }] = JSON.parse(text).data;
  assert.match(/.*name.*/.exec(text)[0], /"my\.cluster\.com"/);
  assert.deepEqual(volumes, { mounted: { total: 1, size: 0 }, unmounted: { total: 1, size: 2 } });
  assert.deepEqual([services.nfs.stopped, services.cldb.active], [1, 1]);
});

test('a local volume gets its directories, and is listed under its node', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name spill -localvolumehost n2 -path /var/mapr/local/n2/spill');
  assert.deepEqual(await box.data('maprcli volume list -nodes n2 -columns localpath,numreplicas,mounted'), [
    { localpath: '/var/mapr/local/n2/spill', numreplicas: '1', mounted: 1 },
  ]);
  assert.equal(await names(box, `-nodes ${hostname()}`), 'mapr.cluster.root');
  await box.fails('maprcli volume list -nodes no.such.node', /No such node/);
});

test('config reads JSON as scripts mangle it, and gives new volumes their defaults', async (t) => {
  const box = sandbox(t);
  const save = (values) => ['maprcli', 'config', 'save', '-values', values];
  await box.ok(save("{cldb.volumes.default.replication:1, 'url': http://a:1 }"));
  await box.fails(save('{"url":"lost","cldb.volumes.default.replication":9}'), /from 1 to 6/);
  await box.fails(save('{"a":[1]}'), /column 6: expected text/);
  assert.deepEqual(await box.data('maprcli config load -keys url'), [{ url: 'http://a:1' }]);
  await box.ok('maprcli volume create -name a');
  assert.deepEqual(await box.data('maprcli volume info -name a -columns drf,mrf'), [
    { numreplicas: '1', minreplicas: '1' },
  ]);
  fc.assert(
    fc.property(fc.dictionary(fc.string(), fc.string({ unit: 'binary-ascii' }), { minKeys: 1 }), (object) => {
      assert.deepEqual(Object.entries(parseLooseJson(JSON.stringify(object), '{', 1, '')), Object.entries(object));
    }),
    seeded(200),
  );
});

test('acl set replaces a list, and acl edit changes only those named', async (t) => {
  const box = sandbox(t);
  const shown = async () =>
    (await box.data('maprcli acl show -type cluster')).map((row) => Object.values(row).join(' '));
  await box.ok('maprcli acl set -type cluster -user ana:fc bo:login -group ops:ss');
  await box.ok('maprcli acl edit -type cluster -user bo:');
  assert.deepEqual(await shown(), ['User ana [login, ss, cv, fc]', 'Group ops [ss]']);
  await box.fails('maprcli acl edit -type cluster -user bo:dump', /unknown action "dump"/);
  await box.fails('maprcli acl set -type cluster', /give -user or -group/);
});

test('only the read of a file renews its access time, and only after the interval', async (t) => {
  const box = sandbox(t, { MAPRLITE_NOW: '2024-01-01T00:00:00Z' });
  const on = (day, line, user = 'admin') =>
    box.ok(line, { MAPRLITE_NOW: `2024-01-${day}T00:00:00Z`, MAPRLITE_USER: user });
  const accessDay = async (path = '/a/f') => (await box.ok(`hadoop fs -stat %x ${path}`)).slice(8, 10);
  const startDay = async () => (await box.data('maprcli volume info -name a'))[0].atimeTrackingStartTime?.slice(8, 10);
  await box.ok('maprcli volume create -name a -path /a');
  await box.ok('hadoop fs -put - /a/f', { stdin: 'x' });
  await on('05', 'hadoop fs -cat /a/f');
  await box.fails(
    'maprcli volume modify -name a -atimeUpdateInterval 2d',
    /feature mfs\.feature\.update\.atime is off/,
  );
  await box.ok('maprcli cluster feature enable -name mfs.feature.update.atime');
  await box.ok('maprcli volume modify -name a -atimeUpdateInterval 2d -writeAce u:admin');
  await on('03', 'hadoop fs -cat /a/f');
  for (const line of ['fs -ls -R /a', 'fs -du /a', 'mfs -stat /a/f', 'fs -getfattr -d /a/f'])
    await on('09', `hadoop ${line}`);
  assert.deepEqual([await accessDay(), await accessDay('/a')], ['01', '01']);
  await on('10', 'hadoop fs -tail /a/f', 'ana');
  await on('11', 'hadoop fs -cat /a/f');
  assert.equal(await accessDay(), '10');
  assert.equal(await box.ok('hadoop fs -stat /a/f'), '2024-01-01 00:00:00\n');
  await box.ok('maprcli volume modify -name a -readonly 1');
  await on('20', 'hadoop fs -cat /a/f');
  assert.equal(await accessDay(), '10');

  for (const [day, interval, start] of [
    ['10', '5d', '01'],
    ['11', '20d', '11'],
    ['12', '3d', '12'],
    ['13', '3d', '12'],
    ['14', '0', undefined],
  ]) {
    await on(day, `maprcli volume modify -name a -atimeUpdateInterval ${interval}`);
    assert.equal(await startDay(), start, interval);
  }
});
