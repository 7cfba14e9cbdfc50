import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const AB = '-path /apps/a -replica /apps/b';

test('a replica has the same topics, offsets and cursors, and a second copy adds nothing twice', async (t) => {
  const { ok, lines } = sandbox(t);
  const all = (path) => lines(`maprlite stream consume ${path}:t --json`);
  await ok('maprcli stream create -path /apps/a -defaultpartitions 2 -compact true');
  await ok('maprlite stream produce /apps/a:t --key-separator = --header h=1', { stdin: 'a=1\nb=1\na=2' });
  await ok('maprcli stream compact -path /apps/a');
  await ok(`maprcli stream replica autosetup ${AB}`);
  await ok('maprlite stream consume /apps/a:t --group g');
  await ok('maprcli stream topic edit -path /apps/a -topic t -partitions 3');
  await ok('maprlite stream produce /apps/a:t --value late --partition 2');
  assert.deepEqual(await all('/apps/b'), await all('/apps/a'));
  assert.deepEqual(await lines('maprlite stream consume /apps/b:t --group g'), ['late']);
  await ok(`maprcli stream replica remove ${AB}`);
  await ok('maprlite stream produce /apps/a:t --value missed');
  await ok(`maprcli stream replica autosetup ${AB} -useexistingreplica true`);
  assert.deepEqual(await all('/apps/b'), await all('/apps/a'));
  await ok('maprlite fsck');
});

test('among three masters each message arrives once, and no cursor skips one', async (t) => {
  const { ok, lines } = sandbox(t);
  const gateway = 'maprcli node services -name gateway -nodes localhost -action';
  await ok('maprcli stream create -path /apps/a');
  await ok('maprlite stream produce /apps/a:t --value old');
  for (const [from, to] of ['ab', 'bc', 'ca'])
    await ok(
      `maprcli stream replica autosetup -path /apps/${from} -replica /apps/${to} -multimaster true -useexistingreplica true`,
    );
  await ok(`${gateway} stop`);
  for (const name of 'abc') await ok(`maprlite stream produce /apps/${name}:t --value ${name}`);
  await ok('maprlite stream consume /apps/a:t --group g');
  await ok(`${gateway} start`);
  for (const name of 'abc')
    assert.deepEqual((await lines(`maprlite stream consume /apps/${name}:t`)).sort(), ['a', 'b', 'c', 'old']);
  assert.ok((await lines('maprlite stream consume /apps/b:t --group g')).includes('b'));
});

test('tick frees expired messages', async (t) => {
  const { ok, data } = sandbox(t);
  await ok('maprcli stream create -path /apps/a -ttl 60');
  await ok('maprlite stream produce /apps/a:t', { stdin: 'a\nb', MAPRLITE_NOW: '2020-01-01T00:00:00Z' });
  assert.equal(await ok('maprlite tick', { MAPRLITE_NOW: '2020-01-01T00:00:59Z' }), '');
  assert.match(await ok('maprlite tick', { MAPRLITE_NOW: '2020-01-01T00:01:00Z' }), /freed 2 messages/);
  assert.equal((await data('maprcli stream info -path /apps/a'))[0].logicalsize, 0);
});
