import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { SQL_SYNTAX } from '../../../commands/sqlline/syntax.ts';
import { splitStatements } from '../../../src/query/sql/syntax/tokens.ts';
import { seeded } from '../../support/arbitraries.ts';
import { sqlbox } from '../../support/sql.ts';
import { terminal, withoutTmux } from '../../support/terminal.ts';

const QUERY = `SELECT * FROM (VALUES ('it''s <"', 2), (NULL, 10)) t(s, n)`;

test('sqlline has each layout, and its count of rows on standard error', async (t) => {
  const box = sqlbox(t);
  const [rule, head, first, second] = ['+---------+----+', '|    s    | n  |', `| it's <" | 2  |`, '| null    | 10 |'];
  const layouts = {
    '--headerInterval=1': [rule, head, rule, first, rule, head, rule, second, rule],
    '--showHeader=false --maxWidth=7 --nullValue=-': [`| it's `, '| -    '],
    '--outputformat=csv': ["'s','n'", `'it''s <"','2'`, "'null','10'"],
    '--outputformat=csv --csvDelimiter=; --csvQuoteCharacter=" --showHeader=false': [`"it's <""";"2"`, '"null";"10"'],
    '--outputformat=tsv': ['"s"\t"n"', `"it's <"""\t"2"`, '"null"\t"10"'],
    '--outputformat=json': ['{"resultset":[', `{"s":"it's <\\"","n":2},`, '{"s":null,"n":10}', ']}'],
    '--outputformat=vertical': [`s  it's <"`, 'n  2', '', 's  null', 'n  10', ''],
    '--outputformat=xmlattrs': [
      '<resultset>',
      `  <result s="it's &lt;&quot;" n="2"/>`,
      '  <result s="null" n="10"/>',
      '</resultset>',
    ],
  };
  for (const [flags, lines] of Object.entries(layouts)) {
    const { stdout, stderr } = await box.attempt(['sqlline', ...flags.split(' '), '-e', QUERY]);
    assert.equal(stdout, `${lines.join('\n')}\n`, flags);
    assert.match(stderr, /^2 rows selected \(\d+\.\d{3} seconds\)\n$/);
  }
  assert.equal(
    await box.ok(['maprlite', 'sqlline', '--outputformat=xmlelements', '-q', 'SELECT 1']),
    '<resultset>\n  <result>\n    <EXPR_x0024_0>1</EXPR_x0024_0>\n  </result>\n</resultset>\n',
  );
  await box.put({ 'many.csv': 'x\n'.repeat(4096) });
  const long = await box.ok(['sqlline', '--outputformat=json', '-e', 'SELECT * FROM dfs.tmp.`many.csv`']);
  assert.equal(JSON.parse(long).resultset.length, 4096);
});

test('a failure ends a file with status 2, and standard input goes on', async (t) => {
  const box = sqlbox(t);
  const script = 'SELECT 1 a; /* ; \n */ SELECT\n  nope(1);\n# a comment\nSELECT 3 c';
  const file = box.file('a.sql', Buffer.from(`\ufeff${script.replaceAll('\n', '\r\n')}`, 'utf16le'));
  const run = async (flags, stdin) => {
    const line = `sqlline --silent=true --outputformat=csv --showHeader=false ${flags}`;
    const { status, stdout, stderr } = await box.attempt(line, { stdin });
    assert.match(stderr, /^Error: VALIDATION ERROR: From line 2, column 3 .*nope.* \(state=,code=0\)\nat .*:3:3\n/);
    return [status, stdout];
  };
  assert.deepEqual(await run(`-f ${file}`), [2, "'1'\n"]);
  assert.deepEqual(await run(`--run=${file} --force=true`), [0, "'1'\n'3'\n"]);
  assert.deepEqual(await run('', script), [0, "'1'\n'3'\n"]);
  assert.deepEqual(await run('', `!run ${file}\nSELECT 4;\n!q\nSELECT 5;`), [0, "'1'\n'4'\n"]);
  assert.equal((await box.fails(`maprlite sql --file ${file}`, /a\.sql:3:3: VALIDATION/)).stdout, 'a\n1\n');
  await box.fails(['sqlline', '-e', 'SELECT 1 a; /* open'], /never closed/);
  await box.fails('sqlline -u jdbc:mysql:x', /does not start with jdbc:drill:/);
  await box.fails('sqlline --rowLimit=3', /not supported/);
});

