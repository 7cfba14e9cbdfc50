// Runs what scripts call most. With "trace", it reports the modules that each group of lines needs. With "cache", it
// stores V8's compiled code beside each chunk: only that of functions which have run, since more is slower to load.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileChunk, FIRST_CHUNK, launch, linkChunks, linker, programFolder } from '../../launch.js';

const PREPARATION = [
  'maprlite create /t',
  'maprlite insert /t --id 1 --value {"a":1}',
  'maprlite index add -path /t -index a -indexedfields a',
];

const GROUPS = {
  volume: ['maprlite volume list', 'maprcli volume list -json', 'maprcli volume info -name mapr.cluster.root'],
  find: ['maprlite find /t --id 1', 'maprlite find /t --where {"$eq":{"a":1}}'],
  fs: ['hadoop fs -ls /', 'hadoop fs -test -e /t'],
};

async function runLines(lines, load) {
  for (const line of lines) {
    const [name, ...words] = line.split(' ');
    process.argv = [process.execPath, name, ...words];
    process.exit = (status) => {
      if (status !== 0) throw new Error(`the program cannot run "${line}"`);
    };
    await launch(name, load);
  }
}

async function trace() {
  const definitions = compileChunk(FIRST_CHUNK).runInThisContext();
  const needs = {};
  for (const [group, lines] of Object.entries(GROUPS)) {
    needs[group] = [];
    const load = linker((id) => needs[group].push(id) && definitions[id]);
    await runLines(lines, load);
  }
  writeFileSync(3, JSON.stringify(needs));
}

async function cache() {
  const scripts = new Map();
  const load = linkChunks((name) => scripts.set(name, compileChunk(name)).get(name));
  const caches = new Map();
  const keepNew = () => {
    for (const [name, script] of scripts) if (!caches.has(name)) caches.set(name, script.createCachedData());
  };
  await runLines(Object.values(GROUPS).flat(), load);
  keepNew();
  // In the other chunks, that is the code which every use of a module runs.
  for (const file of readdirSync(programFolder)) {
    const ids = Object.keys(compileChunk(file.replace('.cjs', '')).runInThisContext()).filter((id) => /^m\d/.test(id));
    for (const id of ids) load(id);
  }
  keepNew();
  for (const [name, data] of caches) writeFileSync(join(programFolder, `${name}.cache`), data);
}

const step = { trace, cache }[process.argv[2]];
process.env = { MAPRLITE_HOME: mkdtempSync(join(tmpdir(), 'maprlite-build-')), MAPRLITE_DEBUG: '1' };
try {
  await runLines(PREPARATION, linkChunks());
  await step();
} finally {
  rmSync(process.env.MAPRLITE_HOME, { recursive: true });
}
