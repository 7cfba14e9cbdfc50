import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { sqlbox } from '../../support/sql.ts';

const using = (parameters, name = 't') => `TABLE(${name}(type => 'maprdb', ${parameters}))`;
const addIndex = (box, name, fields) =>
  box.ok(['maprlite', 'index', 'add', '-path', '/tmp/t', '-index', name, '-indexedfields', fields]);

test('every stored type keeps its value, whether a document is parsed or passed through', async (t) => {
  const box = sqlbox(t);
  const fields = `"b":{"$numberByte":1},"bin":{"$binary":"AGE="},"d":52,"day":{"$dateDay":"2020-01-02"},"dec":{"$decimal":"1.50"},
    "f":{"$numberFloat":1.1},"i":{"$interval":1500},"l":{"$numberLong":9007199254740993},"m":{"K":1,"k":[{"$numberInt":2}]},
    "t":{"$time":"12:20:30"},"ts":{"$date":"2018-04-09T08:05:00Z"}`;
  await box.table(
    '/tmp/t',
    Array.from({ length: 100 }, (_, at) => `{"_id":"${at}",${fields}}`),
  );
  assert.deepEqual(await box.rows('SELECT * FROM t LIMIT 1'), [
    '0|1|\\x00a|52.0|2020-01-02|1.50|1.1|PT1.5S|9007199254740993|{"K":1.0,"k":[2]}|12:20:30|2018-04-09 08:05:00.0',
  ]);
  assert.deepEqual(
    await box.rows(
      'SELECT b, d, day, `dec`, f, l, t.t, ts, t.m.k[0], D, COUNT(*) FROM (SELECT *, 1 FROM t) t GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10',
    ),
    ['1|52.0|2020-01-02|1.50|1.1|9007199254740993|12:20:30|2018-04-09 08:05:00.0|2|null|100'],
  );
  assert.deepEqual(await box.rows('SELECT DISTINCT b, day, `dec`, f, l, t.t, ts FROM t'), [
    '1|2020-01-02|1.50|1.1|9007199254740993|12:20:30|2018-04-09 08:05:00.0',
  ]);
  const tests =
    "day = DATE '2020-01-02' AND ts < '2018-04-10' AND t.t > TIME '12:00:00' AND f = 1.1 AND `dec` = 1.5 AND d = '52'";
  assert.deepEqual(await box.rows(`SELECT COUNT(*) FROM t WHERE ${tests} AND l > 9007199254740992 AND nope IS NULL`), [
    '100',
  ]);
});

test('the parameters of maprdb', async (t) => {
  const box = sqlbox(t);
  await box.table('/tmp/t', [
    '{"_id":"a","v":1,"n":{"$numberLong":3},"ts":{"$date":"2020-01-01T00:00:00Z"}}',
    '{"_id":"b","v":"2"}',
    '{"_id":"c","v":3}',
  ]);
  await box.refuses('SELECT v FROM t', /Schema change: v is DOUBLE in some records and VARCHAR in others/);
  assert.deepEqual(await box.rows('SELECT SUM(CAST(v AS INT)), COUNT(v) FROM t'), ['6|3']);
  assert.deepEqual(await box.rows(`SELECT v, n FROM ${using('allTextMode => true')} WHERE v < '3'`), ['1|3', '2|null']);
  assert.deepEqual(await box.rows(`SELECT v FROM ${using('ignoreSchemaChange => true')}`), ['1.0', '3.0']);
  assert.deepEqual(await box.rows(`SELECT MAX(n) FROM ${using('readAllNumbersAsDouble => true')}`), ['3.0']);
  assert.deepEqual(await box.rows(`SELECT v, n FROM ${using("schema => 'inline=(v INT, n DOUBLE)'")} WHERE v < 3`), [
    '1|3',
    '2|null',
  ]);
  await box.refuses(
    `SELECT nope FROM ${using('nonExistentFieldSupport => false')}`,
    /no document has a value for the field nope/,
  );
  const shifted = `SELECT MAX(ts) FROM ${using('readTimestampWithZoneOffset => true', 'dfs.tmp.t')}`;
  assert.match(box.bash('TZ=Asia/Tokyo maprlite sql "$(cat)"', shifted).stdout, /2020-01-01 09:00:00.0/);
});

