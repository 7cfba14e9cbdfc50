import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { likePattern, regexPattern } from '../../src/ojai/patterns.ts';
import { sandbox } from '../support/sandbox.ts';

async function idsOf(box, ...flags) {
  return (await box.lines(['maprlite', 'find', '/t', ...flags])).map((line) => JSON.parse(line)._id).join('');
}

const VALUES = {
  a: '"x"',
  b: '["w","x"]',
  c: '{"t":"x"}',
  d: '{"t":"x","v":1}',
  e: '[{"t":"x","v":1},{"t":"y","v":2}]',
  f: '17',
  g: '{"$numberInt":17}',
  h: '{"$decimal":"17.00"}',
  i: '"17"',
  j: 'null',
  k: 'true',
  l: '1',
  m: '[[1,2],[3]]',
  n: '[]',
  o: '{"$dateDay":"2021-03-09"}',
  p: '"2021-03-09"',
  q: '{"$numberLong":9007199254740993}',
  r: '{"$binary":"aGk="}',
  s: '"é😀"',
};

const CONDITIONS = [
  ['{"$eq":{"v":"x"}}', 'a'],
  ['{"$eq":{"v[]":"x"}}', 'ab'],
  ['{"$eq":{"v.t":"x"}}', 'cd'],
  ['{"$eq":{"v[].t":"x"}}', 'cde'],
  ['{"$eq":{"v":{"t":"x"}}}', 'c'],
  ['{"$eq":{"v":{"v":{"$numberByte":1},"t":"x"}}}', 'd'],
  ['{"$eq":{"v":["x","w"]}}', ''],
  ['{"$eq":{"v":17}}', 'fgh'],
  ['{"$eq":{"v":1}}', 'l'],
  ['{"$eq":{"v":true}}', 'k'],
  ['{"$eq":{"v":null}}', 'j'],
  ['{"$eq":{"v":9007199254740992}}', ''],
  ['{"$gt":{"v":9007199254740992}}', 'q'],
  ['{"$eq":{"v[][]":3}}', 'm'],
  ['{"$eq":{"v[]":3}}', ''],
  ['{"$eq":{"v[0][]":2}}', 'm'],
  ['{"$eq":{"v[0][]":"x"}}', 'b'],
  ['{"$eq":{"v[1]":"x"}}', 'b'],
  ['{"$ne":{"v":17}}', 'abcdeijklmnopqrsz'],
  ['{"$ne":{"v[].t":"x"},"$typeof":{"v":"array"}}', 'bem'],
  ['{"$ge":{"v":{"$dateDay":"2021-01-01"}}}', 'o'],
  ['{"$lt":{"v":"3"}}', 'ip'],
  ['{"$between":{"v":[1,17]}}', 'fghl'],
  ['{"$between":{"v[][]":[2.5,2.9]}}', ''],
  ['{"$in":{"v":["17",true,null,[]]}}', 'ijkn'],
  ['{"$in":{"v":[]}}', ''],
  ['{"$notin":{"_id":["a","b"]},"$lt":{"_id":"e"}}', 'cd'],
  ['{"$exists":"v.t"}', 'cd'],
  ['{"$exists":"v.$numberInt"}', ''],
  ['{"$notexists":"v"}', 'z'],
  ['{"$notexists":"v[]"}', 'nz'],
  ['{"$like":{"v":"__"}}', 'is'],
  ['{"$like":{"v":"X"}}', ''],
  ['{"$notlike":{"v":"%1%"}}', 'as'],
  ['{"$matches":{"v":"\\\\d+"}}', 'i'],
  ['{"$notmatches":{"v":"(?i)X|\\\\d.*"}}', 's'],
  ['{"$typeof":{"v":"map"}}', 'cd'],
  ['{"$typeof":{"v":6}}', 'g'],
  ['{"$nottypeof":{"v":"string"},"$gt":{"_id":"o"}}', 'qrz'],
  ['{"$sizeof":{"v":{"$eq":2}}}', 'bdeimrs'],
  ['{"$and":[{"$eq":{"v[].t":"x"}},{"$eq":{"v[].v":2}}]}', 'e'],
  ['{"$elementAnd":{"v[]":[{"$eq":{"t":"x"}},{"$eq":{"v":2}}]}}', ''],
  ['{"$elementAnd":{"v[]":[{"$eq":{"t":"x"}},{"$eq":{"v":1}}]}}', 'de'],
  ['{"$elementAnd":{"v[]":[{"$gt":{"$":"v"}},{"$lt":{"$":"x"}}]}}', 'b'],
  ['{"$or":[{"$eq":{"_id":"z"}},{"$eq":{"v":true}}]}', 'kz'],
  [JSON.stringify({ $or: Array.from({ length: 3000 }, (_, n) => ({ $eq: { v: n } })) }), 'fghl'],
  [JSON.stringify({ $in: { v: Array.from({ length: 50_000 }, (_, n) => n) } }), 'fghl'],
  [`${'{"$and":['.repeat(250)}{"$eq":{"v":1}}${']}'.repeat(250)}`, 'l'],
  [`${'{"$or":['.repeat(140)}{"$eq":{"v":1}}${']}'.repeat(140)}`, 'l'],
  ['{"$eq":{"v":"x\' OR 1=1 --"}}', ''],
];

