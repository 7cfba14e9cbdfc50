import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, sandbox, until } from '../support/sandbox.ts';
import { terminal, withoutTmux } from '../support/terminal.ts';

const VOLUMES = 'clusters/my.cluster.com/volumes';

/** Its file is quick to store, and slow to copy out. The folder's name holds what a shell could misread. */
async function withLargeFile(t) {
  const box = sandbox(t);
  await box.ok('hadoop fs -mkdir /tmp/tree');
  await box.ok('hadoop mfs -setcompression zlib /tmp/tree');
  await box.ok('hadoop fs -put - /tmp/tree/large', { stdin: Array(8).fill(Buffer.alloc(2 ** 23, 'ab')) });
  const out = join(box.folder, "out \\n $(x) *\n'é");
  mkdirSync(out);
  return { ...box, out };
}

/** Sends a signal once `find` gives something, which is gone by the time that the command's output has ended. */
async function interrupt({ child, ended }, signal, find) {
  await until(() => find().length > 0, undefined, 1);
  child.kill(signal);
  assert.equal((await ended).signal, signal);
  assert.deepEqual(find(), []);
}

const filesBelow = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name !== 'tree');

test('no signal leaves a part of a download', async (t) => {
  const box = await withLargeFile(t);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'])
    await interrupt(box.start('fs', '-get', '/tmp/tree', box.out), signal, () => filesBelow(box.out));
});

test('an interrupted command leaves the file that it was to replace, and no draft', async (t) => {
  const box = await withLargeFile(t);
  const old = join(box.out, 'old');
  appendFileSync(old, 'as it was');
  const drafts = () => readdirSync(box.out).filter((name) => name !== 'old');
  await interrupt(box.start('fs', '-getmerge', '/tmp/tree', '/tmp/tree', old), 'SIGINT', drafts);
  assert.equal(readFileSync(old, 'utf8'), 'as it was');
});

test('an interrupted restore or query leaves no scratch folder', async (t) => {
  const box = sandbox(t);
  await box.table(
    '/apps/t',
    Array.from({ length: 2000 }, (_, n) => ({ _id: `d${n}`, n })),
  );
  const scratch = () => readdirSync(join(box.home, VOLUMES)).filter((name) => name.startsWith('scratch-'));
  await interrupt(box.start('volume', 'dump', 'restore', '-name', 'back', '-n', '-i'), 'SIGTERM', scratch);
  const slow = 'SELECT SUM(a.n * b.n + c.n) FROM dfs.`/apps/t` a, dfs.`/apps/t` b, dfs.`/apps/t` c';
  await interrupt(box.start('sql', slow), 'SIGINT', scratch);
});

test('a terminal that is closed during a download leaves no part of it', { skip: withoutTmux }, async (t) => {
  const box = await withLargeFile(t);
  const drafts = () => readdirSync(box.folder).filter((name) => name.endsWith('.partial'));
  const screen = await terminal(t, box);
  screen.tmux('new-session', '-d', '-s', 'spare');
  screen.tmux('new-session', '-d', '-s', 'closed', 'maprlite shell');
  screen.tmux('send-keys', '-t', 'closed', `fs -getmerge ${'/tmp/tree '.repeat(8)} merged`, 'Enter');
  await until(() => drafts().length > 0, undefined, 1);
  screen.tmux('kill-session', '-t', 'closed');
  await until(() => drafts().length === 0);
  assert.ok(!existsSync(join(box.folder, 'merged')));
});

test("a killed program's throwaway cluster is removed", (t) => {
  const box = sandbox(t);
  box.file(
    'program.mjs',
    `const { open } = await import(${JSON.stringify(join(ROOT, 'dist/index.mjs'))});
    await open();
    console.log((await import('node:fs')).readdirSync(process.env.TMPDIR).length);
    process.kill(process.pid, 'SIGTERM');`,
  );
  assert.equal(box.bash('mkdir tmp && TMPDIR=$PWD/tmp node program.mjs').stdout, '1\n');
  assert.deepEqual(readdirSync(join(box.folder, 'tmp')), []);
});

test('-moveFromLocal deletes nothing if the source gains a file while it is copied', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop mfs -setcompression zlib /tmp');
  box.file('source/large', randomBytes(2 ** 24).toString('hex'));
  const { ended } = box.start('fs', '-moveFromLocal', 'source', '/tmp');
  await until(() => statSync(join(box.home, VOLUMES, '1.db-wal'), { throwIfNoEntry: false })?.size > 0, undefined, 1);
  const late = box.file('source/late', 'not copied');
  const { status, stderr } = await ended;
  assert.equal(status, 1);
  assert.match(stderr, /late'?: it changed while it was copied/);
  assert.equal(readFileSync(late, 'utf8'), 'not copied');
});
