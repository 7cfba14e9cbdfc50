import assert from 'node:assert/strict';
import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { sandbox, until } from '../../support/sandbox.ts';

test('kill -9 in the middle of -put leaves the old file, which readers see all along', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop mfs -setcompression off /tmp');
  await box.ok('hadoop fs -put - /tmp/f', { stdin: 'old' });
  // Sparse, and far too long to finish before the kill.
  const source = box.file('huge', '');
  truncateSync(source, 2 ** 33);
  const log = join(box.home, 'clusters/my.cluster.com/volumes/1.db-wal');
  const { child, ended } = box.start('fs', '-put', '-f', source, '/tmp/f');
  await until(() => statSync(log, { throwIfNoEntry: false })?.size > 2 ** 22);
  assert.equal(await box.ok('hadoop fs -cat /tmp/f'), 'old');
  child.kill('SIGKILL');
  assert.equal((await ended).signal, 'SIGKILL');
  assert.equal(await box.ok('hadoop fs -cat /tmp/f'), 'old');
  assert.equal(await box.ok('hadoop fs -du /tmp'), '3  3  /tmp/f\n');
});