test('filters, limits, counts and join keys reach the planner', async (t) => {
  const box = sqlbox(t);
  await box.table(
    '/tmp/t',
    Array.from({ length: 2500 }, (_, n) => ({
      _id: `d${n}`,
      n,
      text: n === 9 ? 'x' : `${n}`,
      m: { k: n % 2 },
      long: n === 1500 ? 'x'.repeat(20_000) : '',
    })),
  );
  await addIndex(box, 'by_n', 'n');
  await addIndex(box, 'by_k', 'm.k');
  await addIndex(box, 'by_cast', '$CAST(text@INT)');
  await box.put({ 'few.csvh': 'n,kept\n7,y\n08,y\n9,n\n' });
  await box.sql('CREATE VIEW v AS SELECT _id AS id, n AS num FROM t');
  const check = async (query, scan, rows) => {
    assert.match((await box.sql(`EXPLAIN PLAN FOR ${query}`)).join('\n'), scan);
    assert.deepEqual(await box.rows(query), rows);
  };
  await check('SELECT _id FROM t WHERE n BETWEEN 5 AND 5.5', /n >= 5.*indexName=by_n, columns=\[`_id`, `n`\]/, ['d5']);
  await check('SELECT _id FROM t WHERE CAST(text AS INT) = 12', /\$CAST\(text@INT\) = 12\), indexName=by_cast/, [
    'd12',
  ]);
  await check('SELECT n FROM t WHERE n > 0 ORDER BY n DESC LIMIT 1 OFFSET 1', /indexName=by_n, limit=2/, ['2498.0']);
  await check('SELECT id FROM v WHERE num = 3', /indexName=by_n/, ['d3']);
  await check(`SELECT _id FROM ${using("index => 'by_k'")} t WHERE n = 3 AND t.m.k = 1`, /indexName=by_k/, ['d3']);
  await check(`SELECT _id FROM ${using('enablePushdown => false')} WHERE n = 3`, /condition=null, columns/, ['d3']);
  await check('SELECT COUNT(*) FROM t', /DirectGroupScan.*rowCount=2500/, ['2500']);
  await check(`SELECT COUNT(*) FROM ${using('disableCountOptimization => true')}`, /JsonTableGroupScan/, ['2500']);
  await check(
    "SELECT t._id FROM t JOIN `few.csvh` f ON t.n = f.n WHERE f.kept = 'y' ORDER BY 1",
    /n in \[[^9]*\]\), indexName=by_n/,
    ['d7', 'd8'],
  );
  await check("SELECT b.n FROM t b JOIN t a ON b._id = 'd' || a.text WHERE a.n = 4", /_id = "d4"/, ['4.0']);
  assert.deepEqual(await box.rows('SELECT SUM(n), SUM(LENGTH(long)), COUNT(*) FROM t'), ['3123750.0|20000|2500']);
  await box.table('/tmp/t', [{ _id: 'z', rare: '089' }]);
  assert.deepEqual(await box.rows('SELECT _id FROM t WHERE rare = 89 LIMIT 1'), ['z']);
  assert.match(await box.warnings(`SELECT n FROM ${using("index => 'nope'")} LIMIT 1`), /the hint is not followed/);
});

test('a table with indexes, the same without pushdown, and the same documents as a file all agree', async (t) => {
  const box = sqlbox(t);
  const sparse = (...values) => fc.constantFrom(...values, null, undefined);
  const fields = fc.record({
    n: sparse(-1.5, 0.5, 2.5, 10.5),
    s: sparse('', 'a', 'ab', 'B', 'é'),
    digits: sparse('1', '02', '10'),
    ok: sparse(true, false),
    m: fc.record({ day: sparse({ $dateDay: '2020-01-01' }, { $dateDay: '2020-06-01' }) }),
  });
  const documents = fc.sample(fields, seeded(80)).map((document, at) => ({ _id: `d${at}`, ...document }));
  await box.table('/tmp/t', documents);
  await box.put({ 't.json': JSON.stringify(documents) });
  for (const [at, indexed] of ['n', 's:desc,n', 'm.day', '$CAST(digits@INT)'].entries())
    await addIndex(box, `i${at}`, indexed);
  const literals = {
    'a.n': ['0.5', '2', "'2.5'"],
    'a.s': ["'a'", "''", "'é'"],
    'a._id': ["'d1'", "'d5'"],
    'a.digits': ['2', "'10'"],
    'CAST(a.digits AS INT)': ['2', '1.5', "'10'"],
    'a.m.day': ["DATE '2020-01-01'", "'2020-03-01'", "TIMESTAMP '2020-01-01 10:00:00'"],
  };
  const tests = Object.entries(literals).flatMap(([field, values]) => [
    ...values.flatMap((value) =>
      ['=', '<>', '<', '>='].flatMap((is) => [`${field} ${is} ${value}`, `${value} ${is} ${field}`]),
    ),
    ...[`IN (${values[0]})`, `NOT IN (${values[1]}, NULL)`, 'IS NULL', 'IS NOT NULL'].map((is) => `${field} ${is}`),
  ]);
  const simple = fc.constantFrom(...tests, 'a.ok', "a.s LIKE 'a%'", "a.s NOT LIKE '_'");
  const joined = fc
    .tuple(simple, fc.constantFrom('AND', 'OR', 'AND NOT'), simple)
    .map((parts) => `(${parts.join(' ')})`);
  const condition = fc.oneof(
    simple,
    joined,
    joined.map((inner) => `NOT ${inner}`),
  );
  const join = fc.constantFrom('JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN');
  const order = fc.constantFrom('a.n', 'a.n DESC', 'a.s NULLS FIRST', 'a.s DESC NULLS LAST', 'a._id DESC');
  const query = fc.oneof(
    fc
      .tuple(condition, order)
      .map(([where, key]) => `SELECT ${key.split(' ')[0]} FROM @ a WHERE ${where} ORDER BY ${key} LIMIT 7`),
    condition.map((where) => `SELECT a._id FROM (SELECT * FROM @) a WHERE ${where} ORDER BY 1`),
    fc
      .tuple(join, simple, simple)
      .map(
        ([kind, on, where]) =>
          `SELECT a._id, b._id FROM @ b ${kind} @ a ON a.n = b.n AND b.s = 'a' AND ${on} WHERE ${where} ORDER BY 1, 2`,
      ),
  );
  const property = fc.asyncProperty(query, async (text) => {
    const expected = await box.sql(text.replaceAll('@', '`t.json`'));
    for (const from of ['t', using('enablePushdown => false')])
      assert.deepEqual(await box.sql(text.replaceAll('@', from)), expected);
  });
  await fc.assert(property, { ...seeded(20), endOnFailure: true });
});

