import assert from 'node:assert/strict';
import { test } from 'node:test';
import { open } from 'maprlite';
import { clientOf } from '../../support/remote.ts';
import { sandbox } from '../../support/sandbox.ts';
import { serving } from '../../support/server.ts';

const DOCUMENTS = [
  { _id: 'a', status: 'open', by: [{ name: 'x' }] },
  { _id: 'b', status: 'done', by: [{ name: 'y' }] },
  { _id: 'c' },
];
const TYPOS = [
  ['{"$ne":{"stauts":"open"}}', 'status'],
  ['{"$notin":{"Status":["open"]}}', 'status'],
  ['{"$nottypeof":{"stauts":"string"}}', 'status'],
  ['{"$notexists":"stauts"}', 'status'],
  ['{"$ne":{"by.name":"x"}}', 'by[].name'],
  ['{"$ne":{"by[].nmae":"x"}}', 'by[].name'],
  ['{"$elementAnd":{"by[]":[{"$ne":{"nmae":"x"}}]}}', 'by[].name'],
  ['{"$or":[{"$eq":{"_id":"c"}},{"$and":[{"$exists":"by"},{"$ne":{"stauts":"open"}}]}]}', 'status'],
];

async function refusesSlips(box) {
  const before = await box.ok('maprlite find /apps/t');
  for (const [where, meant] of TYPOS) {
    for (const verb of [['delete'], ['update', '--m', '{"$set":{"x":1}}']]) {
      const { stderr } = await box.fails(['maprlite', ...verb, '/apps/t', '--c', where], /no document has the field/);
      assert.ok(stderr.includes(`did you mean ${meant}?`), stderr);
    }
  }
  await box.fails('maprlite delete /apps/t --c {"$ne":{"stopwatches":1}}', /the nearest field is status/);
  assert.equal(await box.ok('maprlite find /apps/t'), before);
  assert.equal(await box.ok('maprlite delete /apps/t --c {"$ne":{"status":"open"}}'), '2 document(s) deleted.\n');
}

test('a delete or an update that negates a field which no document has is refused', async (t) => {
  const box = sandbox(t);
  await box.table('/apps/t', DOCUMENTS);
  await refusesSlips(box);
});

test('so is one through a profile', async (t) => {
  const far = sandbox(t);
  await far.table('/apps/t', DOCUMENTS);
  await refusesSlips(await clientOf(t, await serving(t, far)));
});

test('so is one of the library', async (t) => {
  const box = sandbox(t);
  await box.table('/apps/t', DOCUMENTS);
  const cluster = await open({ folder: box.home, user: 'admin' });
  try {
    const store = cluster.store('/apps/t');
    await assert.rejects(store.deleteWhere(TYPOS[0][0]), /no document has the field stauts/);
    await assert.rejects(store.updateWhere(TYPOS[1][0], '{"$set":{"x":1}}'), /no document has the field Status/);
    assert.equal(await store.checkAndDelete('c', (c) => c.ne('locked', true)), true);
    assert.equal(await store.count(), 2);
  } finally {
    await cluster.close();
  }
});

test('a new field can be filled in, and a condition that matches nothing is no fault', async (t) => {
  const box = sandbox(t);
  await box.table('/apps/t', DOCUMENTS);
  const changed = async (line) => Number.parseInt(await box.ok(`maprlite ${line}`), 10);
  assert.equal(await changed('update /apps/t --c {"$notexists":"status2"} --m {"$set":{"status2":1}}'), 3);
  assert.equal(await changed('update /apps/t --c {"$notexists":"deletedAt"} --m {"$set":{"live":true}}'), 3);
  assert.equal(await changed('delete /apps/t --c {"$notlike":{"stauts":"o%"}}'), 0);
  assert.equal(await changed('delete /apps/t --c {}'), 3);
  assert.equal(await changed('delete /apps/t --c {"$ne":{"status":"open"}}'), 0);
});
