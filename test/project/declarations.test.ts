import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { COMMANDS } from '../../commands/index.ts';
import { exampleUnder } from '../../src/core/help.ts';
import { referencePage } from '../../src/frontends/cli/reference.ts';
import { ROOT, SAMPLE, sandbox } from '../support/sandbox.ts';

/** Only an example that starts programs, or that is meant for the system's shell, needs a process of its own. */
async function runExample(box, { only }, lines) {
  if (only === 'outside-shell')
    return box.bash(['set -e', ...lines.map((line) => exampleUnder('maprlite', line, COMMANDS))].join('\n'));
  if (lines.some((line) => line.startsWith('!'))) return box.bash('maprlite shell', lines.join('\n'));
  process.chdir(box.folder);
  try {
    return await box.attempt('maprlite shell', { stdin: lines.join('\n') });
  } finally {
    process.chdir(ROOT);
  }
}

for (const command of COMMANDS) {
  const name = command.words.join(' ');
  test(`${name}: help names every parameter, and the examples run`, async (t) => {
    const help = await sandbox(t).ok(['maprlite', 'shell', `help ${name}`]);
    for (const param of Object.keys(command.params)) assert.ok(help.includes(param), param);
    assert.ok(command.examples.length > 0, 'add an example');
    for (const lines of command.examples) {
      const box = sandbox(t);
      box.file('customers.jsonl', readFileSync(SAMPLE));
      const { status, stderr } = await runExample(box, command, lines);
      assert.deepEqual([status, stderr], [0, ''], `${lines.join('\n')}\n${stderr}`);
    }
  });
}

test('docs/commands.md is up to date', () => {
  assert.ok(readFileSync(join(ROOT, 'docs/commands.md'), 'utf8') === referencePage(), 'run "npm run reference"');
});
