import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { rowsForTerminal } from '../../../src/frontends/cli/output/tables.ts';
import { splitStatements } from '../../../src/frontends/shell/statement.ts';
import { mapJson, seeded, valueJson } from '../../support/arbitraries.ts';
import { linesOf, sandbox } from '../../support/sandbox.ts';

function wordsOf(text) {
  return splitStatements(text).statements[0].words.map((word) => word.text);
}

test('a line is cut into words as dbshell users write them', () => {
  const cases = [
    ['find  \'/a b\'\t--id "k_1" --f ""', ['find', '/a b', '--id', 'k_1', '--f', '']],
    ['--m {"$append":{"a":" x } "}} --id 1', ['--m', '{"$append":{"a":" x } "}}', '--id', '1']],
    ['--v \' { "n" : "the dogs\' bowls" } \' x', ['--v', ' { "n" : "the dogs\' bowls" } ', 'x']],
    ["--v '{\"n\":\"O'\\''Brien\"}'", ['--v', '{"n":"O\'Brien"}']],
    ['--v "{\\"a\\": \\"b c\\"}" x', ['--v', '{"a": "b c"}', 'x']],
    ['--v "{"a": "b c" }" x', ['--v', '{"a": "b c" }', 'x']],
    ['--where=\'{"a": 1}\' --f=a', ['--where', '{"a": 1}', '--f=a']],
    ['--f `a b`.c,"x.y".z --f "x.y".z', ['--f', '`a b`.c,"x.y".z', '--f', '"x.y".z']],
    ['find /t \\\n --limit 1', ['find', '/t', '--limit', '1']],
    ["!ls -l 'a", ['!', "ls -l 'a"]],
    ['--id "[abc" --v {}', ['--id', '[abc', '--v', '{}']],
    ['  // find /t', []],
    ['find //t ;', ['find', '//t', ';']],
  ];
  for (const [text, words] of cases) assert.deepEqual(wordsOf(text), words, text);
});

test('any JSON is one word, quoted or not, on one line or many', () => {
  const anyText = fc.string({ unit: fc.constantFrom(...'\'" \\{}[]a') }).map((text) => JSON.stringify(text));
  fc.assert(
    fc.property(
      mapJson(fc.oneof(valueJson(2), anyText)),
      fc.constantFrom('', "'"),
      fc.nat(2),
      (compact, quote, indent) => {
        const json = JSON.stringify(JSON.parse(compact), null, indent);
        const text = `insert --value ${quote}${json}${quote} --id k`;
        assert.deepEqual(wordsOf(text), ['insert', '--value', json, '--id', 'k']);
        assert.equal(splitStatements(text).isOpen, false);
        assert.equal(splitStatements(`insert --value ${quote}${json.slice(0, -1)}`).isOpen, true);
      },
    ),
    seeded(1000),
  );
});

test('a script prints no banner, goes on after a failure, and names its place', async (t) => {
  const box = sandbox(t);
  const { status, stdout, stderr } = await box.script(
    [
      'create t',
      "insert t --value '{",
      '  "_id": "a",',
      '  "n": 1 }\'',
      'find t --c {"$eq":{"n":1}',
      'fnd t',
      'find t --c {',
      ' "$gte":{"n":1}}',
      "find t --id 'a",
      'find t',
    ].join('\n'),
  );
  assert.equal(status, 1);
  assert.deepEqual(linesOf(stdout), [
    'Table /user/admin/t created.',
    'Document with id: "a" inserted.',
    '{"_id":"a","n":1}',
    '1 document(s) found.',
  ]);
  assert.deepEqual(
    linesOf(stderr).filter((line) => line.startsWith('error')),
    [
      'error: stdin:5:26: --where: expected "," or "}", but the text ends',
      'error: stdin:6:1: unknown command "fnd"',
      'error: stdin:8:3: --where: unknown operator "$gte"',
      'error: stdin:9:13: this quote is never closed',
    ],
  );
});

test('commands come from standard input, a file, an argument or another script, however they were saved', async (t) => {
  const box = sandbox(t);
  const text = 'cd /apps\r\npwd\r\nexit\r\npwd\r\n';
  for (const content of [text, `\ufeff${text}`, text.replaceAll('\n', ''), Buffer.from(`\ufeff${text}`, 'utf16le')]) {
    const file = box.file('commands', content);
    assert.equal(
      await box.ok('mapr dbshell', { stdin: [...Buffer.from(content)].map((byte) => Buffer.of(byte)) }),
      '/apps\n',
    );
    assert.equal(await box.ok(`mapr dbshell --cmdfile ${file}`), '/apps\n');
    assert.equal(await box.ok(['maprlite', 'shell', `script --file ${file}`]), '/apps\n');
  }
  await box.fails(`mapr dbshell --cmdfile ${box.file('loop', `script ${box.folder}/loop`)}`, /scripts nest at most/);
  await box.fails('mapr dbshell', /standard input belongs to the shell/, { stdin: 'import - /t\n' });
});

