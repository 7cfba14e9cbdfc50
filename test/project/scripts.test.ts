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
  box.file('commands/fine.ts', "import { a } from '../src/storage/files/a.ts';");
  box.file('src/storage/up.ts', "import type { A } from '../datasets/a.ts';");
  box.file('src/ojai/sideways.ts', "await import('../storage/a.ts');");
  box.file('src/formats/prints.ts', 'console.log(1);');
  box.file('src/unplaced/a.ts', '');
  box.file('commands/table/a.ts', "import '../volume/b.ts';");
  box.file('commands/volume/b.ts', "import '../table/c.ts';");
  const { status, stdout } = box.bash(`node '${ROOT}/bin/dev/check-imports.mjs' .`);
  assert.equal(status, 1);
  assert.deepEqual(stdout.match(/^[^:\n]+/gm).sort(), [
    'commands/table/a.ts',
    'commands/volume/b.ts',
    'src/formats/prints.ts',
    'src/ojai/sideways.ts',
    'src/storage/up.ts',
    'src/unplaced/a.ts',
  ]);
});