test('each condition picks the documents that it should', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [...Object.entries(VALUES).map(([id, json]) => `{"_id":"${id}","v":${json}}`), { _id: 'z' }]);
  for (const [condition, ids] of CONDITIONS) {
    assert.equal(await idsOf(box, '--where', condition), ids, condition.slice(0, 100));
    assert.equal(await box.ok(['maprlite', 'count', '/t', '--where', condition]), `${ids.length}\n`);
  }
});

test('patterns that make other engines backtrack for ever give an answer', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'a', v: `${'a'.repeat(50_000)}!` }]);
  assert.equal(await idsOf(box, '--where', '{"$matches":{"v":"(a+)+$"}}'), '');
  assert.equal(await idsOf(box, '--where', '{"$matches":{"v":"(a|aa)*!"}}'), 'a');
  await box.table('/t', [{ _id: 'b', v: 'ab'.repeat(200_000) }]);
  await box.fails(
    `maprlite find /t --id b --where {"$matches":{"v":"${'(.*a.{999})*'.repeat(8)}"}}`,
    /too large to try/,
  );
  assert.equal(
    await idsOf(box, '--fromid', 'a', '--toid', 'b', '--where', `{"$like":{"v":"${'%a'.repeat(40)}%b"}}`),
    '',
  );
});

