import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ABSENT_BANG_COMMANDS, ABSENT_COMMANDS, ABSENT_VERBS } from '../../src/core/absent.ts';
import { withCoverage } from '../../src/frontends/cli/coverage.ts';
import { ROOT, sandbox } from '../support/sandbox.ts';

test('the tables of docs/compatibility.md are up to date', () => {
  const page = readFileSync(join(ROOT, 'docs/compatibility.md'), 'utf8');
  assert.ok(page === withCoverage(page), 'run "npm run reference"');
  assert.ok(withCoverage(page.replace('`showmounts`, ', '')) === page && page.includes('`showmounts`, '));
});

test('each command that is listed as absent is refused as not supported, and a slip still gets a suggestion', async (t) => {
  const box = sandbox(t);
  for (const [tool, groups] of Object.entries(ABSENT_COMMANDS)) {
    for (const line of Object.entries(groups).flatMap(([group, names]) =>
      names.map((name) => `${group} ${name}`.trim()),
    ))
      await box.fails(`${tool} ${line} x`, new RegExp(`"${line}" is not supported`));
  }
  await box.fails('maprcli disk list -host a', /^ERROR \(95\) - .*"disk" is not supported/);
  assert.equal(JSON.parse((await box.attempt('maprcli Volume LINK create -json')).stdout).errors[0].id, 95);
  await box.fails('maprlite node heatmap', /"node heatmap" is not supported/);
  await box.fails(['maprlite', 'shell', 'fs -expunge'], /"fs -expunge" is not supported/);
  await box.fails('maprcli volume lst', /unknown command.*did you mean "?list/is);
  await box.fails('maprlite hadoop fs -ls /', /hadoop is a program of its own\nhint: leave it out/);
  await box.fails('hadoop disk', /unknown command/);

  for (const name of Object.values(ABSENT_VERBS).flat())
    await box.fails('hbase shell -n', new RegExp(`"${name}" is not supported`), { stdin: `${name} 't'` });
  for (const name of ABSENT_BANG_COMMANDS) await box.fails(['sqlline', '-e', `!${name}`], /is not supported/);
});
