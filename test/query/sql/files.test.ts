import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { linesOf } from '../../support/sandbox.ts';
import { sqlbox } from '../../support/sql.ts';

const from = (name, parameters) => `FROM TABLE(\`${name}\`(${parameters}))`;

test('text is read by the rules of Drill', async (t) => {
  const { put, sql, rows, refuses } = sqlbox(t);
  await put({
    'a.csv': '# it"s a remark\n089, x ,"a,""b""\n#c",\n\n2\n',
    'h.csvh': ' id ,,9b,c,C,c,a b\n1,2\n',
    'only.csvh': 'a,b\n',
    'b.dat': 'title\n~x$~$y~;1EOL@no EOL2;3EOL',
    'c.tsv': 'k\tv\n1\ta,b\n',
    'open.csv': 'a\n"b\nc\n',
  });
  assert.deepEqual(await sql('SELECT * FROM `a.csv`'), ['columns', '["089"," x ","a,\\"b\\"\\n#c",""]', '["2"]']);
  assert.deepEqual(await sql('SELECT *, nope FROM `h.csvh`'), ['id|column_2|col_9b|c|C_2|c_2_2|a_b|nope', '1|2||||||']);
  assert.deepEqual(await sql('SELECT * FROM `only.csvh`'), ['a|b']);
  const marks = "fieldDelimiter => '\\u003b', lineDelimiter => 'EOL', quote => '~', `escape` => '$', comment => '@'";
  assert.deepEqual(await rows(`SELECT * ${from('b.dat', `type => 'TeXT', ${marks}, skipFirstLine => true`)}`), [
    '["x~$y","1"]',
    '["2","3"]',
  ]);
  assert.deepEqual(
    await rows(`SELECT v ${from('c.tsv', "type => 'text', extractHeader => true, skipFirstLine => true")}`),
    ['a,b'],
  );
  await refuses('SELECT columns[0] FROM `h.csvh`', /has no array `columns`/);
  await refuses('SELECT k FROM `c.tsv`', /Column 'k' not found.*\n.*extractHeader/);
  await refuses('SELECT * FROM `open.csv`', /DATA_READ ERROR: a quote is never closed \(\/tmp\/open.csv:2\)/);
  await refuses('SELECT * FROM `b.dat`', /names no format/);
});

test('a file as people save it gives what its clean twin does', async (t) => {
  const box = sqlbox(t);
  const twins = { csvh: 'name,city\nZoë,"São\nPaulo"\n', json: '{"name":"Zoë",\n"city":"São\\nPaulo"}\n' };
  const forms = {
    bom: (text) => `\ufeff${text}`,
    utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    windows: (text) => text.replaceAll('\n', '\r\n'),
    mac: (text) => text.replaceAll('\n', '\r'),
    blank: (text) => `\n${text}\n\n`,
    unended: (text) => text.trimEnd(),
  };
  for (const [extension, clean] of Object.entries(twins)) {
    const files = Object.entries(forms).map(([form, save]) => [`${extension}/${form}.${extension}`, save(clean)]);
    await box.put({ ...Object.fromEntries(files), [`${extension}/zipped.${extension}.gz`]: gzipSync(clean) });
    assert.deepEqual(await box.rows(`SELECT name, city, COUNT(*) FROM ${extension} GROUP BY 1, 2`), [
      'Zoë|São\\nPaulo|7',
    ]);
  }
  await box.put({ 'excel.csvh': 'sep=;\r\nname;city\r\nZoë;a,b\r\n' });
  assert.deepEqual(await box.sql('SELECT * FROM `excel.csvh`'), ['name|city', 'Zoë|a,b']);
});

test('any rows survive being written as CSV or JSON and read again, across the pieces of a large file', async (t) => {
  const box = sqlbox(t);
  const field = fc.string({
    unit: fc.constantFrom('a', ',', '"', '\n', '#', ' ', 'é', '😀', '\\', '}', '{"$date":"'),
    maxLength: 30,
  });
  const { seed, numRuns } = seeded(9000);
  const rows = fc.sample(fc.tuple(field, field, field), { seed, numRuns });
  await box.put({
    'a.csv': rows.map((row) => row.map((text) => `"${text.replaceAll('"', '""')}"`).join()).join('\r\n'),
    'a.json': JSON.stringify(
      rows.map((columns) => ({ columns })),
      undefined,
      1,
    ),
  });
  for (const name of ['a.csv', 'a.json']) {
    const printed = await box.ok(['maprlite', 'sql', '--json', `SELECT columns FROM dfs.tmp.\`${name}\``]);
    assert.deepEqual(
      linesOf(printed).map((line) => JSON.parse(line).columns),
      rows,
    );
  }
});

