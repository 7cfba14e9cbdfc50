// expandaudit against a bare parse-and-print of the same log, and what auditing and metrics add to each operation.
import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { size } from '../options.mjs';
import {
  asRatio,
  inSeconds,
  maprlite,
  medians,
  peakMegabytes,
  printHeading,
  printRow,
  run,
  scratchFolder,
} from '../processes.mjs';

const RUNS = 3;
const FILES = 10_000;
const records = size ?? 1_000_000;
const operations = Math.ceil(records / 500);
const folder = scratchFolder();
process.env.MAPRLITE_HOME = join(folder, 'home');

const PARSE_AND_PRINT = `
  const fs = require('node:fs');
  const [input, output] = [fs.openSync(process.argv[1], 'r'), fs.openSync(process.argv[2], 'w')];
  const piece = Buffer.alloc(1 << 18);
  for (let rest = '', count; (count = fs.readSync(input, piece)) > 0; ) {
    const lines = (rest + piece.toString('utf8', 0, count)).split('\\n');
    rest = lines.pop();
    fs.writeSync(output, lines.map((line) => JSON.stringify(JSON.parse(line)) + '\\n').join(''));
  }`;

const type = (line) => run(maprlite(...line.split(' ')));
const printed = (line) =>
  run(maprlite(...line.split(' ')), { stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 2 ** 30 }).stdout.toString();

function script(name, lines) {
  const path = join(folder, name);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return maprlite('dbshell', '--cmdfile', path);
}

/** The records of real files being made. */
function realRecords() {
  type('audit data -enabled true');
  type('volume create -name shop -path /shop -auditenabled true -forceauditenable true -dataauditops --lookup');
  const paths = Array.from({ length: FILES }, (_, n) => `/shop/region-${n % 100}/orders-${n}.json`);
  run(
    script('make', [
      'begin',
      ...paths.slice(0, 100).map((path) => `fs -mkdir ${path.replace(/\/[^/]*$/, '')}`),
      `fs -touchz ${paths.join(' ')}`,
      'commit',
    ]),
  );
  return printed('fs -cat /var/mapr/local/*/audit/*/FSAudit*').trimEnd().split('\n').map(JSON.parse).slice(100);
}

/** A log in the cluster and a copy of it on disk, with the subject that `describe` gives each record. */
function logOf(name, made, describe) {
  const path = join(folder, name);
  const descriptor = openSync(path, 'w');
  for (let start = 0; start < records; start += 10_000) {
    const lines = Array.from({ length: Math.min(10_000, records - start) }, (_, at) => {
      const n = start + at;
      const file = made[(n * 7919) % made.length];
      const [operation, subject] = describe(n, file);
      const timestamp = { $date: new Date(Date.UTC(2024, 6, 25) + n * 50).toISOString() };
      return `${JSON.stringify({ timestamp, operation, uid: file.uid, ipAddress: `10.0.0.${n % 200}`, ...subject, volumeId: file.volumeId, status: 0 })}\n`;
    });
    writeSync(descriptor, lines.join(''));
  }
  closeSync(descriptor);
  type(`fs -mkdir -p /${name}/node1/audit`);
  type(`fs -put ${path} /${name}/node1/audit/FSAudit.log-2024-07-25-001.json`);
  return path;
}

const LOGS = {
  [`on ${FILES} files that exist`]: (n, { parentFid, childFid, childName }) =>
    [
      ['LOOKUP', { srcFid: parentFid, srcName: childName }],
      ['READ', { srcFid: childFid }],
      ['WRITE', { srcFid: childFid }],
      ['CREATE', { parentFid, childFid, childName }],
    ][n % 4],
  'each the deletion of another file': (n, { parentFid }) => {
    const ino = 2 * FILES + n;
    return [
      'DELETE',
      { parentFid, childFid: `${parentFid.split('.')[0]}.${ino + 15}.${2 * ino}`, childName: `part-${n}` },
    ];
  },
};

const made = realRecords();
printHeading(`expandaudit, ${records} records`, 'time', 'bare parse and print', 'ratio', 'peak memory');
for (const [at, [title, describe]] of Object.entries(LOGS).entries()) {
  const path = logOf(`log${at}`, made, describe);
  const line = `expandaudit -volumename shop -i /log${at} -o /tmp`;
  const command = maprlite(...line.split(' '));
  const said = printed(line);
  if (!said.endsWith(`.json: ${records} records\n`)) throw new Error(`not every record was expanded: ${said}`);
  const [ours, bare] = medians(RUNS, [
    { command },
    { command: [process.execPath, '-e', PARSE_AND_PRINT, path, join(folder, 'printed')] },
  ]);
  printRow(title, inSeconds(ours), inSeconds(bare), asRatio(ours / bare), `${peakMegabytes(command)} MB`);
}

const SETUPS = {
  'never turned on': ['volume create -name v -path /v'],
  'on for the cluster, off for the volume': [
    'audit cluster -enabled true',
    'audit data -enabled true',
    'volume create -name v -path /v',
  ],
  audited: ['audit data -enabled true', 'volume create -name v -path /v -auditenabled true -forceauditenable true'],
  'with metrics': ['volume create -name v -path /v -metricsenabled true'],
};
const work = script(
  'work',
  Array.from({ length: operations }, (_, n) =>
    n % 2 ? `findbyid /v/t --id k${n - 1}` : `insert /v/t --id k${n} --value {"n":${n}}`,
  ),
);
const sides = Object.values(SETUPS).map((lines, at) => {
  const before = () => {
    process.env.MAPRLITE_HOME = join(folder, `home${at}`);
  };
  before();
  for (const line of [...lines, 'create /v/t']) type(line);
  return { command: work, before };
});
const times = medians(2 * RUNS + 1, sides);
printHeading(`${operations} inserts and reads in one script`, 'µs each', 'ratio');
for (const [at, title] of Object.keys(SETUPS).entries()) {
  printRow(title, Math.round((times[at] * 1e6) / operations), asRatio(times[at] / times[0]));
}
