import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { sandbox, until } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';

async function allSucceed(processes) {
  for (const { status, stderr } of await Promise.all(processes.map(({ ended }) => ended)))
    assert.equal(status, 0, stderr);
}

function manyDocuments(count) {
  return Array.from({ length: count }, (_, n) => `{"_id":"k${n}","pad":"${'x'.repeat(1000)}"}\n`).join('');
}

test('8 processes that each increment 200 times end at 1600', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'k', n: 0 }]);
  const file = box.file('increments', 'update /t --id k --m {"$increment":{"n":1}}\n'.repeat(200));
  await allSucceed(Array.from({ length: 8 }, () => box.start('shell', '--cmdfile', file)));
  assert.equal(await box.ok('maprlite find /t'), '{"_id":"k","n":1600}\n');
});

test('processes that race to use a new home all succeed', async (t) => {
  const box = sandbox(t);
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  await allSucceed(
    names.map((name) => box.start('volume', 'create', '-name', name, '-path', `/x/y/${name}`, '-createparent', '1')),
  );
  assert.deepEqual(
    await box.lines('hadoop fs -ls -C /x/y'),
    names.map((name) => `/x/y/${name}`),
  );
});

test('an open transaction keeps out only the writers of its own volume, and is hidden until it commits', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name v -path /v');
  for (const path of ['/v/t', '/t']) await box.table(path, []);
  const shell = box.start('shell');
  shell.child.stdin.write('begin\ninsert /v/t --id a --v {}\n');
  await until(() => shell.seen.stdout.includes('inserted'));
  const impatient = { MAPRLITE_LOCK_TIMEOUT: '0.1' };
  assert.equal(await box.ok('maprlite count /v/t', impatient), '0\n');
  await box.ok('maprlite insert /t --id b --v {}', impatient);
  await box.fails('maprlite insert /v/t --id b --v {}', /another process has been writing here/, impatient);
  shell.child.stdin.end('commit\n');
  await allSucceed([shell]);
  assert.equal(await box.ok('maprlite find /v/t'), '{"_id":"a"}\n');
});

test('kill -9 while an import reads leaves no table, and the import held no lock', async (t) => {
  const box = sandbox(t);
  const { child, ended } = box.start('import', '-', '/t');
  await new Promise((resolve) => child.stdin.write(manyDocuments(5000), resolve));
  await box.ok('maprlite create /beside', { MAPRLITE_LOCK_TIMEOUT: '0.1' });
  child.kill('SIGKILL');
  assert.equal((await ended).signal, 'SIGKILL');
  assert.equal(await box.ok('maprlite exists /t'), 'false\n');
});

test('kill -9 while an import writes leaves the table as it was', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'k1', old: true }, { _id: 'other' }]);
  const before = await box.ok('maprlite find /t');
  const volume = join(box.home, 'clusters/my.cluster.com/volumes/1.db');
  const logSize = () => statSync(`${volume}-wal`, { throwIfNoEntry: false })?.size ?? 0;
  const { child, ended } = box.start('import', box.file('in.jsonl', manyDocuments(120_000)), '/t');
  // About 120 MB go through the log before the commit.
  await until(() => logSize() > 2 ** 20, undefined, 1);
  child.kill('SIGKILL');
  assert.equal((await ended).signal, 'SIGKILL');

  assert.equal(await box.ok('maprlite find /t'), before);
  assert.equal(await box.ok('maprlite count /t'), '2\n');
  const db = openSqlite(volume);
  assert.equal(db.pragma('integrity_check', { simple: true }), 'ok');
  db.close();
});

test('a commit fails if its volume was closed or removed meanwhile', async (t) => {
  const box = sandbox(t);
  for (const [change, report] of [
    ['modify -readonly 1', /is read-only/],
    ['remove', /was removed/],
  ]) {
    await box.attempt('maprcli volume create -name v -path /v');
    await box.ok('maprcli volume modify -name v -readonly 0');
    const shell = box.start('shell');
    shell.child.stdin.write('begin\ncreate /v/t\n');
    await until(() => shell.seen.stdout.includes('created'));
    await box.ok(`maprcli volume ${change} -name v`);
    shell.child.stdin.end('commit\n');
    assert.match((await shell.ended).stderr, report);
    assert.equal(await box.ok('maprlite exists /v/t'), 'false\n');
  }
});

test('an import fails if its table was deleted while it read', async (t) => {
  const box = sandbox(t);
  await box.table('/t', []);
  const { child, ended } = box.start('import', '-', '/t');
  await new Promise((resolve) => child.stdin.write(manyDocuments(5000), resolve));
  await box.ok('maprlite drop /t');
  child.stdin.end();
  assert.match((await ended).stderr, /the table was changed during the load/);
  assert.equal(await box.ok('maprlite exists /t'), 'false\n');
});

test('of processes that mount one volume at once, one succeeds', async (t) => {
  const box = sandbox(t);
  const parents = ['a', 'b', 'c', 'd'];
  for (const name of parents) await box.ok(`maprcli volume create -name ${name} -path /${name}`);
  await box.ok('maprcli volume create -name z');
  const results = await Promise.all(
    parents.map((name) => box.start('volume', 'mount', '-name', 'z', '-path', `/${name}/z`).ended),
  );
  const winners = parents.filter((_, at) => results[at].status === 0).map((name) => `/${name}/z`);
  assert.equal(winners.length, 1);
  assert.deepEqual(await box.lines('hadoop fs -ls -C -d /*/z'), winners);
});

test('an import that runs out of disk changes nothing', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'old' }]);
  const file = box.file('in.jsonl', manyDocuments(8000));
  const { status, stderr } = box.bash(`ulimit -f 2000; maprlite import ${file} /t`);
  assert.equal(status, 1);
  assert.match(stderr, /^error: .*: the disk .*\nhint: .*\n$/);
  assert.equal(await box.ok('maprlite find /t'), '{"_id":"old"}\n');
});
