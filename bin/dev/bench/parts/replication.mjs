// Draining a queue against importing the same documents, and streams. Usage: main.mjs replication [changes]
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { idOf, writeCustomers } from '../documents.mjs';
import { size } from '../options.mjs';
import { asRatio, inSeconds, maprlite, medians, printHeading, printRow, run, scratchFolder } from '../processes.mjs';

const RUNS = 3;
const count = size ?? 100_000;
const folder = scratchFolder(() => inWest('gateway stop'));
const at = (name) => join(folder, name);
const line = (text) => maprlite(...text.split(' ').map((word) => word.replace(/^@/, `${folder}/`)));
const outputOf = (text, env) => String(run(line(text), { env, stdio: ['ignore', 'pipe', 'inherit'] }).stdout);
const inWest = (text) => outputOf(text, { ...process.env, MAPRLITE_HOME: at('west') });
process.env.MAPRLITE_HOME = at('home');

const IMPORT = 'import @customers.jsonl /apps/a';
const PRODUCE = 'stream produce /apps/s:t --file @customers.jsonl';
writeCustomers(at('customers.jsonl'), count);
const documents = readFileSync(at('customers.jsonl'), 'utf8').trimEnd().split('\n');
writeFileSync(
  at('inserts'),
  `begin\n${documents.map((json) => `insert /apps/a --value '${json}'\n`).join('')}commit\n`,
);
inWest('gateway ticket create -srccluster east -out @ticket');
const [gateway] = /127\.0\.0\.1:\d+/.exec(inWest('gateway start --listen 127.0.0.1:0'));

function newHome(...lines) {
  rmSync(at('home'), { recursive: true, force: true });
  for (const each of lines) run(line(each));
}

/** The command is timed on a fresh copy of the home that `lines` make. */
function fromHome(name, lines, timed) {
  newHome(...lines);
  cpSync(at('home'), at(name), { recursive: true });
  const before = () => {
    newHome();
    cpSync(at(name), at('home'), { recursive: true });
    run(['sync', '-f', folder]);
  };
  return { before, command: line(timed) };
}

const pairTo = (cluster) => `-path /apps/a -replica /mapr/${cluster}/apps/b`;
const pausedLink = (cluster) => [
  'create /apps/a',
  ...['autosetup', 'pause'].map((verb) => `table replica ${verb} ${pairTo(cluster)}`),
];
const inHome = (name, write) =>
  fromHome(name, ['cluster create dr', ...pausedLink('dr'), write], `table replica resume ${pairTo('dr')}`);
const throughGateway = {
  before() {
    if (inWest('ls /apps').includes('b')) inWest('table delete -path /apps/b');
    newHome(
      'gateway ticket import @ticket -dstcluster west',
      `gateway set -dstcluster west -gateways ${gateway}`,
      ...pausedLink('west'),
      IMPORT,
    );
  },
  command: line(`table replica resume ${pairTo('west')}`),
};

const importing = fromHome('empty', ['create /apps/a'], IMPORT);
const stream = ['stream create -path /apps/s'];
const replicated = () => outputOf('count /mapr/dr/apps/b');
const WORK = [
  ['import, with the changes queued', fromHome('paused', ['cluster create dr', ...pausedLink('dr')], IMPORT)],
  ['drain one import to another cluster', inHome('imported', IMPORT), replicated],
  ['drain single inserts to another cluster', inHome('inserted', 'shell --cmdfile @inserts'), replicated],
  ['drain one import through a gateway', throughGateway, () => inWest('count /apps/b')],
  ['produce', fromHome('stream', stream, PRODUCE)],
  ['consume', fromHome('topic', [...stream, PRODUCE], 'stream consume /apps/s:t')],
  ['sink', fromHome('sink', [...stream, PRODUCE], 'stream sink /apps/s:t /apps/a'), () => outputOf('count /apps/a')],
];

const cell = (json, n) => JSON.stringify({ row: idOf(n), family: 'f', qualifier: 'q', value: json });
writeFileSync(at('cells.jsonl'), documents.map(cell).join('\n'));
const BINARY = ['table create -path /apps/a', 'table cf create -path /apps/a -cfname f'];
const IMPORT_CELLS = 'import @cells.jsonl /apps/a';
const pausedCells = ['cluster create dr', ...BINARY, ...pausedLink('dr').slice(1), IMPORT_CELLS];
WORK.push([
  'drain one import of as many cells to another cluster',
  fromHome('cells', pausedCells, `table replica resume ${pairTo('dr')}`),
  () => JSON.parse(outputOf('table info -path /mapr/dr/apps/b --json')).data[0].totalrows,
  fromHome('binary', BINARY, IMPORT_CELLS),
]);

printHeading(`work on ${count} documents`, 'time', 'their import', 'ratio');
for (const [name, side, arrived, ownImport = importing] of WORK) {
  const [baseline, seconds] = medians(RUNS, [ownImport, side]);
  if (arrived && Number.parseInt(arrived(), 10) !== count) throw new Error(`${name}: not all arrived`);
  printRow(name, inSeconds(seconds), inSeconds(baseline), asRatio(seconds / baseline));
}
