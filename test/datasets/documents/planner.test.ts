import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const person = (n) => ({
  _id: `k${String(n).padStart(5, '0')}`,
  uid: `u${n}`,
  age: n % 80,
  even: n % 2 === 0,
  name: `N${n}`,
});

async function people(t, count, indexes = {}) {
  const box = sandbox(t);
  await box.table(
    '/t',
    Array.from({ length: count }, (_, n) => person(n)),
  );
  for (const [name, flags] of Object.entries(indexes))
    await box.ok(`maprlite index add -path /t -index ${name} -indexedfields ${flags}`);
  return box;
}

async function planOf(box, flags) {
  const { QueryPlan } = JSON.parse(await box.ok(`maprlite explain /t ${flags}`));
  const word = ({ streamName, parameters }) =>
    parameters.indexName ?? streamName.replace('DBDocumentStream', 'table').replace(/Stream$/, '');
  return QueryPlan[0].map(word).join(' ');
}

test('the planner takes the cheapest way', async (t) => {
  const box = await people(t, 20_000, {
    uid: 'uid',
    age: 'age,name:desc',
    even: 'even',
    hashed: 'name -hashed true',
    wide: 'w -hashed true -numhashpartitions 65535',
  });
  const plans = [
    ['', 'table'],
    ['--c {"$eq":{"uid":"u7"}}', 'uid RowkeyLookup'],
    ['--c {"$eq":{"uid":"u7","even":false,"age":7}}', 'uid RowkeyLookup'],
    ['--c {"$eq":{"even":true}}', 'table'],
    ['--c {"$eq":{"even":true}} --f _id', 'even'],
    ['--c {"$eq":{"age":7}} --f name,age', 'age'],
    ['--c {"$gt":{"age":78}}', 'age RowkeyLookup'],
    ['--c {"$gt":{"age":8}}', 'table'],
    ['--c {"$eq":{"age":7},"$lt":{"_id":"k00100"}}', 'table'],
    ['--c {"$eq":{"age":7}} --fromid k00100', 'age RowkeyLookup'],
    ['--c {"$in":{"uid":["u1","u2"]}}', 'uid RowkeyLookup'],
    ['--c {"$or":[{"$eq":{"uid":"u1"}},{"$eq":{"uid":"u2"}}]}', 'uid RowkeyLookup'],
    ['--c {"$or":[{"$eq":{"uid":"u1"}},{"$eq":{"age":2}},{"$eq":{"_id":"x"}}]}', 'uid age table Union RowkeyLookup'],
    ['--c {"$or":[{"$eq":{"uid":"u1"}},{"$eq":{"other":2}}]}', 'table'],
    ['--c {"$like":{"uid":"u123%"}}', 'uid RowkeyLookup'],
    ['--c {"$like":{"uid":"%123"}}', 'table'],
    ['--c {"$gt":{"w":1}}', 'table'],
    ['--orderby even,other --limit 5', 'table ClientSort Limit'],
    ['--orderby age,other --limit 5', 'age RowkeyLookup Limit'],
    ['--c {"$notexists":"uid"}', 'table'],
    ['--orderby uid:desc --offset 2 --limit 5', 'uid RowkeyLookup Offset Limit'],
    ['--orderby uid --limit 5 --c {"$eq":{"other":1}}', 'table ClientSort Limit'],
    ['--c {"$eq":{"age":7}} --orderby name:desc', 'age RowkeyLookup'],
    ['--c {"$like":{"name":"N123%"}} --orderby name', 'hashed RowkeyLookup ClientSort'],
    ['--c {"$eq":{"uid":"u7"}} --index even', 'even RowkeyLookup'],
    ['--q {"$where":{"$gt":{"age":8}},"$options":{"ojai.mapr.query.hint-using-index":"age"}}', 'age RowkeyLookup'],
    ['--q {"$where":{"$eq":{"age":8}},"$orderby":"uid"}', 'age RowkeyLookup ClientSort'],
    [
      '--q {"$where":{"$eq":{"age":8}},"$orderby":"uid","$options":{"ojai.mapr.query.force-noncovering-sort":true}}',
      'uid RowkeyLookup',
    ],
  ];
  for (const [flags, plan] of plans) assert.equal(await planOf(box, flags), plan, flags);
});

