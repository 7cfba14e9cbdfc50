import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { commandFiles, indexOf } from '../../../bin/dev/command-index.mjs';
import { SMALL_BUNDLES } from '../../../bin/launch.js';
import { ROOT, sandbox } from '../../support/sandbox.ts';

/** Prints whether V8 was handed any compiled code. */
const WATCH_CACHES = `
  const vm = require('node:vm');
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      if (options.cachedData) console.error('cached');
    }
  };`;

test('compiled code is given only to the executable that made it', (t) => {
  const box = sandbox(t);
  const other = join(box.folder, 'node');
  copyFileSync(process.execPath, other);
  const words = ['--require', box.file('watch.cjs', WATCH_CACHES), join(ROOT, 'bin/maprlite'), 'volume', 'list'];
  const env = { ...box.processEnv, LD_LIBRARY_PATH: join(process.execPath, '../../lib') };
  const runOn = (node) => spawnSync(node, words, { env, encoding: 'utf8' });
  runOn(process.execPath);
  assert.match(runOn(process.execPath).stderr, /cached/);
  const { status, stdout, stderr } = runOn(other);
  assert.deepEqual([status, stderr], [0, '']);
  assert.match(stdout, /mapr\.cluster\.root/);
});

test('a small bundle knows the same commands under its words as the whole program', async (t) => {
  const box = sandbox(t);
  for (const { programs, starts } of Object.values(SMALL_BUNDLES)) {
    for (const start of starts) {
      // For a group, the error lists its commands.
      const line = `${programs.at(-1)} ${start}`;
      const [small, whole] = [box.bash(line), await box.attempt(line)];
      assert.deepEqual([small.status, small.stdout, small.stderr], [whole.status, whole.stdout, whole.stderr], line);
    }
  }
});

test('under MAPRLITE_DEBUG, a stack trace names the TypeScript source', (t) => {
  const box = sandbox(t);
  const bug = box.file('bug.cjs', "require('node:os').homedir = () => { throw new TypeError('a bug'); };");
  const { stderr } = box.bash(`MAPRLITE_HOME= XDG_DATA_HOME= node --require ${bug} ${ROOT}/bin/maprlite volume list`);
  assert.match(stderr, /TypeError: a bug\n.*\n.*src\/core\/settings\.ts:\d+:\d+/);
});

test('commands/index.ts lists each file that exports a command', async () => {
  const listed = readFileSync(join(ROOT, 'commands/index.ts'), 'utf8');
  assert.ok(listed === indexOf(await commandFiles()), 'run "npm run reference"');
});

for (const [state, addon] of [
  ['does not load', 'built for another Node'],
  ['is missing', undefined],
]) {
  test(`an addon that ${state} gets the advice to rebuild it`, (t) => {
    const box = sandbox(t);
    const copy = join(box.folder, 'package');
    for (const name of ['bin', 'dist', 'package.json']) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    mkdirSync(join(copy, 'node_modules'));
    for (const name of readdirSync(join(ROOT, 'node_modules')).filter((each) => !each.startsWith('better-sqlite3')))
      symlinkSync(join(ROOT, 'node_modules', name), join(copy, 'node_modules', name));
    if (addon) box.file('package/node_modules/better-sqlite3/build/Release/better_sqlite3.node', addon);
    const { status, stderr } = box.bash('MAPRLITE_DEBUG= package/bin/maprlite volume list');
    assert.equal(status, 1);
    assert.match(stderr, /^error: the SQLite addon is missing, or was not built for Node.*\nhint: .*"npm rebuild"/);
  });
}
