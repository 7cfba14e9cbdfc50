import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { encodeDocument, parseDocument } from '../../../src/ojai/document.ts';
import { transcode } from '../../../src/services/transfer/fast/transcode.ts';
import { mapJson, seeded, valueJson } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';

const jsonb = openSqlite(':memory:').prepare('SELECT jsonb(?)').pluck();

const spelledNumber = fc.stringMatching(/^-?[0-9]{1,9}(\.0{0,7}[0-9]{1,9})?([eE][+-]?[0-9]{1,2})?$/);
const anyValue = fc.oneof(
  valueJson(2),
  spelledNumber,
  fc.constantFrom(
    '-0',
    '0.000001',
    '0.0000001',
    '-0.0',
    '999999999999999',
    '1.0',
    '"\\u00e9\\/"',
    '"\\"\\\\\\b\\f\\n\\r\\t"',
    '"\\n\\u000a"',
    '{ "$date" : "2024-02-28T23:59:59.999Z" }',
    '{"$date":"2023-02-29T00:00:00.000Z"}',
    '{"$date":"2024-02-28T23:59:59\\u002e999Z"}',
    '{"$date":"2024-2-8T01:00:00+01:00"}',
    '{"$numberLong":"12"}',
    `"${'x'.repeat(70_000)}"`,
  ),
  fc.jsonValue({ maxDepth: 2, stringUnit: 'grapheme' }).map((value) => JSON.stringify(value, null, 1)),
  fc
    .dictionary(fc.stringMatching(/^[a-é]{0,3}$/), fc.nat(), { minKeys: 25, maxKeys: 40 })
    .map((wide) => JSON.stringify(wide)),
);
const documentText = mapJson(anyValue, 1).chain((json) =>
  fc.constantFrom(`{"_id":"k",${json.slice(1)}`, `${json.slice(0, -1)} , "_id" : "\\n"}`),
);

/** What the ordinary reader and SQLite make of a document, or undefined if they refuse it. */
function stored(text, keepsKeyOrder) {
  try {
    return jsonb.get(encodeDocument(parseDocument(text), keepsKeyOrder).json);
  } catch {
    return undefined;
  }
}

function checkAgainstReader(text, keepsKeyOrder) {
  const fast = transcode(Buffer.from(text), { keepsKeyOrder, keepsLongNumbers: false, generatesIds: false });
  if (fast?.count !== 1 || fast.isInArray) return false;
  assert.deepEqual(Buffer.from(fast.documents.subarray(5)), stored(text, keepsKeyOrder));
  return true;
}

test('the fast reader stores the very bytes that the ordinary one does', () => {
  const runs = seeded(2000);
  let taken = 0;
  fc.assert(
    fc.property(documentText, fc.boolean(), (text, keepsKeyOrder) => {
      if (checkAgainstReader(text, keepsKeyOrder)) taken++;
    }),
    runs,
  );
  assert.ok(taken > runs.numRuns / 2, `it took only ${taken} documents`);
});

test('it takes no damaged text that the ordinary one refuses', () => {
  const damage = fc.constantFrom('', ...'{}[]",:.-+0e\\ \n\0tx$', '"a":1,', 'null');
  fc.assert(
    fc.property(documentText, fc.nat(), fc.nat(2), damage, (text, place, removed, inserted) => {
      const at = place % Math.min(text.length, 200);
      checkAgainstReader((text.slice(0, at) + inserted + text.slice(at + removed)).toWellFormed(), false);
    }),
    seeded(6000),
  );
});

const MANY = 30_000;
const customer = (n) => ({
  n,
  _id: `k${n % (MANY - 10)}`,
  name: `Zoë ${n}`,
  tags: [{ b: 1, a: 2 }, {}],
  note: 'x'.repeat(200),
});
const LAYOUTS = {
  lines: (texts) => texts.join('\n'),
  'lines from Windows': (texts) => `\ufeff${texts.join('\r\n')}\r\n`,
  'an array on one line': (texts) => `[${texts.join()}]`,
  'an array of lines': (texts) => `[\n${texts.join(',\n')}\n]`,
};

