import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sqlbox } from '../../support/sql.ts';

const ROWS = `(VALUES ('a', 9007199254740993, 1.50, DATE '2020-01-02', 'x,"y"'), ('b', 2, NULL, NULL, '#z')) t(_id, n, price, d, s)`;
const PRINTED = ['_id|n|price|d|s', 'a|9007199254740993|1.50|2020-01-02|x,"y"', 'b|2|null|null|#z'];

test('CREATE TABLE AS writes Parquet, JSON, text or a JSON table', async (t) => {
  const { sql, rows, lines, ok, refuses } = sqlbox(t);
  const create = (format, name = format) =>
    sql(`SET \`store.format\` = '${format}'; CREATE TABLE ${name} AS SELECT * FROM ${ROWS}`);
  assert.deepEqual(await sql(`CREATE TABLE p AS SELECT * FROM ${ROWS}`), [
    'Fragment|Number of records written',
    '0_0|2',
  ]);
  assert.deepEqual(await sql('SELECT * FROM p'), PRINTED);
  assert.deepEqual(await rows("SELECT DISTINCT filename FROM TABLE(p(type => 'parquet'))"), ['0_0_0.parquet']);
  await create('json');
  assert.deepEqual(await rows('SELECT n, price, d FROM json'), ['9007199254740993|1.5|2020-01-02', '2|null|null']);
  await create('csv');
  assert.equal(
    await ok('hadoop fs -cat /tmp/csv/0_0_0.csv'),
    '_id,n,price,d,s\na,9007199254740993,1.50,2020-01-02,"x,""y"""\nb,2,,,"#z"\n',
  );
  await sql(
    "SET `store.text.writer.add_header` = false; SET `store.format` = 'psv'; CREATE TABLE psv(x, y) AS SELECT 'a|b', 1",
  );
  assert.deepEqual(await rows('SELECT columns[0], suffix FROM psv'), ['a|b|tbl']);
  await create('maprdb');
  assert.deepEqual(await sql('SELECT _id, n, price, d, s FROM maprdb'), PRINTED);
  assert.deepEqual(await lines('maprlite find /tmp/maprdb --id b'), ['{"_id":"b","n":{"$numberLong":2},"s":"#z"}']);
  await refuses("SET `store.format` = 'maprdb'; CREATE TABLE twice(_id) AS VALUES 1, 1", /the _id "1" repeats/);
  await sql(`CREATE TABLE parts PARTITION BY (s) AS SELECT * FROM ${ROWS}`);
  assert.deepEqual(await rows('SELECT filename, s FROM parts ORDER BY 1'), ['0_0_1.parquet|#z', '0_0_2.parquet|x,"y"']);
  await sql(`CREATE TABLE none AS SELECT * FROM ${ROWS} WHERE n < 0`);
  assert.deepEqual(await sql('SELECT * FROM none'), [PRINTED[0]]);
});

test('nothing is overwritten, half made or dropped by accident', async (t) => {
  const { sql, rows, put, refuses } = sqlbox(t);
  await put({ 'mixed/a.csv': '1', 'mixed/b.json': '{}' });
  await sql('CREATE TABLE t AS SELECT 1 x');
  await refuses(
    'CREATE TABLE t AS SELECT 2',
    /A table or view with given name \[t\] already exists in schema \[dfs.tmp\]/,
  );
  await refuses('CREATE OR REPLACE VIEW t AS SELECT 2', /non-view table/);
  assert.match((await rows('CREATE TABLE IF NOT EXISTS t AS SELECT 2'))[0], /^false/);
  await refuses("CREATE TABLE u AS SELECT CAST('x' AS INT)", /NumberFormatException/);
  await refuses('CREATE TABLE dfs.root.u AS SELECT 1', /Schema \[dfs.root\] is immutable/);
  await refuses('DROP TABLE `../user`', /outside the workspace/);
  await refuses('DROP TABLE `.`', /the workspace itself/);
  await refuses('DROP TABLE mixed', /different file formats/);
  await refuses('DROP TABLE u', /Table \[u\] not found/);
  await refuses('INSERT INTO t VALUES (1)', /INSERT is not supported/);
  await refuses('DROP TABLE t', /PERMISSION ERROR/, { MAPRLITE_USER: 'eve' });
  assert.deepEqual(await sql('DROP TABLE t; DROP TABLE IF EXISTS t'), [
    'ok|summary',
    'true|Table [t] dropped',
    'ok|summary',
    'false|Table [t] not found',
  ]);
  assert.deepEqual(
    (await rows('SHOW FILES')).map((row) => row.split('|', 3).join()),
    ['mixed,true,false'],
  );
});

