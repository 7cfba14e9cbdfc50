import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { MaprError } from '../../../src/base/errors.ts';
import { QueryEngine } from '../../../src/query/sql/engine/engine.ts';
import { parseStatement } from '../../../src/query/sql/syntax/statements.ts';
import { seeded } from '../../support/arbitraries.ts';
import { sqlbox } from '../../support/sql.ts';

const FILES = {
  'cafes.json': `{"id":1,"nm":"Aroma","addr":{"city":"Porto","b c":7},"tags":["tea","cake"],"sold":{"mon":3,"tue":4},"e":{}}
    {"id":2,"NM":"Brew","addr":{"city":"Graz"},"tags":[],"sold":{"wed":9,"mon":null}}
    {"id":3,"nm":null,"addr":{"city":"Graz"},"tags":["tea"]}`,
  'sales.csvh': 'cafe,day,cups\n1,mon,40\n1,tue,5\n2,mon,100\n9,mon,1\n',
};

async function withFiles(t) {
  const box = sqlbox(t);
  await box.put(FILES);
  return box;
}

test('columns are named as in Drill, and nested paths reach into maps and arrays', async (t) => {
  const { sql, rows, refuses } = await withFiles(t);
  assert.deepEqual(
    await sql('SELECT ID, t.id, t.addr.`b c`, tags[1], t.addr.nope, nope, e FROM `cafes.json` t LIMIT 1'),
    ['ID|id0|EXPR$2|EXPR$3|EXPR$4|nope|e', '1|1|7|cake|null|null|{}'],
  );
  assert.deepEqual(await rows('SELECT nm FROM `cafes.json` ORDER BY nm DESC'), ['null', 'Brew', 'Aroma']);
  assert.deepEqual(await rows('SELECT nm FROM `cafes.json` ORDER BY 1 NULLS FIRST LIMIT 1, 1'), ['Aroma']);
  assert.deepEqual(await rows('SELECT id FROM `cafes.json` ORDER BY id OFFSET 2 LIMIT 5'), ['3']);
  assert.deepEqual(await rows('SELECT UPPER(x), YEAR(x), x + 1 FROM (SELECT * FROM `cafes.json`) LIMIT 1'), [
    'null|null|null',
  ]);
  await refuses(
    'SELECT addr.city FROM `cafes.json`',
    /From line 1, column 8 to line 1, column 16: Table 'addr' not found/,
  );
  await refuses('SELECT x FROM (SELECT id FROM `cafes.json`)', /Column 'x' not found/);
  await refuses('SELECT id FROM `cafes.json` ORDER BY addr', /a map or an array cannot be sorted/);
  await refuses('SELECT id FROM `cafes.json` a, `cafes.json` b', /Column 'id' is ambiguous/);
  await refuses("SELECT lenght('a')", /signature lenght\(<CHARACTER>\)\nhint: did you mean LENGTH/);
  await refuses('SELECT nm, COUNT(*) FROM `cafes.json`', /Expression 'nm' is not being grouped/);
});

