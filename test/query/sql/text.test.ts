import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sqlbox } from '../../support/sql.ts';

const table = (name, parameters) => `TABLE(\`${name}\`(type => 'text', ${parameters}))`;

test('values past the header fail the query, and empty fields there do not', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({ 'a.csvh': 'item,price\ntea,4,\nsofa,1,250\n', 'b.csv': 'tea,4\nsofa,1,250\n' });
  await refuses('SELECT item FROM `a.csvh`', /the row has 3 fields, but the table has 2 columns \(\/tmp\/a.csvh:3\)/);
  assert.deepEqual(await rows('SELECT * FROM `a.csvh` LIMIT 1'), ['tea|4']);
  assert.deepEqual((await rows(`SELECT * FROM ${table('a.csvh', 'extractHeader => false')}`))[2], '["sofa","1","250"]');
  await refuses(`SELECT * FROM ${table('b.csv', "schema => 'inline=(item VARCHAR, price INT)'")}`, /3 fields.*b.csv:2/);
});

test('a renamed column answers to both of its names, and * shows it once', async (t) => {
  const { put, sql } = sqlbox(t);
  await put({ 'a.csvh': 'First Name,2024,city\nAna,5,Lisbon\nBo,6,Oslo\n' });
  assert.deepEqual(await sql("SELECT * FROM `a.csvh` WHERE `first name` = 'Ana'"), [
    'First_Name|col_2024|city',
    'Ana|5|Lisbon',
  ]);
  assert.deepEqual(await sql("SELECT `2024`, col_2024 FROM `a.csvh` WHERE First_Name = 'Bo'"), [
    '2024|col_2024',
    '6|6',
  ]);
  assert.deepEqual(await sql(`SELECT SUM(\`2024\`) AS s FROM ${table('a.csvh', "schema => 'inline=(`2024` INT)'")}`), [
    's',
    '11',
  ]);
});

test('a name that needs no repair keeps its own column', async (t) => {
  const { put, rows } = sqlbox(t);
  await put({ 'a.csvh': 'net %,net__\n5,6\n' });
  assert.deepEqual(await rows('SELECT `net %`, net__ FROM `a.csvh`'), ['5|6']);
});

test('headers that differ only in case, or from file to file, give their own values', async (t) => {
  const { put, rows } = sqlbox(t);
  await put({ 'a.csvh': 'ID,id\n1,2\n', 'd/a.csvh': 'First Name\nAna\n', 'd/b.csvh': 'first_name\nBo\n' });
  assert.deepEqual(await rows('SELECT id, ID, id_2 FROM `a.csvh`'), ['2|1|2']);
  assert.deepEqual(await rows('SELECT `First Name` FROM d ORDER BY 1'), ['Ana', 'Bo']);
});

test('JSON fields of one record that differ only in case keep their own values', async (t) => {
  const { put, sql, rows } = sqlbox(t);
  await put({ 'a.json': `${'{"id":1}\n'.repeat(50)}{"ID":"x","id":2,"m":{"a":3,"A":4}}\n{"Id":5}` });
  assert.deepEqual(await rows('SELECT id, ID, t.m.a, t.m.A FROM `a.json` t WHERE id > 1'), [
    '2|x|3|4',
    '5|null|null|null',
  ]);
  assert.deepEqual((await sql('SELECT * FROM `a.json` WHERE id = 2'))[1], '2|x|{"a":3,"A":4}');
});

test('a title above the header is refused', async (t) => {
  const { put, refuses } = sqlbox(t);
  await put({ 'a.csvh': 'Prices,\nitem,price\ntea,4\n' });
  await refuses('SELECT price FROM `a.csvh`', /a.csvh:2.*\n.*title above the header/);
});

test('a BOOLEAN of a schema is not false for want of being true', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({ 'a.csvh': 'b,n\nYes,1\noff,2\n,3\n', 'b.csvh': 'b\nWAHR\n' });
  const schema = "schema => 'inline=(b BOOLEAN)'";
  assert.deepEqual(await rows(`SELECT b FROM ${table('a.csvh', schema)}`), ['true', 'false', 'null']);
  await refuses(`SELECT b FROM ${table('b.csvh', schema)}`, /Invalid value for boolean: WAHR/);
});

test('XML keeps the text beside child elements', async (t) => {
  const { put, rows } = sqlbox(t);
  await put({ 'a.xml': '<a><r><price>12<unit>EUR</unit></price></r></a>' });
  assert.deepEqual(await rows('SELECT t.price.`#text`, t.price.unit FROM `a.xml` t'), ['12|EUR']);
});

