// Runs what scripts call most, on the home that "prepare" makes of the working folder. With "trace", it reports the
// modules that each group of lines needs. With "cache", it stores V8's compiled code beside each chunk: only that of
// functions which have run, since more is slower to load.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { cacheEnding, compileChunk, FIRST_CHUNK, launch, linkChunks, linker, programFolder } from '../../launch.js';

const HBASE_SCRIPTS = {
  'fill.rb': "create '/b', 'f'; put '/b', 'r', 'f:q', 'v'",
  'read.rb': `get '/b', 'r'; scan '/b', FILTER => "PrefixFilter('r') AND FuzzyRowFilter('r', '0')"`,
};

const PREPARATION = [
  'hbase shell -n fill.rb',
  'maprlite create /t',
  'maprlite insert /t --id 1 --value {"a":1}',
  'maprlite index add -path /t -index a -indexedfields a',
];

const GROUPS = {
  volume: ['maprlite volume list', 'maprcli volume list -json', 'maprcli volume info -name mapr.cluster.root'],
  find: ['maprlite find /t --id 1', 'maprlite find /t --where {"$eq":{"a":1}}'],
  fs: ['hadoop fs -ls /', 'hadoop fs -test -e /t'],
  hbase: ['hbase shell -n read.rb', 'maprlite hbase shell -n read.rb'],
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
    // A cache is taken only under the flags that it was written with.
    setFlagsFromString('--sparkplug');
    for (const [name, script] of scripts) if (!caches.has(name)) caches.set(name, script.createCachedData());
    setFlagsFromString('--no-sparkplug');
  };
  // What V8 turned into machine code here, it would turn into machine code at every start.
  setFlagsFromString('--no-sparkplug');
  await runLines(Object.values(GROUPS).flat(), load);
  keepNew();
  // In the other chunks, that is the code which every use of a module runs.
  for (const file of readdirSync(programFolder)) {
    const ids = Object.keys(compileChunk(file.replace('.cjs', '')).runInThisContext()).filter((id) => /^m\d/.test(id));
    for (const id of ids) load(id);
  }
  keepNew();
  for (const [name, data] of caches) writeFileSync(join(programFolder, name + cacheEnding), data);
}

function prepare() {
  for (const [name, script] of Object.entries(HBASE_SCRIPTS)) writeFileSync(name, script);
  return runLines(PREPARATION, linkChunks());
}

// Each step has a process of its own, or V8 would count what an earlier one ran as needed.
const step = { prepare, trace, cache }[process.argv[2]];
process.env = { MAPRLITE_HOME: process.cwd(), MAPRLITE_DEBUG: '1' };
await step();
