import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { smallDisk, unprivileged, withoutMounts } from '../support/disks.ts';
import { ROOT, SAMPLE, sandbox, until } from '../support/sandbox.ts';

const READ_ONLY = /the home is read-only/;
const READS = `maprlite export /shop/orders
  maprlite find /shop/.snapshot/before/orders --orderby n
  maprlite sql 'SELECT * FROM dfs.tmp.ids'
  maprlite export /shop/cells
  maprlite stream consume /shop/events:clicks
  hadoop fs -cat /shop/file /warm/file
  hadoop fs -ls -R -C /shop
  maprcli volume list -columns n,p,mounted,used,snapshotcount
  maprcli stream assign list -path /shop/events
  maprcli service list
  maprlite describe
  maprlite fsck --snapshots`.replaceAll('\n', ' &&\n');
const UNPACK = `tar xf ${ROOT}/test/fixtures/format-2-rest.tar.gz --no-same-owner --strip-components=1 -C home`;

/** The home has audited volumes, snapshots, a tier, streams and views. */
test('a read-only mount gives the answers of a writable one', { skip: withoutMounts }, async (t) => {
  const box = sandbox(t);
  const disk = await smallDisk(t, box, 64);
  const expected = disk.ok(`${UNPACK} && ${READS}`);
  box.file('more.yaml', 'volumes: [{name: more, path: /more}]');
  disk.makeReadOnly();
  const { status, stdout, stderr } = disk.attempt(READS);
  assert.deepEqual([status, stdout], [0, expected], stderr);
  assert.match(stderr, /the logs could not be written: .*read-only file system/);
  assert.match(disk.ok('maprlite apply -f more.yaml --dry-run'), /Would make 1 change/);
  for (const write of [
    'hadoop fs -mkdir /tmp/new',
    'maprcli volume create -name new',
    'maprlite delete /shop/orders --id a',
    'maprlite stream consume /shop/events:clicks --group new',
    'maprlite tick',
  ]) {
    disk.fails(write, READ_ONLY);
  }
  disk.fails('maprlite user add bob --password secret', /Read-only file system/);
});

test('a read-only home of an older format is read, and left as it is', async (t) => {
  const shell = unprivileged(sandbox(t));
  const SUMS = 'find home -type f | sort | xargs cksum';
  const before = shell.ok(`mkdir home && ${UNPACK} && chmod -R a-w home && ${SUMS}`);
  assert.equal(shell.ok('hadoop fs -cat /shop/file'), 'onetwo');
  shell.fails('hadoop fs -rm /shop/file', READ_ONLY);
  assert.equal(shell.ok(`${SUMS} && chmod -R u+w home`), before);
});

test('commits that a killed process left in the log are read, with its index or without', async (t) => {
  const box = sandbox(t);
  const shell = unprivileged(box);
  await box.table('/apps/t', [{ _id: 'old' }]);
  const { child, seen, ended } = box.start('shell');
  child.stdin.write('insert /apps/t --value {"_id":"logged"}\nfindbyid /apps/t --id logged\n');
  await until(() => seen.stdout.includes('found'));
  child.kill('SIGKILL');
  await ended;
  shell.ok('test -s home/clusters/*/volumes/1.db-wal');
  for (const change of ['true', 'rm home/clusters/*/volumes/1.db-shm']) {
    const exported = shell.ok(`${change} && chmod -R a-w home && maprlite export /apps/t && chmod -R u+w home`);
    assert.equal(exported, '{"_id":"logged"}\n{"_id":"old"}\n');
  }
});

test('read-only files in a writable folder are read, and get nothing beside them', async (t) => {
  const box = sandbox(t);
  const shell = unprivileged(box);
  await box.ok(`maprlite import ${SAMPLE} /apps/t`);
  const before = shell.ok("find home -name '*.db' | xargs chmod a-w && find home | sort");
  assert.equal(shell.ok('maprlite count /apps/t'), '40\n');
  shell.fails('maprlite drop /apps/t', /this user may not write there/);
  assert.equal(shell.ok('find home | sort'), before);
});

test('a program reads a read-only home, and sees what its owner writes later', async (t) => {
  const box = sandbox(t);
  await box.table('/apps/t', [{ _id: 'a' }]);
  box.file(
    'program.mjs',
    `import { execSync } from 'node:child_process';
    const { open } = await import(${JSON.stringify(join(ROOT, 'dist/index.mjs'))});
    const cluster = await open('home');
    const store = cluster.store('/apps/t');
    const show = async () => console.log((await store.find().toArray()).map(({ _id }) => _id).join());
    await show();
    await store.insert({ _id: 'refused' }).catch(({ id }) => console.log(id));
    execSync('chmod -R u+w home && maprlite insert /apps/t --value \\'{"_id":"b"}\\' && chmod -R a-w home');
    await show();
    await cluster.close();`,
  );
  assert.equal(unprivileged(box).ok('chmod -R a-w home && node program.mjs && chmod -R u+w home'), 'a\n30\na,b\n');
});
