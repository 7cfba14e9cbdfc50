import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HBASE } from '../../../commands/hbase/shell/language.ts';
import { Runner } from '../../../src/frontends/cli/runner.ts';
import { dialectOf } from '../../../src/frontends/shell/dialect.ts';
import { hbaseSandbox, PEOPLE } from '../../support/hbase.ts';
import { terminal, withoutTmux } from '../../support/terminal.ts';

test('Tab offers commands, tables, options, columns and filters', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  await box.ok('maprlite create /tmp/paperwork');
  const sink = { isTerminal: false, columns: 80, write() {} };
  const runner = new Runner({ env: box.processEnv, stdout: sink, stderr: sink, showStatus() {} }, {});
  t.after(() => runner.close());
  const dialect = dialectOf(runner, HBASE);
  assert.ok(await dialect.run("t = get_table '/tmp/people'"));
  const cases = [
    ['list; del', ['delete ', 'deleteall ']],
    ['t.ge', ['get ', 'get_counter ', 'get_splits ']],
    ["scan '/tmp/p", ["/tmp/people'"]],
    ["scan '/tmp/people', {\nst", ['STARTROW => ', 'STOPROW => ']],
    ["t.put 'r', '", ['info:', 'job:']],
    ["get '/tmp/people', 'r', 'job', 'info:c", ["info:city'"]],
    ["t.scan COLUMNS => ['info', 'j", ['job:']],
    [`t.scan FILTER => "PageFilter(1) AND Pre`, ['PrefixFilter(']],
    [`t.scan FILTER => "RowFilter(=, 'bin`, ['binary:', 'binaryprefix:']],
    ["get '/tmp/nope', 'r', '", []],
  ];
  for (const [typed, wanted] of cases) {
    const { candidates } = await dialect.complete(typed, '');
    assert.deepEqual(
      candidates.map(({ text, suffix }) => text + suffix),
      wanted,
      typed,
    );
  }
});

test('at a terminal, a file is followed by the prompt, with completion and history', {
  skip: withoutTmux,
}, async (t) => {
  const box = hbaseSandbox(t);
  box.file('setup.rb', "t = create '/tmp/t', 'f'\nt.put 'r', 'f:q', 'v', 7");
  const term = await terminal(t, box);
  term.enter('hbase shell setup.rb');
  await term.endsWith('hbase(main):003:0>');
  term.type('t.sc');
  term.press('Tab');
  await term.endsWith('hbase(main):003:0> t.scan');
  term.enter('LIMIT => 1,');
  await term.endsWith('hbase(main):003:1*');
  term.enter('VERSIONS => 2');
  await term.shows(/^ r {20}column=f:q, timestamp=7, value=v\n1 row.*\nhbase\(main\):004:0>$/m);
  term.press('Up');
  await term.endsWith('hbase(main):004:0> t.scan LIMIT => 1,', 'hbase(main):004:1* VERSIONS => 2');
  term.press('C-c');
  term.enter('exit');
  await term.endsWith('$');
});
