import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

async function info(box, name, columns) {
  return Object.values((await box.data(`maprcli volume info -name ${name} -columns ${columns}`))[0]);
}

test('data follows a volume through unmount, mount and rename', async (t) => {
  const box = sandbox(t);
  assert.equal(await box.ok('maprcli volume create -name a -path /a'), '');
  await box.table('/a/t', [{ _id: 'k' }]);
  await box.ok('maprcli volume unmount -name a');
  assert.equal(await box.ok('maprlite exists /a/t'), 'false\n');
  assert.deepEqual(await info(box, 'a', 'mounted,mountdir'), [0, '/a']);
  await box.fails('maprcli volume unmount -name a', /not mounted/);
  await box.ok('maprcli volume rename -name a -newname b');
  await box.ok('maprcli volume mount -name b -path /x/y -createparent true');
  await box.fails('maprcli volume mount -name b -path /z', /already mounted at \/x\/y/);
  assert.equal(await box.ok('maprlite find /mapr/my.cluster.com/x/y/t'), '{"_id":"k"}\n');
  assert.equal((await box.data('maprcli volume info -path /x/y'))[0].volumename, 'b');
  await box.fails('maprcli volume info -path /x', /inside volume mapr.cluster.root/);
  await box.fails('maprcli volume create -name b', /ERROR \(17\)/);
  await box.fails('maprcli volume rename -name b -newname mapr.cluster.root', /already exists/);
});

test('a volume whose mount fails still exists', async (t) => {
  const box = sandbox(t);
  const { stdout } = await box.fails('maprcli volume create -name a -path /no/a', /10003/);
  assert.equal(
    stdout,
    "Successfully created volume: 'a'\nERROR (10003) -  Volume mount for /no/a failed, No such file or directory\n",
  );
  await box.fails('maprcli volume mount -name a -path /apps', /Volume mount for \/apps failed, File exists/);
  await box.ok('maprcli volume create -name b -path /b -mount false');
  await box.fails('maprcli volume mount -name a,b -path /a,/no/b', /10003/);
  await box.ok('maprcli volume mount -name a,b -path /a,/b2');
  assert.deepEqual(await info(box, 'b', 'mounted,mountdir'), [1, '/b2']);
});

test('an inner volume is never lost with the one around it', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name outer -path /d/outer -createparent 1');
  await box.ok('maprcli volume create -name inner -path /d/outer/inner');
  await box.table('/d/outer/inner/t', [{ _id: 'k' }]);
  await box.table('/d/beside', [{ _id: 'k' }]);
  assert.deepEqual(await box.data('maprcli volume showmounts -name outer'), [
    { volumename: 'outer', mountdir: '/d/outer' },
    { volumename: 'inner', mountdir: '/d/outer/inner' },
  ]);
  await box.fails('hadoop fs -rm -r /d', /volume outer is mounted there/);
  assert.equal(await box.ok('maprlite count /d/beside'), '1\n');
  await box.fails('maprcli volume unmount -name outer', /volume inner is mounted inside/);
  await box.fails('maprcli volume remove -name outer', /volume inner is mounted inside/);
  await box.ok('maprcli volume remove -name outer -force 1');
  await box.ok('maprcli volume mount -name inner -path /d/outer');
  assert.equal(await box.ok('maprlite count /d/outer/t'), '1\n');
});

test('remove takes all of its volumes or none, and never the root', async (t) => {
  const box = sandbox(t);
  for (const name of ['qa.1', 'qa.2', 'keep']) await box.ok(`maprcli volume create -name ${name} -path /${name}`);
  await box.table('/qa.1/t', [{ _id: 'k' }]);
  await box.fails('maprcli volume remove -filter [n==*]', /root volume/);
  await box.fails('maprcli volume remove -name qa.1,nosuch', /No such volume/);
  await box.fails('maprcli volume remove', /give -name or -filter/);
  assert.equal((await box.data('maprcli volume list')).length, 4);
  await box.ok('maprcli volume remove -filter [n==qa.*]');
  assert.deepEqual(
    (await box.data('maprcli volume list')).map((row) => row.volumename),
    ['keep', 'mapr.cluster.root'],
  );
  await box.ok('maprcli volume create -name qa.1 -path /qa.1');
  assert.equal(await box.ok('maprlite exists /qa.1/t'), 'false\n');
});

