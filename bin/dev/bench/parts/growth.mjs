// What ten times as many snapshots, tables and volumes cost. Usage: npm run bench -- growth [fraction of the full size]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chosen, scaled } from '../options.mjs';
import {
  asRatio,
  counted,
  inSeconds,
  maprlite,
  outputOf,
  printHeading,
  printRow,
  run,
  scratchFolder,
  usageOf,
} from '../processes.mjs';
import { serve, stop, usageOfServer } from '../servers.mjs';

/** The server runs what is due once in this time. */
const IDLE_SECONDS = 15;
const folder = scratchFolder();
const line = (text) => maprlite(...text.split(' '));
const timed = (text) => usageOf(line(text));

/** Writes a file of the text that `textOf` gives for each number. */
function fileOf(count, textOf, heading = '') {
  const file = join(folder, 'input');
  writeFileSync(file, [heading, ...Array.from({ length: count }, (_, at) => textOf(at)), ''].join('\n'));
  return file;
}

const script = (count, textOf) => usageOf(maprlite('shell', '--cmdfile', fileOf(count, textOf)));

function requireListed(text, count) {
  const listed = new Set(outputOf(line(text)).match(/item\d+/g)).size;
  if (listed !== count) throw new Error(`${text}: expected ${count} names, and got ${listed}`);
}

async function idleServer() {
  const server = await serve();
  // The wait leaves out the work of starting.
  await sleep(2000);
  const before = usageOfServer(server);
  await sleep(IDLE_SECONDS * 1000);
  const { cpu, megabytes } = usageOfServer(server);
  await stop(server);
  return { cpu: cpu - before.cpu, megabytes };
}

/** Each case yields the name of a step and what that used. */
const CASES = [
  {
    name: 'snapshots',
    count: 20,
    *steps(count) {
      for (const text of ['volume create -name v -path /v', 'create /v/t']) run(line(text));
      const changeAndTake = (at) =>
        `insert /v/t --value {"_id":"d${at}"}\nvolume snapshot create -volume v -snapshotname item${at}`;
      yield ['take them, with a write before each', script(count, changeAndTake)];
      yield ['`volume snapshot list`', timed('volume snapshot list')];
      yield ['`fsck --snapshots`', timed('fsck --snapshots')];
      requireListed('volume snapshot list', count);
    },
  },
  {
    name: 'tables',
    count: 500,
    *steps(count) {
      run(line('volume create -name v -path /v'));
      yield ['create them in one volume', script(count, (at) => `create /v/item${at}`)];
      run(line('volume create -name copy -path /copy -type mirror -source v -mirrorthrottle false'));
      yield ['the first mirror run', timed('volume mirror start -name copy')];
      requireListed('fs -ls /copy', count);
    },
  },
  {
    name: 'volumes',
    count: 100,
    async *steps(count) {
      const file = fileOf(count, (at) => `  - { name: item${at}, path: /item${at} }`, 'volumes:');
      yield ['a first `apply`', usageOf(maprlite('apply', '-f', file))];
      yield ['`volume list`', timed('volume list')];
      yield ['`-du /`', timed('fs -du /')];
      yield [`a server, idle for ${IDLE_SECONDS} s`, await idleServer()];
      requireListed('fs -du /', count);
    },
  },
];

async function measure({ name, steps }, count) {
  process.env.MAPRLITE_HOME = join(folder, `${name}-${count}`);
  const usages = [];
  for await (const usage of steps(count)) usages.push(usage);
  return usages;
}

/** A time that is too short to measure has no ratio. */
const grown = (few, many) =>
  few === undefined ? ['', '', ''] : [inSeconds(few), inSeconds(many), few ? asRatio(many / few) : ''];

const wanted = chosen(CASES);
const COMPARED = ['with ten times as many', 'ratio'];
printHeading('of', 'work', 'time', ...COMPARED, 'CPU time', ...COMPARED, 'peak memory there');
for (const each of wanted) {
  const count = scaled(each.count);
  const [small, large] = [await measure(each, count), await measure(each, count * 10)];
  for (const [at, [step, few]] of small.entries()) {
    const [, many] = large[at];
    const times = ['seconds', 'cpu'].flatMap((key) => grown(few[key], many[key]));
    printRow(`${counted(count)} ${each.name}`, step, ...times, `${many.megabytes} MB`);
  }
}
