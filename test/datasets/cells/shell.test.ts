import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { HBASE_SYNTAX } from '../../../commands/hbase/shell/syntax.ts';
import { VERBS } from '../../../commands/hbase/shell/verbs.ts';
import { MaprError } from '../../../src/base/errors.ts';
import { parseStatement } from '../../../src/query/ruby/parse.ts';
import { seeded } from '../../support/arbitraries.ts';
import { hbaseSandbox, later, NOW_MS, PEOPLE } from '../../support/hbase.ts';

test("every command's examples run", async (t) => {
  const box = hbaseSandbox(t);
  for (const [at, { name, examples }] of VERBS.entries()) {
    const lines = name === 'create' ? examples : [VERBS[0].examples[0], ...examples];
    await box.shell(lines.join('\n').replaceAll('/tmp/t', `/tmp/t${at}_`));
  }
});

test("results have HBase's layouts", async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  const printed = await box.shell(`t = get_table '/tmp/people'
    t.scan STARTROW => 'u2', ENDROW => 'u3', MAXLENGTH => 22; t.get 'u3', {COLUMN => 'job:', VERSIONS => 2}
    t.count 2; t.alter NAME => 'job', TTL => '3660', COMPRESSION => 'none'; t.desc; list '/tmp'; t.is_enabled`);
  assert.deepEqual(printed, [
    'Hbase::Table - /tmp/people',
    'ROW  COLUMN+CELL',
    ' u2 column=info:age, timestamp=10, value=9',
    ' u2 column=info:city, timestamp=20, value=Li',
    '1 row(s)',
    'COLUMN  CELL',
    ' job:role timestamp=20, value=cook',
    ' job:role timestamp=10, value=pilot',
    '2 row(s)',
    'Current count: 2, row: u2',
    '3 row(s)',
    ...['Updating all regions with the new schema...', '1/1 regions updated.', 'Done.', '0 row(s)'],
    ...['Table /tmp/people is ENABLED', '/tmp/people', 'COLUMN FAMILIES DESCRIPTION'],
    "{NAME => 'info', BLOOMFILTER => 'ROW', VERSIONS => '1', IN_MEMORY => 'false', TTL => 'FOREVER', COMPRESSION => 'LZ4', MIN_VERSIONS => '0', BLOCKSIZE => '65536'}",
    "{NAME => 'job', BLOOMFILTER => 'ROW', VERSIONS => '3', IN_MEMORY => 'false', TTL => '3660 SECONDS (1 HOUR 1 MINUTE)', COMPRESSION => 'NONE', MIN_VERSIONS => '0', BLOCKSIZE => '65536'}",
    ...['2 row(s)', 'TABLE', '/tmp/people', '1 row(s)', 'true', '0 row(s)'],
  ]);
  const wrapped = await box.shell(
    `put '/tmp/people', '${'k'.repeat(30)}', 'info', '${'v'.repeat(50)}', 1; scan '/tmp/people', LIMIT => 1`,
    { isTerminal: true },
  );
  assert.deepEqual(wrapped.slice(1, 4), [
    `${'ROW'.padEnd(27)}COLUMN+CELL`,
    ` ${'k'.repeat(25)} column=info:, timestamp=1, value=${'v'.repeat(40)}`,
    ` ${'kkkkk'.padEnd(25)} ${'v'.repeat(10)}`,
  ]);
  const json = await box.ok('maprlite hbase --json', { stdin: "get '/tmp/people', 'u2', 'info:city'" });
  assert.deepEqual(JSON.parse(json).data, [{ row: 'u2', column: 'info:city', timestamp: '20', value: 'Lima' }]);
});

test("literals, comments and continued lines follow Ruby's rules", async (t) => {
  const cells = await hbaseSandbox(t).cells(String.raw`
    name = '/tmp/t' # it's a comment; put 'x'
    create(name, {'NAME' => 'f'}) ;; t = get_table name
    t.put 'a', 'f:q', '\x01\\\'#;'
    t.put 'b',
      'f:q:r', "\xe1é\003\t\"\u00e9"
    t.put 9007199254740993, 'f', \
      -1_000
    t.put 'c', 'f:q', 'two
lines'
    t.put 'd', 'f:q', 1.50; t.put 'e', 'f:q', 010
    t.scan({ LIMIT => nil,
    })`);
  assert.deepEqual(cells, [
    '9007199254740993 f:=-1000',
    String.raw`a f:q=\x5Cx01\x5C'#;`,
    String.raw`b f:q:r=\xE1\xC3\xA9\x03\x09"\xC3\xA9`,
    String.raw`c f:q=two\x0Alines`,
    'd f:q=1.5',
    'e f:q=8',
  ]);
});

