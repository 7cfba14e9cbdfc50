import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { openEngine } from '../../src/formats/duckdb.ts';
import { importer } from '../support/formats.ts';

test('YAML may be a list, documents, or both, with anchors across items', async (t) => {
  const box = importer(t);
  const expected = ['{"_id":"a","n":1,"text":"- x\\n---\\n"}', '{"_id":"b","n":1}'];
  const FORMS = [
    '- _id: a\n  n: 1\n  text: |\n    - x\n    ---\n# between\n- _id: b\n  n: 1\n',
    '# top\n  - _id: a\n    n: &n 1\n    text: "- x\\n---\\n"\n  -\n    _id: b\n    n: *n\n',
    '%YAML 1.2\n---\n_id: a\nn: 1\ntext: "- x\\n---\\n"\n...\n---\n--- {_id: b, n: 1}\n',
    '[{_id: a, <<: &shared {n: 1}, text: "- x\\n---\\n"},\n {<<: [*shared, {_id: other}], _id: b}]',
  ];
  for (const text of FORMS) assert.deepEqual((await box.load('in.yaml', text)).lines, expected, text);
});

test('a YAML scalar that a number would change stays as typed', async (t) => {
  const box = importer(t);
  const text =
    '_id: 1.10\nv: [007, +4930123, 12e45, NO, 2024-03-04, 1.5e3, 0x1f, 9007199254740993, !!binary aGk=, ~]\n01: x';
  const { lines, warnings } = await box.load('in.yaml', text);
  assert.deepEqual(lines, [
    '{"_id":"1.10","01":"x","v":["007","+4930123","12e45","NO","2024-03-04",1500,31,{"$numberLong":9007199254740993},{"$binary":"aGk="},null]}',
  ]);
  assert.match(warnings, /1 whole number too long for a DOUBLE: kept exact/);
  assert.equal((await box.load('in.yaml', '%YAML 1.1\n---\n_id: a\nv: no')).documents[0].v, false);
});

test('bad YAML is refused with its line and column', async (t) => {
  const box = importer(t);
  const levels = Array.from({ length: 12 }, (_, n) => `  l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(9)}]\n`);
  const BAD = [
    [/in.yaml:3:\d: .*\nhint: indent with spaces/, '- _id: b\n\tv: 1\n'],
    [/hint: replace the no-break spaces/, '- _id: b\n  v:\u00a01\n'],
    [/in.yaml:3:3: the key "_id" is repeated/, '- _id: b\n  _id: c\n'],
    [/in.yaml:3:6: a DOUBLE cannot be ".nan"/, '- _id: b\n  v: .nan\n'],
    [/in.yaml:3:6: unresolved tag: !Ref/, '- _id: b\n  v: !Ref x\n'],
    [/in.yaml:3:6: no anchor &x/, '- _id: b\n  v: *x\n'],
    [/in.yaml:2:3: a record is a map, not a STRING/, '- text\n'],
    [/in.yaml:2:3: the document has no _id/, '- v: 1\n'],
    [/larger than the limit of 32 MB/, `- l0: &l0 [lol]\n${levels.join('')}`],
    [/in.yaml:\d+:\d+: /, `- v: ${'['.repeat(5000)}${']'.repeat(5000)}`],
    [/in.yaml:2: the record is longer than the limit of 8 MB/, `- v: ${'x'.repeat(9 << 20)}`],
  ];
  for (const [report, text] of BAD) await box.refuses(report, 'in.yaml', `- _id: a\n${text}`);
});

const OID = '5f1d7f3b9d1e8a0b8c8b4567';
const UUID = '00112233-4455-6677-8899-aabbccddeeff';

test("each of mongoexport's modes gives OJAI's types", async (t) => {
  const box = importer(t);
  const common = `"_id":{"$oid":"${OID}"},"ref":{"$id":{"$oid":"${OID}"}},"price":{"$numberDecimal":"1.50"}`;
  const binary = (base64, type) => `{"$binary":{"base64":"${base64}","subType":"${type}"}}`;
  const MODES = [
    `{${common},"at":{"$date":"2024-03-04T10:00:00Z"},"n":[9007199254740993,1.5],"b":${binary('aGk=', '00')},"u":{"$uuid":"${UUID}"}}`,
    `[{${common},"at":{"$date":{"$numberLong":"1709546400000"}},"n":[{"$numberLong":"9007199254740993"},{"$numberDouble":"1.5"}],"b":${binary('aGk=', '00')},"u":${binary('ABEiM0RVZneImaq7zN3u/w==', '04')}}]`,
    `{${common},"at":{"$date":"2024-03-04T11:00:00.000+0100"},"n":[{"$numberLong":"9007199254740993"},1.5],"b":{"$binary":"aGk=","$type":"00"},"u":{"$binary":"ABEiM0RVZneImaq7zN3u/w==","$type":"04"}}`,
  ];
  for (const text of MODES) {
    const { lines, warnings } = await box.load('in.json', text);
    assert.deepEqual(lines, [
      `{"_id":"${OID}","at":{"$date":"2024-03-04T10:00:00.000Z"},"b":{"$binary":"aGk="},"n":[{"$numberLong":9007199254740993},1.5],"price":{"$decimal":"1.50"},"ref":{"$id":"${OID}"},"u":"${UUID}"}`,
    ]);
    assert.equal(warnings, '');
  }
  const sorted = await box.load('in.json', `{"A":{"b":"}"},"_id":{"$oid":"${OID}"}}`);
  assert.equal(sorted.documents[0]._id, OID);
  const foreign = '"t":{"$timestamp":{"i":1,"t":2}},"x":{"$numberDouble":"NaN"}}';
  const { lines, warnings } = await box.load('in.json', `{"_id":{"$numberInt":"7"},${foreign}`, '--format', 'mongo');
  assert.deepEqual(lines, [`{"_id":"7",${foreign}`]);
  assert.match(warnings, /no type for \$timestamp; 1 such value kept.*\n.*\$numberDouble NaN/);
});