test('recorded settings are reported back, and those not named stay', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name a -replication 1 -ae ops -aetype 1 -label ssd -advisoryquota 2G');
  await box.ok('maprcli volume modify -name a -replicationtype low_latency');
  await box.ok('maprcli volume move -name a -topology /data/rack2');
  assert.deepEqual(await info(box, 'a', 'numreplicas,minreplicas,aen,aet,label,aqt,replicationtype,rackpath'), [
    '1',
    '1',
    'ops',
    1,
    'ssd',
    '2048',
    'low_latency',
    '/data/rack2',
  ]);
  await box.fails('maprcli volume move -name a', /give -topology/);
});

test('settings are inherited from a named volume, or from a parent that grants them', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name p -path /p -quota 5 -replication 2 -allowgrant true');
  await box.ok('maprcli volume create -name child -path /p/x/child -createparent 1');
  await box.ok('maprcli volume create -name apart -path /p/apart -allowinherit false');
  await box.ok('maprcli volume create -name named -inherit p -skipinherit quota');
  assert.deepEqual(await info(box, 'child', 'quota,numreplicas'), ['5', '2']);
  assert.deepEqual(await info(box, 'apart', 'quota,numreplicas'), ['0', '3']);
  assert.deepEqual(await info(box, 'named', 'quota,numreplicas'), ['0', '2']);
});

test('a read-only volume refuses every kind of write', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name a -path /a');
  await box.table('/a/t', [{ _id: 'k' }]);
  await box.ok('maprcli volume modify -name a -readonly 1');
  const writes = [
    'maprlite insert /a/t --id x --v {}',
    'maprlite update /a/t --c {} --m {"$set":{"a":1}}',
    'maprlite delete /a/t --id k',
    'maprlite import - /a/t',
    'maprlite drop /a/t',
    'maprlite create /a/u',
    'maprcli table edit -path /a/t -autosplit false',
    'maprcli table cf create -path /a/t -cfname f -jsonpath f',
    'mapr copytable -src /a/t -dst /a/u',
    'mapr exportJSON -src /a/t -dst /a/out',
    'hadoop fs -mkdir /a/d',
    'hadoop fs -put - /a/f',
    'hadoop fs -rm /a/t',
  ];
  for (const line of writes) await box.fails(line, /volume a is read-only/);
  assert.equal(await box.ok('maprlite find /a/t'), '{"_id":"k"}\n');
});

test('a quota refuses the write that would pass it, and an advisory quota warns', async (t) => {
  const box = sandbox(t);
  const megabytes = (count) => ({ stdin: 'x'.repeat(count * 2 ** 20) });
  await box.ok('maprcli volume create -name a -path /a -quota 3M -advisoryquota 1M');
  await box.ok('hadoop mfs -setcompression off /a');
  assert.match(
    (await box.attempt('hadoop fs -put - /a/one', megabytes(2))).stderr,
    /^warning: .*advisory quota of 1 MB/,
  );
  await box.fails('hadoop fs -put - /a/two', /Disk quota exceeded/, megabytes(2));
  await box.fails('maprlite import - /a/t', /Disk quota exceeded/, {
    stdin: `{"_id":"k","v":"${megabytes(2).stdin}"}`,
  });
  assert.deepEqual(await box.lines('hadoop fs -ls -C /a'), ['/a/one']);
  await box.ok('hadoop fs -put -f - /a/one', megabytes(3));
  assert.deepEqual(await info(box, 'a', 'used'), ['3']);
  await box.ok('maprcli volume modify -name a -quota 1M');
  await box.ok('hadoop fs -put -f - /a/one', megabytes(2));
  await box.ok('hadoop fs -rm /a/one');
  assert.deepEqual(await info(box, 'a', 'used'), ['0']);
});
