import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runBlocks } from '../../support/markdown.ts';
import { linesOf, ROOT, sandbox } from '../../support/sandbox.ts';

const STRICT = {
  strict: true,
  exactOptionalPropertyTypes: true,
  noEmit: true,
  target: 'es2022',
  lib: ['es2022'],
  types: [],
};

test('the declarations need nothing else, and check paths and values', (t) => {
  const box = sandbox(t);
  // Copied, so that nothing in the checkout's node_modules can be found.
  for (const name of ['package.json', 'dist/types'])
    cpSync(join(ROOT, name), join(box.folder, 'node_modules/maprlite', name), { recursive: true });
  const spec = 'node_modules/@standard-schema/spec';
  cpSync(join(ROOT, spec), join(box.folder, spec), { recursive: true, dereference: true });
  const files = [
    box.file('consumer.mts', readFileSync(join(ROOT, 'test/frontends/library/consumer.mts'))),
    box.file(
      'consumer.cts',
      "import library = require('maprlite');\nlibrary.open().then(({ admin }) => admin.volume.list());",
    ),
  ];
  for (const [module, moduleResolution] of [
    ['nodenext', 'nodenext'],
    ['preserve', 'bundler'],
  ]) {
    const project = box.file(
      'tsconfig.json',
      JSON.stringify({ files, compilerOptions: { ...STRICT, module, moduleResolution } }),
    );
    const { status, stdout } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), ['-p', project], { encoding: 'utf8' });
    assert.equal(status, 0, stdout);
  }
});

test('the package exports these types', () => {
  const lists = readFileSync(join(ROOT, 'dist/types/index.d.cts'), 'utf8').match(/(?<=^export (type )?\{)[^}]+/gm);
  assert.equal(
    lists
      .join()
      .match(/[A-Z]\w+/g)
      .sort()
      .join(' '),
    'Admin AdminRow AdminRows BinaryTable Cell Changes Cluster Codec Condition ConsumeOptions Document ' +
      'FilterDefinition GetOptions Id Message Mutation NewMessage OpenOptions Position Producer Query Results Row ' +
      'ScanOptions ServeOptions Server Store Tagged Topic Transaction Value Where',
  );
});

test('the examples of docs/library.md are one program, which prints what its comments say', (t) => {
  const page = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
  const program = page.match(/(?<=^```ts\n).*?(?=^```$)/gms).join('');
  const { status, stdout, stderr } = runBlocks(t, `\`\`\`ts\n${program}\`\`\`\n`);
  assert.equal(status, 0, stderr);
  assert.deepEqual(linesOf(stdout), program.match(/(?<=\/\/ => ).*/g));
});