test('JSON has its modes, and a type that changes fails the query however late it comes', async (t) => {
  const { put, sql, rows, refuses, warnings } = sqlbox(t);
  await put({
    'late.json': `${'{"v": 1, "w": 1, "k": 1}\n'.repeat(500)}{"v": "many", "w": 0.50, "k": 1}`,
    'loose.json': '/* note */ [{a: 1.5, d: {"$date": "2020-01-02T03:04:05Z"}}, // more\n {"a": NaN}, {"a": 2}]',
    'bad.json': '{"v": 1}\n{"v": oops,\n  "w": {}}\n{"v": 2}\n{"v": "\\q"}\n',
    'wide.json': Array.from({ length: 600 }, (_, at) => `{"m":{"k${at}":${at}}}`).join(''),
  });
  await refuses('SELECT v FROM `late.json`', /DATA_READ ERROR: Schema change: v is BIGINT .* VARCHAR.*\n.*allTextMode/);
  await refuses('SELECT w FROM `late.json`', /readNumbersAsDouble/);
  assert.deepEqual(await rows('SELECT SUM(k) FROM `late.json`'), ['501']);
  assert.deepEqual(await rows(`SELECT MAX(v), MIN(w) ${from('late.json', "type => 'json', allTextMode => true")}`), [
    'many|0.50',
  ]);
  assert.equal(
    (await sql('SET `store.json.read_numbers_as_double` = true; SELECT SUM(w), MAX(k) FROM `late.json`')).at(-1),
    '500.5|1.0',
  );
  assert.deepEqual(await rows('SELECT * FROM `loose.json`'), ['1.5|2020-01-02 03:04:05.0', 'NaN|null', '2.0|null']);
  await refuses(
    `SELECT * ${from('loose.json', "type => 'json', nanInf => false")}`,
    /Error parsing JSON.*loose.json:2:8/,
  );
  await refuses(
    'SELECT * FROM `bad.json`',
    /Error parsing JSON - expected a value, found "oops" \(\/tmp\/bad.json:2:7\)/,
  );
  const skipping = "type => 'json', skipMalformedJSONRecords => true";
  assert.match(await warnings(`SELECT v ${from('bad.json', skipping)}`), /skipped 2 malformed records/);
  assert.deepEqual(
    await rows(`SELECT v ${from('bad.json', `${skipping}, escapeAnyChar => true, allTextMode => true`)}`),
    ['1', '2', 'q'],
  );
  assert.deepEqual(await rows('SELECT KVGEN(m), t.m.k599 FROM `wide.json` t OFFSET 599'), [
    '[{"key":"k599","value":599}]|599',
  ]);
});

test('directories, globs and implicit columns', async (t) => {
  const { put, sql, rows, refuses } = sqlbox(t, { MAPRLITE_NOW: '2024-01-01T00:00:00Z' });
  await put({
    'logs/2023/q1/a.csv': '1\n',
    'logs/2024/b.csv': '2\n',
    'logs/2024/_SUCCESS': '',
    'logs/c.csv': '3\n',
    'logs/a/d.csv': '"',
  });
  const known = "dir0 IN ('2023', '2024')";
  assert.deepEqual(await sql(`SELECT * FROM logs WHERE ${known}`), [
    'columns|dir0|dir1',
    '["1"]|2023|q1',
    '["2"]|2024|null',
  ]);
  assert.deepEqual(await rows('SELECT filename, suffix, filepath, fqn, lmt, dir0 FROM `logs/c.csv`'), [
    'c.csv|csv|/tmp/logs|/tmp/logs/c.csv|1704067200000|null',
  ]);
  assert.deepEqual(await rows('SELECT columns[0], dir0 FROM dfs.`/mapr/my.cluster.com/tmp/logs/{2023,202[4-5]}`'), [
    '1|2023',
    '2|2024',
  ]);
  assert.deepEqual(await rows("SELECT MAXDIR('dfs.tmp', 'logs'), IMINDIR('dfs.tmp', 'logs')"), ['a|2023']);
  await refuses('SELECT * FROM logs', /a quote is never closed/);
  await put({ 'logs/e.json': '{}' });
  await refuses('SELECT * FROM logs', /are of different formats/);
  await refuses('SELECT * FROM `nope.csv`', /Object 'nope.csv' not found within 'dfs.tmp'/);
  await refuses('SELECT * FROM s3.`a`', /Schema \[s3\] is not valid/);
});

