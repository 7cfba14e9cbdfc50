import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const CAFES = [
  { _id: '1', name: 'Drip', stars: 4, tags: ['tea', 'wifi'], at: { town: 'Stowe' } },
  { _id: '2', name: 'Crema', stars: 3.5, tags: ['wifi', 'wifi'], at: { town: 'Bend' } },
  { _id: '3', name: 'Perk', stars: { $numberInt: 5 }, tags: 'wifi', at: {} },
  { _id: '4', name: 'Mocha', stars: null, tags: [] },
  { _id: '5', name: 'New' },
];

async function cafes(t, ...indexes) {
  const box = sandbox(t);
  await box.table('/t', CAFES);
  for (const flags of indexes) await box.ok(`maprcli table index add -path /t -index ${flags}`);
  return box;
}

const scan = async (box, flags) =>
  (await box.lines(`maprlite indexscan /t --indexname ${flags}`)).map((line) => JSON.parse(line));

test('an index is listed in both layouts, and removed', async (t) => {
  const box = await cafes(
    t,
    "a -indexedfields 'stars:-1,$CAST(name@varchar):1' -includedFields at.town",
    'h -indexedfields name -hashed true',
  );
  const [first, hashed] = await box.data('maprlite index list -path /t');
  assert.deepEqual(
    [first.indexedFields, first.includedFields, first.numRows, first.idx, 'numHashPartitions' in first],
    ['stars:DESC, $CAST(name@STRING):ASC', 'at.town', 5, 1, false],
  );
  assert.deepEqual([hashed.numHashPartitions, hashed.idx, hashed.includedFields], [10, 2, undefined]);
  const [described] = (await box.lines('maprlite indexlist /t')).map((line) => JSON.parse(line));
  assert.deepEqual(
    [described.indexFid, ...described.indexedFields.map(({ sortOrder, functional }) => [sortOrder, functional])],
    [first.indexFid, ['Desc', false], ['Asc', true]],
  );
  await box.fails('maprlite index remove -path /t -index b', /No such index/);
  await box.ok('maprlite index remove -path /t -index a');
  assert.deepEqual(await box.lines('maprcli table index list -path /t -columns indexName -noheader'), ['h          ']);
  await box.fails('maprcli index list -path /t', /unknown command/);
});

test('indexscan shows rows in index order, with null and missing last', async (t) => {
  const box = await cafes(
    t,
    'down -indexedfields stars:desc -includedfields at.town',
    'each -indexedfields tags[]',
    'whole -indexedfields tags',
  );
  assert.deepEqual(await scan(box, 'down'), [
    { _id: '3', at: {}, stars: { $numberInt: 5 } },
    { _id: '1', at: { town: 'Stowe' }, stars: 4 },
    { _id: '2', at: { town: 'Bend' }, stars: 3.5 },
    { _id: '4', stars: null },
    { _id: '5' },
  ]);
  assert.deepEqual(await scan(box, 'down --c {"$lt":{"stars":5}} --f _id --limit 1'), [{ _id: '1' }]);
  const rows = (await scan(box, 'each')).map(({ _id, tags }) => `${_id} ${tags}`);
  assert.deepEqual(rows, ['1 tea', '1 wifi', '2 wifi', '3 wifi', '4 undefined', '5 undefined']);
  assert.deepEqual(await scan(box, 'whole --limit 2'), [{ _id: '3', tags: 'wifi' }, { _id: '4' }]);
  assert.deepEqual((await scan(box, 'whole --decodeindexedfields'))[1], { _id: '4', tags: [] });
});

