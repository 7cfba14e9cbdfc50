import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, sandbox } from '../../support/sandbox.ts';

async function withLongTable(t) {
  const box = sandbox(t);
  await box.table(
    '/t',
    Array.from({ length: 20_000 }, (_, n) => ({ _id: `k${n}`, pad: 'x'.repeat(100) })),
  );
  return box;
}

test('find prints JSON Lines and nothing else, and ends quietly at head', async (t) => {
  const box = await withLongTable(t);
  const { status, stdout, stderr } = box.bash('maprlite find /t --fields _id | head -n 2');
  assert.deepEqual({ status, stdout, stderr }, { status: 0, stdout: '{"_id":"k0"}\n{"_id":"k1"}\n', stderr: '' });
  assert.equal(box.bash('maprlite find /t | (sleep 0.3; wc -l)').stdout.trim(), '20000');
});

test('a script whose reader has gone still makes its writes', async (t) => {
  const box = await withLongTable(t);
  assert.equal(box.bash('mapr dbshell | head -n 1', 'find /t\ncreate /after\n').status, 0);
  assert.equal(await box.ok('maprlite exists /after'), 'true\n');
});

test('output that cannot be written is a failure', async (t) => {
  const box = await withLongTable(t);
  for (const line of [
    'maprlite export /t > /dev/full',
    'maprlite export /t /dev/full',
    'maprcli volume list -json > /dev/full',
  ]) {
    const { status, stderr } = box.bash(line);
    assert.equal(status, 1, line);
    assert.match(stderr, /^error: .*No space left on device\nhint: .*\n$/, line);
  }
});

test('commands feed each other through pipes', async (t) => {
  const box = await withLongTable(t);
  const { stdout, stderr } = box.bash(`
    maprlite export /t --gzip | maprlite import - /copy
    (hadoop fs -mkdir /made; echo text) | hadoop fs -put - /tmp/f
    mapr dbshell --cmdfile <(printf '%s\\n' 'cat /tmp/f' '! echo from the system' 'count /copy')`);
  assert.deepEqual([stdout, stderr], ['Imported 20000 documents into /copy.\ntext\nfrom the system\n20000\n', '']);
  assert.match(box.bash('mapr dbshell "! exit 3"').stderr, /ended with status 3/);
});

test('maprlite env puts the compat names on PATH, also through a link to the program', (t) => {
  const box = sandbox(t);
  symlinkSync(join(ROOT, 'bin/maprlite'), join(box.folder, 'linked'));
  const { stdout } = box.bash(
    `PATH='${process.env.PATH}'; eval "$(./linked env)"; command -v hadoop; maprcli volume list -columns n`,
  );
  assert.equal(stdout, `${ROOT}/bin/compat/hadoop\nvolumename         \nmapr.cluster.root  \n`);
});
