// SQL on a JSON table, against DuckDB on the same documents as a file. Usage: npm run bench -- sql [documents]
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { idOf, writeCustomers } from '../documents.mjs';
import { size } from '../options.mjs';
import {
  asRatio,
  inSeconds,
  maprlite,
  medians,
  outputOf,
  peakMegabytes,
  printHeading,
  printRow,
  run,
  scratchFolder,
} from '../processes.mjs';

const count = size ?? 1_000_000;
const folder = scratchFolder();
const file = join(folder, 'customers.jsonl');
process.env.MAPRLITE_HOME = join(folder, 'home');

const DUCKDB = fileURLToPath(import.meta.resolve('@duckdb/node-api'));
const RUNS_QUERY = `require(${JSON.stringify(DUCKDB)}).DuckDBInstance.create(':memory:')
  .then((instance) => instance.connect())
  .then((connection) => connection.runAndReadAll(process.argv[1]))
  .then((result) => console.log(result.getRows().map((row) => row.join('\\t')).join('\\n')))`;

const TABLE = 'dfs.`/apps/customers`';
const sql = (query) => maprlite('sql', query);
const duckdb = (query) => [process.execPath, '-e', RUNS_QUERY, query];
const rowsOf = (command) => outputOf(command).trim().split('\n');

function compare(work, command, baselineName, baseline, runs, target) {
  const [own, other] = medians(runs, [{ command }, { command: baseline }]);
  const times = [inSeconds(own), baselineName, inSeconds(other), asRatio(own / other)];
  printRow(work, ...times, target ? `${target}x` : '', `${peakMegabytes(command)} MB`);
}

function grouping(work, queryOn, target) {
  const [own, other] = [sql(queryOn(TABLE)), duckdb(queryOn(`read_json('${file}')`))];
  const [found, expected] = [rowsOf(own).slice(1), rowsOf(other)].map((rows) => rows.flatMap((row) => row.split('\t')));
  // The last digits of an average depend on the order of adding.
  const isAlike = (cell, at) => cell === expected[at] || Math.abs(cell / expected[at] - 1) < 1e-9;
  if (found.length !== expected.length || !found.every(isAlike)) throw new Error(`the answers differ: ${work}`);
  compare(work, own, 'DuckDB on JSON Lines', other, 5, target);
}

function lookup(work, query, target) {
  if (rowsOf(sql(query)).length < 2) throw new Error(`nothing is found: ${work}`);
  compare(work, sql(query), '`SELECT 1`', sql('SELECT 1'), 15, target);
}

writeCustomers(file, count);
run(maprlite('import', file, '/apps/customers'));
run(maprlite('index', 'add', '-path', '/apps/customers', '-index', 'by_name', '-indexedfields', 'name'));
const names = Array.from({ length: 100 }, (_, at) => `('User ${Math.floor((at * count) / 100)}')`);

printHeading(`SQL on ${count} documents`, 'time', 'baseline', 'its time', 'ratio', 'target', 'peak memory');
grouping('`GROUP BY`, one field', (from) => `SELECT t.age, COUNT(*) FROM ${from} t GROUP BY t.age ORDER BY 1`, 3);
grouping(
  '`GROUP BY`, a nested field and an average',
  (from) => `SELECT t.address.city, COUNT(*), AVG(t.score) FROM ${from} t GROUP BY t.address.city ORDER BY 1`,
  3,
);
lookup('lookup by an index', `SELECT * FROM ${TABLE} WHERE name = 'User ${count >> 1}'`, 1.5);
lookup('lookup by `_id`', `SELECT * FROM ${TABLE} WHERE _id = '${idOf(count >> 1)}'`, 1.5);
lookup('`COUNT(*)`', `SELECT COUNT(*) FROM ${TABLE}`);
lookup(
  'join of 100 rows to an index',
  `SELECT c.age FROM (VALUES ${names}) w(name) JOIN ${TABLE} c ON c.name = w.name`,
);