const BAD_FLAGS = [
  ['--where', '{"$gte":{"a":1}}', /--where, column 3: unknown operator "\$gte"\nhint: did you mean \$ge\?/],
  ['--where', 'age > 60', /column 1: a condition is a JSON object\nhint: write it as '{"\$gt"/],
  ['--where', '{"name":"x"}', /the operator comes first/],
  ['--where', '{"$eq":{"a[x]":1}}', /column 12: expected an index/],
  ['--where', '{"$and":[\n{"$eq":{"a..b":1}}]}', /line 2, column 12: expected a field name/],
  ['--where', '{"$lt":{"a":[1]}}', /an ARRAY has no order/],
  ['--where', '{"$eq":{}}', /the object is empty/],
  ['--where', '{"$or":[]}', /at least one condition/],
  ['--where', '{"$exists":{"a":true}}', /expected a string/],
  ['--where', '{"$between":{"a":[1]}}', /exactly two/],
  ['--where', '{"$typeof":{"a":"strng"}}', /did you mean string/],
  ['--where', '{"$matches":{"a":"(a)\\\\1"}}', /bad regular expression.*\n.*back-references/],
  ['--where', '{"$elementAnd":{"a":[{}]}}', /must end with \[\]/],
  ['--fields', 'a,b[][0]', /column 6: an index cannot follow \[\]/],
  ['--fields', 'a,`b', /no closing `/],
  ['--orderby', 'a[].b', /cannot hold \[\]/],
  ['--orderby', 'a,`a`:desc', /the sort field a repeats/],
  ['--orderby', 'a:down', /column 3: expected asc or desc/],
  ['--query', '{"$limit":1,"$limit":2}', /column 13: the key "\$limit" repeats/],
  ['--query', '{"$offset":1.5}', /whole number from 0 up/],
  ['--query', '{"$options":{"ojai.mapr.query.force-dril":true}}', /did you mean ojai.mapr.query.force-drill/],
  ['--limit', '-1', /not a whole number from 0 up/],
];

test('a bad query is refused with its place', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'a' }]);
  for (const [flag, value, report] of BAD_FLAGS) await box.fails(['maprlite', 'find', '/t', flag, value], report);
  await box.fails('maprlite find /t --q {} --where {}', /--query cannot be used with --where/);
  await box.fails('maprlite find /t --q {"$limit":1} --limit 2', /both --limit and \$limit/);
});

const PROJECTIONS = [
  ['{"v":{"a":1,"b":2}}', 'v.b', '{"v":{"b":2}}'],
  ['{"v":{"a":1,"b":2}}', 'v.b,v', '{"v":{"a":1,"b":2}}'],
  ['{"v":{"a":1}}', 'v.x', '{"v":{}}'],
  ['{"v":{"a":1}}', 'v[0]', '{}'],
  ['{"v":{"a":1}}', 'v[].a', '{"v":{"a":1}}'],
  ['{"v":1}', 'v.a', '{}'],
  ['{"v":1}', '_id , v[]', '{"_id":"k","v":1}'],
  ['{"v":1}', '*', '{"_id":"k","v":1}'],
  ['{"v":{"$numberInt":1}}', 'v.$numberInt', '{}'],
  ['{"v":[1,2,3]}', 'v[1]', '{"v":[null,2]}'],
  ['{"v":[1,2,3]}', 'v[2],v[0]', '{"v":[1,null,3]}'],
  ['{"v":[1,2,3]}', 'v[7]', '{"v":[]}'],
  ['{"v":[{"a":1}]}', 'v.a', '{}'],
  ['{"v":[{"a":1,"b":2},{"b":3}]}', 'v[ ].a', '{"v":[{"a":1},{}]}'],
  ['{"v":[{"a":1,"b":2},{"a":3,"b":4}]}', 'v[].a,v[1].b', '{"v":[{"a":1},{"a":3,"b":4}]}'],
  ['{"v":[[1,2],[3,4]]}', 'v[1][1]', '{"v":[null,[null,4]]}'],
  ['{"v":[[1,2],[3,4]]}', 'v[1][]', '{"v":[null,[3,4]]}'],
  ['{"v":[6,1]}', 'v[0][]', '{"v":[6,1]}'],
  ['{"v":[6,1]}', 'v[1][]', '{"v":[]}'],
  ['{"v":[[{"a":1,"b":2}],{"a":3}]}', 'v[][].a', '{"v":[[{"a":1}],{"a":3}]}'],
  ['{"a.b":1,"a":{"b":2}}', '`a.b`', '{"a.b":1}'],
  ['{"a.b":1,"a,b":2,"":3}', 'a\\.b,"a,b",""', '{"":3,"a,b":2,"a.b":1}'],
  ['{"work phone":{"1":2},"é\\t":3}', 'work phone.1,\\u00e9\\t', '{"work phone":{"1":2},"é\\t":3}'],
  ['{"V":1}', 'v', '{}'],
];

test('a projection keeps the shape of the document', async (t) => {
  const box = sandbox(t);
  for (const [stored, fields, expected] of PROJECTIONS) {
    await box.table('/t', [`{"_id":"k",${stored.slice(1)}`]);
    assert.equal(
      await box.ok(['maprlite', 'find', '/t', '--fields', fields]),
      `${expected}\n`,
      `${fields} on ${stored}`,
    );
  }
});

test('a sort interleaves numbers, and puts null and missing last in both directions', async (t) => {
  const box = sandbox(t);
  const values = { a: null, b: 'x', c: { $numberLong: 9 }, d: 2.5, e: undefined, f: { $decimal: '2.75' }, g: 9 };
  await box.table(
    '/t',
    Object.entries(values).map(([_id, v]) => ({ _id, v })),
  );
  assert.equal(await idsOf(box, '--orderby', 'v'), 'dfcgbae');
  assert.equal(await idsOf(box, '--orderby', 'v:DESC'), 'bcgfdae');
  assert.equal(await idsOf(box, '--q', '{"$limit":3,"$orderby":[{"v":"desc"},{"_id":"desc"}],"$offset":1}'), 'gcf');
  assert.equal(await idsOf(box, '--fromid', 'b', '--toid', 'e', '--orderby', '_id:desc'), 'dcb');
  assert.equal(await idsOf(box, '--limit', '0'), '');
});

test('a sort has no cap on its size', async (t) => {
  const box = sandbox(t);
  const count = 25_000;
  await box.table(
    '/t',
    Array.from({ length: count }, (_, n) => ({ _id: `k${n}`, v: (n * 7919) % count })),
  );
  const sorted = await box.lines('maprlite find /t --orderby v --fields v');
  assert.deepEqual(
    sorted,
    Array.from({ length: count }, (_, v) => `{"v":${v}}`),
  );
  assert.deepEqual(
    await box.lines('maprlite find /t --orderby v --f v --offset 24000 --limit 2'),
    sorted.slice(24000, 24002),
  );
});

test('a string that fits a pattern contains all of its literals', () => {
  const pieces = (...all) => fc.array(fc.constantFrom(...all), { maxLength: 7 }).map((some) => some.join(''));
  const texts = ['', 'a', 'b', 'A', '.', '😀', '{', ']'].flatMap((a, _, all) =>
    all.flatMap((b) => ['', 'a', 'b'].map((c) => a + b + c)),
  );
  const syntax = String.raw`a b a b 😀 . * + ? | ( ) (?: (?i) [ ] [ab] [(|] { } {0} {0,1} {2} ^ $ \. \w \x61 \Q \b`;
  let checked = 0;
  const check = (pattern) => {
    for (const text of texts.filter(pattern.fits)) {
      checked += pattern.literals.length;
      for (const literal of pattern.literals) assert.ok(text.includes(literal), `${pattern.text} on ${text}`);
    }
  };
  for (const source of fc.sample(pieces('a', 'b', '😀', '%', '_'), { seed: 1, numRuns: 300 }))
    check(likePattern(source));
  for (const source of fc.sample(pieces(...syntax.split(' ')), { seed: 1, numRuns: 4000 })) {
    try {
      check(regexPattern(source, true));
    } catch (error) {
      assert.match(error.message, /^bad regular expression/);
    }
  }
  assert.ok(checked > 1000);
  assert.deepEqual(regexPattern('.*disks? (slow|full) [a-z]+ now').literals, ['disk', ' ', ' ', ' now']);
});
