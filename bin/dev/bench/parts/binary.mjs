// Times the HBase shell on a binary table of five columns. Usage: npm run bench -- binary [rows]
import { appendFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { size } from '../options.mjs';
import {
  asRatio,
  BARE_NODE,
  inSeconds,
  linesOf,
  maprlite,
  medians,
  peakMegabytes,
  printHeading,
  printRow,
  run,
  scratchFolder,
  secondsOf,
} from '../processes.mjs';

const rowCount = size ?? 1_000_000;
const RUNS = { seek: 61, scan: 3 };
const CITIES = ['Oslo', 'Lima', 'Pune', 'Kyiv', 'Accra', 'Quito', 'Perth'];
const COLUMNS = 'HBASE_ROW_KEY,info:name,info:city,info:age,job:role,job:note';
const folder = scratchFolder();
process.env.MAPRLITE_HOME = join(folder, 'home');

const keyOf = (number) => `user${String(number).padStart(8, '0')}`;
const isRare = (number) => number % 10_000 === 7;

function script(line) {
  const file = join(folder, `${readdirSync(folder).length}.rb`);
  writeFileSync(file, line);
  return maprlite('hbase', 'shell', '-n', file);
}

/** Each table has a volume, and so a file, of its own. The keys come in scattered order. */
function load(name, count) {
  const file = join(folder, `${name}.tsv`);
  for (let start = 0; start < count; start += 10_000) {
    const lines = Array.from({ length: Math.min(10_000, count - start) }, (_, at) => {
      const number = ((start + at) * 15_485_863) % count;
      const role = isRare(number) ? 'astronaut' : `clerk ${number % 50}`;
      return `${keyOf(number)}\tname ${number}\t${CITIES[number % 7]}\t${number % 90}\t${role}\tjoined in week ${number % 52}\n`;
    });
    appendFileSync(file, lines.join(''));
  }
  run(maprlite('volume', 'create', '-name', name, '-path', `/${name}`));
  run(script(`create '/${name}/t', 'info', 'job'`));
  return secondsOf(maprlite('hbase', 'ImportTsv', `-Dimporttsv.columns=${COLUMNS}`, `/${name}/t`, `file://${file}`));
}

async function requireAnswer(command, wanted) {
  let last = '';
  for await (const line of linesOf(command)) last = line;
  if (Number.parseInt(last, 10) !== wanted) throw new Error(`expected ${wanted}, and got: ${last}`);
}

/** Steps through every cell of the largest volume, and tests its value. */
function bareLoop() {
  const volumes = join(folder, 'home/clusters/my.cluster.com/volumes');
  const files = readdirSync(volumes).map((name) => join(volumes, name));
  const [largest] = files.sort((a, b) => statSync(b).size - statSync(a).size);
  const source = `const db = require(process.argv[1])(process.argv[2], { readonly: true });
    const table = db.prepare("SELECT name FROM sqlite_schema WHERE name GLOB 'cells_*[0-9]'").pluck().get();
    const text = ['id', 'family', 'qualifier', 'value'].map((name) => 'CAST(' + name + ' AS TEXT)');
    let found = 0;
    for (const cell of db.prepare('SELECT ' + text + ', age FROM ' + table).raw().iterate()) if (cell[3] === 'astronaut') found++;
    console.log(found);`;
  return [process.execPath, '-e', source, createRequire(import.meta.url).resolve('better-sqlite3'), largest];
}

console.log(`ImportTsv of ${rowCount} rows: ${inSeconds(load('whole', rowCount))}`);
load('quarter', Math.ceil(rowCount / 4));

const middle = Math.floor(rowCount / 200) * 100;
const prefix = keyOf(middle).slice(0, -1);
const scan = (options, table = 'whole') => script(`scan '/${table}/t', ${options}`);
const seeks = [
  ['get', script(`get '/whole/t', '${keyOf(middle)}'`), 5],
  ['`ROWPREFIXFILTER`, 10 rows', scan(`ROWPREFIXFILTER => '${prefix}'`), 10],
  ['`PrefixFilter`, 10 rows', scan(`FILTER => "PrefixFilter('${prefix}')"`), 10],
  ['`STARTROW` and `STOPROW`, 10 rows', scan(`STARTROW => '${keyOf(middle)}', STOPROW => '${keyOf(middle + 10)}'`), 10],
  ['`FuzzyRowFilter`, 10 rows', scan(`FILTER => "FuzzyRowFilter('${prefix.slice(0, -1)}?7', '000000000010')"`), 10],
];
printHeading('seek', 'time', '`node -e 0`', 'ratio');
for (const [name, command, wanted] of seeks) {
  await requireAnswer(command, wanted);
  const [own, bare] = medians(RUNS.seek, [{ command }, { command: BARE_NODE }]);
  printRow(name, inSeconds(own), inSeconds(bare), asRatio(own / bare));
}

const putCount = Math.ceil(rowCount / 500);
const repeated = (lineOf) => Array.from({ length: putCount }, (_, at) => `${lineOf(keyOf(at))}\n`).join('');
const puts = script(repeated((key) => `put '/puts', '${key}', 'info:name', 'Ada'`));
const inserts = join(folder, 'inserts.txt');
writeFileSync(
  inserts,
  repeated((key) => `insert /inserts --value {"_id":"${key}","name":"Ada"}`),
);
for (const command of [script("create '/puts', 'info'"), maprlite('create', '/inserts')]) run(command);
const [putting, inserting] = medians(RUNS.scan, [
  { command: puts },
  { command: maprlite('shell', '--cmdfile', inserts) },
]);
await requireAnswer(script("scan '/puts'"), putCount);
printHeading('script', 'time', 'as many inserts in dbshell', 'ratio');
printRow(`${putCount} puts`, inSeconds(putting), inSeconds(inserting), asRatio(putting / inserting));

const filters = {
  ValueFilter: "ValueFilter(=, 'binary:astronaut')",
  SingleColumnValueFilter: "SingleColumnValueFilter('job', 'role', =, 'substring:ASTRO')",
  regexstring: "ValueFilter(=, 'regexstring:^astro.*t$')",
};
const rareCount = Math.floor((rowCount + 9992) / 10_000);
const scansOf = (table) => Object.values(filters).map((filter) => scan(`FILTER => "${filter}"`, table));
const [commands, smaller] = [scansOf('whole'), scansOf('quarter')];
for (const command of [bareLoop(), ...commands]) await requireAnswer(command, rareCount);
const [bare, ...times] = medians(
  RUNS.scan,
  [bareLoop(), ...commands].map((command) => ({ command })),
);
printHeading('full scan', 'time', 'bare loop', 'ratio', 'peak memory', 'with a quarter of the rows');
for (const [at, name] of Object.keys(filters).entries()) {
  const peaks = [commands[at], smaller[at]].map((command) => `${peakMegabytes(command)} MB`);
  printRow(`\`${name}\``, inSeconds(times[at]), inSeconds(bare), asRatio(times[at] / bare), ...peaks);
}
