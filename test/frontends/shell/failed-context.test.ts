import assert from 'node:assert/strict';
import { test } from 'node:test';
import { addProfile, clientOf, fakeCluster } from '../../support/remote.ts';
import { sandbox } from '../../support/sandbox.ts';

// A line that sets what later lines act on has failed. They must not act on what was set before.

async function withTables(t) {
  const box = sandbox(t);
  await box.ok('hadoop fs -mkdir /apps/prod /apps/test');
  for (const path of ['/apps/prod/t', '/apps/test/t']) await box.table(path, [{ _id: 'a' }]);
  const run = (...lines) => box.script(lines.join('\n'));
  return { ...box, run, count: async () => Number(await box.ok('maprlite count /apps/prod/t')) };
}

test('relative paths are refused from a failed cd until one succeeds', async (t) => {
  const { run, count, ok } = await withTables(t);
  const relative = [
    'drop t',
    'table delete -path t',
    'hadoop fs -rm -r t',
    'copytable -src t -dst u',
    'ls',
    'pwd',
    'cd ..',
  ];
  const skipped = 'begin\nnonsense\ncd /apps/test\ncommit';
  for (const failing of ['cd /apps/tset', 'cd /apps/test now', "cd '/apps/test", 'cd /apps/test/t', skipped]) {
    const { status, stdout, stderr } = await run('cd /apps/prod', failing, ...relative, 'count /apps/prod/t');
    assert.deepEqual([status, stderr.match(/the last cd failed/g).length], [1, relative.length], failing);
    assert.match(stdout, /^1$/m);
  }
  await run('cd /apps/prod', 'cd /apps/tset', 'cd /apps/test', 'drop t');
  assert.deepEqual([await count(), await ok('hadoop fs -ls /apps/test')], [1, '']);
});

test('no cluster is reached from a failed profile use until one succeeds', async (t) => {
  const box = await withTables(t);
  const server = await fakeCluster(t, () => [500]);
  await addProfile(box, 'prod', server);
  const drops = ['drop /apps/prod/t', 'table delete -path /apps/prod/t', 'copytable -src /apps/prod/t -dst /apps/u'];
  for (const before of ['profile use prod', 'profile use local']) {
    const { stderr } = await box.run(before, 'profile use tset', ...drops);
    assert.equal(stderr.match(/the last "profile use" failed/g).length, drops.length);
  }
  const inTransaction = await box.run('begin', 'profile use prod', 'rollback', drops[0]);
  assert.match(inTransaction.stderr, /:4: the last "profile use" failed/);
  assert.deepEqual([server.requests, await box.count()], [[], 1]);
  assert.match((await box.run('profile use tset', 'profile use local', 'count /apps/prod/t')).stdout, /^1$/m);
});

test('the writes after a failed begin are skipped, here and under a profile', async (t) => {
  const { run, count } = await withTables(t);
  const writes = ['delete /apps/prod/t --id a', 'rollback'];
  assert.match((await run('begin transaction', ...writes, 'count /apps/prod/t')).stdout, /^1$/m);
  assert.equal(await count(), 1);
  const server = await fakeCluster(t, () => [500]);
  const { stderr } = await (await clientOf(t, server)).script(['begin', ...writes].join('\n'));
  assert.match(stderr, /begin cannot go through a profile/);
  assert.deepEqual(server.requests, []);
});

test('a script ends at an exit that is miswritten', async (t) => {
  const { run, count, attempt } = await withTables(t);
  assert.deepEqual([(await run('exit 1', 'drop /apps/prod/t')).status, await count()], [1, 1]);
  assert.doesNotMatch(
    (await attempt('sqlline -u jdbc:drill:zk=local', { stdin: '!quit now\nSELECT 6 * 7;' })).stdout,
    /42/,
  );
});

test('no table is made after a failed tableoptions', async (t) => {
  const { run, file } = await withTables(t);
  const makers = ['create /apps/a', `import ${file('a.jsonl', '{"_id":"a"}')} /apps/b`];
  const { stderr } = await run('tableoptions --insertionorder ture', ...makers);
  assert.equal(stderr.match(/the last tableoptions failed/g).length, 2);
  const mended = await run('tableoptions --insertionorder ture', 'tableoptions --insertionorder true', ...makers);
  assert.doesNotMatch(mended.stderr, /the last tableoptions failed|exists/);
});

test('SQL does not go on under what a failed USE, SET or !connect was to replace', async (t) => {
  const { attempt, ok } = sandbox(t);
  const sqlline = (...lines) =>
    attempt('sqlline -u jdbc:drill:zk=local', { stdin: ['USE dfs.tmp;', ...lines].join('\n') });
  await sqlline('CREATE VIEW v AS SELECT 1 AS n;');
  for (const failing of ['USE dfs.tpm;', '/* next */ use dfs tmp;', '!connect jdbc:drill:schema=dfs.tpm', '!connect'])
    assert.match((await sqlline(failing, 'DROP VIEW v;')).stderr, /Object 'v' not found|No current connection/);
  const create = 'CREATE TABLE c AS SELECT 1 AS n;';
  const { stderr } = await sqlline(
    "ALTER SESSION SET `store.format` = 'jsno';",
    create,
    "SET store.format = 'json';",
    create,
  );
  assert.match(stderr, /the last attempt to set store.format failed/);
  assert.match(await ok('hadoop fs -ls /tmp /tmp/c'), /v\.view\.drill[\s\S]*\.json$/m);
});

test('a variable of the HBase shell is unset by an assignment that fails', async (t) => {
  const { attempt, ok } = sandbox(t);
  const stdin = [
    "t = create '/apps/prod', 'f'",
    "t.put 'r', 'f:c', 'kept'",
    "t = create '/none/test', 'f'",
    "t.deleteall 'r'",
  ];
  await attempt('hbase shell', { stdin: stdin.join('\n') });
  assert.match(await ok('hbase shell', { stdin: "get '/apps/prod', 'r'" }), /value=kept/);
});