test('a cast converts what it can, and the rest are error rows that queries still find', async (t) => {
  const box = sandbox(t);
  const cases = {
    INT: [[' 12 ', { $numberInt: 12 }], [2.5, { $numberInt: 3 }], [true, { $numberInt: 1 }], ['2.5'], [3e9], [[1]]],
    LONG: [['9007199254740993', '{"$numberLong":9007199254740993}'], ['']],
    FLOAT: [['1.25', { $numberFloat: 1.25 }], [1e60]],
    DOUBLE: [[{ $numberInt: 7 }, 7], ['1e3', 1000], ['0x10']],
    STRING: [[{ $dateDay: '2021-03-09' }, '2021-03-09'], [1.5, '1.5'], [null, null], [{}]],
    BOOLEAN: [['TRUE', true], [0, false], ['maybe']],
    DATE: [['2021-03-09T23:00:00-02:00', { $dateDay: '2021-03-10' }], ['2021-02-30']],
    TIME: [['06:15', { $time: '06:15:00' }], ['noon']],
    TIMESTAMP: [[1000, { $date: '1970-01-01T00:00:01.000Z' }], [false]],
  };
  for (const [type, pairs] of Object.entries(cases)) {
    await box.table(
      '/t',
      pairs.map(([v], n) => ({ _id: `k${n}`, g: 1, v })),
    );
    const { stderr } = await box.attempt(`maprlite index add -path /t -index i -indexedfields 'g,$CAST(v@${type})'`);
    assert.match(stderr, /no key could be made for \d documents?; to see why: indexscan/);
    const spell = (cast) => (String(cast).startsWith('{') ? cast : JSON.stringify(cast));
    const converted = pairs.flatMap(([, cast], n) =>
      cast === undefined ? [] : `{"_id":"k${n}","g":1,"v":${spell(cast)}}`,
    );
    assert.deepEqual((await box.lines('maprlite indexscan /t --indexname i')).sort(), converted, type);
    const errors = pairs.flatMap(([, cast], n) => (cast === undefined ? { _id: `k${n}`, $ERROR: 'INVALID_CAST' } : []));
    assert.deepEqual(await scan(box, 'i --mode err'), errors, type);
    assert.equal(await box.ok('maprlite count /t --where {"$eq":{"g":1}} --index i'), `${pairs.length}\n`);
    await box.ok('maprlite drop /t');
  }
});

test('a key of 32 KB fits, and one byte more does not', async (t) => {
  const box = sandbox(t);
  const sized = (_id, bytes) => ({ _id, a: 'é'.repeat(8192), b: 'x'.repeat(bytes - 16_384) });
  await box.table('/t', [sized('fits', 32_768), sized('long', 32_769)]);
  await box.ok('maprlite index add -path /t -index i -indexedfields a,b');
  assert.deepEqual(await scan(box, 'i --f _id'), [{ _id: 'fits' }]);
  assert.match((await scan(box, 'i --mode err'))[0].$ERROR, /^KEY_TOO_LONG/);
  await box.ok('maprlite update /t --id long --m {"$set":{"b":"short"}}');
  assert.deepEqual(await scan(box, 'i --mode err'), []);
});

test('names with colons, commas and other scripts can be indexed', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'k', 'f:X:Y': 1, 'a,b': 2, '設備;|()/': 3 }]);
  const lists = ['f:X\\:Y', 'f:X\\\\:Y:desc', 'f:X:Y:asc', '`a,b`:desc,設備;|()/'];
  for (const [n, list] of lists.entries())
    await box.ok(['maprlite', 'index', 'add', '-path', '/t', '-index', `設;${n}`, '-indexedfields', list]);
  for (const n of [0, 1, 2]) assert.deepEqual(await scan(box, `設;${n}`), [{ _id: 'k', 'f:X:Y': 1 }]);
  assert.deepEqual(await scan(box, '設;3'), [{ _id: 'k', 'a,b': 2, '設備;|()/': 3 }]);
});

test('each restriction is refused with its reason, and leaves no index', async (t) => {
  const box = await cafes(t, 'taken -indexedfields place.city -includedfields more');
  await box.ok('maprcli table cf create -path /t -cfname fine -jsonpath geo.pos.fine');
  const refusals = [
    ['_id', /_id cannot be indexed/],
    ['a -includedfields _id', /_id cannot be indexed or included/],
    ['tags[0]', /one element of an array/],
    ['a,a:desc', /a repeats/],
    ['a -includedfields a', /a repeats/],
    ["'$CAST(a@INT),$CAST(a@INT)'", /repeats/],
    ["a -includedfields '$CAST(b@INT)'", /included field cannot be cast/],
    ["'$CAST(a@BLOB)'", /cannot cast to "BLOB"/],
    ["'(a@INT)'", /\$CAST is missing/],
    ['a:up', /expected asc, desc/],
    ['a,,b', /expected a field name/],
    ['a.b[].c,a.b.d', /a.b is an array in a.b\[\].c, and a map in a.b.d/],
    ['a[].x,b[].y', /different arrays/],
    ['a%b', /holds one of/],
    ['geo.pos.fine', /is the path of column family fine/],
    ['a -includedfields geo.pos.fine', /cannot be included/],
    ['a -includedfields geo.pos', /Data for included field geo.pos may not span more than one column family\./],
    ['geo[]', /may not span/],
    ['geo[].pos.fine.x', /may not span/],
    ['a -numhashpartitions 3', /for a hashed index/],
    ['a -hashed true -numhashpartitions 65536', /from 1 to 65535/],
  ];
  for (const [flags, reason] of refusals)
    await box.fails(`maprlite index add -path /t -index i -indexedfields ${flags}`, reason);
  await box.fails('maprlite index add -path /t -index a?b -indexedfields a', /not an index name/);
  await box.fails('maprlite index add -path /t -index taken -indexedfields a', /already exists/);
  await box.fails('maprcli table cf create -path /t -cfname f -jsonpath place.city', /index taken: .* column family f/);
  await box.fails('maprcli table cf create -path /t -cfname f -jsonpath more.inner', /may not span/);
  await box.ok('maprcli table create -path /b');
  await box.fails('maprlite index add -path /b -index i -indexedfields a', /only JSON tables/);
  for (let n = 1; n < 32; n++)
    await box.ok(`maprlite index add -path /t -index i${n} -indexedfields l[].x -includedfields l[].x`);
  await box.fails('maprlite index add -path /t -index i -indexedfields a', /at most 32 indexes/);
  assert.equal((await box.data('maprlite index list -path /t')).length, 32);
});