test('any bytes survive a double-quoted string, and any text is parsed or refused in words', () => {
  const parse = (text) => parseStatement(text, new Map(), (name) => name);
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const escaped = Buffer.from(bytes).toString('hex').replace(/../g, '\\x$&');
      assert.equal(parse(`put "${escaped}"`).source.args[0].bytes, Buffer.from(bytes).toString('latin1'));
    }),
    seeded(100),
  );
  const pieces = fc.constantFrom(...'\'"\\#;,.()[]{}= \né😀', '=>', 'scan ', 'A', 'x', '0', '\\u', 'nil', 'do', 'end');
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 14 }), (parts) => {
      const text = parts.join('');
      assert.equal(
        HBASE_SYNTAX.spansOf(text)
          .map((span) => span.text)
          .join(''),
        text,
      );
      try {
        parse(text);
      } catch (error) {
        assert.ok(error instanceof MaprError && error.details.excerpt.offset <= text.length, error);
      }
    }),
    seeded(2000),
  );
});

test('a failure is reported with its place, and ends the run only with -n', async (t) => {
  const box = hbaseSandbox(t);
  const stdin = "exists '/tmp/a'; scan '/tmp/a'\nexists '/tmp/b'";
  const lenient = await box.attempt('hbase shell', { stdin });
  assert.equal(lenient.status, 0);
  assert.match(
    lenient.stdout,
    /\n\nERROR: Unknown table \/tmp\/a!\n\nHere is some help.*\nscan TABLE[\s\S]*\/tmp\/b does not/,
  );
  const strict = await box.refuses(stdin, /^at stdin:1$/m);
  assert.doesNotMatch(strict.stdout, /\/tmp\/b/);

  const file = box.file('setup.rb', "\ufefft = create '/tmp/a', 'f'\r\n");
  assert.match(await box.ok(`hbase shell ${file}`, { stdin: 't.exists\nexit\nt.drop' }), /a does exist\n0 row.*\n$/);
  assert.equal(await box.ok(`maprlite hbase shell ${box.file('end.rb', 'exit')}`, { stdin: 'list' }), '');
});

test('bad commands are refused, and change nothing', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  await box.ok('maprlite create /tmp/json');
  const before = await box.versions('/tmp/people');
  const cases = [
    ["t.put 'r', 'nope:q', 'v'", /Unknown column family! Valid column names: info:\*, job:\*/],
    ["t.put 'r', 'info:q'", /the value is missing/],
    ["t.put 'r', 'info:q', 'v', 1, 2", /too many[\s\S]*stdin:2:30/],
    ["t.put '', 'info:q', 'v'", /row key is empty/],
    [`t.put '${'k'.repeat(65_537)}', 'info:q', 'v'`, /limit of 64 KB/],
    ["t.put 'r', 'info:q', 'v', -1", /from 0 up/],
    ["t.put 'r', 'info:q', 9223372036854775808", /64 bits/],
    [`t.put 'r', 'info:q', "#{x}"`, /cannot hold Ruby/],
    ["t.put 'r', 'info:q', 'v", /never closed/],
    ["t.incr 'u1', 'info:age'", /Attempted to increment field that isn't 64 bits wide/],
    ["t.deleteall ROWPREFIXFILTER => ''", /prefix is empty/],
    ['t.scan LIMT => 1', /did you mean LIMIT/],
    ["t.scan RAW => true, COLUMNS => 'job'", /raw scan/],
    [`t.scan ${'['.repeat(100_000)}`, /nest at most/],
    ['t.truncate if false', /undefined variable/],
    ["t.alter 'extra', {NAME => 'nope', METHOD => 'delete'}", /No such column family/],
    ["t.alter({'delete' => 'job'}, {'delete' => 'info'})", /at least one column family/],
    ['t.drop', /Table \/tmp\/people is enabled\. Disable it first\./],
    ["alter '/tmp/x', 'f'", /Can't find a table: \/tmp\/x/],
    ["create '/tmp/x'", /at least one column family/],
    [`create '/tmp/x', ${Array.from({ length: 65 }, (_, at) => `'f${at}'`)}`, /at most 64/],
    ["disable '/tmp/x'", /Table \/tmp\/x does not exist\./],
    ["scan '/tmp/json'", /JSON table/],
  ];
  for (const [line, pattern] of cases) await box.refuses(`t = get_table '/tmp/people'\n${line}`, pattern);
  const blocks = "if false\n truncate '/tmp/people'\nend\nfor i in 1..0 do\n truncate '/tmp/people'\nend\nlist '/tmp'";
  assert.match(await box.ok('hbase shell', { stdin: blocks }), /command "if"[\s\S]*command "for"[\s\S]*^TABLE$/m);
  assert.deepEqual(await box.versions('/tmp/people'), before);
  assert.equal((await box.data('maprcli table cf list -path /tmp/people')).length, 2);
});

test('deletes take the versions that they name, and RAW shows their markers', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(`${PEOPLE}
    t.put 'u1', 'info:next', 'x', ${NOW_MS + 1000}; t.deleteall 'u1'
    t.delete 'u3', 'job:role'; t.deleteall 'u2', 'info', 10`);
  const left = [`u1 info:next@${NOW_MS + 1000}=x`, 'u2 info:city@20=Lima', 'u3 job:role@10=pilot'];
  assert.deepEqual(await box.versions('/tmp/people'), left);
  assert.deepEqual(await box.cells("scan '/tmp/people', RAW => true, STARTROW => 'u2'"), [
    ...['u2 info:=DeleteFamily', 'u2 info:city=Lima', 'u3 job:role=Delete', 'u3 job:role=pilot'],
  ]);
  assert.deepEqual(await box.cells("deleteall '/tmp/people', {ROWPREFIXFILTER => 'u'}; scan '/tmp/people'"), [
    'u1 info:next=x',
  ]);
});

