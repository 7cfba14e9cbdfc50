// Everyday jobs against MongoDB. Usage: npm run bench -- everyday [fraction of the full size]
import { statSync, writeFileSync } from 'node:fs';
import { asTaggedJson, customerOf, idOf, ticketObjects } from '../documents.mjs';
import { driver, mongoexport } from '../mongodb.mjs';
import { isAlone, scaled } from '../options.mjs';
import { asRatio, counted, maprlite, printHeading, printRow } from '../processes.mjs';
import {
  COUNTS,
  calling,
  compareJobs,
  counting,
  diskOf,
  EVERYTHING,
  filter,
  finding,
  INTO_NEW,
  importing,
  indexing,
  pathOf,
  printSummary,
  SOME_TICKETS,
} from '../versus.mjs';

const [FEW, MANY, BULK] = [2000, 10_000, 50_000].map(scaled);
const CSV_FIELDS = '_id,subject,status,hours,customer.name,customer.city';
const equal = (field, value) => filter({ $eq: { [field]: value } }, { [field]: value });
const SOME_ARTICLES = filter({ $lt: { 'stats.views': 2000 } }, { 'stats.views': { $lt: 2000 } });
const ONE_CUSTOMER = equal('customer.id', customerOf(COUNTS.tickets >> 1));
const A_TENTH = JSON.stringify({ $eq: { queue: 3 } });

const load = (table, file, check, ...flags) => ({
  table,
  file,
  check,
  fills: true,
  ...importing(table, file, ...flags),
});
const find = (flags, table = 'tickets') => ({ table, ...finding(table, ...flags) });
const library = (table, work, calls) => calling('library', table, work, calls);

function sql(query, pipeline) {
  const asRows = async (collection, stages) => {
    const rows = await collection.aggregate(stages).toArray();
    return [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => row.join('\t')).join('\n');
  };
  return { delimiter: '\t', ours: maprlite('sql', query), theirs: driver('tickets', asRows, pipeline) };
}

/** Each side reads the same documents from a file, and commits each by itself. */
function script() {
  const lines = ticketObjects(FEW).map(asTaggedJson);
  writeFileSync(pathOf('inserts.txt'), lines.map((json) => `insert /new --value ${json}\n`).join(''));
  writeFileSync(pathOf('inserts.json'), `[${lines}]`);
  const insertEach = async (collection, file) => {
    for (const each of require(file)) await collection.insertOne({ ...each, opened: new Date(each.opened.$date) });
  };
  return {
    ours: maprlite('shell', '--cmdfile', pathOf('inserts.txt')),
    theirs: driver('new', insertEach, pathOf('inserts.json')),
  };
}

