import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { holds } from '../../../src/ojai/condition.ts';
import { readCondition } from '../../../src/ojai/condition-reader.ts';
import { parseDocument, rowKey } from '../../../src/ojai/document.ts';
import { parseFieldPath, valueAt } from '../../../src/ojai/field-path.ts';
import { parseJson } from '../../../src/ojai/json-reader.ts';
import { writeJson } from '../../../src/ojai/json-writer.ts';
import { compareValues } from '../../../src/ojai/order.ts';
import { conditionJson, mapJson, ORDERED, pathText, seeded, valueJson } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const ODD_IDS = ['"a"', '"ab"', '"17"', '"a\\u0000b"', '"😀"', '"\\uffff"', '{"$binary":"/w=="}', '{"$binary":"YQ=="}'];

/** A table of random documents, and the same documents in memory in key order. */
async function randomTable(box) {
  const texts = fc
    .sample(mapJson(valueJson(), 1), { ...seeded(1), numRuns: 400 })
    .map((json, n) => `{"_id":${ODD_IDS[n] ?? `"k${n}"`},${json.slice(1)}`);
  await box.table('/t', texts);
  return texts.map(parseDocument).sort((a, b) => Buffer.compare(rowKey(a.get('_id')), rowKey(b.get('_id'))));
}

function idLines(documents) {
  return documents.map((document) => `{"_id":${writeJson(document.get('_id'))}}`);
}

test('SQL and the evaluator pick the same documents', async (t) => {
  const box = sandbox(t);
  const documents = await randomTable(box);
  const runs = seeded(1500);
  let selective = 0;
  await fc.assert(
    fc.asyncProperty(conditionJson(), async (json) => {
      const condition = readCondition(parseJson(json));
      const expected = documents.filter((document) => holds(condition, document));
      if (expected.length > 0 && expected.length < documents.length) selective++;
      assert.deepEqual(
        await box.lines(['maprlite', 'find', '/t', '--where', json, '--fields', '_id']),
        idLines(expected),
      );
    }),
    runs,
  );
  assert.ok(selective > runs.numRuns / 3, `only ${selective} conditions told documents apart`);
});

test('they also agree on every pair of awkward scalars, which random conditions seldom meet', async (t) => {
  const box = sandbox(t);
  const texts = ORDERED.map((json, n) => `{"_id":"k${String(n).padStart(3, '0')}","v":${json}}`);
  const documents = texts.map(parseDocument);
  await box.table('/t', texts);
  for (const operand of ORDERED) {
    for (const json of [
      `{"$eq":{"v":${operand}}}`,
      `{"$lt":{"v[]":${operand}}}`,
      `{"$in":{"v":[${operand},"zz",-7]}}`,
    ]) {
      const condition = readCondition(parseJson(json));
      const expected = idLines(documents.filter((document) => holds(condition, document)));
      assert.deepEqual(await box.lines(['maprlite', 'find', '/t', '--where', json, '--fields', '_id']), expected, json);
    }
  }
  const sorted = documents.toSorted((a, b) => compareValues(a.get('v'), b.get('v')));
  assert.deepEqual(await box.lines('maprlite find /t --orderby v --fields _id'), idLines(sorted));
});

test('SQL and the evaluator sort alike', async (t) => {
  const box = sandbox(t);
  const documents = await randomTable(box);
  const field = fc.tuple(pathText(['', '', '', '[0]']), fc.constantFrom('asc', 'desc'));
  const fields = fc.uniqueArray(field, { minLength: 1, maxLength: 2, selector: ([path]) => path });
  await fc.assert(
    fc.asyncProperty(fields, fc.nat(20), fc.option(fc.nat(400)), async (order, offset, limit) => {
      const compareBy = ([path, direction], left, right) => {
        const [a, b] = [left, right].map((document) => valueAt(document, parseFieldPath(path)));
        const staysLast = [a, b].some((value) => value === null || value === undefined);
        return compareValues(a, b) * (direction === 'desc' && !staysLast ? -1 : 1);
      };
      const sorted = documents.toSorted((a, b) => order.reduce((found, each) => found || compareBy(each, a, b), 0));
      const query = {
        $select: '_id',
        $orderby: order.map(([path, direction]) => ({ [path]: direction })),
        $offset: offset,
        $limit: limit ?? undefined,
      };
      const found = await box.lines(['maprlite', 'find', '/t', '--query', JSON.stringify(query)]);
      assert.deepEqual(found, idLines(sorted.slice(offset, limit === null ? undefined : offset + limit)));
    }),
    seeded(150),
  );
});

test('SQLite reads every DOUBLE as JavaScript does', async (t) => {
  const box = sandbox(t);
  const doubles = [...new Set(fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), seeded(300)))];
  await box.table(
    '/t',
    doubles.map((v, n) => `{"_id":"k${n}","v":${v.toExponential()}}`),
  );
  for (const v of doubles) {
    const atMost = await box.ok(`maprlite count /t --where {"$le":{"v":${v.toExponential()}}}`);
    assert.equal(Number(atMost), doubles.filter((other) => other <= v).length, String(v));
  }
});