test('comments are skipped, and a # line shaped like a row needs a choice', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({
    'notes.csvh': '# made today\ninvoice,total\n# one, "two, three\nA-17,5\n  \n#\n"#9",1\n',
    'a.csvh': 'invoice,total\n#1001,40\nA-17,5\n',
    'header.csvh': '#id,name\n1,Ana\n',
    'all.csv': '#1001,40\n#1002,12\n',
    'one.csvh': 'tag\n# colours\nblue\n#red\n',
    'open.csvh': 'a,b\n#x,"y\n1,2\n3,4"\n',
  });
  assert.deepEqual(await rows('SELECT * FROM `notes.csvh`'), ['A-17|5', '#9|1']);
  await refuses('SELECT * FROM `a.csvh`', /"#1001,40" .* comment or data \(\/tmp\/a.csvh:2\)\n.*comment => '#'/);
  assert.deepEqual(await rows(`SELECT * FROM ${table('a.csvh', "comment => '#'")}`), ['A-17|5']);
  assert.deepEqual(await rows(`SELECT * FROM ${table('a.csvh', "comment => '\\u0000'")}`), ['#1001|40', 'A-17|5']);
  await refuses('SELECT * FROM `header.csvh`', /header.csvh:1/);
  await refuses('SELECT * FROM `all.csv`', /all.csv:1/);
  await refuses('SELECT * FROM `one.csvh`', /"#red".*one.csvh:4/);
  await refuses('SELECT * FROM `open.csvh`', /open.csvh:2/);
  assert.deepEqual(await rows(`SELECT * FROM ${table('open.csvh', "comment => '#'")}`), ['1|2', '3|4"']);
});

test('a file saved with another delimiter gives its columns, and one column stays whole', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({
    'semi.csvh': 'name;price\ntea;4,5\n',
    'one.csvh': 'note\nmilk\nsalt;pepper\n',
    'one.csv': 'salt;pepper\nmilk\ntea\n',
    'two.csv': 'a;b|c\nd;e|f\n',
  });
  assert.deepEqual(await rows('SELECT price, name FROM `semi.csvh`'), ['4,5|tea']);
  assert.deepEqual(await rows('SELECT note FROM `one.csvh`'), ['milk', 'salt;pepper']);
  assert.deepEqual(await rows('SELECT columns[0] FROM `one.csv`'), ['salt;pepper', 'milk', 'tea']);
  await refuses('SELECT * FROM `two.csv`', /separated by ';' or by '\|'.*\n.*fieldDelimiter/);
});

test('text after a closing quote fails the query, unless quotes are ordinary characters', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({ 'a.tsv': '"Weird" Al\t1\n' });
  await refuses('SELECT * FROM `a.tsv`', /text follows the quote.*a.tsv:1.*\n.*quote =>/);
  assert.deepEqual(await rows(`SELECT columns[0] FROM ${table('a.tsv', "quote => '\\u0000'")}`), ['"Weird" Al']);
});

test('a line delimiter is data inside quotes, wherever the pieces of a large file end', async (t) => {
  const { put, rows } = sqlbox(t);
  await put({ 'a.csv': '"a<EOL>b\nc",1<EOL>'.repeat(30_000) });
  const query = `SELECT columns[0], columns[1], COUNT(*) FROM ${table('a.csv', "lineDelimiter => '<EOL>'")} GROUP BY 1, 2`;
  assert.deepEqual(await rows(query), ['a<EOL>b\\nc|1|30000']);
});

test('casting an empty field names the cause and the ways out', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({ 'a.csvh': 'item,qty\ntea,9\nrye,\noat,10\n' });
  for (const type of ['INT', 'DOUBLE', 'DECIMAL(5,2)', 'DATE', 'TIME', 'TIMESTAMP', 'BOOLEAN'])
    await refuses(
      `SELECT CAST(qty AS ${type}) FROM \`a.csvh\` WHERE item = 'rye'`,
      /empty.*\n.*NULLIF.*cast_empty_string_to_null/,
    );
  assert.deepEqual(await rows("SELECT SUM(CAST(NULLIF(qty, '') AS INT)) FROM `a.csvh`"), ['19']);
});

test('text that CREATE TABLE writes comes back as it left', async (t) => {
  const { sql, rows } = sqlbox(t);
  await sql("SET `store.format` = 'csvh'; CREATE TABLE c AS SELECT * FROM (VALUES ('#1;2'), (''), (' \"x')) t(`#n`)");
  assert.deepEqual(await rows('SELECT `#n`, 1 FROM c'), ['#1;2|1', '|1', ' "x|1']);
});