const JOBS = [
  { name: 'import tickets', ...load('tickets', 'tickets.jsonl', SOME_TICKETS) },
  {
    name: 'import with `--generate-ids`',
    ignoresIds: true,
    ...load('unnamed', 'unnamed.jsonl', SOME_TICKETS, ['--generate-ids']),
  },
  { name: 'import 5 KB documents', ...load('articles', 'articles.jsonl', SOME_ARTICLES) },
  { name: 'import CSV', ...load('sales', 'sales.csv', equal('units', 7), [], ['--type', 'csv', '--headerline']) },
  { name: 'export as JSON', ours: maprlite('export', '/tickets'), theirs: mongoexport('tickets') },
  {
    name: 'export as CSV',
    delimiter: ',',
    ours: maprlite('export', '/tickets', '--format', 'csv', '--fields', CSV_FIELDS),
    theirs: mongoexport('tickets', '--type', 'csv', '--fields', CSV_FIELDS),
  },
  { name: 'count all', ...counting('tickets') },
  {
    name: 'count with a condition',
    ours: maprlite('count', '/tickets', '--where', '{"$eq":{"status":"open"}}'),
    theirs: driver('tickets', (collection) => collection.countDocuments({ status: 'open' })),
  },
  { name: 'find by id', ...find([['--id', idOf(1)], equal('_id', idOf(1))[1]]) },
  {
    name: 'filter on a nested field',
    ...find(
      filter(
        { $eq: { 'customer.city': 'Zürich' }, $gt: { hours: 900 } },
        { 'customer.city': 'Zürich', hours: { $gt: 900 } },
      ),
    ),
  },
  { name: 'filter on 5 KB documents', ...find(SOME_ARTICLES, 'articles') },
  {
    name: 'filter with `$matches`',
    ...find(
      filter(
        { $matches: { subject: '.*(refund|invoice) fails.*' } },
        { subject: { $regex: '(refund|invoice) fails' } },
      ),
    ),
  },
  {
    name: 'filter with `$like`',
    ...find(filter({ $like: { subject: '%café login%' } }, { subject: { $regex: 'café login' } })),
  },
  {
    name: 'filter inside an array',
    ...find(filter({ $eq: { 'events[].agent': 'agent7' } }, { 'events.agent': 'agent7' })),
  },
  {
    name: 'the ten latest by a `$date`',
    isOrdered: true,
    ...find([
      ['--orderby', 'opened:desc', '--limit', '10'],
      ['--sort', '{"opened":-1,"_id":1}', '--limit', '10'],
    ]),
  },
  {
    name: 'sort everything',
    isOrdered: true,
    ...find([
      ['--orderby', 'hours'],
      ['--sort', '{"hours":1,"_id":1}'],
    ]),
  },
  {
    name: 'SQL: `GROUP BY`',
    ...sql(
      'SELECT t.customer.city AS _id, COUNT(*) AS n, MAX(t.hours) AS most FROM dfs.`/tickets` t GROUP BY t.customer.city',
      [{ $group: { _id: '$customer.city', n: { $sum: 1 }, most: { $max: '$hours' } } }],
    ),
  },
  {
    name: 'SQL: `FLATTEN`',
    ...sql(
      `SELECT f.e.action AS _id, COUNT(*) AS n, SUM(f.e.minutes) AS total
       FROM (SELECT FLATTEN(t.events) AS e FROM dfs.\`/tickets\` t) f GROUP BY f.e.action`,
      [
        { $unwind: '$events' },
        { $group: { _id: '$events.action', n: { $sum: 1 }, total: { $sum: '$events.minutes' } } },
      ],
    ),
  },
  {
    name: '`update --where` on a tenth',
    check: SOME_TICKETS,
    ours: maprlite('update', '/tickets', '--where', A_TENTH, '--mutation', '{"$increment":{"hours":1}}'),
    theirs: driver('tickets', (collection) => collection.updateMany({ queue: 3 }, { $inc: { hours: 1 } })),
  },
  {
    name: '`delete --where` on a tenth',
    check: SOME_TICKETS,
    file: 'tenth.jsonl',
    restores: true,
    ours: maprlite('delete', '/tickets', '--where', A_TENTH),
    theirs: driver('tickets', (collection) => collection.deleteMany({ queue: 3 })),
  },
  { name: 'build an index', builds: 'customer.id', check: ONE_CUSTOMER, ...indexing('tickets', 'customer.id') },
  { name: 'find by an index', indexes: ['customer.id'], ...find(ONE_CUSTOMER) },
  { name: `library: ${counted(FEW)} indexed queries`, indexes: ['customer.id'], ...library('tickets', 'query', FEW) },
  { name: `library: ${counted(MANY)} reads by id`, ...library('tickets', 'read', MANY) },
  { name: `library: ${counted(FEW)} updates by id`, check: SOME_TICKETS, ...library('tickets', 'increment', FEW) },
  { name: 'library: read all', ...library('tickets', 'readAll', 1) },
  { name: `library: ${counted(FEW)} single inserts`, ...INTO_NEW, check: EVERYTHING, ...library('new', 'insert', FEW) },
  {
    name: `library: \`writeAll\` of ${counted(BULK)}, with two indexes`,
    ...INTO_NEW,
    indexes: ['customer.id', 'opened'],
    check: SOME_TICKETS,
    ...library('new', 'insertAll', BULK),
  },
  { name: `dbshell script of ${counted(FEW)} inserts`, ...INTO_NEW, check: EVERYTHING, ...script() },
].map((job) => ({ table: 'tickets', ...job }));

const disk = [];
function noteDisk({ table, file, fills }) {
  if (!fills || !file) return;
  const bytes = statSync(pathOf(file)).size;
  disk.push([`\`${file}\``, `${(bytes / 1e6).toFixed(1)} MB`, ...diskOf(table).map((used) => asRatio(used / bytes))]);
}

const { tickets, articles, sales } = COUNTS;
console.log(`\n${counted(tickets)} tickets, ${counted(articles)} documents of 5 KB, and ${counted(sales)} rows of CSV`);
const results = await compareJobs(JOBS, noteDisk);
if (disk.length > 0) printHeading('disk after importing', 'its size', 'maprlite', ...(isAlone ? [] : ['MongoDB']));
for (const row of disk) printRow(...row);
printSummary(results);
