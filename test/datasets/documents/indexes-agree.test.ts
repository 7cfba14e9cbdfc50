import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { holds } from '../../../src/ojai/condition.ts';
import { readCondition } from '../../../src/ojai/condition-reader.ts';
import { parseDocument } from '../../../src/ojai/document.ts';
import { parseJson } from '../../../src/ojai/json-reader.ts';
import { conditionJson, ORDERED, orderedJson, seeded, valueJson } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

// Two tables get the same writes. One has indexes of every kind, and must answer as the other does.

const INDEXES = [
  '-indexedfields a',
  '-indexedfields b:desc',
  '-indexedfields a,b:desc -includedfields m',
  '-indexedfields b:desc,a:desc,m.x',
  '-indexedfields m.x,m.y:desc',
  '-indexedfields m.y -includedfields l[].x,a',
  '-indexedfields m -includedfields b',
  '-indexedfields l[]',
  '-indexedfields l[].x,l[].y:desc -includedfields l[].x',
  '-indexedfields a:desc,l[].x',
  '-indexedfields l[][],b',
  '-indexedfields a,b -hashed true -numhashpartitions 3',
  '-indexedfields l[]:desc -hashed true',
  '-indexedfields b,$CAST(a@INT)',
  '-indexedfields a,$CAST(b@STRING):desc -includedfields b',
  '-indexedfields b,big',
];

const FIELDS = ['a', 'a', 'b', 'b', 'm.x', 'm.y', 'm', '_id'];
const IDS = [...Array.from({ length: 150 }, (_, n) => `k${n}`), 'a', 'ab', '😀', 'q"\\', '{"$binary":"YQ=="}'];

const common = fc.constantFrom('0', '1', '2', '17', '1.5', '"a"', '"ab"', '"b"', 'true', 'null', '{"$numberInt":2}');
const value = fc.oneof({ arbitrary: common, weight: 4 }, { arbitrary: orderedJson, weight: 2 }, valueJson(1));
const listOf = (items, size) => fc.array(items, size).map((parts) => `[${parts.join()}]`);

function mapOf(members) {
  const entries = Object.entries(members).map(([name, json]) =>
    fc.option(json, { freq: 6 }).map((text) => (text === null ? [] : [`"${name}":${text}`])),
  );
  return fc
    .tuple(...entries)
    .chain((present) => fc.shuffledSubarray(present.flat(), { minLength: present.flat().length }))
    .map((parts) => `{${parts.join()}}`);
}

const pair = mapOf({ x: value, y: value });
const usually = (usual) => fc.oneof({ arbitrary: usual, weight: 4 }, value);
const list = usually(listOf(fc.oneof(pair, pair, value, listOf(value, { maxLength: 2 })), { maxLength: 4 }));
const body = mapOf({ a: value, b: value, m: usually(pair), l: list, other: common });
const id = fc.constantFrom(...IDS);
const idJson = (text) => (text.startsWith('{') ? text : JSON.stringify(text));
const document = fc
  .tuple(id, body)
  .map(([key, json]) => `{"_id":${idJson(key)}${json === '{}' ? '' : ','}${json.slice(1)}`);

function keyTest(path) {
  const on = (operators, operand) =>
    fc
      .tuple(fc.constantFrom(...operators), path, operand)
      .map(([name, field, json]) => `{"${name}":{"${field}":${json}}}`);
  const bound = fc.oneof(
    common.filter((json) => json !== 'null'),
    orderedJson,
  );
  return fc.oneof(
    { arbitrary: on(['$eq'], value), weight: 3 },
    { arbitrary: on(['$lt', '$le', '$gt', '$ge'], bound), weight: 2 },
    on(['$between'], listOf(bound, { minLength: 2, maxLength: 2 })),
    on(['$in'], listOf(value, { maxLength: 5 })),
    on(['$like'], fc.constantFrom('"a%"', '"a_"', '"ab"', '"k1%"', '"\\uffff%"', '"a%c"')),
    conditionJson(0, path),
  );
}

const inElement = listOf(keyTest(fc.constantFrom('x', 'y', '$', '$[]')), { minLength: 1, maxLength: 3 });
const leaf = fc.oneof(
  { arbitrary: keyTest(fc.constantFrom(...FIELDS, 'l[]', 'l[].x', 'l[].y', 'l[][]', 'other')), weight: 6 },
  inElement.map((parts) => `{"$elementAnd":{"l[]":${parts}}}`),
);
const joined = (operator, part) =>
  listOf(part, { minLength: 2, maxLength: 3 }).map((parts) => `{"${operator}":${parts}}`);
