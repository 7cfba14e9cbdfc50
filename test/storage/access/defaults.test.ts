import assert from 'node:assert/strict';
import { test } from 'node:test';
import { applying, NOTHING } from '../../services/manifest/support.ts';
import { sandbox } from '../../support/sandbox.ts';

test("a declared directory inherits its parent's ACEs for files", async (t) => {
  const [box, copy] = [applying(t), applying(t)];
  await box.apply('directories: [/hr/pay, {path: /hr, readfile: u:admin}, {path: /hr/news, allowinherit: false}]');
  const description = await box.describe();
  await copy.apply(description);
  assert.equal(await copy.apply(description), NOTHING);
  for (const each of [box, copy]) {
    for (const name of ['pay', 'news']) await each.ok(`hadoop fs -put - /hr/${name}/f`, { stdin: name });
    await each.fails('hadoop fs -cat /hr/pay/f', /Permission denied/, { MAPRLITE_USER: 'eve' });
    assert.equal(await each.ok('hadoop fs -cat /hr/news/f', { MAPRLITE_USER: 'eve' }), 'news');
  }
});

test('a new password keeps the groups, and a new user of an old name is no administrator', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite user add bo --password one --groups temps --admin');
  await box.ok('maprlite user add bo --password two --replace');
  assert.deepEqual(await box.data('maprlite user list'), [{ name: 'bo', groups: 'temps', admin: true }]);
  await box.ok('maprlite user remove bo');
  await box.ok('maprlite user add bo --password three');
  assert.deepEqual(await box.data('maprlite user list'), [{ name: 'bo', groups: 'bo', admin: false }]);
});

test('the HBase shell refuses a slip in an option that decides what is kept', async (t) => {
  const box = sandbox(t);
  const create = (option) =>
    box.attempt('hbase shell -n', { stdin: `create '/tmp/t', {NAME => 'f', ${option} => 5}\n` });
  const { status, stdout, stderr } = await create('VERSOINS');
  assert.equal(status, 1);
  assert.match(stdout + stderr, /did you mean VERSIONS/);
  assert.equal((await create('DATA_BLOCK_ENCODING')).status, 0);
});
