// What must work in a project that has installed the package. Each gets its folder and environment, as `{cwd, env}`.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packageFolder } from '../../launch.js';
import { run } from './run.mjs';

const SAMPLE = 'node_modules/maprlite/docs/examples/customers.jsonl';

async function prints(line, pattern, project) {
  assert.match(await run(['bash', '-e', '-o', 'pipefail', '-c', line], project), pattern, line);
}

/** V8's compiled code suits only the executable that made it. */
function noCompiledCode({ cwd }) {
  const files = readdirSync(join(cwd, 'node_modules/maprlite/dist'), { recursive: true });
  assert.deepEqual(
    files.filter((name) => name.endsWith('.cache')),
    [],
  );
}

async function mainJob(project) {
  await prints(
    `maprlite volume create -name shop -path /shop; maprlite import ${SAMPLE} /shop/c`,
    /40 documents/,
    project,
  );
  await prints('maprlite find /shop/c --id c001 --fields _id', /^\{"_id":"c001"\}$/m, project);
}

async function server(project) {
  const args = ['serve', '--port', '0', '--json', '--user', 'check:secret', '--duration', '120'];
  const child = spawn('maprlite', args, { ...project, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  try {
    const { value: readyLine } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    assert.ok(readyLine, 'it ended before it was ready');
    const headers = { authorization: `Basic ${btoa('check:secret')}` };
    const response = await fetch(`${JSON.parse(readyLine).admin}/rest/volume/info?name=shop`, { headers });
    assert.match(await response.text(), /"mountdir":"\/shop"/);
  } finally {
    child.kill();
  }
  assert.deepEqual(await ended, [0, null]);
}

/** The project has no types but those that the package brings. */
async function typedLibrary(project) {
  copyFileSync(new URL('consumer.mts', import.meta.url), join(project.cwd, 'consumer.mts'));
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: [] };
  writeFileSync(join(project.cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['consumer.mts'] }));
  await run([join(packageFolder, 'node_modules/.bin/tsc')], project);
  await prints('node consumer.mjs', /^total 42$/m, project);
  await prints(`node --input-type=commonjs -p "typeof require('maprlite').open"`, /^function$/m, project);
}

export const USES = {
  'no compiled code': noCompiledCode,
  'the main job': mainJob,
  SQL: (project) =>
    prints('maprlite sql "SELECT UPPER(_id) FROM dfs.\\`/shop/c\\` WHERE _id = \'c001\'"', /C001/, project),
  'compat names': (project) =>
    prints(
      'eval "$(maprlite env)"; maprcli volume list -columns n; hadoop fs -ls /shop',
      /shop.*\/shop\/c$/ms,
      project,
    ),
  'the server': server,
  'the typed library': typedLibrary,
};