const anyOf = joined('$or', fc.oneof(leaf, leaf, joined('$and', leaf)));
const condition = fc.oneof(leaf, leaf, joined('$and', leaf), anyOf, joined('$and', fc.oneof(leaf, anyOf)));

const query = fc.record({
  where: fc.option(condition),
  fields: fc.option(fc.uniqueArray(fc.constantFrom(...FIELDS, 'l[].x', 'm.x.a'), { minLength: 1, maxLength: 3 }), {
    freq: 3,
  }),
  order: fc.uniqueArray(fc.tuple(fc.constantFrom(...FIELDS), fc.constantFrom('asc', 'desc')), {
    maxLength: 3,
    selector: ([path]) => path,
  }),
  window: fc.option(fc.tuple(fc.nat(5), fc.nat(60)), { freq: 2 }),
  hint: fc.option(fc.nat(INDEXES.length - 1), { freq: 3 }),
});

const mutation = fc.oneof(
  fc
    .tuple(fc.constantFrom('a', 'b', 'm', 'm.x', 'l', 'l[0]', 'l[1].x', 'other'), value)
    .map(([path, json]) => `{"$put":{"${path}":${json}}}`),
  fc.constantFrom('a', 'm', 'm.y', 'l[0]', 'big').map((path) => `{"$delete":"${path}"}`),
  fc.constant(`{"$put":{"big":"${'x'.repeat(33_000)}"}}`),
);

const write = fc.oneof(
  document.map((json) => ({ words: ['insert', '--value', json] })),
  fc.tuple(id, mutation).map(([key, json]) => ({ words: ['update', '--id', key, '--mutation', json] })),
  fc
    .tuple(
      condition,
      mutation.filter((json) => json.length < 1000),
    )
    .map(([where, json]) => ({ words: ['update', '--where', where, '--mutation', json] })),
  id.map((key) => ({ words: ['delete', '--id', key] })),
  joined('$and', leaf).map((where) => ({ words: ['delete', '--where', where] })),
  fc
    .array(document, { minLength: 1, maxLength: 25 })
    .map((texts) => ({ words: ['import', '-'], stdin: texts.join('\n') })),
);

function flagsOf({ where, fields, order, window }) {
  return [
    ...(where ? ['--where', where] : []),
    ...(fields ? ['--fields', fields.join()] : []),
    ...(order.length > 0 ? ['--orderby', order.map((field) => field.join(':')).join()] : []),
    ...(window ? ['--offset', String(window[0]), '--limit', String(window[1])] : []),
  ];
}

async function checkQuery(box, asked, used) {
  const hint = asked.hint === null ? [] : ['--index', `i${asked.hint}`];
  const find = (table, flags) => box.lines(['maprlite', 'find', table, ...flags]);
  const [plain, indexed] = [await find('/plain', flagsOf(asked)), await find('/t', [...flagsOf(asked), ...hint])];
  if (asked.order.length > 0) assert.deepEqual(indexed, plain);
  else if (!asked.window) assert.deepEqual(indexed.sort(), plain.sort());
  else {
    // With no order, any of the matches may fill the window.
    const all = await find('/plain', flagsOf({ ...asked, window: null }));
    assert.equal(indexed.length, plain.length);
    for (const line of indexed) assert.ok(all.includes(line) && all.splice(all.indexOf(line), 1), line);
  }
  const where = asked.where ? ['--where', asked.where] : [];
  assert.equal(
    await box.ok(['maprlite', 'count', '/t', ...where, ...hint]),
    await box.ok(['maprlite', 'count', '/plain', ...where]),
  );
  if (plain.length === 0) return;
  const [stages] = JSON.parse(await box.ok(['maprlite', 'explain', '/t', ...flagsOf(asked), ...hint])).QueryPlan;
  const names = stages.map(({ streamName }) => streamName);
  const isIndexed = stages[0].parameters.indexName !== undefined;
  if (isIndexed && hint.length === 0) used.add('chosen');
  if (isIndexed && !names.includes('RowkeyLookup')) used.add('covering');
  if (isIndexed && asked.order.length > 0 && !names.includes('ClientSortStream')) used.add('ordered');
  if (names.includes('UnionStream'))
    used.add(stages.some(({ parameters }) => parameters.errorRows) ? 'errors' : 'union');
}