test('a file large enough for both cores loads in any layout, and a fault deep in it is placed', async (t) => {
  const box = sandbox(t);
  const texts = Array.from({ length: MANY }, (_, n) => JSON.stringify(customer(n)));
  // A repeated key sends its block to the ordinary reader.
  texts[20_000] = texts[20_000].replace('{', '{"n":-1,');
  const latest = new Map(texts.map((text) => [JSON.parse(text)._id, encodeDocument(parseDocument(text), false).json]));
  const expected = [...latest.keys()].sort().map((key) => latest.get(key));
  for (const [at, layOut] of Object.values(LAYOUTS).entries()) {
    const { stderr } = await box.attempt(['maprlite', 'import', box.file('good.json', layOut(texts)), `/t${at}`]);
    assert.match(stderr, /10 documents gave way/);
    assert.deepEqual(await box.lines(`maprlite export /t${at}`), expected);

    const damaged = layOut(texts.with(29_000, texts[29_000].replace('"tags":', '"tags":?')));
    const lines = damaged.slice(0, damaged.indexOf('?')).split('\n');
    const place = new RegExp(`bad.json:${lines.length}:${lines.at(-1).length + 1}: expected a value`);
    await box.fails(['maprlite', 'import', box.file('bad.json', damaged), '/bad'], place);
  }
  assert.equal(await box.ok('maprlite exists /bad'), 'false\n');
});

test('generated ids follow the order of the file, whichever thread or reader takes a block', async (t) => {
  const box = sandbox(t);
  const texts = Array.from({ length: 2 * MANY }, (_, n) => JSON.stringify({ ...customer(n), _id: undefined }));
  for (const at of [25_000, 40_000, 55_000]) texts[at] = texts[at].replace('{', '{"n":-1,');
  await box.ok(['maprlite', 'import', box.file('unnamed.json', texts.join('\n')), '/t', '--generate-ids']);
  const found = (await box.lines('maprlite export /t --fields _id,n')).map((line) => JSON.parse(line));
  assert.equal(found.length, texts.length);
  for (const [at, { _id, n }] of found.entries()) {
    assert.equal(n, at);
    assert.match(_id, /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  }
});

test('a CSV file large enough for both cores keeps its order, its counts and the places of its bad rows', async (t) => {
  const box = sandbox(t);
  const note = 'é'.repeat(150);
  const rows = Array.from({ length: MANY }, (_, n) => ({ _id: `own${n}`, n, note, sku: `s${n}` }));
  const bad = [20_000, 29_000];
  const lines = rows.map(({ _id, n, sku }) => `${_id},${bad.includes(n) ? 'many' : n},${note},${sku}`);
  const good = rows.filter(({ n }) => !bad.includes(n));
  const importing = (header, table, ...flags) => {
    const file = box.file('rows.csv', [header, ...lines].join('\n'));
    return ['maprlite', 'import', file, table, '--types', 'n=double', ...flags];
  };
  const skipping = ['--skip-bad', box.file('bad.csv', ''), '--force'];
  await box.fails(importing('_id,n,note,sku', '/none'), /rows.csv:20002: column "n": "many" is not a number/);

  const { stderr } = await box.attempt(importing('_id,n,note,sku', '/named', '--id-field', 'sku', ...skipping));
  assert.match(stderr, /rows.csv:29002/);
  assert.match(stderr, new RegExp(`${good.length} documents`));
  const expected = good.map((row) => JSON.stringify({ ...row, _id: row.sku }));
  assert.deepEqual(await box.lines('maprlite export /named'), expected.sort());

  await box.attempt(importing('old,n,note,sku', '/unnamed', '--generate-ids', ...skipping));
  assert.deepEqual(
    await box.lines('maprlite export /unnamed --fields n'),
    good.map(({ n }) => `{"n":${n}}`),
  );
});
