// The server's start, its reads by id against a bare Node handler, and a mixed load. Usage: npm run bench -- server [seconds]
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { idOf, writeCustomers } from '../documents.mjs';
import { size } from '../options.mjs';
import {
  asRatio,
  inSeconds,
  linesOf,
  maprlite,
  median,
  printHeading,
  printRow,
  run,
  scratchFolder,
} from '../processes.mjs';
import { LOGIN, send, serve, start, stop } from '../servers.mjs';

const CONNECTIONS = 64;
const DOCUMENTS = 100_000;
const TABLE = '/api/v2/table/%2Fapps%2Fa';
const seconds = size ?? 30;
const folder = scratchFolder();
process.env.MAPRLITE_HOME = join(folder, 'home');
process.env.MAPRLITE_USER = 'mapr';

/** wrk asks for ids at random, and costs far less than a client in Node would. */
function readsPerSecond({ rest }) {
  const flags = ['-t1', `-c${CONNECTIONS}`, '-d5s', '-s', join(folder, 'ids.lua'), '-H', `Authorization: ${LOGIN}`];
  const { stdout, error } = spawnSync('wrk', [...flags, rest], { encoding: 'utf8' });
  if (error) throw new Error('this part needs wrk: apt-get install wrk');
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
  return Number(/Requests\/sec:\s+(\S+)/.exec(stdout)[1]);
}

async function compareReads(server) {
  const ids = Array.from({ length: DOCUMENTS }, (_, n) => JSON.stringify(idOf(n)));
  writeFileSync(
    join(folder, 'ids.lua'),
    `local ids, all = {${ids.join()}}, {}
     function init() for n, id in ipairs(ids) do all[n] = wrk.format(nil, "${TABLE}/document/" .. id) end end
     function request() return all[math.random(#all)] end`,
  );
  const document = await send(server, 'GET', `${TABLE}/document/${idOf(0)}`);
  const handler = `const server = require('http').createServer((_, reply) => reply.setHeader('content-type', 'application/json').end(${JSON.stringify(document)}));
    server.listen(0, '127.0.0.1', () => console.log(JSON.stringify({ rest: 'http://127.0.0.1:' + server.address().port })))`;
  const bare = await start([process.execPath, '-e', handler]);
  const rounds = Array.from({ length: 5 }, () => [server, bare].map(readsPerSecond));
  await stop(bare);
  const [ours, theirs] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  printHeading(`work, on ${CONNECTIONS} connections`, 'a second', 'bare handler', 'ratio');
  printRow('read by id', Math.round(ours), Math.round(theirs), asRatio(ours / theirs));
}

/** Half are reads. Every write that was acknowledged must be there after the server is killed. */
async function mixLoad(server) {
  const times = { read: [], query: [], insert: [], increment: [] };
  const inserted = new Set();
  const work = {
    read: (n) => send(server, 'GET', `${TABLE}/document/${idOf((n * 7919) % DOCUMENTS)}`),
    query: (n) => send(server, 'GET', `${TABLE}?fromId=${idOf(n % DOCUMENTS)}&limit=10`),
    insert: (n) =>
      send(server, 'POST', `${TABLE}?mode=insert`, `{"_id":"new${n}"}`).then(() => inserted.add(`new${n}`)),
    increment: () => send(server, 'POST', `${TABLE}/document/counter`, '{"$increment":{"n":1}}'),
  };
  const turns = ['read', 'insert', 'read', 'increment', 'read', 'insert', 'read', 'increment', 'query', 'insert'];
  const ends = performance.now() + seconds * 1000;
  let [count, errors] = [0, 0];
  const client = async () => {
    while (performance.now() < ends) {
      const [kind, began] = [turns[count % turns.length], performance.now()];
      await work[kind](count++).then(
        () => times[kind].push(performance.now() - began),
        (error) => errors++ === 0 && console.error(error.message),
      );
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  await stop(server, 'SIGKILL');
  let increments = 0;
  for await (const line of linesOf(maprlite('find', '/apps/a', '--fields', '_id,n'))) {
    const { _id, n } = JSON.parse(line);
    inserted.delete(_id);
    if (_id === 'counter') increments = n.$numberLong ?? n;
  }
  const lost = inserted.size + Math.abs(times.increment.length - increments);
  printHeading(`mixed for ${seconds} s`, 'a second', 'median', '99th percentile');
  for (const [kind, all] of Object.entries(times)) {
    const at = (share) => `${all.sort((a, b) => a - b)[Math.floor(all.length * share)].toFixed(1)} ms`;
    printRow(kind, Math.round(all.length / seconds), at(0.5), at(0.99));
  }
  console.log(`\n${count} requests, ${errors} errors, ${lost} lost writes`);
  if (errors + lost > 0) process.exitCode = 1;
}

writeCustomers(join(folder, 'customers.jsonl'), DOCUMENTS);
run(maprlite('import', join(folder, 'customers.jsonl'), '/apps/a'));
const starts = [];
for (let round = 0; round < 9; round++) {
  const server = await serve();
  starts.push(server.seconds);
  await stop(server);
}
console.log(`From start to the ready line: ${inSeconds(median(starts))}`);
const server = await serve();
await compareReads(server);
await mixLoad(server);