test('the ! commands keep a connection, properties, a record and a history without passwords', async (t) => {
  const box = sqlbox(t);
  const record = join(box.folder, 'out.txt');
  const stdin = `!set csvDelimiter ;
    !outputformat csv
    !record ${record}
    SELECT USER u, CURRENT_SCHEMA s;
    !record
    !close
    !tables
    !connect jdbc:drill:zk=local;password=hunter2 bob hunter2
    !verbose
    USE nope;
    !list
    !history`;
  const line = ['sqlline', '-u', 'jdbc:drill:drillbit=localhost;schema=dfs.tmp', '-n', 'ann', '--silent=true'];
  const { stdout, stderr } = await box.attempt(line, { stdin });
  assert.equal(readFileSync(record, 'utf8'), "SELECT USER u, CURRENT_SCHEMA s;\n'u';'s'\n'ann';'dfs.tmp'\n!record\n");
  assert.match(stderr, /rights of admin.*No current connection.*\nSQL Query: USE nope;/s);
  assert.match(stdout, /open +jdbc:drill:zk=local;password=\*\*\*\n1\. !set csvDelimiter ;\n/);
  assert.doesNotMatch(stdout + stderr, /hunter2/);
});

test('SQL needs no quotes in dbshell, and keeps its workspace', async (t) => {
  const box = sqlbox(t);
  await box.table('/tmp/t', [{ _id: "it's" }]);
  const { stdout, stderr } = await box.script("sql USE dfs.tmp\nselect _id AS `a b` \\\n from t where _id <> '{'\nsql");
  assert.match(stdout, /\na b\nit's\n$/);
  assert.match(stderr, /stdin:4: standard input belongs to the shell/);
});

test('a script is cut a line at a time as it would be whole, and colouring loses nothing', () => {
  const piece = fc.constantFrom(...["'", '`', ';', '\n', '\n', ' ', 'a', '--', '/* ', ' */']);
  const property = fc.property(fc.array(piece, { maxLength: 25, size: 'max' }), (pieces) => {
    const text = pieces.join('');
    const cutter = SQL_SYNTAX.cutter();
    const cut = text.split('\n').flatMap((line, at) => cutter.addLine(line, at + 1));
    const { whole, rest } = splitStatements(text);
    assert.deepEqual(
      cut.map((each) => each.text.slice(0, -1)),
      whole,
    );
    assert.equal(cutter.unfinished() !== undefined, rest !== '');
    assert.equal(
      SQL_SYNTAX.spansOf(text)
        .map((span) => span.text)
        .join(''),
      text,
    );
  });
  fc.assert(property, seeded(1000));
});

test('at a terminal, sqlline completes paths, fields and commands, and has a history', {
  skip: withoutTmux,
}, async (t) => {
  const box = sqlbox(t);
  await box.table('/tmp/cafes', [{ _id: 'a', address: { city: 'Graz' } }]);
  const term = await terminal(t, box);
  const completes = async (typed, ending) => {
    term.type(typed);
    term.press('Tab');
    await term.endsWith(ending);
  };
  term.enter('sqlline -u jdbc:drill:schema=dfs.tmp');
  await term.endsWith('apache drill (dfs.tmp)>');
  await completes('!outp', 'apache drill (dfs.tmp)> !outputformat');
  term.enter('csv');
  const start = 'apache drill (dfs.tmp)> select';
  await completes('sele', start);
  await completes('_id from dfs.`/tmp/ca', `${start} _id from dfs.\`/tmp/cafes\``);
  term.enter('c');
  const later = '...> '.padStart(24);
  await completes('where c.ad', `${later}where c.address`);
  await completes('.c', `${later}where c.address.city`);
  // tmux would take a last semicolon for its own.
  term.enter(" = 'Graz'; ");
  await term.shows(/^'_id'\n'a'\n1 row selected.*\napache drill \(dfs.tmp\)>$/m);
  term.press('Up');
  await term.endsWith(`${later}where c.address.city = 'Graz';`);
  term.press('C-c');
  term.enter('!quit');
  await term.endsWith('$');
});
