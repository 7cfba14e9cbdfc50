import assert from 'node:assert/strict';
import { test } from 'node:test';
import { registerFilter } from '../../../src/datasets/cells/filters/registry.ts';
import { run } from '../../../src/main.ts';
import { hbaseSandbox, PEOPLE } from '../../support/hbase.ts';

const scan = (filter, options = '', table = '/tmp/people') => `scan '${table}', ${options} FILTER => "${filter}"`;

/** The cells of PEOPLE, each known by its row and value. */
const U1 = 'u1=34 u1=Oslo u1=pilot';
const U2 = 'u2=9 u2=Lima';
const U3 = 'u3=cook';

const CASES = [
  ["PrefixFilter('u2')", U2],
  ["RowFilter(>, 'binary:u1')", `${U2} ${U3}`],
  ["RowFilter('<=', 'u1')", U1],
  ["InclusiveStopFilter('u2')", `${U3} ${U2}`, 'REVERSED => true,'],
  ["MultiRowRangeFilter('', true, 'u1', true, 'u2', false, '', false)", `${U1} ${U3}`],
  ["FuzzyRowFilter('?2', '10')", U2],
  ["FuzzyRowFilter('?3', '\\x01\\x00')", U3],
  ['RandomRowFilter(0)', ''],
  ['RandomRowFilter(1.0) AND PageFilter(1)', U1],
  ["FamilyFilter(!=, 'binaryprefix:in')", `u1=pilot ${U3}`],
  ["QualifierFilter(=, 'regexstring:(?i)^C')", 'u1=Oslo u2=Lima'],
  ["ValueFilter(=, 'substring:PIL')", 'u1=pilot u3=pilot'],
  ["ValueFilter(>, 'binary:34') AND PrefixColumnFilter('a')", 'u2=9'],
  ["MultipleColumnPrefixFilter('a', 'r')", `u1=34 u1=pilot u2=9 ${U3}`],
  ["ColumnRangeFilter('age', false, 'role', false)", 'u1=Oslo u2=Lima'],
  ["ColumnRangeFilter('city', '', false, true)", `u1=pilot ${U3}`],
  ['ColumnPaginationFilter(1, 1)', 'u1=Oslo u2=Lima'],
  ['ColumnCountGetFilter(2)', 'u1=34 u1=Oslo'],
  ['FirstKeyOnlyFilter() AND KeyOnlyFilter()', 'u1= u2= u3='],
  ["KeyOnlyFilter(TRUE) AND ValueFilter(=, 'binary:9')", 'u2=\\x00\\x00\\x00\\x01'],
  ["FirstKeyValueMatchingQualifier('city')", `u1=34 u1=Oslo ${U2} ${U3}`],
  ["TimeStampsFilter('10')", 'u1=34 u1=Oslo u2=9 u3=pilot'],
  ["SingleColumnValueFilter('job', 'role', =, 'binary:pilot')", `${U1} ${U2}`],
  [
    "SingleColumnValueFilter(=, 'binary:pilot', 'job', 'role', true, false)",
    `${U1} u3=cook u3=pilot`,
    'VERSIONS => 2,',
  ],
  ["SingleColumnValueFilter('job', 'role', =, 'null:')", U2],
  ["SingleColumnValueExcludeFilter('info', 'age', =, 'binary:9', true, true)", 'u2=Lima'],
  ["ColumnValueFilter('info', 'age', <, 'binary:5')", 'u1=34'],
  ["DependentColumnFilter('info', 'age', true)", 'u1=Oslo'],
  ["DependentColumnFilter('info', 'city', false, =, 'binary:Lima')", 'u2=Lima'],
  ["SKIP ValueFilter(!=, 'binary:Oslo')", `${U2} ${U3}`],
  ["WHILE RowFilter(!=, 'binary:u2')", U1],
  ["PrefixFilter('u3') OR PrefixFilter('u1') AND ColumnPrefixFilter('c')", `u1=Oslo ${U3}`],
  ["(PrefixFilter('u3')OR PrefixFilter('u1'))AND ColumnPrefixFilter('c')", 'u1=Oslo'],
];

test('each filter keeps what it should', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  for (const [filter, wanted, options] of CASES) {
    const cells = await box.cells(scan(filter, options));
    assert.equal(cells.map((cell) => cell.replace(/ .*=/, '=')).join(' '), wanted, filter);
  }
});

