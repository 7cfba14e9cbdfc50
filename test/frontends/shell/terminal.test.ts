import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { SAMPLE, sandbox, until } from '../../support/sandbox.ts';
import { PROMPT, terminal, withoutTmux } from '../../support/terminal.ts';

function shellTest(name, body) {
  test(name, { skip: withoutTmux }, async (t) => {
    const box = sandbox(t);
    await box.ok(`maprlite import ${SAMPLE} /apps/customers`);
    const term = await terminal(t, box);
    await term.openShell();
    await body(term, box);
  });
}

shellTest('Emacs keys edit the line', async (term) => {
  term.type('one two three');
  const steps = [
    [['C-w'], 'one two'],
    [['C-a', 'C-y', 'Space'], 'three one two'],
    [['M-d'], 'three  two'],
    [['C-_'], 'three one two'],
    [['M-f', 'C-k'], 'three one'],
    [['C-t'], 'three oen'],
    [['M-b', 'C-d', 'C-b', 'BSpace'], 'thre en'],
    [['Home', 'M-u', 'C-f', 'DC'], 'THRE n'],
    [['C-e', 'M-t'], 'n THRE'],
    [['C-u', 'C-y', 'M-y'], ' two'],
    [['C-x', 'C-u'], 'n THRE'],
    [['C-u', 'x'], 'x'],
  ];
  for (const [keys, line] of steps) {
    term.press(...keys);
    await term.endsWith(`${PROMPT} ${line}`);
  }
  term.press('C-c');
  await term.endsWith(`${PROMPT} x^C`, PROMPT);
});

shellTest('history outlives the shell, and Ctrl-R searches it', async (term, box) => {
  for (const line of ['count /apps/customers', 'pwd', ' whoami']) term.enter(line);
  await term.endsWith('admin', PROMPT);
  term.press('C-d');
  await term.endsWith(PROMPT, '$');
  assert.equal(statSync(join(box.home, 'history')).mode & 0o777, 0o600);
  await term.openShell();
  term.press('Up');
  await term.endsWith(`${PROMPT} pwd`);
  term.press('Down', 'C-r');
  term.type('cust');
  await term.endsWith("(reverse-i-search)`cust': count /apps/customers");
  term.press('Enter');
  await term.endsWith(`${PROMPT} count /apps/customers`, '40', PROMPT);
});

shellTest('Tab completes a command, a path, a flag, an operator and a field', async (term) => {
  for (const part of ['cou', '/ap', 'cu', '--wh', '', '$eq', '{"address.c']) {
    term.type(part);
    term.press('Tab');
  }
  const line = `${PROMPT} count /apps/customers --where {"$eq":{"address.c`;
  await term.endsWith(line, 'address.city     address.country');
  term.press('Tab', 'Enter');
  term.enter('"東京"}}');
  await term.endsWith(`${line}ity":"東京"}}`, '2', PROMPT);
});

shellTest('input continues until its JSON closes, typed or pasted', async (term, box) => {
  term.enter("insert /apps/customers --value '{");
  await term.endsWith(`${PROMPT} insert /apps/customers --value '{`, '...');
  term.enter('"_id": "typed"}\'');
  await term.endsWith('Document with id: "typed" inserted.', PROMPT);

  const twoCommands = (id) => `insert /apps/customers --v {\n\t"_id": "${id}"\n}\ncount /apps/customers\n`;
  term.paste(twoCommands('bracketed'), '-p');
  await term.endsWith('... count /apps/customers', '...');
  assert.equal(await box.ok('maprlite count /apps/customers'), '41\n');
  term.press('Enter');
  await term.endsWith(`${PROMPT} count /apps/customers`, '42', PROMPT);
  term.paste(twoCommands('raw'));
  await term.endsWith(`${PROMPT} count /apps/customers`, '43', PROMPT);
});

shellTest('results are highlighted JSON or a table, and an error points at its character', async (term) => {
  term.enter('find /apps/customers --id c001 --f age');
  await term.endsWith('{"age":52}', '1 document(s) found.', PROMPT);
  assert.ok(term.screen('-e').includes('\x1b[36m"age"\x1b[39m:\x1b[33m52'));
  term.enter('view table');
  term.enter('find /apps/customers --id c025 --f _id,address');
  await term.shows(/│ address.city │ address.country │\n.*\n│ c025 │ 東京 {9}│ JP {14}│/);
  term.enter('count t --c {"$eq":{"名前":1,}}');
  await term.shows(/\n {2}count t --c \{"\$eq":\{"名前":1,\}\}\n {31}\^\nhint: /);
});

shellTest('a long result is paged', async (term) => {
  term.enter('find /apps/customers --f _id');
  await term.shows(/"c021"\}\n-- more --/);
  term.press('Enter');
  await term.shows(/"c022"\}\n-- more --/);
  term.press('Space');
  await term.endsWith('{"_id":"c040"}', '40 document(s) found.', PROMPT);
  term.enter('find /apps/customers --f _id');
  await term.shows(/"c021"\}\n-- more --/);
  term.press('q');
  await term.endsWith('{"_id":"c021"}', PROMPT);
});

