import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { withoutMounts as skip, smallDisk } from '../../support/disks.ts';
import { SAMPLE, sandbox } from '../../support/sandbox.ts';

const FULL = /the disk is full|No space left/;
const MB = 2 ** 20;

const noiseLines = (count, lineOf = (text) => text) =>
  Array.from({ length: count }, (_, at) => `${lineOf(randomBytes(375).toString('base64'), at)}\n`).join('');
const documents = (count) => noiseLines(count, (text, at) => JSON.stringify({ _id: `d${at}`, text }));

async function withTable(t, megabytes = 24) {
  const box = sandbox(t);
  const disk = await smallDisk(t, box, megabytes);
  disk.ok(`maprlite import ${SAMPLE} /apps/kept`);
  return { box, disk };
}

function assertReadable(disk) {
  assert.equal(disk.ok('maprlite export /apps/kept | wc -l'), '40\n');
  assert.match(disk.ok('hadoop fs -ls /apps'), /\/apps\/kept/);
}

test('puts of every size fill the disk, and leave it readable and deletable', { skip }, async (t) => {
  const { box, disk } = await withTable(t);
  const before = disk.freeMegabytes();
  let stored = 0;
  // The first ones fit in the log, and not in the file as well.
  for (const megabytes of [before - 1, before - 5, 8, 4, 2, 2, 1, 1, 1, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25]) {
    box.file('data', randomBytes(Math.floor(megabytes * MB)));
    const { status, stderr } = disk.attempt(`hadoop fs -put data /tmp/f${stored}`);
    if (status === 0) stored++;
    else assert.match(stderr, FULL);
  }
  assert.ok(disk.freeMegabytes() < 2);
  assertReadable(disk);
  assert.equal(disk.ok('hadoop fs -cat /tmp/f0 | wc -c'), `${8 * MB}\n`);
  disk.ok('hadoop fs -rm /tmp/f0');
  assert.ok(disk.freeMegabytes() > 8);
  disk.ok("hadoop fs -rm '/tmp/f*' && maprlite fsck");
  assert.ok(disk.freeMegabytes() > before - 0.5);
});

test('a write of any kind that does not fit is refused, and gives back what it took', { skip }, async (t) => {
  const { box, disk } = await withTable(t, 40);
  box.file('rows.jsonl', documents(10_000));
  disk.ok(`maprcli volume create -name v -path /v && maprlite import rows.jsonl /v/t &&
    maprcli volume create -name copy -type mirror -source v && maprcli volume dump create -name v -dumpfile v.dump &&
    maprcli stream create -path /v/s && maprcli volume create -name back -type mirror -source v`);
  disk.ok(`head -c ${Math.floor((disk.freeMegabytes() - 7) * MB)} /dev/zero > home/filler`);
  for (const write of [
    'maprlite import rows.jsonl /v/u',
    'maprlite index add -path /v/t -index i -indexedfields text',
    'maprcli volume mirror start -name copy',
    'maprcli volume dump restore -name back -dumpfile v.dump',
  ]) {
    disk.fails(write, FULL);
    assert.ok(disk.freeMegabytes() > 6, write);
  }
  assertReadable(disk);
  disk.ok('maprlite fsck');
});

test('after something else has filled the disk, each kind of content can be read and deleted', { skip }, async (t) => {
  const { box, disk } = await withTable(t, 72);
  box.file('rows.jsonl', documents(8000));
  box.file('lines', noiseLines(8000));
  for (let at = 0; at < 1000; at++) box.file(`small/${at}`, randomBytes(4000));
  // Each block of it shrinks to less than a page, so to delete it rewrites as much as it holds.
  box.file('sparse', Buffer.concat(Array.from({ length: 400 }, () => Buffer.alloc(MB / 4, randomBytes(8000)))));
  disk.ok(`maprlite import rows.jsonl /apps/t && maprlite index add -path /apps/t -index i -indexedfields text &&
    maprlite import rows.jsonl /apps/u && maprcli stream create -path /apps/s && maprlite stream produce /apps/s:a < lines &&
    maprlite stream produce /apps/s:b < lines && hadoop fs -put small sparse /tmp &&
    maprcli volume create -name v -path /v && hadoop fs -put lines /v &&
    maprcli volume snapshot create -volume v -snapshotname s && hadoop fs -rm /v/lines`);
  disk.fill();
  assertReadable(disk);
  assert.equal(disk.ok("maprlite sql 'SELECT COUNT(*) AS n FROM dfs.`/apps/t`'"), 'n\n8000\n');
  assert.match(disk.ok('maprcli alarm list'), /CLUSTER_ALMOST_FULL/);
  disk.fails('hadoop fs -put lines /tmp', FULL);
  disk.ok('maprlite delete /apps/t --id d7');
  for (const [removal, megabytes] of [
    [`test "$(maprlite delete /apps/u --where '{"$ne":{"_id":"d1"}}' | tr -dc 0-9)" = 7999`, 3],
    ['maprlite index remove -path /apps/t -index i', 3],
    ['maprlite drop /apps/t', 3],
    ['maprcli stream topic delete -path /apps/s -topic a', 3],
    ['maprcli stream delete -path /apps/s', 3],
    ['hadoop fs -rm -r /tmp/small', 3],
    ['hadoop fs -rm /tmp/sparse', 2],
    ['maprcli volume snapshot remove -volume v -snapshotname s', 3],
    ['maprcli volume remove -name v', 1],
  ]) {
    disk.fill();
    disk.ok(removal);
    assert.ok(disk.freeMegabytes() > megabytes, `${removal} freed ${disk.freeMegabytes()} MB`);
  }
  disk.ok('maprlite fsck');
});

test('a tree with a volume inside is not deleted piece by piece', { skip }, async (t) => {
  const { box, disk } = await withTable(t);
  for (let at = 0; at < 1000; at++) box.file(`small/${at}`, randomBytes(4000));
  disk.ok('hadoop fs -put small /tmp && maprcli volume create -name v -path /tmp/small/z');
  disk.fill();
  disk.fails('hadoop fs -rm -r /tmp/small', /volume v is mounted there/);
  assert.match(disk.ok('hadoop fs -ls /tmp/small'), /^Found 1001 items/);
});

test('a full disk is read even without reserves, audited data too', { skip }, async (t) => {
  const { disk } = await withTable(t);
  disk.ok(`maprcli audit data -enabled true &&
    maprcli volume audit -name mapr.cluster.root -enabled true -forceenable true && hadoop fs -mkdir /tmp/logged`);
  disk.ok("find home -name '*-reserve' -delete");
  disk.fill();
  const { status, stdout, stderr } = disk.attempt('maprlite export /apps/kept | wc -l');
  assert.deepEqual([status, stdout], [0, '40\n']);
  assert.match(stderr, /the logs could not be written: .*the disk is full/);
  disk.fails('hadoop fs -mkdir /tmp/more', FULL);
  disk.ok('rm home/filler && hadoop fs -mkdir /tmp/more && maprlite fsck');
});