test('the long and bit comparators read bytes as numbers and bits', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(
    `t = create '/tmp/t', 'f'; t.incr 'low', 'f', -5; t.incr 'high', 'f', 300; t.put 'bits', 'f', "\\x06"`,
  );
  const cases = {
    ">, 'long:-6'": 'high low',
    "<, 'long:90'": 'low',
    "=, 'bitand:\\x02'": 'bits',
    "=, 'bitand:\\x01'": '',
    "=, 'bitxor:\\x06'": '',
    "=, 'bitor:\\x00'": 'bits',
    "NO_OP, 'binary:a'": '',
  };
  for (const [comparison, wanted] of Object.entries(cases)) {
    const cells = await box.cells(scan(`ValueFilter(${comparison})`, '', '/tmp/t'));
    assert.equal(cells.map((cell) => cell.split(' ')[0]).join(' '), wanted, comparison);
  }
});

test('a fault is pointed at, past escapes and wide characters', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  const cases = [
    ["PrefixFilter('é\\x00') ^and PageFilter(1)", /Incorrect Filter String/],
    ["^PrefixFiltr('a')", /Filter Name PrefixFiltr not supported[\s\S]*did you mean PrefixFilter/],
    ['PageFilter(1) OR ^(PageFilter(2)', /Mismatched parenthesis/],
    ['^PageFilter(1, 2)', /Incorrect filter string PageFilter\(1, 2\)/],
    ["RowFilter(=, ^'binry:a')", /unknown comparator/],
    ["RowFilter(<, ^'substring:a')", /EQUAL and NOT_EQUAL/],
    ["RowFilter(=, ^'regexstring:(')", /regular expression/],
    [`${'('.repeat(101)}^${'('.repeat(100_000)}`, /nest at most 100/],
  ];
  for (const [marked, pattern] of cases) {
    const { stderr } = await box.refuses(scan(marked.replace('^', '')), pattern);
    assert.equal(stderr.split('\n')[0], `at stdin:1:${scan(marked).indexOf('^') + 1}`);
    assert.match(stderr, /^ +\^$/m);
  }
});

test('a regular expression that would backtrack for ever ends', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(`t = create '/tmp/t', 'f'; t.put 'r', 'f:q', '${'a'.repeat(5000)}!'`);
  assert.deepEqual(await box.cells(scan("ValueFilter(=, 'regexstring:^(a+)+$')", '', '/tmp/t')), []);
});

test('a registered filter joins the language', async (t) => {
  const box = hbaseSandbox(t);
  const definition = {
    name: 'LengthFilter',
    usage: 'bytes',
    read(args) {
      const length = Number(args.wholeNumber(0));
      return () => ({ acceptsCell: ({ value }) => value.length === length });
    },
  };
  registerFilter(definition);
  assert.throws(() => registerFilter(definition), /already/);
  assert.ok((await box.shell('show_filters', { run })).includes('LengthFilter'));
  assert.deepEqual(await box.cells(`${PEOPLE}\n${scan("LengthFilter(4) AND PrefixFilter('u2')")}`, { run }), [
    'u2 info:city=Lima',
  ]);
});

test("a regular expression may use Java's names for classes of characters", async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(
    `t = create '/tmp/t', 'f'; t.put 'a', 'f:q', 'ab'; t.put 'b', 'f:q', '4]'; t.put 'c', 'f:q', 'p{Alpha}'`,
  );
  const rowsOf = async (pattern) =>
    (await box.cells(scan(`ValueFilter(=, 'regexstring:${pattern.replaceAll('\\', '\\\\')}')`, '', '/tmp/t')))
      .map((cell) => cell[0])
      .join('');
  assert.equal(await rowsOf(String.raw`^\p{Alpha}+$`), 'a');
  assert.equal(await rowsOf(String.raw`^\P{Alpha}`), 'b');
  assert.equal(await rowsOf(String.raw`^[]\p{Digit}]+$`), 'b');
  assert.equal(await rowsOf(String.raw`^[a4]\p{Punct}`), 'b');
  assert.equal(await rowsOf(String.raw`\\?p{Alpha}`), 'c');
});
