import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { dataFrom, parityOf } from '../../../src/storage/tiers/stores/reed-solomon.ts';
import { seeded } from '../../support/arbitraries.ts';
import { until } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';
import { bytesBelow, flipByte, MB, noise, tiered } from '../../support/tiers.ts';

function change(file, sql) {
  const db = openSqlite(file);
  db.exec(sql);
  db.close();
}

for (const where of ['warm', 'folder']) {
  test(`${where}: the volume's file shrinks, reads go through, and all that is deleted leaves the tier`, async (t) => {
    const box = await tiered(t, where);
    const empty = statSync(box.volumeFile).size;
    const large = noise(5 * MB + 1, 1);
    await box.put('/v/large', large);
    for (let number = 0; number < 300; number++) box.file(`small/${number}`, noise(7000, number));
    await box.ok(`hadoop fs -put ${box.folder}/small /v`);
    await box.table('/v/table', [{ _id: 'a' }]);
    const { used } = await box.info();

    await box.ok('maprcli volume offload -name v');
    assert.ok(statSync(box.volumeFile).size < empty + MB / 3, `${statSync(box.volumeFile).size} against ${empty}`);
    assert.equal(Math.round(bytesBelow(box.tierFolder) / MB), where === 'warm' ? 11 : 7);
    const info = await box.info();
    assert.deepEqual([info.used, info.tierLocal, info.tierPurged, info.tierRecall], [used, '0', '7', '0']);
    await box.holds('/v/large', large);
    await box.holds('/v/small/299', noise(7000, 299));
    assert.ok((await box.attempt('hadoop fs -tail /v/large')).bytes.equals(large.subarray(-1024)));
    assert.match(await box.ok('maprlite find /v/table'), /"_id":"a"/);

    const objects = box.objects();
    await box.ok('maprcli volume recall -name v');
    renameSync(box.tierFolder, `${box.tierFolder}.away`);
    await box.holds('/v/large', large);
    renameSync(`${box.tierFolder}.away`, box.tierFolder);
    await box.ok('maprcli volume compact -name v');
    assert.equal((await box.info()).tierRecall, '7');
    await box.ok('maprcli volume compact -name v -forcerecallexpiry true');
    assert.ok(statSync(box.volumeFile).size < empty + MB / 3);
    assert.deepEqual(box.objects(), objects);

    await box.ok(`hadoop fs -truncate ${MB + 5} /v/large`);
    await box.ok('hadoop fs -rm -r /v/small');
    await box.ok('maprcli volume compact -name v');
    assert.ok(bytesBelow(box.tierFolder) < 1.51 * MB);
    await box.holds('/v/large', large.subarray(0, MB + 5));
    await box.fsck();
    await box.ok('maprcli volume remove -name v');
    assert.deepEqual(box.objects(), []);
  });
}