test("JSON that is valid as OJAI's is read as that, with a word about --format mongo", async (t) => {
  const box = importer(t);
  const text = `{"_id":"a","ref":{"$oid":"${OID}"}}`;
  const { lines, warnings } = await box.load('in.json', text);
  assert.deepEqual(lines, [text]);
  assert.match(warnings, /\$oid is read as an ordinary field.*--format mongo/);
  assert.equal((await box.load('in.json', text, '--format', 'mongo')).documents[0].ref, OID);
  const late = `${'{"_id":"a"}\n'.repeat(6000)}{"_id":"b","at":{"$date":{"$numberLong":"-1"}}}`;
  await box.refuses(/in.json:6001:26: .*\n.*--format mongo/, 'in.json', late);
});

test('UTF-8 that took the fast path rules out a code page further on', async (t) => {
  const text = `{"_id":"\xc3\xa9"}\n${'{"_id":"a"}\n'.repeat(60_000)}{"_id":"\xe9"}`;
  await importer(t).refuses(/in.json:60002:9: these bytes are not UTF-8/, 'in.json', Buffer.from(text, 'latin1'));
});

async function parquetOf(box, query, options = '') {
  const engine = await openEngine();
  await engine.connection.run(`COPY (${query}) TO '${box.folder}/made' (FORMAT parquet${options})`);
  engine.close();
  return readFileSync(`${box.folder}/made`);
}

test("Parquet's types become OJAI's", async (t) => {
  const box = importer(t);
  const content = await parquetOf(
    box,
    `SELECT 7 AS _id, 1::TINYINT a, 9007199254740993 b, 18446744073709551615::UBIGINT c, 0.1::FLOAT d, -0.50 e,
       DATE '1969-12-31' f, TIME '06:15:30.25' g, TIMESTAMP '1969-12-31 23:59:59.9999' h, INTERVAL 2 DAY i,
       'hi'::BLOB j, '${UUID}'::UUID k, [{'x': 1.5::DOUBLE, 'y': NULL::INT}, NULL] l, MAP {'p': true} m, NULL::INT n,
       '{"q":[1]}'::JSON o, '\ufeff007' p`,
  );
  const { lines, warnings } = await box.load('in[1]', content);
  assert.deepEqual(lines, [
    '{"_id":"7","a":{"$numberByte":1},"b":{"$numberLong":9007199254740993},"c":{"$decimal":"18446744073709551615"},' +
      '"d":{"$numberFloat":0.1},"e":{"$decimal":"-0.50"},"f":{"$dateDay":"1969-12-31"},"g":{"$time":"06:15:30.250"},' +
      '"h":{"$date":"1969-12-31T23:59:59.999Z"},"i":{"$interval":172800000},"j":{"$binary":"aGk="},' +
      `"k":"${UUID}","l":[{"x":1.5},null],"m":{"p":true},"o":{"q":[1]},"p":"\ufeff007"}`,
  ]);
  assert.match(warnings, /1 time cut to milliseconds/);
});

test('nested text and the keys of a map keep a leading U+FEFF', async (t) => {
  const box = importer(t);
  const query = `SELECT 'a' _id, [{'x': '\ufeffb'}, NULL] l, MAP {'\ufeffk': ['\ufeff\ufeff'], 'k': NULL} m,
    NULL::MAP(TEXT, TEXT) n, NULL::STRUCT(x TEXT) o`;
  assert.deepEqual((await box.load('in.parquet', await parquetOf(box, query))).lines, [
    '{"_id":"a","l":[{"x":"\ufeffb"},null],"m":{"k":null,"\ufeffk":["\ufeff\ufeff"]}}',
  ]);
});

test('a Parquet file is loaded whole or not at all', async (t) => {
  const box = importer(t);
  const odd = await parquetOf(box, `FROM (VALUES ('a', 1::DOUBLE), ('b', 'NaN')) t(_id, v)`);
  await box.refuses(/in.parquet: row 2: column "v": .*NaN\n.*--null=NaN/, 'in.parquet', odd);
  assert.deepEqual((await box.load('in.parquet', odd, '--null=NaN')).lines, ['{"_id":"a","v":1}', '{"_id":"b"}']);
  await box.load('in.parquet', odd, '--skip-bad', `${box.folder}/refused`);
  assert.equal(readFileSync(`${box.folder}/refused`, 'utf8'), '{"_id":"b","v":"NaN"}\n');

  const long = await parquetOf(box, 'SELECT md5(range::VARCHAR) _id FROM range(40000)', ', ROW_GROUP_SIZE 4096');
  await box.refuses(/in.parquet: the Parquet file is damaged or cut short/, 'in.parquet', long.subarray(0, -9));
  const holed = Buffer.from(long).fill(0xff, Math.floor(long.length * 0.85), Math.floor(long.length * 0.97));
  await box.refuses(/in.parquet: the Parquet file is damaged or cut short/, 'in.parquet', holed);
});

test('DuckDB fetches and loads no extension by itself', async () => {
  const engine = await openEngine({ autoinstall_known_extensions: 'true' });
  const settings = await engine.connection.runAndReadAll(
    "SELECT current_setting('autoinstall_known_extensions'), current_setting('autoload_known_extensions')",
  );
  engine.close();
  assert.deepEqual(settings.getRows(), [[false, false]]);
});