test('FLATTEN, KVGEN, UNNEST and LATERAL', async (t) => {
  const { rows, refuses } = await withFiles(t);
  assert.deepEqual(await rows('SELECT id, FLATTEN(tags) FROM `cafes.json`'), ['1|tea', '1|cake', '3|tea']);
  assert.deepEqual(
    await rows(
      'SELECT t.kv.`key`, t.kv.`value`, tag FROM (SELECT FLATTEN(KVGEN(sold)) kv, FLATTEN(tags) tag FROM `cafes.json`) t',
    ),
    ['mon|3|tea', 'mon|3|cake', 'tue|4|tea', 'tue|4|cake'],
  );
  assert.deepEqual(
    await rows(
      "SELECT KVGEN(sold), REPEATED_COUNT(tags), REPEATED_CONTAINS(tags, 'a.e') FROM `cafes.json` WHERE id < 3",
    ),
    ['[{"key":"mon","value":3},{"key":"tue","value":4}]|2|true', '[{"key":"wed","value":9}]|0|false'],
  );
  const lateral = 'LATERAL (SELECT x FROM UNNEST(t.tags) u(x)) u';
  assert.deepEqual(await rows(`SELECT t.id, u.x FROM \`cafes.json\` t LEFT JOIN ${lateral} ON TRUE ORDER BY 1, 2`), [
    '1|cake',
    '1|tea',
    '2|null',
    '3|tea',
  ]);
  assert.deepEqual(await rows('SELECT p.`key` FROM `cafes.json` t, UNNEST(KVGEN(t.sold)) p ORDER BY 1'), [
    'mon',
    'tue',
    'wed',
  ]);
  await refuses("SELECT id FROM `cafes.json` WHERE FLATTEN(tags) = 'tea'", /FLATTEN works only in the select list/);
});

test('joins, aggregates, windows, subqueries and set operations', async (t) => {
  const { sql, rows } = await withFiles(t);
  const cups = 'CAST(s.cups AS INT)';
  assert.deepEqual(
    await rows(`SELECT c.addr.city AS city, SUM(${cups}) AS total, sqlTypeOf(SUM(${cups})), AVG(${cups}), COUNT(DISTINCT s.day)
      FROM \`cafes.json\` c JOIN \`sales.csvh\` s ON s.cafe = c.id GROUP BY city HAVING total > 10 ORDER BY total DESC`),
    ['Graz|100|BIGINT|100.0|1', 'Porto|45|BIGINT|22.5|2'],
  );
  assert.deepEqual(
    await rows(
      'SELECT c.id, s.cafe FROM `cafes.json` c FULL JOIN `sales.csvh` s ON s.cafe = c.id WHERE c.id IS NULL OR s.cafe IS NULL ORDER BY 1',
    ),
    ['3|null', 'null|9'],
  );
  assert.deepEqual(
    await sql(
      "SELECT * FROM (VALUES (1, 'a')) l(k, v) RIGHT JOIN (VALUES (1, 'b'), (2, 'c')) r(k, v) USING (k) ORDER BY k",
    ),
    ['k|v|v0', '1|a|b', '2|null|c'],
  );
  assert.deepEqual(
    await rows(`SELECT RANK() OVER (PARTITION BY day ORDER BY ${cups} DESC), SUM(${cups}) OVER w, LAG(cafe) OVER w
      FROM \`sales.csvh\` s WINDOW w AS (ORDER BY cafe, day ROWS 1 PRECEDING) ORDER BY cafe, day`),
    ['2|40|null', '1|45|1', '1|105|1', '3|101|2'],
  );
  assert.deepEqual(
    await rows(`WITH busy AS (SELECT * FROM \`sales.csvh\` WHERE cups > 10)
      SELECT id, (SELECT COUNT(*) FROM \`sales.csvh\` s WHERE s.cafe = c.id) FROM \`cafes.json\` c
      WHERE id IN (SELECT cafe FROM busy) AND NOT EXISTS (SELECT 1 FROM busy b WHERE b.cups = 100 AND b.cafe = c.id)`),
    ['1|2'],
  );
  assert.deepEqual(
    await rows('SELECT id FROM `cafes.json` UNION SELECT 7 EXCEPT SELECT cafe FROM `sales.csvh` ORDER BY id DESC'),
    ['7', '3'],
  );
  assert.deepEqual(await rows('SELECT DISTINCT day FROM `sales.csvh` ORDER BY day'), ['mon', 'tue']);
  assert.deepEqual(await rows('SELECT AVG(x), COUNT(*) FILTER (WHERE x > 1.5) FROM (VALUES 1.0, 2.0, 2.0) t(x)'), [
    '1.666667|2',
  ]);
});