test('a view keeps its workspace, follows its source, and runs with the rights of its reader', async (t) => {
  const { sql, rows, put, ok, refuses } = sqlbox(t);
  await put({ 'd/a.json': '{"a":1}' });
  assert.deepEqual(await rows('CREATE VIEW v(b) AS SELECT a + 1 FROM d'), [
    "true|View 'v' created successfully in 'dfs.tmp' schema",
  ]);
  await sql('CREATE VIEW everything AS SELECT * FROM d');
  await put({ 'd/b.json': '{"a":5,"later":true}' });
  assert.equal(await ok(['maprlite', 'sql', 'SELECT b FROM dfs.tmp.v WHERE b > 2']), 'b\n6\n');
  assert.deepEqual(await sql('SELECT * FROM everything'), ['a|later', '1|null', '5|true']);
  assert.deepEqual(await rows('DESCRIBE v'), ['b|BIGINT|YES']);
  assert.deepEqual(await rows("SHOW TABLES LIKE 'v%'"), ['dfs.tmp|v']);
  assert.deepEqual(await rows('SHOW SCHEMAS'), ['dfs.default', 'dfs.root', 'dfs.tmp']);
  await refuses('CREATE OR REPLACE VIEW v AS SELECT * FROM v', /defined by itself/);
  await refuses('CREATE VIEW w(a, b) AS SELECT 1', /2 names, and the query 1 columns/);
  await ok('hadoop fs -chmod 700 /tmp/d/a.json');
  await refuses('SELECT * FROM v', /PERMISSION ERROR: \/tmp\/d\/a.json/, { MAPRLITE_USER: 'eve' });
  assert.deepEqual(await rows('DROP VIEW v'), ['true|View [v] deleted successfully from schema [dfs.tmp].']);
  await put({ 'broken.view.drill': '{' });
  await refuses('SELECT * FROM broken', /broken.view.drill cannot be used/);
});

test('ALTER SYSTEM lasts, SET does not, and RESET undoes either', async (t) => {
  const { sql, rows, refuses } = sqlbox(t);
  const suffixAfter = async (statements, name) =>
    (await sql(`${statements}; CREATE TABLE ${name} AS SELECT 1 x; SELECT suffix FROM ${name}`)).at(-1);
  assert.deepEqual(await rows("ALTER SYSTEM SET `store.format` = 'json'"), ['true|store.format updated.']);
  assert.equal(await suffixAfter("ALTER SESSION SET `store.format` = 'tsv'", 'a'), 'tsv');
  assert.equal(await suffixAfter("SET `store.format` = 'tsv'; RESET `store.format`", 'b'), 'json');
  assert.equal(await suffixAfter('ALTER SYSTEM RESET ALL', 'c'), 'parquet');
  await refuses("SET `store.format` = 'orc'", /store.format cannot be "orc"/);
  await refuses("ALTER SYSTEM SET `store.format` = 'csv'", /PERMISSION ERROR/, { MAPRLITE_USER: 'eve' });
});

test('EXPLAIN PLAN lists the operators without running the query', async (t) => {
  const { sql, put } = sqlbox(t);
  await put({ 'a.csvh': 'k\nx\n' });
  const query = 'SELECT k, COUNT(*) FROM `a.csvh` WHERE CAST(k AS INT) > 1 GROUP BY k ORDER BY 2 LIMIT 5';
  const plan = await sql(`EXPLAIN PLAN FOR ${query}`);
  assert.equal(plan[0], '00-00    Screen');
  assert.deepEqual(
    plan.map((line) => /[A-Z]\w+/.exec(line)[0]),
    ['Screen', 'Limit', 'Sort', 'Project', 'HashAgg', 'Filter', 'Scan'],
  );
  const [logical] = await sql(`EXPLAIN PLAN INCLUDING ALL ATTRIBUTES WITHOUT IMPLEMENTATION FOR ${query}`);
  assert.equal(logical, 'DrillScreenRel : rowType = RecordType(CHARACTER VARYING k, BIGINT EXPR$1)');
});
