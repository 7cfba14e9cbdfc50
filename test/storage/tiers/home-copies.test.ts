import assert from 'node:assert/strict';
import { cpSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { after, test } from 'node:test';
import { openSqlite } from '../../support/sqlite.ts';
import { filesBelow, startS3, tiered } from '../../support/tiers.ts';

const s3 = await startS3();
after(() => s3.stop());

const [OFFLOAD, COMPACT, REMOVE] = ['offload', 'compact', 'remove'].map((verb) => `maprcli volume ${verb} -name v`);

/** A volume with the files a and b, which share one object. */
async function offloaded(t, where) {
  const box = await tiered(t, where);
  for (const name of 'ab') await box.put(`/v/${name}`, name);
  await box.ok(OFFLOAD);
  return box;
}

function copyOf(box, name = 'copy') {
  const env = { MAPRLITE_HOME: join(box.folder, name) };
  cpSync(box.home, env.MAPRLITE_HOME, { recursive: true, preserveTimestamps: true });
  return env;
}

for (const [kind, where] of Object.entries({ folder: 'folder', S3: s3 })) {
  test(`${kind}: no compaction, tick or removal in a copy takes the original's objects`, async (t) => {
    const box = await offloaded(t, where);
    const [original] = box.objects();
    const copy = copyOf(box);
    await box.ok('hadoop fs -rm /v/a', copy);
    assert.match(await box.ok('maprlite tick', copy), /compaction/);
    assert.equal(await box.ok('maprlite tick', copy), '');
    assert.equal(await box.ok('hadoop fs -cat /v/b', copy), 'b');
    await box.ok(COMPACT, copy);
    assert.match((await box.attempt(REMOVE, copy)).stderr, /some objects stay in tier t/);
    await box.fails('maprcli tier remove -name t', /another copy of this home/, copy);
    await box.ok('maprcli tier remove -name t -force true', copy);
    assert.deepEqual(box.objects(), [original]);
    await box.holds('/v/a', 'a');
    await box.ok(REMOVE);
    assert.deepEqual(box.objects(), []);
  });

  test(`${kind}: the original keeps what a copy in use needs or has written, until the copy lets go`, async (t) => {
    const box = await offloaded(t, where);
    const copy = copyOf(box);
    await box.ok('hadoop fs -cat /v/a', copy);
    await box.put('/v/c', 'c', copy);
    await box.ok(OFFLOAD, copy);
    await box.ok('hadoop fs -rm /v/a');
    await box.ok(COMPACT);
    await box.ok(REMOVE);
    assert.equal(await box.ok('hadoop fs -cat /v/a /v/b /v/c', copy), 'abc');
    await box.ok(REMOVE, copy);
    assert.match(await box.ok('maprlite tick'), /deleted the tier objects/);
    assert.deepEqual(box.objects(), []);
  });
}

test('a renamed home still owns its objects, and its copy still does not', async (t) => {
  const box = await offloaded(t, 'folder');
  const copy = copyOf(box);
  const renamed = { MAPRLITE_HOME: join(box.folder, 'renamed') };
  renameSync(box.home, renamed.MAPRLITE_HOME);
  await box.ok(REMOVE, copy);
  assert.equal(await box.ok('hadoop fs -cat /v/a', renamed), 'a');
  await box.ok(REMOVE, renamed);
  assert.deepEqual(box.objects(), []);
});

test('a home that moved to another filesystem works, and frees its old objects after a takeover', async (t) => {
  const box = await offloaded(t, 'folder');
  const moved = copyOf(box);
  rmSync(box.home, { recursive: true });
  await box.ok('hadoop fs -rm /v/a', moved);
  assert.match((await box.attempt(COMPACT, moved)).stderr, /"tier takeover -name t"/);
  await box.ok('maprlite fsck', moved);
  assert.equal(box.objects().length, 2);
  await box.fails('maprcli tier takeover -name t', /bob/, { ...moved, MAPRLITE_USER: 'bob' });
  await box.ok('maprcli tier takeover -name t', moved);
  await box.ok(COMPACT, moved);
  assert.equal(box.objects().length, 1);
  assert.equal(await box.ok('hadoop fs -cat /v/b', moved), 'b');
});

test('a takeover drops the claim of a copy that was thrown away, and later copies do not inherit it', async (t) => {
  const box = await offloaded(t, 'folder');
  await box.ok('maprlite tick', copyOf(box));
  await box.ok('maprcli tier takeover -name t');
  await box.ok(REMOVE, copyOf(box, 'later'));
  await box.holds('/v/a', 'a');
  await box.ok(REMOVE);
  assert.deepEqual(box.objects(), []);
});

test('objects from before names held a home belong to the home in which the tier was made', async (t) => {
  const box = await offloaded(t, 'folder');
  for (const path of box.objects()) renameSync(path, join(dirname(path), basename(path).slice(13)));
  const db = openSqlite(box.volumeFile);
  db.exec('UPDATE tier_objects SET name = substr(name, 14); UPDATE tier_pieces SET object = substr(object, 14)');
  db.close();
  rmSync(join(box.home, 'clusters/my.cluster.com/tier-sharing'), { recursive: true });
  await box.ok(REMOVE, copyOf(box));
  await box.holds('/v/a', 'a');
  await box.ok(REMOVE);
  assert.deepEqual(box.objects(), []);
});

test('a copy of a warm tier frees its own shards, and none that it shares through symbolic links', async (t) => {
  const box = await offloaded(t, 'warm');
  const copy = copyOf(box);
  await box.ok(REMOVE, copy);
  assert.deepEqual(filesBelow(join(copy.MAPRLITE_HOME, 'clusters/my.cluster.com/tiers')), []);

  mkdirSync(join(box.folder, 'disks'));
  for (const shard of ['shard-0', 'shard-1', 'shard-2']) {
    renameSync(join(box.tierFolder, shard), join(box.folder, 'disks', shard));
    symlinkSync(join(box.folder, 'disks', shard), join(box.tierFolder, shard));
  }
  await box.ok(REMOVE, copyOf(box, 'linked'));
  await box.holds('/v/a', 'a');
});

test('a tiered volume whose file is lost can be removed, with its objects', async (t) => {
  const box = await offloaded(t, 'folder');
  rmSync(box.volumeFile);
  await box.ok(`${REMOVE} -force true`);
  assert.deepEqual(box.objects(), []);
});
