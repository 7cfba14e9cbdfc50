import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const at = (seconds) => ({ MAPRLITE_NOW: new Date(Date.UTC(2024, 0, 1) + seconds * 1000).toISOString() });

async function runAt(box, seconds, ...lines) {
  let printed = [];
  for (const line of lines) printed = await box.lines(`maprlite ${line}`, at(seconds));
  return printed;
}

test('a document lives for its TTL after the last write, in every way of reading it', async (t) => {
  const box = sandbox(t);
  await runAt(
    box,
    0,
    'create /t',
    'table cf edit -path /t -cfname default -ttl 60',
    'index add -path /t -index n -indexedfields n',
  );
  await runAt(box, 0, 'insert /t --value {"_id":"a","n":1}', 'insert /t --value {"_id":"b","n":2}');
  await runAt(box, 30, 'update /t --id b --m {"$increment":{"n":1}}');
  assert.deepEqual(await runAt(box, 59.999, 'count /t'), ['2']);
  const reads = [
    'find /t',
    'export /t',
    'find /t --index n --f _id,n',
    'find /t --orderby n --limit 1',
    'indexscan /t --indexname n',
  ];
  for (const line of reads) assert.deepEqual(await runAt(box, 60, line), ['{"_id":"b","n":3}'], line);
  assert.deepEqual(await runAt(box, 60, 'count /t --c {"$lt":{"n":9}}'), ['1']);

  // To a write, it is gone as well.
  await box.fails('maprlite update /t --id a --c {"$eq":{"n":1}} --m {"$set":{"x":1}}', /not met/, at(60));
  assert.deepEqual(await runAt(box, 60, 'update /t --id a --m {"$set":{"x":1}}', 'find /t --id a'), [
    '{"_id":"a","x":1}',
  ]);
  const sizes = async () => [
    (await box.data('maprcli table info -path /t'))[0].totalrows,
    (await box.data('maprlite index list -path /t'))[0].numRows,
  ];
  assert.deepEqual(await sizes(), [2, 2]);
  await runAt(box, 90, 'table region pack -path /t -fid all');
  assert.deepEqual(await sizes(), [1, 1]);
  assert.deepEqual(
    await runAt(box, 120, 'table cf edit -path /t -cfname default -ttl 0', 'find /t'),
    [],
    'nothing comes back',
  );
});

test('each family ages by itself', async (t) => {
  const box = sandbox(t);
  await runAt(
    box,
    0,
    'create /t',
    'table cf create -path /t -cfname keep -jsonpath keep',
    'table cf create -path /t -cfname brief -jsonpath s.token -ttl 10',
  );
  await box.fails('maprcli table cf create -path /t -cfname more -jsonpath more', /while family brief has a TTL/);
  await runAt(
    box,
    0,
    'table cf edit -path /t -cfname default -ttl 100',
    'index add -path /t -index v -indexedfields s.token.v',
  );
  await runAt(
    box,
    0,
    'insert /t --value {"_id":"a","n":1,"keep":1,"s":{"token":{"v":1}}}',
    'insert /t --value {"_id":"b","n":2}',
  );
  await runAt(box, 8, 'update /t --id a --m {"$set":{"n":5}}', 'update /t --id b --m {"$set":{"s.token.v":2}}');
  const [a, b] = ['{"_id":"a","keep":1,"n":5,"s":{}}', '{"_id":"b","n":2,"s":{"token":{"v":2}}}'];
  assert.deepEqual(await runAt(box, 10, 'find /t'), [a, b]);
  assert.deepEqual(await runAt(box, 10, 'find /t --c {"$lt":{"s.token.v":9}} --index v'), [b]);
  assert.deepEqual(await runAt(box, 10, 'find /t --orderby s.token.v --index v'), [b, a]);
  assert.deepEqual(await runAt(box, 10, 'table region pack -path /t -fid all', 'find /t'), [a, b]);
  assert.deepEqual(await runAt(box, 100, 'find /t'), [a]);
  assert.deepEqual(await runAt(box, 108, 'find /t'), ['{"_id":"a","keep":1}']);
  assert.deepEqual(await runAt(box, 108, 'table region pack -path /t -fid all', 'indexscan /t --indexname v'), [
    '{"_id":"a"}',
  ]);
  assert.deepEqual(await runAt(box, 108, 'table cf delete -path /t -cfname keep', 'count /t'), ['0']);
});

test('copying some columns renews only their families', async (t) => {
  const box = sandbox(t);
  await runAt(box, 0, 'create /t', 'create /from', 'table cf create -path /t -cfname s -jsonpath s -ttl 100');
  await runAt(box, 0, 'insert /t --value {"_id":"a","n":1,"s":1}', 'insert /from --value {"_id":"a","n":2}');
  await runAt(box, 90, 'copytable -src /from -dst /t -columns n');
  assert.deepEqual(await runAt(box, 100, 'find /t'), ['{"_id":"a","n":2}']);
});