test('options last for the session, and admin commands work in it', async (t) => {
  const box = sandbox(t, { MAPRLITE_NOW: '2024-07-25T13:35:00Z' });
  const steps = [
    ['jsonoptions', '{"pretty":false, "withTags":true}'],
    ['jsonoptions --withtags false'],
    ['tableoptions --insertionorder true'],
    ['tableoptions', '{"insertionOrder":true}'],
    ['volume create -name v -path /v'],
    ['hadoop fs -mkdir /v/d'],
    ['cd /v/d'],
    ['create --t t', 'Table /v/d/t created.'],
    ['insert t --id 7 --v {"z":{"$numberInt":1},"a":2}', 'Document with id: "7" inserted.'],
    ['find ../d/t', '{"_id":"7","z":1,"a":2}', '1 document(s) found.'],
    ['findbyid t --id 7 --withTags --f z', '{"z":{"$numberInt":1}}', '1 document(s) found.'],
    ['view table'],
    ['find t --f a', '┌───┐', '│ a │', '├───┤', '│ 2 │', '└───┘', '1 document(s) found.'],
    ['list /v/*', '/v/d/t', '1 table(s) found.'],
    ['maprcli volume info -name v -columns p -noheader', '/v        '],
    ['whoami', 'admin'],
    ['date', 'Thu Jul 25 2024 13:35:00 GMT+0000 (Coordinated Universal Time)'],
    ['clear'],
    ['cd'],
    ['pwd', '/user/admin'],
    ['quit'],
  ];
  const { stdout, stderr } = await box.script(steps.map(([line]) => line).join('\n'));
  assert.equal(stderr, '');
  assert.deepEqual(
    linesOf(stdout),
    steps.flatMap(([, ...printed]) => printed),
  );
  assert.match((await box.script('debug on\ncount /v/d/t --c {}')).stderr, /^sql: SELECT count/m);
  await box.fails('maprlite indexscan /v/d/t --indexname i', /No such index/);
});

async function withAccounts(t) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name bank -path /bank');
  await box.table('/bank/accounts', [{ _id: 'a', sum: 10 }]);
  await box.table('/bank/log', []);
  await box.table('/other', []);
  const transfer = 'begin\nupdate /bank/accounts --id a --m {"$decrement":{"sum":3}}\ninsert /bank/log --id 1 --v {}\n';
  const state = async () =>
    [await box.ok('maprlite find /bank/accounts --f sum'), await box.ok('maprlite count /bank/log')].join('');
  return { box, transfer, state, untouched: await state() };
}

test('a transaction spans the tables of a volume, sees its own writes, and commits or rolls back whole', async (t) => {
  const { box, transfer, state, untouched } = await withAccounts(t);
  const rolledBack = await box.script(`${transfer}create /bank/new\ncount /bank/log\nrollback\nexists /bank/new`);
  assert.deepEqual(
    [rolledBack.status, ...linesOf(rolledBack.stdout).slice(-3)],
    [0, '1', 'Transaction rolled back.', 'false'],
  );
  assert.equal(await state(), untouched);
  assert.equal((await box.script(`${transfer}count /other\ncommit`)).status, 0);
  assert.equal(await state(), '{"sum":7}\n1\n');
});

test('in a script, a transaction that fails or never ends keeps nothing', async (t) => {
  const { box, transfer, state, untouched } = await withAccounts(t);
  const rest = '\ninsert /bank/log --id 2 --v {}\ncommit\n';
  const endings = [
    ['', /still open, and is rolled back/],
    ['exit\ncommit', /still open, and is rolled back/],
    [`insert /other --id 1 --v {}${rest}`, /stays within one volume/],
    [`update /bank/accounts --id a --m {"$set":{"sum":"x"}}${rest}`, /the transaction is rolled back/],
    [`insrt${rest}`, /the transaction is rolled back/],
    [`volume create -name x${rest}`, /cannot be changed inside a transaction/],
    [`begin${rest}`, /already open/],
    [`script ${box.file('inner', 'insrt')}${rest}`, /the transaction is rolled back/],
  ];
  for (const [ending, report] of endings) {
    await box.fails('mapr dbshell', report, { stdin: transfer + ending });
    assert.equal(await state(), untouched, ending);
  }
  await box.fails('mapr dbshell commit', /no transaction is open/);
});

test('a quoted value that reads like --json does not choose the format', async (t) => {
  const { script, table } = sandbox(t);
  await table('/apps/flags', [{ _id: '--yaml' }]);
  const { stdout } = await script("findbyid /apps/flags --id '--yaml'");
  assert.equal(linesOf(stdout)[0], '{"_id":"--yaml"}');
});

test('a wide terminal gets a long cell whole', () => {
  const theme = { chalk: { cyan: String }, widthOf: ({ length }) => length };
  const ace = 'u:ada|'.repeat(40);
  assert.deepEqual(rowsForTerminal([{ ace }], undefined, 300, theme), [`ace  ${ace}`]);
});
