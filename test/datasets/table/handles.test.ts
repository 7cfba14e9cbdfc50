import assert from 'node:assert/strict';
import { test } from 'node:test';
import { clusterWith } from '../../frontends/library/support.ts';
import { sandbox } from '../../support/sandbox.ts';

const TABLE = '/shop/d/t';
const ANA = { MAPRLITE_USER: 'ana' };

/** A table that ana may use through her role, and a library that has used it often enough to hold a handle. */
async function heldTable(t, path = TABLE, options = {}) {
  const box = sandbox(t);
  for (const line of [
    'maprlite role set staff --users ana',
    'maprcli volume create -name shop -path /shop',
    'maprcli volume create -name links -path /links',
    'hadoop fs -mkdir /shop/d /links/d',
    `maprcli table create -path ${TABLE} -tabletype json`,
    `maprcli table cf edit -path ${TABLE} -cfname default -readperm r:staff -writeperm r:staff -ttl 3600`,
    `hadoop mfs -ln ${TABLE} /links/d/t`,
  ])
    await box.ok(line);
  const store = (await clusterWith(t, [], { folder: box.home, user: 'ana', ...options })).store(path);
  for (const _id of ['a', 'b', 'c']) await store.insert({ _id, pay: 1 });
  for (const _id of ['a', 'b', 'c']) assert.deepEqual(await store.findById(_id), { _id, pay: 1 });
  return { box, store };
}

function inAnotherProcess(box, line) {
  const { status, stdout, stderr } = box.bash(line);
  assert.equal(status, 0, stdout + stderr);
}

for (const [change, line, id, path] of [
  ['a closed directory', 'hadoop fs -chmod 700 /shop/d', 13],
  ['a closed directory on the way to a link', 'hadoop fs -chmod 700 /links/d', 13, '/links/d/t'],
  ["a family's ACE", `maprcli table cf edit -path ${TABLE} -cfname default -readperm u:bo -writeperm u:bo`, 13],
  ["a volume's ACE", 'maprcli volume modify -name shop -readAce u:admin -writeAce u:admin', 13],
  ['a lost role', 'maprlite role set staff --users bo', 13],
  ['a dropped table', `maprcli table delete -path ${TABLE}`, 2],
  ['a renamed directory', 'hadoop fs -mv /shop/d /shop/e', 2],
  ['an unmounted volume', 'maprcli volume unmount -name shop', 2],
]) {
  test(`${change} stops the next read and write of another process`, async (t) => {
    const { box, store } = await heldTable(t, path);
    inAnotherProcess(box, line);
    await assert.rejects(store.findById('a'), { id });
    await assert.rejects(store.insert({ _id: 'd' }), { id });
  });
}

test("another process's documents and field rights count at the next read", async (t) => {
  const { box, store } = await heldTable(t);
  assert.equal(await store.count(), 3);
  inAnotherProcess(box, `MAPRLITE_USER=ana maprlite insert ${TABLE} --id d --value '{}'`);
  assert.equal(await store.count(), 4);
  inAnotherProcess(box, `maprcli table cf colperm set -path ${TABLE} -cfname default -name pay -readperm u:bo`);
  assert.deepEqual(await store.findById('a'), { _id: 'a' });
});

test('a document expires when the clock passes its TTL, though no file has changed', async (t) => {
  let leadMs = 0;
  const { store } = await heldTable(t, TABLE, { now: () => Date.now() + leadMs });
  leadMs = 7_200_000;
  assert.equal(await store.findById('a'), undefined);
});

test("a script's own changes count at its next statement, and so does their rollback", async (t) => {
  const box = sandbox(t);
  await box.table('/apps/t', [{ _id: 'old' }]);
  const counts = 'count /apps/t\n'.repeat(3);
  const insert = (id) => `insert /apps/t --id ${id} --value {}\n`;
  const { stdout, stderr, status } = await box.script(
    `${counts}${insert('a')}${counts}begin\ndrop /apps/t\ncreate /apps/t\n${counts}rollback\n${counts}`,
  );
  assert.equal(status, 0, stderr);
  assert.equal(stdout.match(/^\d+/gm).join(''), '111222000222');
});

test('a script looks a path up no more often for many inserts and reads than for a few', async (t) => {
  const { box } = await heldTable(t);
  const lookUps = async (count) => {
    const pair = (n) => `insert ${TABLE} --id k${n} --value {}\nfindbyid ${TABLE} --id k${n}\n`;
    const text = Array.from({ length: count }, (_, n) => pair(n)).join('');
    const { status, stderr } = await box.script(`debug on\n${text}`, ANA);
    assert.equal(status, 0, stderr);
    return stderr.match(/FROM entries/g).length;
  };
  assert.equal(await lookUps(20), await lookUps(5));
});
