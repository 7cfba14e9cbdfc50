import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { ROOT, sandbox } from '../support/sandbox.ts';

test("the tour runs to its end, and leaves the user's home alone", (t) => {
  const box = sandbox(t);
  const { status, stdout, stderr } = box.bash(`node '${ROOT}/bin/dev/tour.mjs'`);
  assert.deepEqual([status, stderr], [0, '']);
  assert.equal(stdout.match(/^\{"address":\{"city":".*"\},"name":".*"\}$/gm).length, 5);
  assert.equal(existsSync(box.home), false);
});

test('the import check refuses what breaks the layers', (t) => {
  const box = sandbox(t);
  box.file('commands/fine.ts', "import { a } from '../src/fs/a.ts';");
  box.file('src/store/up.ts', "import type { A } from '../tables/a.ts';");
  box.file('src/ojai/sideways.ts', "await import('../store/a.ts');");
  box.file('src/fs/prints.ts', 'console.log(1);');
  box.file('src/unplaced/a.ts', '');
  const { status, stdout } = box.bash(`node '${ROOT}/bin/dev/check-imports.mjs' .`);
  assert.equal(status, 1);
  assert.deepEqual(stdout.match(/^[^:\n]+/gm).sort(), [
    'src/fs/prints.ts',
    'src/ojai/sideways.ts',
    'src/store/up.ts',
    'src/unplaced/a.ts',
  ]);
});
