import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, readlinkSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { open as openHome } from 'maprlite';
import { createDatabase, openDatabase } from '../../../src/storage/sqlite/migrate.ts';
import { sandbox } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';

function fileOf(box, name) {
  return join(box.home, 'clusters/my.cluster.com', name);
}

function alter(file, sql) {
  openSqlite(file).exec(sql).close();
}

test('a home is private, with a catalog and one WAL file for each volume', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite --help');
  assert.equal(statSync(box.home, { throwIfNoEntry: false }), undefined);
  await box.ok('maprcli volume create -name a -path /a');
  await box.table('/a/t', [{ _id: 'k' }]);
  assert.equal(statSync(box.home).mode & 0o777, 0o700);
  assert.deepEqual(readdirSync(fileOf(box, 'volumes')), ['1.db', '1.db-reserve', '2.db', '2.db-reserve']);
  const db = openSqlite(fileOf(box, 'volumes/2.db'));
  assert.equal(db.pragma('journal_mode', { simple: true }), 'wal');
  assert.deepEqual(db.prepare('SELECT json_valid(doc, 8) AS isJsonb, epoch FROM documents_2').all(), [
    { isJsonb: 1, epoch: 1 },
  ]);
  db.close();
  await box.ok('maprcli volume remove -name a');
  assert.deepEqual(readdirSync(fileOf(box, 'volumes')), ['1.db', '1.db-reserve']);
});

test('a file that is newer, foreign, damaged or missing gets a clear error and is left alone', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name a -path /a');
  await box.table('/a/t', [{ _id: 'k' }]);
  const file = fileOf(box, 'volumes/2.db');
  const sound = readFileSync(file);
  const harms = [
    [() => alter(file, 'PRAGMA user_version = 99'), /2\.db: the volume has format 99, from a newer maprlite/],
    [() => writeFileSync(file, readFileSync(fileOf(box, 'volumes/1.db'))), /not the file of volume a/],
    [() => alter(file, 'PRAGMA application_id = 7'), /not a maprlite volume/],
    [() => writeFileSync(file, Buffer.from(sound).fill(0x55, 16384)), /2\.db: the database file is damaged/],
    [() => writeFileSync(file, 'x'.repeat(5000)), /damaged or is not a database/],
  ];
  for (const [harm, report] of harms) {
    writeFileSync(file, sound);
    harm();
    const harmed = readFileSync(file);
    await box.fails('maprlite insert /a/t --id x --v {}', report);
    assert.ok(harmed.equals(readFileSync(file)));
  }
  rmSync(file);
  await box.fails('maprlite find /a/t', /2\.db: the database file is missing/);
  await box.ok('maprcli volume remove -name a');
  assert.deepEqual(await box.lines('maprcli volume list -columns n -noheader'), ['mapr.cluster.root  ']);
});

test('an older file is migrated once, and a failed migration leaves it as it was', (t) => {
  const file = join(sandbox(t).folder, 'old.db');
  const first = 'CREATE TABLE notes (text); INSERT INTO notes VALUES (1)';
  const second = 'INSERT INTO notes VALUES (2)';
  const notesAfter = (open, ...scripts) => {
    const migrations = scripts.map((sql) => (db) => db.exec(sql));
    const db = open(file, { name: 'notebook', applicationId: 1, migrations }, { lockTimeoutMs: 0 });
    const notes = [...db.column('SELECT text FROM notes')];
    db.close();
    return notes;
  };
  assert.deepEqual(notesAfter(createDatabase, first), [1]);
  assert.throws(() => notesAfter(openDatabase, first, second, 'not SQL'), /syntax error/);
  assert.deepEqual(notesAfter(openDatabase, first), [1]);
  assert.deepEqual(notesAfter(openDatabase, first, second), [1, 2]);
  assert.deepEqual(notesAfter(openDatabase, first, second), [1, 2]);
});

test('a mount or an unmount that was cut off between its two files leaves a usable state', async (t) => {
  const box = sandbox(t);
  const isMounted = async () => (await box.data('maprcli volume info -name a'))[0].mounted;
  await box.ok('maprcli volume create -name a');
  const rootBeforeMount = readFileSync(fileOf(box, 'volumes/1.db'));
  await box.ok('maprcli volume mount -name a -path /a');
  await box.table('/a/t', [{ _id: 'k' }]);

  // The catalog committed, and the parent volume did not.
  writeFileSync(fileOf(box, 'volumes/1.db'), rootBeforeMount);
  assert.equal(await isMounted(), 0);
  await box.ok('maprcli volume mount -name a');
  assert.equal(await box.ok('maprlite count /a/t'), '1\n');

  // The catalog let go, and the link was never cleared away.
  alter(fileOf(box, 'catalog.db'), 'UPDATE volumes SET parentId = NULL, linkInode = NULL');
  assert.equal(await isMounted(), 0);
  assert.deepEqual(await box.lines('hadoop fs -ls -C /'), ['/apps', '/tmp', '/user', '/var']);
  await box.ok('hadoop fs -mkdir /a');
  assert.equal(await box.ok('maprlite exists /a/t'), 'false\n');
});

test('deleted data leaves the file', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop mfs -setcompression off /');
  const sizeOfFile = () => statSync(fileOf(box, 'volumes/1.db')).size;
  const empty = sizeOfFile();
  await box.ok('hadoop fs -put - /big', { stdin: Buffer.alloc(8 * 2 ** 20) });
  await box.ok('hadoop fs -rm /big');
  assert.ok(sizeOfFile() < empty + 2 ** 18);
});

const DESCRIPTORS = '/proc/self/fd';

test('a process that lives on lets go of a volume that another removed', {
  skip: !existsSync(DESCRIPTORS),
}, async (t) => {
  const box = sandbox(t);
  const isOpen = () =>
    readdirSync(DESCRIPTORS)
      .map((name) => join(DESCRIPTORS, name))
      .some((link) => existsSync(link) && readlinkSync(link).includes(fileOf(box, 'volumes/2.db')));
  await box.ok('maprcli volume create -name a -path /a');
  const cluster = await openHome({ folder: box.home, user: 'root' });
  await cluster.admin.volume.list();
  assert.equal(isOpen(), true);
  await box.ok('maprcli volume remove -name a');
  await cluster.admin.volume.list();
  assert.equal(isOpen(), false);
  await cluster.close();
});

test('each database is told to flush the drive, which macOS does not do by itself', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name a');
  const { stderr } = await box.attempt('maprcli volume list -cli.loglevel DEBUG');
  // The catalog, the root volume and a.
  assert.equal(stderr.match(/synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON/g).length, 3);
});