test("the plan has the vendor's shape, also on a table of three documents", async (t) => {
  const box = await people(t, 3, { by_uid: 'uid' });
  const flags = '/t --where {"$eq":{"uid":"u1"}} --limit 2';
  const printed = (await box.script(`explain ${flags}`)).stdout;
  const read = { queryConditionPath: true, indexName: 'by_uid', projectionPath: ['_id'], primaryTable: '/t' };
  assert.deepEqual(JSON.parse(printed).QueryPlan, [
    [
      { streamName: 'DBDocumentStream', parameters: read },
      { streamName: 'RowkeyLookup', parameters: { condition: '(uid = "u1")', primaryTable: '/t' } },
      { streamName: 'LimitStream', parameters: { limit: 2 } },
    ],
  ]);
  assert.equal(await box.ok(`maprlite find ${flags} --explain`), printed);
});

test('a hint at an index that is not there fails as a flag, and warns as an option', async (t) => {
  const box = await people(t, 3, { by_uid: 'uid' });
  await box.fails('maprlite find /t --index by_uuid', /No such index[\s\S]*by_uid/);
  const { status, stdout, stderr } = await box.attempt(
    'maprlite find /t --q {"$limit":1,"$options":{"ojai.mapr.query.hint-using-index":"x"}}',
  );
  assert.deepEqual([status, JSON.parse(stdout)], [0, person(0)]);
  assert.match(stderr, /the hint is not followed/);
});

test('on a terminal the plan is a tree, in which a limit and a range cut the rows read', async (t) => {
  const box = await people(t, 8000, { age: 'age:desc,uid' });
  const treeOf = async (flags) => (await box.lines(`maprlite explain /t ${flags}`, { isTerminal: true })).slice(1);
  const tree = await treeOf('--c {"$eq":{"age":7},"$like":{"name":"%47"}}');
  assert.deepEqual(tree.slice(0, 2), [
    'RowkeyLookup  ((age = 7) and (name like "%47"))  [100 rows read, 20 rows out]',
    '└─ DBDocumentStream  index age  [100 rows read]',
  ]);
  assert.match(tree[2], /^planned in [\d.]+ ms, ran in [\d.]+ ms$/);
  const seeks = {
    '--orderby age:desc,uid --limit 3': [3, 4],
    '--orderby age --limit 3': [100, 101],
    '--c {"$in":{"age":[7,8]},"$like":{"uid":"u16%"}}': [1, 10],
    '--c {"$between":{"age":[7,8]}} --f age': [200, 200],
  };
  for (const [flags, [fewest, most]] of Object.entries(seeks)) {
    const read = Number(/index age {2}\[(\d+)/.exec((await treeOf(flags)).join())[1]);
    assert.ok(read >= fewest && read <= most, `${flags} read ${read}`);
  }
});

test('after a slow scan, a terminal is offered the line that serves the query', async (t) => {
  const box = await people(t, 50_000);
  const offered = async (line) =>
    (await box.lines(`maprlite ${line}`, { isTerminal: true }))
      .filter((each) => each.includes('index add'))
      .map((each) => each.trim());
  const add = (name, fields) => `index add -path /t -index ${name} -indexedfields ${fields}`;
  const query = '--c {"$gt":{"uid":"u9990"},"$eq":{"age":7}}';
  assert.deepEqual(await offered(`find /t ${query}`), [add('by_age_uid', 'age,uid')]);
  assert.deepEqual(await offered('find /t --orderby name:desc --limit 2'), [add('by_name', 'name:desc')]);
  const either = 'count /t --c {"$or":[{"$eq":{"uid":"u1"}},{"$eq":{"a[].b":2}}]}';
  assert.deepEqual(await offered(either), [add('by_uid', 'uid'), add('by_b', "'a[].b'")]);
  for (const line of [
    'count /t --c {"$eq":{"even":true}}',
    'find /t --id k00001',
    'find /t --c {"$eq":{"age":7}} --limit 1',
    'count /t --c {"$exists":"x"}',
  ]) {
    assert.deepEqual(await offered(line), [], line);
  }
  assert.doesNotMatch(await box.ok(`maprlite find /t ${query}`), /index add/);
  await box.ok(`maprlite ${add('by_age_uid', 'age,uid')}`);
  assert.equal(await planOf(box, query), 'by_age_uid RowkeyLookup');
  assert.deepEqual(await offered(`find /t ${query}`), []);
});

test('export stays in _id order when an index serves its condition', async (t) => {
  const box = await people(t, 12, { name: 'name:desc' });
  const idsOf = async (command) =>
    (await box.lines(`maprlite ${command} /t --c {"$like":{"name":"N1%"}}`)).map((line) => JSON.parse(line)._id);
  assert.deepEqual(await idsOf('find'), ['k00011', 'k00010', 'k00001']);
  assert.deepEqual(await idsOf('export'), ['k00001', 'k00010', 'k00011']);
});

test('a pattern reads the union of its tables, and skips what is no JSON table', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name two -path /clients/client2 -createparent true');
  await box.ok('hadoop fs -mkdir -p /clients/client1/folder /clients/other');
  await box.table('/clients/client1/data', [
    { _id: 'a', v: { n: 3 } },
    { _id: 'c', v: { n: 1 } },
  ]);
  await box.table('/clients/client2/data', [{ _id: 'a', v: { n: 2 } }, { _id: 'b' }]);
  await box.table('/clients/other/data', [{ _id: 'z', v: { n: 0 } }]);
  await box.ok(['hadoop', 'fs', '-put', box.file('notes', '{"_id":"file"}'), '/clients/client1']);
  await box.ok('maprcli table create -path /clients/client2/cells');
  await box.ok('maprlite index add -path /clients/client2/data -index n -indexedfields v.n');
  const idsOf = async (line) =>
    (await box.lines(`maprlite find ${line} --f _id`)).map((each) => JSON.parse(each)._id).join('');
  assert.equal(await idsOf('/clients/*/data'), 'acabz');
  assert.equal(await idsOf('/clients/client[1-9]/*'), 'acab');
  assert.equal(await idsOf('/clients/*/data --offset 1 --limit 3'), 'cab');
  assert.equal(await idsOf('/clients/*/data --orderby v.n'), 'zcaab');
  assert.equal(await idsOf('/clients/*/data --orderby v.n:desc --offset 1 --limit 2'), 'ac');
  assert.equal(await box.ok('maprlite count /clients/*/data --c {"$gt":{"v.n":1}}'), '2\n');
  assert.match((await box.script('findbyid /clients/client[1-9]/* --id a')).stdout, /^2 document\(s\) found/m);
  const { QueryPlan } = JSON.parse(await box.ok('maprlite explain /clients/client?/data --c {"$eq":{"v.n":2}}'));
  assert.deepEqual(
    QueryPlan.map(([first]) => first.parameters.indexName ?? first.streamName),
    ['DBDocumentStream', 'n', 'UnionAllStream'],
  );
  await box.fails('maprlite find /clients/*/notes', /No JSON table matches/);
  await box.fails('maprlite delete /clients/*/data --id a', /No such table/);
});

