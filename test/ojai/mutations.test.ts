import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../support/sandbox.ts';

const LONG_MAX = '{"$numberLong":9223372036854775807}';

/** The stored v (or none), the mutation, and v afterwards (or none) or the failure. */
const CASES = [
  [undefined, '{"$set":{"v.a[3].b":1}}', '{"a":[{"b":1}]}'],
  ['"x"', '{"$set":{"v":"y"}}', '"y"'],
  ['"x"', '{"$set":{"v":null}}', 'null'],
  ['"x"', '{"$set":{"v":1}}', /\$set v: the field holds a STRING and cannot be set to a DOUBLE/],
  ['{"$numberInt":1}', '{"$set":{"v":2}}', /write the value as \{"\$numberInt"/],
  ['[1]', '{"$set":{"v.a":1}}', /v holds an ARRAY, not a MAP/],
  ['[1]', '{"$put":{"v.a":1}}', '{"a":1}'],
  ['[1,2]', '{"$put":{"v[6]":3}}', '[1,2,3]'],
  ['"a"', '{"$append":{"v":"b"}}', '"ab"'],
  ['{"$binary":"aA=="}', '{"$append":{"v":{"$binary":"aQ=="}}}', '{"$binary":"aGk="}'],
  ['[1]', '{"$append":[{"v":[2,[3]]},{"v":{"a":1}},{"v":"s"}]}', '[1,2,[3],{"a":1},"s"]'],
  [undefined, '{"$append":{"v":"s"}}', '"s"'],
  [undefined, '{"$append":{"v":{"a":1}}}', '[{"a":1}]'],
  ['"a"', '{"$append":{"v":["b"]}}', /an ARRAY cannot be appended to a STRING/],
  ['{"$numberInt":40}', '{"$increment":{"v":2.875}}', '{"$numberInt":42}'],
  ['{"$numberLong":9223372036854775806}', '{"$increment":"v"}', LONG_MAX],
  [LONG_MAX, '{"$decrement":{"v":0.5}}', '{"$numberLong":9223372036854775806}'],
  [LONG_MAX, '{"$increment":{"v":1}}', /out of range for LONG/],
  ['{"$numberByte":-128}', '{"$decrement":{"v":1}}', /out of range for BYTE/],
  ['{"$decimal":"12.50"}', '{"$increment":{"v":0.1}}', '{"$decimal":"12.60"}'],
  ['{"$numberFloat":1.25}', '{"$increment":{"v":{"$numberInt":1}}}', '{"$numberFloat":2.25}'],
  ['1e308', '{"$increment":{"v":1e308}}', /out of range for DOUBLE/],
  [undefined, '{"$decrement":{"v":{"$numberShort":3}}}', '{"$numberShort":-3}'],
  ['"1"', '{"$increment":{"v":1}}', /holds a STRING, not a number/],
  ['1', '{"$increment":{"v":"1"}}', /takes a number, not a STRING/],
  ['{"a":{"x":1},"b":1}', '{"$merge":{"v":{"a":{"y":2},"b":"s"}}}', '{"a":{"x":1,"y":2},"b":"s"}'],
  [undefined, '{"$merge":{"v":{"a":1}}}', '{"a":1}'],
  ['[]', '{"$merge":{"v":{"a":1}}}', /holds an ARRAY, not a MAP/],
  ['[1,2,3]', '{"$delete":["v[0]","v.a.b","v[9]"]}', '[2,3]'],
  ['[0,1,[2,3],4]', '{"$delete":["v[0]","v[1]","v[2][0]","v[0]"]}', '[[3],4]'],
  ['1', '{"$delete":"v"}', undefined],
  ['1', '{"$put":{"v":5},"$increment":{"v":1}}', '6'],
  ['1', '{"$increment":{"v":1},"$append":{"v":"x"}}', /cannot be appended to a DOUBLE/],
  ['1', '{"$set":{"_id":"other"}}', /_id cannot be changed/],
  ['[1]', '{"$set":{"v[]":2}}', /cannot hold \[\]/],
  ['{}', '{"$set":{"v.$date":"x"}}', /type tag/],
  ['1', '{"$inc":{"v":1}}', /did you mean \$increment/],
  ['1', '{}', /empty/],
];

test('each mutation gives its result, or fails and changes nothing', async (t) => {
  const box = sandbox(t);
  const documentWith = (v) => (v === undefined ? '{"_id":"k"}' : `{"_id":"k","v":${v}}`);
  for (const [stored, mutation, expected] of CASES) {
    await box.table('/t', [documentWith(stored)]);
    const before = await box.ok('maprlite find /t');
    const update = ['maprlite', 'update', '/t', '--id', 'k', '--mutation', mutation];
    if (expected instanceof RegExp) await box.fails(update, expected);
    else await box.ok(update);
    const wanted = expected instanceof RegExp ? before : `${documentWith(expected)}\n`;
    assert.equal(await box.ok('maprlite find /t'), wanted, `${mutation} on ${stored}`);
  }
});

test('a write with a condition happens only when it is met', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'a', n: 1 }]);
  const unmet = /the condition is not met/;
  await box.fails('maprlite update /t --id a --m {"$set":{"n":5}} --c {"$eq":{"n":2}}', unmet);
  await box.fails('maprlite delete /t --id a --c {"$eq":{"n":2}}', unmet);
  await box.fails('maprlite insert /t --id a --v {} --c {"$notexists":"_id"}', unmet);
  await box.fails('maprlite replace /t --id new --v {} --c {"$ne":{"n":2}}', unmet);
  await box.fails('maprlite update /t --id new --m {"$set":{"n":5}} --c {"$ne":{"n":2}}', unmet);
  assert.equal(await box.ok('maprlite find /t'), '{"_id":"a","n":1}\n');

  assert.equal(
    await box.ok('maprlite insert /t --id b --v {} --c {"$notexists":"_id"}'),
    'Document with id: "b" inserted.\n',
  );
  await box.ok('maprlite replace /t --id a --v {"r":1} --c {"$eq":{"n":1}}');
  await box.ok('maprlite update /t --id c --m {"$increment":{"n":2}}');
  await box.ok('maprlite delete /t --id nobody');
  assert.deepEqual(await box.lines('maprlite find /t'), ['{"_id":"a","r":1}', '{"_id":"b"}', '{"_id":"c","n":2}']);
});

test('update and delete by condition touch each match once, or none', async (t) => {
  const box = sandbox(t);
  await box.table(
    '/t',
    Array.from({ length: 2500 }, (_, n) => ({ _id: `k${n}`, n })),
  );
  assert.equal(
    await box.ok('maprlite update /t --c {"$ge":{"n":100}} --m {"$increment":{"n":10000}}'),
    '2400 document(s) updated.\n',
  );
  assert.equal(await box.ok('maprlite count /t --c {"$between":{"n":[10100,12499]}}'), '2400\n');

  await box.table('/t', [{ _id: 'last', n: 'text' }]);
  const before = await box.ok('maprlite find /t');
  await box.fails('maprlite update /t --c {} --m {"$increment":{"n":1}}', /document "last": \$increment n: /);
  await box.fails('maprlite delete /t', /give --id, --where or both/);
  assert.equal(await box.ok('maprlite find /t'), before);

  assert.equal(await box.ok('maprlite delete /t --c {"$gt":{"n":49}}'), '2450 document(s) deleted.\n');
  assert.equal(await box.ok('maprlite count /t'), '51\n');
});