test('with 4+2, a file survives any two lost shards but not three, and compaction repairs it', async (t) => {
  const box = await tiered(t, 'warm');
  const content = noise(300_001, 1);
  await box.put('/v/f', content);
  await box.ok('maprcli volume offload -name v');
  const shards = box.objects().sort();
  assert.equal(shards.length, 6);
  const sound = shards.map((path) => readFileSync(path));
  const harms = [rmSync, flipByte, (path) => truncateSync(path, 3), (path) => flipByte(path, 5)];
  for (let first = 0; first < 6; first++) {
    for (let second = first + 1; second < 6; second++) {
      // The first gets the place of a shard that is sound in itself.
      if (second % 2) copyFileSync(shards[second], shards[first]);
      else rmSync(shards[first]);
      harms[(first + second) % harms.length](shards[second]);
      await box.holds('/v/f', content);
      for (const at of [first, second]) writeFileSync(shards[at], sound[at]);
    }
  }
  for (const at of [0, 2, 5]) flipByte(shards[at]);
  await box.fails('hadoop fs -cat /v/f', /`\/v\/f': the tier's object .* is missing or damaged/);
  await box.fails('maprlite fsck', /damage: v@my.cluster.com \/f: the tier's object/);
  await box.fails('maprcli volume compact -name v', /missing or damaged/);
  flipByte(shards[2]);
  await box.fails('maprlite fsck', /2 shards missing or damaged .*shard-0.*shard-5/);
  await box.ok('maprcli volume compact -name v');
  await box.fsck();
  for (const shard of ['shard-1', 'shard-3']) rmSync(join(box.tierFolder, shard), { recursive: true });
  await box.holds('/v/f', content);
});

test('in any scheme, any shards as many as the data give it back, and the parity is the stored format', () => {
  const cases = fc.tuple(fc.integer({ min: 2, max: 16 }), fc.integer({ min: 1, max: 8 })).chain(([count, parity]) => {
    const kept = fc.shuffledSubarray([...Array(count + parity).keys()], { minLength: count, maxLength: count });
    return fc.tuple(fc.constant(parity), kept);
  });
  const recovers = ([parityCount, kept]) => {
    const data = kept.map((_, at) => noise(33, `${kept} ${at}`));
    const shards = [...data, ...parityOf(data, parityCount)];
    assert.deepEqual(dataFrom(new Map(kept.map((at) => [at, shards[at]]))), data);
  };
  fc.assert(fc.property(cases, recovers), seeded(100));
  // For the unit vectors it is the matrix itself: 1/4, 1/5, 1/6 and 1/7 in the field of 0x11d.
  const units = [0, 1, 2, 3].map((at) => Buffer.from([0, 1, 2, 3].map((each) => Number(each === at))));
  assert.equal(Buffer.concat(parityOf(units, 2)).toString('hex'), '47a77abaa747ba7a');
});

test('a cold tier is encrypted unless told not to be, and notices a changed byte either way', async (t) => {
  const content = noise(5000, 1);
  for (const flags of ['', `-tierkey ${'k'.repeat(32)}`, '-tierencryption false']) {
    const box = await tiered(t, 'folder', flags);
    await box.put('/v/f', content);
    await box.ok('hadoop mfs -offload /v/f');
    const [object] = box.objects();
    assert.equal(readFileSync(object).includes(content.subarray(100, 116)), flags.endsWith('false'));
    await box.holds('/v/f', content);
    flipByte(object);
    await box.fails('hadoop fs -cat /v/f', /missing or damaged/);
    await box.fails('hadoop mfs -recall /v/f', /missing or damaged/);
    assert.equal((await box.data('maprcli file tierjobstatus -name /v/f'))[0].failedFids, 1);
  }
});

test('a recalled copy is not purged while its object is lost, and goes up again', async (t) => {
  const box = await tiered(t, 'folder');
  await box.put('/v/f', noise(5000, 1));
  for (const purge of ['compact -forcerecallexpiry true', 'offload']) {
    await box.ok('maprcli volume offload -name v');
    await box.ok('maprcli volume recall -name v');
    rmSync(box.objects()[0]);
    assert.match(await box.fsck(), /^note: .*recalled copy will take its place/);
    assert.match((await box.attempt(`maprcli volume ${purge} -name v`)).stderr, /recalled copy takes its place/);
    assert.equal(await box.isLocal('/v/f'), purge !== 'offload');
    await box.holds('/v/f', noise(5000, 1));
    assert.match(await box.fsck(), /^Checked/);
  }
});

test('fsck finds chunks that fail their checksums, and an offload leaves them alone', async (t) => {
  const box = await tiered(t, 'folder');
  for (const name of ['bad', 'gone', 'good']) await box.put(`/v/${name}`, name);
  await box.ok('maprcli volume snapshot create -volume v -snapshotname s');
  await box.ok('hadoop fs -rm /v/gone');
  change(box.volumeFile, "UPDATE chunks SET data = zeroblob(3) WHERE size = 3; UPDATE chunks_past SET data = x''");
  const { stdout } = await box.fails('maprlite fsck', /\/bad: its content from byte 0 fails its checksum/);
  assert.match(stdout, /its content in a snapshot from byte 0 fails its checksum/);
  await box.fails('maprcli volume offload -name v', /fails its checksum/);
  assert.deepEqual([await box.isLocal('/v/bad'), await box.isLocal('/v/good')], [true, false]);
  assert.equal((await box.jobs()).offload.state, 'FailureFatal');
  change(box.volumeFile, 'DELETE FROM tier_pieces');
  await box.fails('maprlite fsck', /\/good: the place of its content in the tier is not on record/);
});

test('a tier that cannot be written leaves the data local, and one that has moved is found again', async (t) => {
  const box = await tiered(t, 'folder');
  await box.put('/v/f', 'content');
  writeFileSync(box.tierFolder, 'a file in the way');
  await box.fails('maprcli volume offload -name v', /Is not a directory/);
  assert.equal(await box.isLocal('/v/f'), true);
  rmSync(box.tierFolder);
  await box.ok('maprcli volume offload -name v');
  renameSync(box.tierFolder, `${box.tierFolder}2`);
  await box.ok(`maprcli tier modify -name t -url file://${box.tierFolder}2 -force true`);
  await box.holds('/v/f', 'content');
});

test('a read that has begun follows the pieces that a compaction moves', async (t) => {
  const box = await tiered(t, 'folder');
  const content = Buffer.from(noise(3 * MB, 1).toString('hex'));
  await box.ok('hadoop mfs -setcompression off /v');
  await box.put('/v/f', content);
  await box.put('/v/dead', 'shares the last object');
  await box.ok('maprcli volume offload -name v');
  const reader = box.start('fs', '-cat', '/v/f');
  reader.child.stdout.once('data', () => reader.child.stdout.pause());
  await until(() => reader.seen.stdout.length > 0);
  const before = box.objects();
  await box.ok('hadoop fs -rm /v/dead');
  await box.ok('maprcli volume compact -name v');
  assert.equal(box.objects().filter((path) => before.includes(path)).length, 1);
  reader.child.stdout.resume();
  const { stdout, stderr } = await reader.ended;
  assert.ok(stdout === content.toString(), stderr);
});