test('DESCRIBE lists a field whose type changes', async (t) => {
  const box = sqlbox(t);
  await box.table('/tmp/t', [
    { _id: 'a', v: 1 },
    { _id: 'b', v: 'two' },
  ]);
  assert.deepEqual(await box.rows('DESCRIBE t'), ['_id|CHARACTER VARYING|YES', 'v|ANY|YES']);
});

test('snapshots and globs of tables', async (t) => {
  const box = sqlbox(t);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.table('/shop/a', [{ _id: '1', n: 1 }]);
  await box.ok('maprcli volume snapshot create -volume shop -snapshotname old');
  await box.table('/shop/a', [{ _id: '1', n: 5 }]);
  await box.table('/shop/b', [{ _id: '1', n: 7, more: true }]);
  assert.deepEqual(
    await box.rows('SELECT a.n - o.n FROM dfs.`/shop/a` a JOIN dfs.`/shop/.snapshot/old/a` o USING (_id)'),
    ['4.0'],
  );
  assert.deepEqual(await box.rows('SELECT dir0, n FROM dfs.`/shop/.snapshot/*/a`'), ['old|1.0']);
  assert.deepEqual(await box.rows('SELECT filename, n, more FROM dfs.`/shop/?` ORDER BY n DESC LIMIT 2'), [
    'b|7.0|true',
    'a|5.0|null',
  ]);
  assert.deepEqual(await box.rows('SELECT COUNT(*) FROM dfs.`/shop`'), ['2']);
});

test('a field that the user may not read is NULL, to a filter and an index too', async (t) => {
  const box = sqlbox(t);
  const eve = { MAPRLITE_USER: 'eve' };
  await box.table('/tmp/t', [{ _id: 'a', name: 'x', salary: 5 }]);
  await addIndex(box, 'by_salary', 'salary');
  for (const columns of ['*', '_id', 'COUNT(*)'])
    await box.refuses(`SELECT ${columns} FROM t`, /PERMISSION ERROR/, eve);
  await box.ok('maprcli table cf edit -path /tmp/t -cfname default -readperm p');
  await box.ok('maprcli table cf colperm set -path /tmp/t -cfname default -name salary -readperm u:admin');
  assert.deepEqual(await box.sql('SELECT *, salary FROM t', eve), ['_id|name|salary', 'a|x|null']);
  assert.deepEqual(await box.rows('SELECT name FROM t WHERE salary = 5', eve), []);
  assert.deepEqual(await box.rows('SELECT name FROM (VALUES 5) v(n) JOIN t ON t.salary = v.n', eve), []);
  assert.deepEqual(await box.rows('SELECT name FROM t WHERE salary = 5'), ['x']);
  await box.ok('maprcli volume create -name closed -path /closed -readAce u:admin');
  await box.table('/closed/t', [{ _id: 'a' }]);
  await box.refuses('SELECT COUNT(*) FROM dfs.`/closed/t`', /PERMISSION ERROR/, eve);
});
