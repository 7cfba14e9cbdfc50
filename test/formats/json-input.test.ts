import assert from 'node:assert/strict';
import { test } from 'node:test';
import { importer } from '../support/formats.ts';
import { sqlbox } from '../support/sql.ts';

const PAGE = '{"page": 12, "tags": [[1], "]"],\n "data": {"results": [{"id":1},\n{"id":2}], "n": 2.5e1}, "next": null}';
const RECORDS = ['{"_id":"1","id":1}', '{"_id":"2","id":2}'];
const PICK = ['--records', 'data.results', '--id-field', 'id'];

test('a wrapped list is named, and --records picks it', async (t) => {
  const box = importer(t);
  for (const name of ['in.json', 'in.yaml']) {
    const text = name === 'in.json' ? PAGE : 'page: 1\ndata:\n  results:\n    - id: 1\n    - id: 2\n';
    for (const flags of [[], ['--id-field', 'id'], ['--generate-ids']])
      await box.refuses(/--records data\.results/, name, text, ...flags);
    assert.deepEqual((await box.load(name, text, ...PICK)).lines, RECORDS);
    assert.equal((await box.load(name, text, '--records', '.', '--generate-ids')).documents[0].data.results.length, 2);
    await box.refuses(/there is no list results\n.*data\.results/, name, text, '--records', 'results');
  }
  assert.equal((await box.load('in.json', PAGE, '--id-field', 'page')).documents[0]._id, '12');
  assert.equal((await box.load('in.json', `${PAGE}\n${PAGE}`, '--generate-ids')).documents.length, 2);
  assert.equal((await box.load('in.json', PAGE + PAGE.replace('"id":2', '"id":3'), ...PICK)).documents.length, 3);
  await box.refuses(/in.json:3:\d+: .*the text ends/, 'in.json', PAGE.slice(0, -1), ...PICK);
});

test('a wrapped list may hold more values than a document', async (t) => {
  const box = importer(t);
  const [other, record] = [`[${'{},'.repeat(260_000)}{}]`, (id) => `{"id":${id},"l":[${'{},'.repeat(3000)}0]}`];
  const text = `{"other":${other},"data":{"results":[${Array.from({ length: 90 }, (_, id) => record(id))}]}}`;
  await box.refuses(/1,000,000 values.*\n.*--records/, 'in.json', text, '--generate-ids');
  assert.equal((await box.load('in.json', text, ...PICK)).lines.length, 90);
});

test('tagged dates and times need no leading zeros', async (t) => {
  const [box, sql] = [importer(t), sqlbox(t)];
  const text =
    '{"_id":"a","d":{"$dateDay":"2015-9-8"},"t":{"$time":"6:5:0.5"},"u":{"$date":"2015-9-8T6:5:0Z"},"z":{"$dateDay":"0-1-1"}}';
  assert.deepEqual((await box.load('in.json', text)).lines, [
    '{"_id":"a","d":{"$dateDay":"2015-09-08"},"t":{"$time":"06:05:00.500"},"u":{"$date":"2015-09-08T06:05:00.000Z"},"z":{"$dateDay":"0000-01-01"}}',
  ]);
  await box.refuses(/"2015-2-30" is not a date/, 'in.json', '{"_id":"a","d":{"$dateDay":"2015-2-30"}}');
  await sql.put({ 'a.json': text });
  assert.deepEqual(await sql.rows("SELECT d, z FROM `a.json` WHERE d > DATE '2015-01-01'"), ['2015-09-08|0000-01-01']);
});

test("MongoDB's JSON may have spaces around its tags, and its shell's text is named", async (t) => {
  const box = importer(t);
  const legacy = '{ "_id" : { "$oid" : "64b000000000000000000001" }, "at" : { "$date" : 1238544000000 } }';
  assert.deepEqual((await box.load('in.json', legacy)).documents[0].at, { $date: '2009-04-01T00:00:00.000Z' });
  for (const text of ['{ "_id" : ObjectId("64b0") }', "[\n  {\n    _id: ObjectId('64b0')\n  }\n]"])
    await box.refuses(/hint: this is text from MongoDB's shell/, 'in.json', text);
});

test("SQL reads Drill's lenient JSON, and import does not", async (t) => {
  const sql = sqlbox(t);
  const text = '/* a */ {n: -Infinity, // b\n at: {"$date": {"$numberLong": "1400000000000"}}, m: {"$time": 1, k: 2}}';
  await sql.put({ 'a.json': text });
  assert.deepEqual(await sql.rows('SELECT * FROM `a.json`'), ['-Infinity|2014-05-13 16:53:20.0|{"$time":1,"k":2}']);
  await importer(t).refuses(/JSON has no comments/, 'in.json', text);
});