test('indexes need indexperm, and show no field that may not be read', async (t) => {
  const box = sandbox(t);
  const [ana, mapr] = [{ MAPRLITE_USER: 'ana' }, { MAPRLITE_USER: 'mapr' }];
  await box.ok('maprcli table create -path /t -tabletype json -defaultreadperm p -defaulttraverseperm p');
  await box.ok('maprcli table cf create -path /t -cfname pay -jsonpath pay -readperm u:admin');
  await box.table('/t', [
    { _id: 'a', n: 1, pay: { sum: 9 } },
    { _id: 'b', n: 1, pay: { sum: 1 } },
  ]);
  await box.fails('maprlite index add -path /t -index i -indexedfields n', /indexperm/, mapr);
  await box.ok('maprlite index add -path /t -index sum -indexedfields pay.sum');
  await box.ok('maprlite index add -path /t -index both -indexedfields n -includedfields pay.sum');
  await box.fails('maprlite index remove -path /t -index sum', /indexperm/, ana);
  assert.equal(await box.ok('maprlite count /t --where {"$eq":{"pay.sum":9}}', ana), '0\n');
  assert.deepEqual(await box.lines('maprlite find /t --orderby pay.sum --f _id', ana), ['{"_id":"a"}', '{"_id":"b"}']);
  assert.deepEqual(await box.lines('maprlite find /t --c {"$eq":{"n":1}} --f pay.sum', ana), ['{}', '{}']);
  for (const line of ['indexscan /t --indexname both', 'find /t --index sum'])
    await box.fails(`maprlite ${line}`, /readperm of family pay/, ana);
  await box.ok('maprcli table edit -path /t -indexperm u:ana');
  await box.ok('maprlite index remove -path /t -index sum', ana);
});

test('an index follows a rollback, counts towards the quota, and goes with its table', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name v -path /v -quota 1M');
  await box.table(
    '/v/t',
    Array.from({ length: 600 }, (_, n) => ({ _id: `k${n}`, n, text: String(n).repeat(400) })),
  );
  await box.fails('maprlite index add -path /v/t -index big -indexedfields text', /quota exceeded/);
  await box.ok('maprlite index add -path /v/t -index i -indexedfields n');
  const count = 'count /v/t --where {"$lt":{"n":0}} --index i';
  const { stdout } = await box.script(
    `begin\nupdate /v/t --where {"$lt":{"n":3}} --m {"$decrement":{"n":10}}\n${count}\nrollback\n${count}`,
  );
  assert.deepEqual(stdout.match(/^\d+$/gm), ['3', '0']);
  await box.ok('maprlite drop /v/t');
  await box.ok('maprcli volume modify -name v -quota 40B');
  await box.table('/v/fits', [{ _id: 'k' }]);
});

test('a long array is indexed, unless its rows would repeat too much of the document', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [
    { _id: 'long', tags: Array.from({ length: 100_000 }, (_, n) => `t${n}`) },
    { _id: 'short', tags: ['t7'] },
  ]);
  await box.ok('maprlite index add -path /t -index each -indexedfields tags[]');
  await box.ok('maprlite index add -path /t -index all -indexedfields tags[] -includedfields tags');
  assert.deepEqual(
    (await box.data('maprlite index list -path /t')).map(({ numRows }) => numRows),
    [100_001, 2],
  );
  assert.deepEqual(await scan(box, 'all --mode err --f _id'), [{ _id: 'long' }]);
  assert.equal(await box.ok('maprlite count /t --c {"$eq":{"tags[]":"t7"}} --index all'), '2\n');
});