test('a large table whose rows lie out of order answers in _id order, in a snapshot too', async (t) => {
  const box = sandbox(t);
  const all = Array.from({ length: 600 }, (_, n) => ({ ...person(n), filler: 'x'.repeat(8000) }));
  await box.table('/t', all.slice(400));
  const add = (documents) =>
    box.ok('maprlite import - /t', { stdin: documents.map((each) => JSON.stringify(each)).join('\n') });
  await add(all.slice(0, 400));
  await box.ok('maprlite volume snapshot create -volume mapr.cluster.root -snapshotname s');
  await add(all.slice(200, 300));
  const sevens = all.filter(({ age }) => age === 7);
  const oldest = all.toSorted((a, b) => b.age - a.age);
  for (const path of ['/t', '/.snapshot/s/t']) {
    for (const [flags, expected] of [
      ['--c {"$eq":{"age":7}}', sevens],
      ['--c {"$eq":{"age":7}} --offset 1 --limit 5', sevens.slice(1, 6)],
      ['--c {"$eq":{"age":7}} --orderby _id:desc', sevens.toReversed()],
      ['--orderby age:desc --offset 3 --limit 9', oldest.slice(3, 12)],
      ['--orderby age:desc --f _id', oldest],
    ]) {
      const lines = await box.lines(['maprlite', 'find', path, ...flags.split(' ')]);
      assert.deepEqual(
        lines.map((line) => JSON.parse(line)._id),
        expected.map(({ _id }) => _id),
        `${path} ${flags}`,
      );
    }
  }
});
