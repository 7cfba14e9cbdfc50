import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { chmodSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const NOW = { MAPRLITE_NOW: '2024-07-25T13:35:00Z', MAPRLITE_GROUPS: 'ops' };

test('-ls has the vendor layout, and prints paths as they were typed', async (t) => {
  const box = sandbox(t, NOW);
  await box.ok('hadoop fs -mkdir -p /d/sub/deep');
  await box.ok('hadoop fs -put - /d/a.txt', { stdin: 'hello\n' });
  await box.ok('hadoop fs -put - /d/big', { stdin: 'x'.repeat(1536), MAPRLITE_NOW: '2024-07-26T00:00:00Z' });
  await box.ok('maprlite create /d/t');
  assert.deepEqual(await box.lines('hadoop fs -ls /d'), [
    'Found 4 items',
    '-rwxr-xr-x   3 admin ops          6 2024-07-25 13:35 /d/a.txt',
    '-rwxr-xr-x   3 admin ops       1536 2024-07-26 00:00 /d/big',
    'drwxr-xr-x   - admin ops          1 2024-07-25 13:35 /d/sub',
    'tr--------   3 admin ops          0 2024-07-25 13:35 /d/t',
  ]);
  const paths = async (flags) => (await box.lines(`hadoop fs -ls -C ${flags}`)).join(' ');
  assert.equal(await paths('-R /d'), '/d/a.txt /d/big /d/sub /d/sub/deep /d/t');
  assert.equal(await paths('-S -r /d'), '/d/t /d/sub /d/a.txt /d/big');
  assert.equal(await paths('-t /d'), '/d/big /d/a.txt /d/sub /d/t');
  assert.equal(await paths('-d /?/{sub,[a-b]*}'), '/d/a.txt /d/big /d/sub');
  assert.equal(await paths('maprfs:///d/sub'), 'maprfs:///d/sub/deep');
  assert.match(await box.ok('hadoop fs -ls -h /d/big'), / 1\.5 K /);
  await box.ok('hadoop fs -mkdir notes');
  assert.equal(await paths(''), 'notes');
});

test('errors have the vendor form and status, and later arguments still run', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop fs -put - /tmp/f', { stdin: 'kept' });
  const cases = [
    ['-ls nosuch', "ls: `nosuch': No such file or directory"],
    ['-mkdir /x/y', "mkdir: `/x/y': No such file or directory"],
    ['-mkdir /tmp', "mkdir: `/tmp': File exists"],
    ['-mkdir -p /tmp/f/x', "mkdir: `/tmp/f': Is not a directory"],
    ['-put - /tmp/f', "put: `/tmp/f': File exists"],
    ['-put /no/such/file /tmp', "put: `/no/such/file': No such file or directory"],
    ['-cat /tmp', "cat: `/tmp': Is a directory"],
    ['-rm /tmp', "rm: `/tmp': Is a directory"],
  ];
  for (const [line, first] of cases) {
    const { status, stdout, stderr } = await box.attempt(`hadoop fs ${line}`);
    assert.deepEqual([status, stdout, stderr.split('\n')[0]], [1, '', first]);
  }
  assert.equal((await box.attempt('hadoop fs -ls -z')).status, 255);
  const { status, stdout } = await box.attempt('hadoop fs -cat /nosuch /tmp/f');
  assert.deepEqual([status, stdout], [1, 'kept']);
});

test('-put and -cat keep every byte', async (t) => {
  const box = sandbox(t);
  for (const size of [0, 1, 2 ** 18, 2 ** 20 + 1]) {
    const bytes = randomBytes(size);
    await box.ok(`hadoop fs -put -f ${box.file('blob', bytes)} /tmp`);
    assert.ok((await box.attempt('hadoop fs -cat /tmp/blob')).bytes.equals(bytes), `${size} bytes`);
  }
});

test('a folder is put whole, or not at all', async (t) => {
  const box = sandbox(t);
  const file = box.file('in/sub/ü b.txt', 'inner');
  box.file('in/a.txt', 'outer');
  chmodSync(file, 0o640);
  utimesSync(file, new Date('2020-01-02T03:04:00Z'), new Date('2020-01-02T03:04:00Z'));
  symlinkSync('..', join(box.folder, 'in/sub/loop'));
  await box.ok(`hadoop fs -put -p ${box.folder}/in /tmp`);
  assert.deepEqual(await box.lines('hadoop fs -ls -R -C /tmp/in'), [
    '/tmp/in/a.txt',
    '/tmp/in/sub',
    '/tmp/in/sub/ü b.txt',
  ]);
  assert.match(await box.ok('hadoop fs -ls /tmp/in/sub'), /^-rw-r----- .* 2020-01-02 03:04 /m);

  symlinkSync('nowhere', join(box.folder, 'in/z'));
  await box.fails(`hadoop fs -put ${box.folder}/in /apps`, /in\/z': No such file/);
  assert.equal(await box.ok('hadoop fs -ls /apps'), '');
});

test('-rm reports what it deleted, and -put never replaces a table', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop fs -mkdir -p /d/sub');
  await box.table('/d/t', [{ _id: 'k' }]);
  for (const name of ['part-0', 'part-1']) await box.ok(`hadoop fs -put - /d/${name}`);
  await box.fails('hadoop fs -put -f - /d/t', /File exists/);
  assert.deepEqual(await box.lines('hadoop fs -rm /d/part-*'), ['Deleted /d/part-0', 'Deleted /d/part-1']);
  assert.equal(await box.ok('hadoop fs -rm -f /d/part-*'), '');
  await box.fails('hadoop fs -rm -r /', /mounted there/);
  assert.equal(await box.ok('hadoop fs -rm -R -skipTrash /d'), 'Deleted /d\n');
  assert.equal(await box.ok('maprlite exists /d/t'), 'false\n');
});

test('control characters reach a pipe as they are, and a terminal spelled out', async (t) => {
  const box = sandbox(t, { NO_COLOR: '1' });
  const hostile = 'a\x1b[2Jb\x9bc\u202e';
  await box.ok(['hadoop', 'fs', '-put', '-', `/tmp/${hostile}`], { stdin: hostile });
  await box.table('/t', [{ _id: hostile, [hostile]: hostile }]);
  const lines = [
    'hadoop fs -ls /tmp',
    'hadoop fs -cat /tmp/*',
    'maprlite find /t',
    'maprlite find /t --view table',
    'maprlite find /t --yaml',
    'maprlite ls /tmp --json',
    ['maprlite', 'find', hostile],
  ];
  for (const line of lines) {
    const { stdout, stderr } = await box.attempt(line, { isTerminal: true });
    assert.match(stdout + stderr, /\[2Jb/, String(line));
    assert.doesNotMatch((stdout + stderr).replace(/[\n\t]/g, ''), /[\p{Cc}\u202e]/u, String(line));
  }
  assert.equal(await box.ok('hadoop fs -cat /tmp/*'), hostile);
});

test('-put expands patterns on both sides', async (t) => {
  const box = sandbox(t);
  for (const name of ['in/a.txt', 'in/b.txt', 'in/c.csv']) box.file(name, '');
  await box.ok('hadoop fs -mkdir -p /g/one /g/two');
  await box.ok(`hadoop fs -put ${box.folder}/i?/*.txt /g/o*`);
  assert.deepEqual(await box.lines('hadoop fs -ls -C /g/one'), ['/g/one/a.txt', '/g/one/b.txt']);
  await box.fails(`hadoop fs -put ${box.folder}/in/c.csv /g/*`, /Too many matches/);
});
