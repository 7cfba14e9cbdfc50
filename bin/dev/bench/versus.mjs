// Runs jobs on maprlite and on MongoDB in turns, checks that the answers agree, and prints the table.
//
// A job has a `name`, a `table`, and the sides `ours` and `theirs`, each a command. It may also have:
//   indexes   the fields that are indexed when a run starts
//   fills     whether the run starts on an empty table, and not on the documents of `<table>.jsonl`
//   builds    the field that the run indexes
//   file      a generated file that the job needs; with `restores`, it is imported after each run
//   isInside  the command prints its own times first, as client.mjs does
//   check     the arguments of `find` whose answer is compared, with the count, in place of what the run prints
// and the options of `recordsIn` and `digestOf`.
import { closeSync, existsSync, openSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { digestOf, recordsIn, requireAgreement } from './answers.mjs';
import { writeArticles, writeSales, writeTickets } from './documents.mjs';
import { driver, MONGODB, mongoexport, mongoimport, startMongodb } from './mongodb.mjs';
import { chosen, isAlone, runs, scaled } from './options.mjs';
import {
  asRatio,
  inSeconds,
  maprlite,
  median,
  outputOf,
  printHeading,
  printRow,
  run,
  scratchFolder,
  usageOf,
} from './processes.mjs';

/** A job is repeated until it has had this many runs, or has taken this long. */
const ENOUGH = { runs: 9, seconds: 5 };
const CLIENT = fileURLToPath(new URL('client.mjs', import.meta.url));
const SIDES = isAlone ? ['ours'] : ['ours', 'theirs'];

export const COUNTS = { tickets: scaled(300_000), articles: scaled(30_000), sales: scaled(500_000) };
const WRITERS = {
  'tickets.jsonl': (file) => writeTickets(file, COUNTS.tickets),
  'unnamed.jsonl': (file) => writeTickets(file, COUNTS.tickets, ({ _id, ...rest }) => rest),
  'tenth.jsonl': (file) => writeTickets(file, COUNTS.tickets, (ticket) => ticket.queue === 3 && ticket),
  'articles.jsonl': (file) => writeArticles(file, COUNTS.articles),
  'sales.csv': (file) => writeSales(file, COUNTS.sales),
};

const folder = scratchFolder();
export const pathOf = (name) => join(folder, name);

/** The path of a generated file, which is written when it is first needed. */
export function inputFile(name) {
  if (!existsSync(pathOf(name))) WRITERS[name](pathOf(name));
  return pathOf(name);
}

/** Each table has a home of its own, whose size is the table's. */
const homeOf = (table) => pathOf(`home-${table}`);

export const importing = (table, file, ours = [], theirs = []) => ({
  ours: maprlite('import', pathOf(file), `/${table}`, ...ours),
  theirs: mongoimport(table, pathOf(file), ...theirs),
});

export const finding = (table, ours, theirs) => ({
  ours: maprlite('find', `/${table}`, ...ours),
  theirs: mongoexport(table, ...theirs),
});

export const counting = (table) => ({
  ours: maprlite('count', `/${table}`),
  theirs: driver(table, (collection) => collection.estimatedDocumentCount()),
});

export const filter = (ours, theirs) => [
  ['--where', JSON.stringify(ours)],
  ['--query', JSON.stringify(theirs)],
];

export const EVERYTHING = [[], []];
export const SOME_TICKETS = filter({ $lt: { hours: 30 } }, { hours: { $lt: 30 } });
export const INTO_NEW = { table: 'new', fills: true };

const indexFlags = (table, field) => ['-path', `/${table}`, '-index', `by_${field.replace('.', '_')}`];

export const indexing = (table, field) => ({
  ours: maprlite('index', 'add', ...indexFlags(table, field), '-indexedfields', field),
  theirs: driver(table, (collection, name) => collection.createIndex({ [name]: 1 }, { name }), field),
});

/** The work of client.mjs through one of maprlite's interfaces, against the same through MongoDB's driver. */
export function calling(name, table, work, calls) {
  const rest = [table, work, calls, COUNTS.tickets].map(String);
  return {
    table,
    isInside: true,
    ours: [process.execPath, CLIENT, name, ...rest],
    theirs: [process.execPath, CLIENT, 'mongodb', ...rest, MONGODB],
  };
}

const onBoth = (commands) => SIDES.map((side) => run(commands[side]));

/** The indexed fields of each table that has its documents. */
const loaded = new Map();

function empty(table) {
  rmSync(homeOf(table), { recursive: true, force: true });
  const recreate = (collection) =>
    collection.drop().then(() => collection.db.createCollection(collection.collectionName));
  onBoth({ ours: maprlite('create', `/${table}`), theirs: driver(table, recreate) });
  loaded.delete(table);
}

function prepare({ table, fills, indexes = [], file }) {
  if (file) inputFile(file);
  if (fills) empty(table);
  else if (!loaded.has(table)) {
    inputFile(`${table}.jsonl`);
    onBoth(importing(table, `${table}.jsonl`));
    checkpoint();
  }
  const present = loaded.get(table) ?? [];
  for (const field of present.filter((each) => !indexes.includes(each))) {
    const theirs = driver(table, (collection, name) => collection.dropIndex(name), field);
    onBoth({ ours: maprlite('index', 'remove', ...indexFlags(table, field)), theirs });
  }
  for (const field of indexes.filter((each) => !present.includes(each))) onBoth(indexing(table, field));
  loaded.set(table, indexes);
}

/** MongoDB writes its tables after it has answered, which would otherwise slow the next run of either side. */
function checkpoint() {
  if (!isAlone) run(driver('any', (collection) => collection.db.admin().command({ fsync: 1 })));
}

function runInto(file, command) {
  const descriptor = openSync(file, 'w');
  const usage = usageOf(command, descriptor);
  closeSync(descriptor);
  return usage;
}

async function measure(job, side) {
  const usage = runInto(pathOf(side), job[side]);
  if (!job.isInside) return usage;
  for await (const times of recordsIn(pathOf(side))) return { ...usage, ...times };
}

async function answerOf(job, side) {
  if (job.check) runInto(pathOf(side), finding(job.table, ...job.check)[side]);
  const records = recordsIn(pathOf(side), job.delimiter);
  if (job.isInside && !job.check) await records.next();
  const digest = await digestOf(records, job);
  return job.check ? `${digest}, of ${outputOf(counting(job.table)[side]).trim()}` : digest;
}

/** The runs of each side. The answers of the first round are compared. */
async function timeJob(job) {
  process.env.MAPRLITE_HOME = homeOf(job.table);
  const usages = SIDES.map(() => []);
  prepare(job);
  let ends = performance.now() + ENOUGH.seconds * 1000;
  for (let round = 0; runs ? round < runs : round < ENOUGH.runs && performance.now() < ends; round++) {
    if (round > 0) prepare(job);
    for (const [at, side] of SIDES.entries()) usages[at].push(await measure(job, side));
    if (round === 0 && !isAlone) {
      const started = performance.now();
      requireAgreement(job.name, [await answerOf(job, 'ours'), await answerOf(job, 'theirs')], 'MongoDB');
      ends += performance.now() - started;
    }
    if (job.builds) loaded.set(job.table, [job.builds]);
    if (job.restores) onBoth(importing(job.table, job.file));
    if (job.check) checkpoint();
  }
  return usages;
}

/** Gives each job's name, ratio and peak memory. `afterJob` sees the table as the job has left it. */
export async function compareJobs(jobs, afterJob = () => {}) {
  const wanted = chosen(jobs);
  const others = isAlone ? [] : [`MongoDB ${startMongodb()}`, 'through', 'ratio'];
  printHeading('job', 'runs', 'maprlite', 'its CPU time', ...others, 'peak memory');
  const results = [];
  for (const job of wanted) {
    const [ours, theirs] = await timeJob(job);
    const middle = (usages, key) => median(usages.map((usage) => usage[key]));
    const ratio = theirs && middle(ours, 'seconds') / middle(theirs, 'seconds');
    const megabytes = Math.max(...ours.map((usage) => usage.megabytes));
    const tool = job.theirs[0] === process.execPath ? 'driver' : job.theirs[0];
    const compared = theirs ? [inSeconds(middle(theirs, 'seconds')), tool, asRatio(ratio)] : [];
    const times = ['seconds', 'cpu'].map((key) => inSeconds(middle(ours, key)));
    printRow(job.name, ours.length, ...times, ...compared, `${megabytes} MB`);
    results.push({ name: job.name, ratio, megabytes });
    afterJob(job);
  }
  return results;
}

/** The bytes that a table takes on each side. */
export function diskOf(table) {
  const files = readdirSync(homeOf(table), { recursive: true }).map((name) => statSync(join(homeOf(table), name)));
  const ours = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
  const stats = async (collection) => (await collection.db.command({ collStats: collection.collectionName })).totalSize;
  return isAlone ? [ours] : [ours, Number(outputOf(driver(table, stats)))];
}

export function printSummary(results) {
  const highest = (key) => results.reduce((a, b) => (b[key] > a[key] ? b : a));
  console.log();
  if (!isAlone) {
    const mean = Math.exp(results.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / results.length);
    console.log(`- Both gave the same answers to all ${results.length} jobs.`);
    console.log(`- The geometric mean of the ratios is ${asRatio(mean)}.`);
    console.log(`- The worst ratio is ${asRatio(highest('ratio').ratio)} (${highest('ratio').name}).`);
  }
  console.log(`- The peak memory is ${highest('megabytes').megabytes} MB (${highest('megabytes').name}).`);
}