test('a provided schema converts text: inline, by path, or from the directory', async (t) => {
  const { put, sql, rows, refuses } = sqlbox(t);
  await put({
    't/a.csvh': 'name,n,ok,price,day\nx, 7 ,YES,1.005,09.03.2021\ny,,no,,\n',
    'b.csv': '1,"[2,3]",extra\n',
    'j.json': '{"a":"5"}',
  });
  const columns =
    "(N INT NOT NULL, ok BOOLEAN, price DECIMAL(4, 2), day DATE FORMAT 'dd.MM.yyyy', z INT NOT NULL DEFAULT '20')";
  const expected = ['N|ok|price|day|z|name', '7|true|1.01|2021-03-09|20|x', '0|false|null|null|20|y'];
  assert.deepEqual(await sql(`SELECT * ${from('t', `schema => 'inline=${columns.replaceAll("'", "''")}'`)}`), expected);
  await sql(`CREATE SCHEMA ${columns} PATH '/tmp/s'; CREATE SCHEMA ${columns} FOR TABLE t`);
  assert.deepEqual(await sql(`SELECT * ${from('t', "schema => 'path=/tmp/s'")}`), expected);
  assert.deepEqual((await sql('SET `store.table.use_schema_file` = true; SELECT * FROM t')).slice(2), expected);
  assert.equal((await sql('SELECT * FROM t'))[0], 'name|n|ok|price|day');
  assert.deepEqual(
    await sql(`SELECT * ${from('t', 'schema => \'inline=(n INT) properties {"drill.strict" = `true`}\'')}`),
    ['n', '7', 'null'],
  );
  assert.deepEqual(await rows(`SELECT * ${from('b.csv', "schema => 'inline=(a BIGINT, b ARRAY<INT>)'")}`), ['1|[2,3]']);
  assert.deepEqual(await rows(`SELECT a + 1, m ${from('j.json', "schema => 'inline=(a INT, m STRUCT<x INT>)'")}`), [
    '6|null',
  ]);
  await refuses(`CREATE SCHEMA ${columns} FOR TABLE t`, /Schema already exists for \[dfs.tmp.t\]/);
  await refuses(`SELECT * ${from('t', "schema => 'inline=(name INT)'")}`, /NumberFormatException: x/);
  await refuses(`SELECT * ${from('t', "schema => 'inline=(n INTT)'")}`, /VALIDATION ERROR.*INTT/);
  assert.match(
    (await sql('DESCRIBE SCHEMA FOR TABLE t; DROP SCHEMA FOR TABLE t')).join(),
    /drill.default.*Dropped schema/,
  );
});

test('a table function refuses what it does not know', async (t) => {
  const { put, refuses } = sqlbox(t);
  await put({ 'a.csv': '1', 'a.avro': 'x', 'a.parquet': 'x' });
  const refusals = {
    "fieldDelimiter => '|'": /PARSE ERROR.*type param must be present but was missing/,
    "type => 'csv'": /PARSE ERROR.*unknown type csv, expected one of \[text, /,
    "type => 'pdf'": /the format pdf is not supported/,
    "type => 'maprdb'": /is a file, which the type maprdb cannot read/,
    "type => 'text', extractheader => true": /no parameter extractheader\nhint: did you mean extractHeader/,
    "type => 'text', fieldDelimiter => '||'": /must be one character/,
    "type => 'text', extractHeader => 'maybe'": /must be true or false/,
  };
  for (const [parameters, pattern] of Object.entries(refusals))
    await refuses(`SELECT * ${from('a.csv', parameters)}`, pattern);
  await refuses('SELECT * FROM `a.avro`', /the format avro is not supported/);
  await refuses('SELECT * FROM `a.parquet`', /no Parquet file.*\/tmp\/a.parquet/);
});
