// Tables against PostgreSQL, and start-up against a bare Node.
import { statSync } from 'node:fs';
import { digestOf, jsonRecords, requireAgreement } from '../answers.mjs';
import { size } from '../options.mjs';
import { startPostgres } from '../postgres.mjs';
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
} from '../processes.mjs';
import { tableWork } from '../table-work.mjs';

const count = size ?? 1_000_000;

const checked = [];

async function requireSameRows(name, ours, theirs, isOrdered = false) {
  const digestOfSide = ({ command }) => digestOf(jsonRecords(linesOf(command)), { isOrdered });
  const digests = await Promise.all([ours, theirs].map(digestOfSide));
  requireAgreement(name, digests, 'PostgreSQL');
  checked.push(`${name} (${Number.parseInt(digests[0], 10)} rows)`);
}

function compare(name, runs, ours, theirs) {
  const [own, other] = medians(runs, [ours, theirs]);
  ours.before?.();
  printRow(name, runs, inSeconds(own), inSeconds(other), asRatio(own / other), `${peakMegabytes(ours.command)} MB`);
}

const psql = startPostgres();
const work = tableWork(count);
const query = (sql) => ({ command: psql(sql) });
const quietly = (...statements) => run(psql('SET client_min_messages = warning', ...statements, 'CHECKPOINT'));
const ZIP = "((doc->'address'->>'zip')::float8)";

console.log(`${count} documents of ${Math.round(statSync(work.input).size / count)} bytes`);
printHeading('work', 'runs', 'maprlite', 'PostgreSQL', 'ratio', 'peak memory');
compare('import', 3, work.import, {
  command: psql(`\\copy t (doc) FROM '${work.input}'`),
  before: () =>
    quietly(
      'DROP TABLE IF EXISTS t',
      "CREATE TABLE t (id text GENERATED ALWAYS AS (doc->>'_id') STORED PRIMARY KEY, doc jsonb)",
    ),
});
quietly('VACUUM ANALYZE t');
const filter = query("SELECT doc FROM t WHERE doc->'address'->>'city' = 'city5' AND (doc->>'age')::float8 > 50");
const everything = query('COPY (SELECT doc FROM t ORDER BY id) TO STDOUT');
const sorted = query("COPY (SELECT doc FROM t ORDER BY (doc->>'score')::float8, id) TO STDOUT");
compare('filter on two fields, no index', 15, work.filter, filter);
compare('export in id order', 3, work.export, everything);
compare('sort everything by one field', 3, work.sort, sorted);
compare('build an index', 5, work.index, {
  command: psql(`CREATE INDEX by_zip ON t (${ZIP})`),
  before: () => quietly('DROP INDEX IF EXISTS by_zip'),
});

printHeading('work', 'runs', 'maprlite', '`node -e 0`', 'ratio', 'peak memory');
const volumeList = { command: maprlite('volume', 'list') };
const starts = { '`volume list`': volumeList, 'find by id': work.findById, 'find by index': work.findByIndex };
for (const [name, side] of Object.entries(starts)) compare(name, 61, side, { command: BARE_NODE });

await requireSameRows('the filter', work.filter, filter);
await requireSameRows('the export', work.export, everything, true);
await requireSameRows('the sort', work.sort, sorted, true);
await requireSameRows('the find by index', work.findByIndex, query(`SELECT doc FROM t WHERE ${ZIP} = ${work.zip}`));
console.log(`\nBoth gave the same documents for ${checked.join(', ')}.`);
