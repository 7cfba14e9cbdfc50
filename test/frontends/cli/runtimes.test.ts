import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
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
