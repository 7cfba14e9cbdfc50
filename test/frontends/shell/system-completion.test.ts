import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { escapeForBash, readSystemLine } from '../../../src/frontends/shell/completion/system-line.ts';
import { seeded } from '../../support/arbitraries.ts';
import { linesOf, sandbox, until } from '../../support/sandbox.ts';
import { terminal } from '../../support/terminal.ts';

const AWKWARD = `a b'c"d$(touch ran)\`touch ran\`!e*:f\\g;é`;

async function withShop(t) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.table('/shop/c', [{ _id: '1', age: 3, name: 'x' }]);
  await box.ok('maprlite index add -path /shop/c -index byAge -indexedfields age');
  await box.ok(['hadoop', 'fs', '-touchz', `/shop/${AWKWARD}`, "/shop/'q'", '/shop/line\nbreak']);
  return box;
}

const offers = (box, line, env) => box.lines(['maprlite', '__complete', 'fish', line], env);

test('Tab in a system shell offers commands, flags, choices, paths and names, under each of the names', async (t) => {
  const box = await withShop(t);
  await box.ok('maprlite cluster create dr');
  await box.ok('maprcli volume create -cluster dr -name spare');
  box.file('in put.csv', '');
  const cases = [
    ['maprlite volume un', 'unmount'],
    ['maprlite completion ', 'bash', 'zsh', 'fish'],
    ['/opt/bin/maprcli table cf e', 'edit'],
    ['maprcli fin'],
    ['hadoop fs -mk', '-mkdir'],
    ['mapr db', 'dbshell'],
    ['hbase sh', 'shell'],
    ['sqlline --outputformat=j', '--outputformat=json'],
    ['expandaudit -volumename s', 'shop'],
    ['maprlite find /shop/c --o', '--orderby', '--offset'],
    ['maprlite find /shop/c --fields age,n', 'age,name'],
    ['maprlite find /shop/c --where '],
    ['maprlite find "/shop"/c --index ', 'byAge'],
    ['maprcli volume info -name s', 'shop'],
    ['maprcli volume info -cluster dr -name s', 'spare'],
    ['hadoop fs -ls /sh', '/shop/'],
    ['hadoop fs -ls /shop/', "/shop/'q'", `/shop/${AWKWARD}`, '/shop/c'],
    ['hadoop fs -ls /nosuch/'],
    [`maprlite import ${box.folder}/in\\ `, `${box.folder}/in put.csv`],
  ];
  for (const [line, ...wanted] of cases) assert.deepEqual(await offers(box, line), wanted, line);
});

test('Tab creates no home, reports no fault, leaves no audit record and shows nothing that is closed', async (t) => {
  const box = sandbox(t);
  const isSilent = async (line, env) => {
    const { status, stdout, stderr } = await box.attempt(['maprlite', '__complete', 'bash', line], env);
    assert.deepEqual([status, stdout, stderr], [0, '', ''], line);
  };
  for (const line of ['hadoop fs -ls /', 'maprcli volume info -name ', 'maprlite find /t --index '])
    await isSilent(line);
  assert.deepEqual(await offers(box, 'maprlite vol'), ['volume']);
  assert.equal(existsSync(box.home), false);

  await box.ok('maprcli audit data -enabled true');
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.ok('hadoop fs -mkdir -p /shop/closed/inner');
  await box.ok('hadoop fs -chmod 700 /shop/closed');
  await box.ok('maprcli volume audit -name shop -enabled true -forceenable true');
  const records = () => box.ok('maprlite audit search --path /shop/closed');
  const before = await records();
  assert.deepEqual(await offers(box, 'hadoop fs -ls /shop/closed/'), ['/shop/closed/inner/']);
  await isSilent('hadoop fs -ls /shop/closed/', { MAPRLITE_USER: 'ana' });
  assert.equal(await records(), before);
  await box.ok('hadoop fs -ls /shop/closed');
  assert.notEqual(await records(), before);

  await isSilent('hadoop fs -ls /', { MAPRLITE_NOW: 'never' });
  box.file('home/clusters/my.cluster.com/catalog.db', 'damaged');
  await isSilent('hadoop fs -ls /');
});

test('bash reads escaped text back as it was, and so does the completer', (t) => {
  const text = fc.string({ unit: fc.constantFrom(...AWKWARD, '~', '#', '{', ',', '}', '&', '😀') });
  const cases = fc.sample(fc.tuple(text, fc.constantFrom('', "'", '"')), seeded(500));
  const words = cases.map(([each, quote]) => `x${quote}${escapeForBash(each, quote)}${quote}`);
  const wanted = cases.map(([each]) => `x${each}`);
  assert.deepEqual(linesOf(sandbox(t).bash('bash', `printf '%s\\n' ${words.join(' ')}`).stdout), wanted);
  assert.deepEqual(readSystemLine(words.join(' '), false).words, wanted);
});

const SHELLS = {
  bash: ['bash --norc', 'eval "$(maprlite completion bash)"'],
  zsh: ['zsh -f', 'eval "$(maprlite completion zsh)"'],
  fish: ['fish --no-config --private', 'maprlite completion fish | source'],
};

/** The keys, and the last word that the program then gets. */
const TYPED = [
  ['maprcli vol\tinfo -name=s\t', '-name=shop'],
  ['hadoop fs -ls /sh\ta\t', `/shop/${AWKWARD}`],
  ["hadoop fs -ls '/shop/a b\t", `/shop/${AWKWARD}`],
  ['hadoop fs -ls "/shop/a\t', `/shop/${AWKWARD}`],
  ["hadoop fs -ls /shop/\\'\t", "/shop/'q'"],
  ["hadoop fs -put '$\t", '$(touch ran)'],
  [`hadoop fs -put "'\t`, "'first'"],
];

for (const [shell, [start, load]] of Object.entries(SHELLS)) {
  const isMissing = ['tmux', shell].some((tool) => spawnSync('which', [tool]).status !== 0);
  const skip = isMissing && !process.env.CI && `it needs tmux and ${shell}`;
  test(`in a real ${shell}, Tab writes names so that they arrive whole, and runs none of them`, { skip }, async (t) => {
    const box = await withShop(t);
    for (const name of ['$(touch ran)', "'first'", 'got']) box.file(name, '');
    // These stand before the real ones on PATH, to show what the shell makes of the line.
    for (const name of ['hadoop', 'maprcli'])
      box.file(`spies/${name}`, '#!/bin/sh\nfor last; do :; done; printf "%s\\n" "$last" >> got');
    box.bash('chmod +x spies/*');
    const screen = await terminal(t, box, 160);
    screen.enter(`PATH=$PWD/spies:$PATH HOME=$PWD exec ${start}`);
    screen.enter(`${load}; echo loaded >> got`);
    const got = () => linesOf(readFileSync(join(box.folder, 'got'), 'utf8'));
    await until(() => got().length === 1, screen.screen);
    for (const [at, [keys, wanted]] of TYPED.entries()) {
      screen.enter(keys);
      await until(() => got().length === at + 2, screen.screen);
      assert.equal(got().at(-1), wanted, screen.screen());
    }
    assert.equal(existsSync(join(box.folder, 'ran')), false);
  });
}
