import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { LOGS } from '../../support/audit.ts';
import { workbook } from '../../support/formats.ts';
import { PEOPLE } from '../../support/hbase.ts';
import { sqlbox } from '../../support/sql.ts';

const eve = { MAPRLITE_USER: 'eve' };

async function withPeople(t) {
  const box = sqlbox(t);
  await box.ok('hbase shell -n', { stdin: `${PEOPLE}\nt.incr 'u2', 'job:n', 5; t.put 'é', 'info:age', "\\xff\\\\"` });
  return box;
}

test('a binary table has its newest cells, as bytes, without the columns that the user may not read', async (t) => {
  const box = await withPeople(t);
  assert.deepEqual(await box.sql('SELECT * FROM people ORDER BY row_key DESC LIMIT 2'), [
    'row_key|info|job',
    '\\xC3\\xA9|{"age":"/1w="}|null',
    'u3|null|{"role":"Y29vaw=="}',
  ]);
  const decoded = `SELECT CAST(p.info.age AS INT), CONVERT_FROM(p.job.n, 'BIGINT_BE'), CONVERT_FROM(p.job.none, 'UTF8')
    FROM people p WHERE row_key < 'v'`;
  assert.deepEqual(await box.rows(decoded), ['34|null|null', '9|5|null', 'null|null|null']);
  await box.refuses('SELECT COUNT(*) FROM people', /PERMISSION ERROR/, eve);
  await box.ok('maprcli table cf edit -path /tmp/people -cfname info -readperm p');
  await box.ok('maprcli table cf colperm set -path /tmp/people -cfname info -name age -readperm u:admin');
  assert.deepEqual(await box.rows("SELECT *, p.info.age FROM people p WHERE row_key = 'u1'", eve), [
    'u1|{"city":"T3Nsbw=="}|null|null',
  ]);
});

test('tests of row_key, and the keys of a join, become ranges that lose no row', async (t) => {
  const box = await withPeople(t);
  const plan = async (query) => (await box.sql(`EXPLAIN PLAN FOR ${query}`)).join('\n');
  assert.match(await plan("SELECT * FROM people WHERE row_key LIKE 'u%' AND row_key < 'u3'"), /Ranges=\[\[u, u3\)\]/);
  const join = "SELECT p.info.city FROM (VALUES 'u2', 'x') v(k) JOIN people p ON CONVERT_FROM(p.row_key, 'UTF8') = v.k";
  assert.match(await plan(join), /\[u2, u2\\x00\)/);
  assert.deepEqual(await box.rows(join), ['Lima']);
  const tests = [
    "= 'u2'",
    "<> 'u2'",
    "< 'u2'",
    "<= 'u2'",
    "> 'u1'",
    ">= 'é'",
    "IN ('u3', 'é')",
    "LIKE 'u_'",
    "LIKE '%3'",
  ];
  const simple = fc
    .tuple(fc.constantFrom('row_key', "CONVERT_FROM(row_key, 'UTF8')"), fc.constantFrom(...tests))
    .map((parts) => parts.join(' '));
  const condition = fc.tuple(
    simple,
    fc.constant('OR'),
    simple,
    fc.constantFrom(') AND (', ') AND NOT (', 'AND'),
    simple,
  );
  const property = fc.asyncProperty(condition, async (parts) => {
    const from = (table) => box.rows(`SELECT row_key FROM ${table} WHERE (${parts.join(' ')}) ORDER BY 1`);
    assert.deepEqual(await from('people'), await from("TABLE(people(type => 'maprdb', enablePushdown => false))"));
  });
  await fc.assert(property, { ...seeded(12), endOnFailure: true });
});

test('a stream gives its messages to those who may consume them', async (t) => {
  const box = sqlbox(t, { MAPRLITE_NOW: '2024-07-25T12:00:00Z' });
  await box.ok('maprcli stream create -path /tmp/s -defaultpartitions 2');
  await box.ok('maprlite stream produce /tmp/s:a --partition 1', { stdin: '{"n":1}\n{"n":2}\n{"n":4}\n' });
  await box.ok('maprlite stream produce /tmp/s:b --partition 0 --key k --value v --header h=x');
  assert.deepEqual(await box.sql("SELECT * FROM TABLE(s(type => 'streams')) WHERE topic <> 'a'"), [
    '_id|topic|partition|offset|timestamp|key|value|headers',
    'b:0:0|b|0|0|2024-07-25 12:00:00.0|k|v|[{"name":"h","value":"eA=="}]',
  ]);
  const inner = "SELECT CONVERT_FROM(value, 'JSON') AS j FROM s WHERE partition = 1 AND `offset` >= 1";
  assert.deepEqual(await box.rows(`SELECT SUM(m.j.n) FROM (${inner}) m`), ['6']);
  assert.deepEqual(await box.rows("SELECT COUNT(*) FROM s WHERE topic = 'b' OR `offset` > 1"), ['2']);
  assert.deepEqual(await box.rows('SELECT COUNT(*) FROM `s:a`'), ['3']);
  await box.refuses('SELECT * FROM `s:c`', /No such topic/);
  await box.refuses('SELECT COUNT(*) FROM s', /PERMISSION ERROR.*consumeperm/s, eve);
  await box.refuses("SELECT * FROM TABLE(s(type => 'maprdb'))", /is a stream, which the type maprdb cannot read/);
});

test('audit logs are a source for administrators, and show the scans of queries', async (t) => {
  const box = sqlbox(t);
  await box.ok('maprcli audit data -enabled true');
  await box.ok('maprcli volume create -name shop -path /shop -auditenabled true -forceauditenable true');
  await box.table('/shop/t', [{ _id: 'a' }]);
  await box.sql('SELECT * FROM dfs.`/shop/t`');
  const query = `SELECT operation, sqlTypeOf(\`timestamp\`) FROM dfs.\`${LOGS}\` WHERE operation LIKE '%SCAN'`;
  assert.deepEqual(await box.rows(query), ['DB_SCAN|TIMESTAMP']);
  await box.refuses(query, /PERMISSION ERROR|not found/, eve);
});

test('a workbook gives what its clean twin does, also once it is offloaded', async (t) => {
  const box = sqlbox(t);
  await box.ok(`maprcli tier create -name cold -type cold -url file://${box.folder}/cold`);
  await box.ok('maprcli volume create -name v -path /tmp/v -tieringenable true -tiername cold');
  const rows = [['zip', 'qty'], ['00501', 2.5], [], ['90210', 4.5]];
  await box.put({
    'v/a.xlsx': workbook({ notes: [['x'], [1]], data: [['Report'], ...rows.map((row) => [null, ...row])] }),
    'v/a.json': '{"zip":"00501","qty":2.5} {"zip":"90210","qty":4.5}',
  });
  const expected = await box.sql('SELECT * FROM `v/a.json`');
  await box.ok('maprcli file offload -name /tmp/v/a.xlsx');
  assert.equal((await box.data('maprcli file tierstatus -name /tmp/v/a.xlsx'))[0].status, 1);
  const sheet = (more) => `TABLE(\`v/a.xlsx\`(type => 'excel', sheetName => 'data', headerRow => 1${more}))`;
  assert.deepEqual(await box.sql(`SELECT * FROM ${sheet('')}`), expected);
  assert.deepEqual(await box.sql(`SELECT * FROM ${sheet(', lastRow => 1, firstColumn => 3')}`), ['qty', '2.5']);
  assert.deepEqual(await box.rows('SELECT x, _sheets FROM `v/a.xlsx`'), ['1.0|["notes","data"]']);
});