shellTest('Ctrl-C cancels a query, and keeps the shell and its transaction', async (term, box) => {
  // Each of these takes the pattern a noticeable time, and all of them minutes.
  await box.table(
    '/apps/slow',
    Array.from({ length: 3000 }, (_, n) => ({ _id: `k${n}`, v: 'a'.repeat(2000) })),
  );
  term.enter('begin');
  term.enter('delete /apps/customers --id c001');
  term.enter('find /apps/slow --c {"$matches":{"v":"(.*a){999}\\\\Bb?$."}}');
  await term.shows(/Ctrl-C cancels/);
  term.press('C-c');
  await term.endsWith('error: the command was cancelled', 'maprdb admin:*>');
  term.press('C-d');
  await term.shows(/A transaction is open/);
  term.enter('commit');
  await term.shows(/commit again to keep/);
  term.enter('commit');
  await term.endsWith('Transaction committed.', PROMPT);
  assert.equal(await box.ok('maprlite count /apps/customers'), '39\n');
});

shellTest('a pasted commit does not run after a failure', async (term, box) => {
  term.paste('begin\ndelete /apps/customers --id c001\ndelet oops\ncommit', '-p');
  term.press('Enter');
  await term.endsWith('1 more line not run', 'maprdb admin:*>');
  term.paste('delet oops\ncommit\n');
  await term.endsWith('hint: commit again to keep the others, or rollback', 'maprdb admin:*>');
  term.enter('exit');
  await term.shows(/rolled back[\s\S]*\n\$$/);
  assert.equal(await box.ok('maprlite count /apps/customers'), '40\n');
});

shellTest('wide characters wrap, move and delete as one, also across a resize', async (term) => {
  term.type(`${'漢'.repeat(34)}e\u0301😀z`);
  await term.endsWith(`${PROMPT} ${'漢'.repeat(32)}`, '漢漢e\u0301😀z');
  term.press('Left', 'Left', 'BSpace');
  await term.endsWith('漢漢😀z');
  await term.hasCursorAt(4);
  term.tmux('resize-window', '-x', '40');
  await term.endsWith(`${PROMPT} ${'漢'.repeat(12)}`, '漢'.repeat(19), '漢漢漢😀z');
  assert.equal(term.screen().split('maprdb').length, 2);
  term.tmux('resize-window', '-x', '120');
  await term.endsWith(`${PROMPT} ${'漢'.repeat(34)}😀z`);
  await term.hasCursorAt(83);
  assert.deepEqual(
    term
      .screen('-S', '-')
      .split('\n')
      .map((line) => line.slice(0, 6)),
    ['$ mapr', 'maprli', 'help l', 'maprdb'],
  );
});

shellTest('control characters in stored text never reach the terminal', async (term, box) => {
  const hostile = '\x1b]2;owned\x07\x9b2J';
  await box.table('/apps/t', [{ _id: 'k', [`f1${hostile}`]: hostile, f2: 1 }]);
  for (const line of ['find /apps/t', 'find /apps/t --view table']) term.enter(line);
  term.type('find /apps/t --f f');
  term.press('Tab', 'Tab');
  await until(() => term.screen().split('\\u001b]2;owned').length > 6, term.screen);
  assert.doesNotMatch(term.tmux('display', '-p', '#{pane_title}'), /owned/);
});

shellTest('admin commands and programs run in it, and the terminal is left as it was found', async (term) => {
  term.enter('volume create -name shop -path /shop');
  term.enter('volume list -columns volumename');
  await term.shows(/│ shop +│/);
  term.enter('! echo asking; read answer; echo "got $answer"');
  await term.endsWith('asking');
  term.enter('this');
  await term.endsWith('got this', PROMPT);
  term.enter('!printf unended');
  await term.endsWith('unended', PROMPT);
  term.enter('exit');
  await term.endsWith(`${PROMPT} exit`, '$');
  term.enter('echo $? $(stty -a | grep -o -- ".icanon")');
  await term.endsWith('0 icanon', '$');
  assert.equal(term.tmux('display', '-p', '#{cursor_flag}'), '1\n');
});

test('import draws a progress bar on a terminal, and removes it', { skip: withoutTmux }, async (t) => {
  const box = sandbox(t);
  const term = await terminal(t, box);
  const log = join(box.folder, 'log');
  term.tmux('pipe-pane', `cat > '${log}'`);
  term.enter(`maprlite import ${box.file('in', '{"_id":"a"}')} /t`);
  await term.endsWith('Imported 1 document into /t.', '$');
  await until(() => /█{24} 100%/.test(box.bash('cat log').stdout));
  assert.doesNotMatch(term.screen(), /█/);
});

shellTest('quitting the pager or interrupting a program stops a script', async (term, box) => {
  const last = 'drop /apps/customers\n';
  await box.table(
    '/apps/long',
    Array.from({ length: 20_000 }, (_, n) => ({ _id: `k${n}` })),
  );
  box.file('paged', `find /apps/customers --f _id\nfind /apps/long\n${last}`);
  box.file('sleeps', `! echo asleep; exec sleep 600\n${last}`);
  term.enter('script paged');
  await term.shows(/-- more --/);
  term.press('q');
  await term.endsWith('error: the rest of the script was not run', PROMPT);
  term.enter('script sleeps');
  await term.endsWith('asleep');
  term.press('C-c');
  await term.shows(/the program was interrupted\nmaprdb admin:>$/);
  assert.equal(await box.ok('maprlite count /apps/customers'), '40\n');
});

shellTest('Tab in the middle of a word does not write its end twice', async (term) => {
  term.type('count /apps/customers --toid c003');
  term.press('C-a', 'M-f', 'M-f', 'C-f', 'C-f', 'C-f', 'Tab', 'Enter');
  await term.endsWith(`${PROMPT} count /apps/customers --toid c003`, '2', PROMPT);
});