test('cells expire by their timestamp, and tick frees them', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(`t = create '/tmp/t', {NAME => 'f', TTL => 60}, {NAME => 'g', TTL => 60, VERSIONS => 3, MIN_VERSIONS => 1}
    t.put 'a', 'f:q', 'family'; t.put 'b', 'f:q', 'own', {TTL => 5000}; t.put 'c', 'g:q', 'old'; t.put 'c', 'g:q', 'new'`);
  const scan = (seconds) => box.cells("scan '/tmp/t', VERSIONS => 9", later(seconds));
  assert.deepEqual(await scan(4), ['a f:q=family', 'b f:q=own', 'c g:q=new', 'c g:q=old']);
  assert.deepEqual(await scan(59), ['a f:q=family', 'c g:q=new', 'c g:q=old']);
  assert.deepEqual(await scan(61), ['c g:q=new']);
  assert.match(await box.ok('maprlite tick', later(61)), /removed 3 expired cells/);
  assert.equal((await box.data('maprcli table info -path /tmp/t'))[0].totalrows, 1);
  await box.isSound();
});

test('counters are exact, and lose nothing between processes', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell("t = create '/tmp/t', 'f'; t.incr 'big', 'f:n', 9223372036854775807");
  await box.refuses("incr '/tmp/t', 'big', 'f:n'", /pass 64 bits/);
  const file = box.file('more.rb', "incr '/tmp/t', 'r', 'f:n', 2; append '/tmp/t', 'r', 'f:s', 'x'\n".repeat(10));
  const ended = await Promise.all([1, 2, 3].map(() => box.start('hbase', '-n', file).ended));
  assert.deepEqual(
    ended.map(({ status }) => status),
    [0, 0, 0],
  );
  assert.deepEqual(await box.cells("scan '/tmp/t', COLUMNS => ['f:n:toLong', 'f:s']"), [
    ...['big f:n=9223372036854775807', 'r f:n=60', `r f:s=${'x'.repeat(30)}`],
  ]);
});

test('names without a slash go through the mappings', async (t) => {
  const box = hbaseSandbox(t);
  await box.ok('maprcli config save -values {"hbase.table.namespace.mappings":"*:/apps,b:/tmp/,c:/tmp/other"}');
  await box.shell("create 'a', 'f'; create 'b', 'f'; create 'c', 'f'");
  const listed = await box.shell("list; list '[ab]'; list '/apps'; list '/tmp/o.*'; list '/tmp/*'");
  assert.deepEqual(
    listed.filter((line) => !/TABLE|row/.test(line)),
    ['a', 'b', 'c', 'a', 'b', '/apps/a', '/tmp/other', '/tmp/b', '/tmp/other'],
  );
});

test('exit takes a status', async (t) => {
  const box = hbaseSandbox(t);
  for (const line of ['hbase shell', 'hbase shell -n']) {
    const statusOf = async (stdin) => (await box.attempt(line, { stdin })).status;
    assert.deepEqual([await statusOf('exit 0\nnonsense'), await statusOf('exit 3'), await statusOf('quit')], [0, 1, 0]);
  }
});
