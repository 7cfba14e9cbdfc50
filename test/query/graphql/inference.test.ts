import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphqlClient } from '../../support/graphql.ts';
import { sandbox } from '../../support/sandbox.ts';
import { serving } from '../../support/server.ts';

const TYPED = {
  _id: 'a',
  byte: { $numberByte: 1 },
  long: { $numberLong: 2 },
  float: { $numberFloat: 1.1 },
  double: 2,
  decimal: { $decimal: '1.50' },
  day: { $dateDay: '1970-01-02' },
  moment: { $date: '1970-01-01T00:00:01.000Z' },
  time: { $time: '06:15:30' },
  span: { $interval: 5 },
  bytes: { $binary: 'aGk=' },
  'first name': 'x',
  id: true,
  constructor: 'c',
  size: { w: { $numberShort: 3 }, h: 4 },
  grid: [[{ $numberInt: 1 }]],
  mixed: { $numberLong: 7 },
};

test('an inferred schema', async (t) => {
  const box = sandbox(t);
  const server = await serving(t, box);
  const { data, fails } = graphqlClient(server);
  const stored = async (id) => (await server.request('GET', `/api/v2/table/%2Fapps%2Fthings/document/${id}`)).json;

  await t.test('follows new tables and fields without a restart', async () => {
    assert.deepEqual(await data('{ _tables }'), { _tables: [] });
    await box.fails('maprlite graphql schema', /\/apps: there is no JSON table/);
    await box.ok('maprcli table create -path /apps/cells -tabletype binary');
    await box.table('/apps/shops', [{ _id: '7', name: 'Corner' }]);
    assert.deepEqual(await data('{ _tables }'), { _tables: ['/apps/shops'] });
    await box.table('/apps/categories', [{ _id: 'c', shop_id: 7, shopIds: ['7'] }]);
    assert.deepEqual(await data('{ category(id: "c") { shops { id } shop { name categories { id } } } }'), {
      category: { shops: [{ id: '7' }], shop: { name: 'Corner', categories: [{ id: 'c' }] } },
    });
    await box.table('/apps/shops', [{ _id: '8', city: 'Oslo' }]);
    const query = 'query ($where: ShopWhere) { totalShops(where: $where) }';
    assert.deepEqual(await data(query, { where: { city: { eq: 'Oslo' } } }), { totalShops: 1 });
  });

  await t.test('shows every type, and an update keeps each', async () => {
    await box.table('/apps/things', [TYPED, { _id: { $binary: 'AAE=' }, mixed: 'text', double: { $numberInt: 1 } }]);
    const shown = 'id byte long float double decimal day moment time span bytes firstName id2 size { w h } grid mixed';
    assert.deepEqual((await data(`{ thing(id: "a") { ${shown} } }`)).thing, {
      ...{ id: 'a', byte: 1, long: 2, float: 1.1, double: 2, decimal: '1.50', day: 86_400_000, moment: 1000 },
      ...{ time: '06:15:30', span: 5, bytes: 'aGk=', firstName: 'x', id2: true, size: { w: 3, h: 4 }, grid: [[1]] },
      mixed: { $numberLong: 7 },
    });
    assert.deepEqual(await data('{ totalThings(where: {float: {eq: 1.1}, span: {gt: 4}, size: {w: {eq: 3}}}) }'), {
      totalThings: 1,
    });
    const update = 'mutation ($thing: ThingInput!) { updateThing(thing: $thing) { id } }';
    const thing = { _id: 'a', byte: 2, long: 3, float: 2.2, double: 3, decimal: '2.50', day: 0, moment: -1, span: 6 };
    await data(update, { thing: { ...thing, size: { w: 9 }, grid: [[5, 6], []], mixed: 8, firstName: 'y' } });
    assert.deepEqual(await stored('a'), {
      ...TYPED,
      ...{ byte: { $numberByte: 2 }, long: { $numberLong: 3 }, float: { $numberFloat: 2.2 }, double: 3 },
      ...{
        decimal: { $decimal: '2.50' },
        day: { $dateDay: '1970-01-01' },
        moment: { $date: '1969-12-31T23:59:59.999Z' },
      },
      ...{
        span: { $interval: 6 },
        size: { w: { $numberShort: 9 }, h: 4 },
        mixed: { $numberLong: 8 },
        'first name': 'y',
      },
      grid: [[{ $numberInt: 5 }, { $numberInt: 6 }], []],
    });
    await fails(update, /byte: the field is stored as BYTE, which cannot hold 300/, {
      thing: { _id: 'a', long: 9, byte: 300 },
    });
    assert.deepEqual((await stored('a')).long, { $numberLong: 3 });
    const _id = '{"$binary":"AAE="}';
    await fails(update, /stored as INT, which cannot hold 1.5/, { thing: { _id, double: 1.5 } });
    assert.deepEqual(await data(update, { thing: { _id, double: 5 } }), { updateThing: { id: _id } });
  });

  await t.test('an element takes no type from its place in a list', async () => {
    const [float, int, double] = [{ $numberFloat: 1.5 }, { $numberInt: 1 }, 0.123456789012];
    await box.table('/apps/things', [{ _id: 'l', numbers: [float, int, double], free: [float, 'x', double] }]);
    await data(
      `mutation { updateThing(thing: {_id: "l", numbers: [${double}, 2.000000001, 1.5, 1], free: [${double}]}) { id } }`,
    );
    assert.deepEqual(await stored('l'), { _id: 'l', numbers: [double, 2.000000001, float, int], free: [double] });
  });

  await t.test('has only what its user may read', async () => {
    await box.table('/apps/staff', [{ _id: 's', name: 'n', salary: 10 }]);
    await box.ok('maprcli table cf edit -path /apps/staff -cfname default -readperm p');
    await box.ok('maprcli table cf colperm set -path /apps/staff -cfname default -name salary -readperm u:admin');
    const fieldsFor = async (user) =>
      (await data('{ __type(name: "Staff") { fields { name } } }', undefined, user)).__type.fields.map(
        ({ name }) => name,
      );
    assert.deepEqual(await fieldsFor('admin'), ['id', 'name', 'salary']);
    assert.deepEqual(await fieldsFor('alice'), ['id', 'name']);
    assert.deepEqual(await data('{ _tables }', undefined, 'alice'), { _tables: ['/apps/staff'] });
    const answer = await fails('{ staffs { salry } }', /Cannot query field/, undefined, 'alice');
    assert.doesNotMatch(JSON.stringify(answer), /salary/);
    const probe = `{ totalStaffs(condition: ${JSON.stringify('{"$eq":{"salary":10}}')}) }`;
    assert.deepEqual(
      [await data(probe), await data(probe, undefined, 'alice')],
      [{ totalStaffs: 1 }, { totalStaffs: 0 }],
    );
  });

  await t.test('merges into a map without losing a hidden field', async () => {
    await box.table('/apps/cards', [{ _id: 'a', secret: { pin: 1, code: 2 } }]);
    await box.ok('maprcli table cf colperm set -path /apps/cards -cfname default -name secret.pin -readperm u:nobody');
    await box.table('/apps/cards', [{ _id: 'b', secret: { pin: 3 } }]);
    await data('mutation { updateCard(card: {_id: "b", secret: {code: 4}}) { id } }');
    await box.ok('maprcli table cf colperm set -path /apps/cards -cfname default -name secret.pin -readperm p');
    assert.deepEqual(await data('{ card(id: "b") { secret { pin code } } }'), {
      card: { secret: { pin: 3, code: 4 } },
    });
  });

  await t.test('refuses to replace a list or free JSON that may hold a hidden field', async () => {
    await box.table('/apps/safes', [
      { _id: 'a', keys: [{ n: 1, pin: 2 }], free: { pin: 3, n: 4 } },
      { _id: 'b', free: 1 },
    ]);
    const colperm = 'maprcli table cf colperm set -path /apps/safes -cfname default -name';
    for (const name of ['keys.pin', 'free.pin']) await box.ok(`${colperm} ${name} -readperm u:nobody`);
    for (const change of ['keys: [{n: 1}]', 'free: {n: 5}', 'free: 5'])
      await fails(
        `mutation { updateSafe(safe: {_id: "a", ${change}}) { id } }`,
        /could erase fields that you may not read/,
      );
  });

  await t.test('gives no table a name that another could have', async () => {
    for (const folder of ['dev', 'prod']) {
      await box.ok(`hadoop fs -mkdir -p /apps/${folder}/db`);
      await box.table(`/apps/${folder}/db/users`, [{ _id: 'u', name: folder }]);
    }
    await box.table('/apps/prod/db/posts', [{ _id: 'p', user_id: 'u' }]);
    assert.deepEqual(await data('{ devDbUsers { name } posts { user { name } } }'), {
      devDbUsers: [{ name: 'dev' }],
      posts: [{ user: { name: 'prod' } }],
    });
    await fails('mutation { deleteUser(id: "u") }', /Cannot query field "deleteUser"/);
  });

  await t.test('is printed, for the tables that are named', async () => {
    assert.equal(
      await box.ok('maprlite graphql schema /apps/st* /apps/staff'),
      'type Staff @table(path: "/apps/staff") {\n  id: String!\n  name: String\n  salary: Float\n}\n',
    );
  });
});

test('--graphql-tables chooses the tables', async (t) => {
  const box = sandbox(t);
  for (const path of ['/apps/others', '/tmp/notes', '/tmp/drafts']) await box.table(path, [{ _id: 'a' }]);
  const { data } = graphqlClient(await serving(t, box, '--graphql-tables', '/tmp/n*', '/tmp/later'));
  assert.deepEqual(await data('{ _tables totalNotes }'), { _tables: ['/tmp/notes'], totalNotes: 1 });
});

test('a bad file stops serve, and is named with its line and column', async (t) => {
  const box = sandbox(t);
  const file = box.file('bad.graphql', 'type A @table(path: "/apps/a") {\n  name: Strng\n}\n');
  const { status, stdout, stderr } = await box.start('serve', '--port', '0', '--graphql', file).ended;
  assert.deepEqual([status === 0, stdout], [false, '']);
  assert.match(stderr, /bad\.graphql:2:9: Unknown type "Strng"/);
});