test('a query reaches no file of this machine, and leaves none behind', async (t) => {
  const box = await withFiles(t);
  const [secret, out] = [box.file('secret.csv', 'hidden\n'), join(box.folder, 'out.csv')];
  await box.refuses(`SELECT * FROM dfs.\`${secret}\``, /Object '.*' not found within 'dfs'/);
  await box.refuses(`SELECT * FROM \`../..${secret}\``, /not found|outside the workspace/);
  await box.refuses(`SELECT * FROM read_csv('${secret}')`, /PARSE ERROR/);
  await box.refuses(`SELECT read_text('${secret}')`, /No match found/);
  await box.refuses(`SELECT * FROM TABLE(\`sales.csvh\`(schema => 'path=${secret}'))`, /does not exist/);
  await box.refuses(`COPY (SELECT 1) TO '${out}'`, /PARSE ERROR/);
  await box.refuses('INSTALL httpfs', /PARSE ERROR/);
  await box.refuses('SET enable_external_access = true', /The option .* does not exist/);
  await box.put({ "it's.json": `{"a\\"); --":"'); --","":1}` });
  assert.deepEqual(await box.sql("SELECT *, filename FROM `it's.json`"), [`a"); --||filename`, `'); --|1|it's.json`]);
  assert.equal(existsSync(out), false);
  assert.deepEqual(
    readdirSync(box.home, { recursive: true }).filter((name) => name.includes('scratch')),
    [],
  );
});

test('the engine itself sees only its scratch folder, should the dialect ever let something through', async (t) => {
  const box = sqlbox(t);
  const secret = box.file('secret.csv', 'hidden\n');
  const engine = await QueryEngine.open(box.folder);
  t.after(() => engine.close());
  for (const sql of [
    `FROM read_text('${secret}')`,
    `FROM glob('${box.folder}/*')`,
    `FROM read_text('${dirname(engine.newFile())}/../secret.csv')`,
    `COPY (SELECT 1) TO '${box.folder}/out.csv'`,
    `ATTACH '${box.folder}/out.db'`,
    `INSTALL '${secret}'`,
    'SET enable_external_access = true',
  ])
    await assert.rejects(engine.run(sql), /disabled|locked/, sql);
});

test('maprlite sql prints JSON, a table on a terminal, and controls spelled out', async (t) => {
  const box = sqlbox(t);
  const query = ['maprlite', 'sql', "SELECT 9007199254740993 n, 'a\x1b[2J\tb' s, DATE '2020-01-02' d, NULL z"];
  assert.equal(
    await box.ok([...query, '--json']),
    '{"n":9007199254740993,"s":"a\\u001b[2J\\tb","d":"2020-01-02","z":null}\n',
  );
  assert.match(await box.ok([...query, '--yaml']), /^"n": 9007199254740993$/m);
  assert.match(
    await box.ok(query, { isTerminal: true, NO_COLOR: '1' }),
    /│ 9007199254740993 │ a\\u001b\[2J\\tb │.*1 row\n$/s,
  );
});

test('any run of tokens is a statement or a placed error', () => {
  const words =
    `SELECT FROM WHERE TABLE ( ) ( ) , . * a \`b\` 'c' 1 2.5 => = - AS JOIN ON CASE WHEN THEN END CAST INT OVER
    ORDER BY NOT IN [ ] ' /* CREATE VIEW SCHEMA INTERVAL VALUES WITH UNION`.split(/\s+/);
  const property = fc.property(fc.array(fc.constantFrom(...words), { maxLength: 12 }), (tokens) => {
    try {
      assert.equal(parseStatement(`SELECT ${tokens.join(' ')}`).kind, 'query');
    } catch (error) {
      assert.ok(error instanceof MaprError && error.details.excerpt && error.details.hint, error);
    }
  });
  fc.assert(property, seeded(3000));
  assert.throws(() => parseStatement(`SELECT ${'('.repeat(5000)}1`), /levels of nesting/);
});
