import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { MB, withShop } from '../../support/volumes.ts';

// In the shop, inode 2 is /d, 3 is /d/f and 4 is /t, whose index has the number 5.
const DAMAGE = [
  ['DELETE FROM inodes WHERE ino = 3', /\/d\/f: its name leads to no inode/],
  ["DELETE FROM entries WHERE name = 'd'", /2050\.17\.4: no path leads to it/],
  ["UPDATE entries SET parent = 2 WHERE name = 'd'", /no path leads to it/],
  ["UPDATE entries SET parent = 3 WHERE name = 't'", /\/d\/f: it holds entries, but is no directory/],
  ['DELETE FROM inodes WHERE ino = 1', /top directory is missing/],
  ['UPDATE inodes SET links = 2 WHERE ino = 3', /\/d\/f: its count of links/],
  ['UPDATE last_inode SET ino = 3', /\/t: its number would be given out again/],
  ['DELETE FROM chunks', /\/d\/f: its content does not cover its length/],
  ['UPDATE chunks SET ino = 2', /\/d: it has content, but is no file/],
  ["INSERT INTO xattrs VALUES (99, 'user.a', 1, x'00')", /extended attributes/],
  ['UPDATE usage SET bytes = bytes + 1', /its usage is on record as/],
  ['DELETE FROM tables', /\/t: it is a table, but has no definition/],
  ["UPDATE regions SET start = x'62'", /regions do not cover all keys/],
  ['UPDATE tables SET rowCount = 3', /\/t: it is on record with 3 rows/],
  [
    "DELETE FROM documents_4 WHERE id = x'61'",
    /region 1 is on record with 2 rows[\s\S]*byN has 1 row that no document/,
  ],
  ["UPDATE documents_4 SET doc = x'ff00' WHERE id = x'61'", /1 document cannot be read/],
  ["UPDATE documents_4 SET id = x'63' WHERE id = x'61'", /not under their _id/],
  ["DELETE FROM index_5_a WHERE id = x'61'", /index byN lacks 1 row/],
  ["UPDATE index_5_a SET k0 = 7 WHERE id = x'61'", /byN lacks 1 row[\s\S]*byN has 1 row that no document/],
  ['DROP TABLE index_5_a', /shop@my.cluster.com: /],
  ['UPDATE inodes SET epoch = 9', /impossible epoch/],
  ['INSERT INTO held_epochs VALUES (0)', /epoch 0 is kept for no snapshot/],
];

test('each kind of damage is found and placed, and the file is left alone', async (t) => {
  const box = await withShop(t);
  assert.equal(await box.ok('maprlite fsck'), 'Checked 2 volumes: no damage.\n');
  const sound = readFileSync(box.fileOf(2));
  for (const [sql, report] of DAMAGE) {
    writeFileSync(box.fileOf(2), sound);
    box.tamper(2, sql);
    const damaged = readFileSync(box.fileOf(2));
    assert.match((await box.fails('maprlite fsck', /the store is damaged/)).stdout, report, sql);
    assert.ok(readFileSync(box.fileOf(2)).equals(damaged), sql);
  }
  await box.ok('maprlite fsck --volume mapr.cluster.root');
});

test('damage that only a snapshot can see is found with --snapshots', async (t) => {
  const box = await withShop(t);
  await box.snapshot('monday');
  await box.ok('maprlite delete /shop/t --id a');
  box.tamper(2, 'DELETE FROM index_5_a_past');
  await box.ok('maprlite fsck');
  await box.fails('maprlite fsck --snapshots', /shop@my.cluster.com snapshot monday \/t: index byN lacks 1 row/);
  box.tamper(2, 'DELETE FROM held_epochs');
  await box.fails('maprlite fsck', /that no snapshot can see[\s\S]*the content of snapshot monday is not kept/);
});

test('a torn, missing or newer file is reported, and the other volumes are still checked', async (t) => {
  const box = await withShop(t);
  await box.putRandom('/shop/large', MB);
  for (const name of ['missing', 'newer', 'sound']) await box.ok(`maprcli volume create -name ${name}`);
  writeFileSync(box.fileOf(2), readFileSync(box.fileOf(2)).fill(0xa5, MB));
  rmSync(box.fileOf(3));
  box.tamper(4, 'PRAGMA user_version = 99');
  copyFileSync(box.fileOf(5), box.fileOf(9));
  const { stdout } = await box.fails('maprlite fsck', /the store is damaged/);
  assert.match(stdout, /^note: my.cluster.com: .*9\.db belongs to no volume/m);
  assert.match(stdout, /^damage: missing@.*is missing or cannot be opened/m);
  assert.match(stdout, /^damage: newer@.*from a newer maprlite/m);
  assert.match(stdout, /^damage: shop@.*(SQLite reports|damaged)/m);
  assert.doesNotMatch(stdout, /sound@/);
  await box.fails('maprlite fsck', /bob/, { MAPRLITE_USER: 'bob' });
});