async function sizesOf(box, table) {
  const columns = 'indexName,numRows';
  const regions = INDEXES.map((_, n) => `maprcli table region list -path ${table} -index i${n} -columns logicalsize`);
  const lines = [`maprcli table index list -path ${table} -columns ${columns}`, ...regions];
  const scans = INDEXES.flatMap((_, n) =>
    ['--mode err', '--decodeindexedfields'].map((flag) => `maprlite indexscan ${table} --indexname i${n} ${flag}`),
  );
  const answers = [];
  for (const line of [...lines, ...scans]) answers.push(await box.ok(line));
  return answers;
}

async function addIndexes(box, table) {
  for (const [n, flags] of INDEXES.entries()) await box.ok(`maprlite index add -path ${table} -index i${n} ${flags}`);
}

const TABLES = {
  'sorted keys': { create: [], runs: 40 },
  'keys in the order written': { create: ['-insertionorder', 'true', '-splits', 'k2,k5'], runs: 15 },
};

for (const [kind, { create, runs }] of Object.entries(TABLES)) {
  test(`no index changes an answer, under random writes: ${kind}`, async (t) => {
    const box = sandbox(t);
    const onBoth = async ({ words, stdin }) => {
      const [plain, indexed] = [
        await box.attempt(['maprlite', ...words, '--table', '/plain'], { stdin }),
        await box.attempt(['maprlite', ...words, '--table', '/t'], { stdin }),
      ];
      assert.equal(indexed.stdout + indexed.stderr, (plain.stdout + plain.stderr).replaceAll('/plain', '/t'));
    };
    for (const path of ['/plain', '/t'])
      await box.ok(['maprcli', 'table', 'create', '-path', path, '-tabletype', 'json', ...create]);
    const { seed, numRuns } = seeded(runs);
    await onBoth({ words: ['import', '-'], stdin: fc.sample(document, { seed, numRuns: 200 }).join('\n') });
    await addIndexes(box, '/t');
    const used = new Set();
    const rounds = fc.tuple(
      fc.array(write, { minLength: 3, maxLength: 3 }),
      fc.array(query, { minLength: 10, maxLength: 10 }),
    );
    for (const [writes, queries] of fc.sample(rounds, { seed, numRuns })) {
      for (const each of writes) await onBoth(each);
      for (const each of queries) {
        await checkQuery(box, each, used).catch((error) => assert.fail(`${JSON.stringify(each)}\n${error.message}`));
      }
    }
    if (runs >= 40) assert.deepEqual([...used].sort(), ['chosen', 'covering', 'errors', 'ordered', 'union']);

    // Indexes that were kept up through the writes hold just what new ones would.
    assert.equal(await box.ok('maprlite export /t'), await box.ok('maprlite export /plain'));
    await addIndexes(box, '/plain');
    assert.deepEqual(await sizesOf(box, '/t'), await sizesOf(box, '/plain'));
  });
}

test('an index compares every pair of awkward scalars as the evaluator does', async (t) => {
  const box = sandbox(t);
  const texts = [...ORDERED, 'null'].map((json, n) => `{"_id":"k${String(n).padStart(3, '0')}","v":${json}}`);
  const documents = texts.map(parseDocument);
  await box.table('/t', [...texts, '{"_id":"none"}']);
  const sorts = ['v', 'v:desc'].map((order) => `maprlite find /t --orderby ${order} --fields _id,v`);
  const sorted = [await box.ok(sorts[0]), await box.ok(sorts[1])];
  await box.ok('maprlite index add -path /t -index up -indexedfields v');
  await box.ok('maprlite index add -path /t -index down -indexedfields v:desc -hashed true');
  await box.ok('maprlite index add -path /t -index plain-down -indexedfields v:desc');
  for (const index of ['up', 'down', 'plain-down']) {
    for (const [at, line] of sorts.entries()) assert.equal(await box.ok(`${line} --index ${index}`), sorted[at]);
  }
  for (const [at, operand] of ORDERED.entries()) {
    const conditions = ['$eq', '$lt', '$le', '$gt', '$ge'].map((name) => `{"${name}":{"v":${operand}}}`);
    for (const json of [...conditions, `{"$in":{"v":[${operand},${ORDERED.at(at - 7)},null]}}`]) {
      const parsed = readCondition(parseJson(json));
      const expected = texts.filter((_, n) => holds(parsed, documents[n])).map((text) => `${text.slice(0, 13)}}`);
      const found = await box.lines([
        'maprlite',
        'find',
        '/t',
        '--where',
        json,
        '--fields',
        '_id',
        '--index',
        at % 2 ? 'up' : 'down',
      ]);
      assert.deepEqual(found.sort(), expected, json);
    }
  }
});
