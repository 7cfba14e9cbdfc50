// A Kafka client against an import of the same documents. Usage: npm run bench -- kafka [messages]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { writeCustomers } from '../documents.mjs';
import { size } from '../options.mjs';
import {
  asRatio,
  counted,
  inSeconds,
  maprlite,
  median,
  printHeading,
  printRow,
  scratchFolder,
  secondsOf,
} from '../processes.mjs';
import { serve, stop, USER, usageOfServer } from '../servers.mjs';

const RUNS = 3;
const count = size ?? 100_000;
const folder = scratchFolder();
const file = join(folder, 'customers.jsonl');
process.env.MAPRLITE_HOME = join(folder, 'home');
writeCustomers(file, count);
const values = readFileSync(file, 'utf8').trimEnd().split('\n');
const few = values.slice(0, Math.ceil(count / 50));

const server = await serve();
const kafka = new Kafka({ brokers: [server.kafka], sasl: { mechanism: 'plain', ...USER }, logLevel: logLevel.NOTHING });
const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
await producer.connect();

async function produce(topic, wanted, atATime) {
  const started = performance.now();
  for (let at = 0; at < wanted.length; at += atATime) {
    await producer.send({ topic, messages: wanted.slice(at, at + atATime).map((value) => ({ value })) });
  }
  return (performance.now() - started) / 1000;
}

/** The time starts once the consumer has joined its group. Every value must come back, in order. */
async function consume(topic, wanted) {
  const consumer = kafka.consumer({ groupId: topic, maxWaitTimeInMs: 100 });
  await consumer.subscribe({ topic, fromBeginning: true });
  const received = [];
  let started;
  consumer.on(consumer.events.GROUP_JOIN, () => {
    started = performance.now();
  });
  await new Promise((resolve, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
    const eachBatch = async ({ batch }) => {
      for (const { value } of batch.messages) received.push(value);
      if (batch.offsetLag() === '0') resolve();
    };
    consumer.run({ eachBatch }).catch(reject);
  });
  const seconds = (performance.now() - started) / 1000;
  await consumer.disconnect();
  if (received.join('\n') !== wanted.join('\n')) throw new Error(`${topic}: other messages came back`);
  return seconds;
}

const rounds = [];
for (let round = 0; round < RUNS; round++) {
  rounds.push({
    imported: secondsOf(maprlite('import', file, `/apps/t${round}`)),
    batches: await produce(`many${round}`, values, 1000),
    consumed: await consume(`many${round}`, values),
    singles: await produce(`few${round}`, few, 1),
  });
  await consume(`few${round}`, few);
}
await producer.disconnect();
const { megabytes } = usageOfServer(server);
await stop(server);

const timeOf = (key) => median(rounds.map((round) => round[key]));
const besideImport = (key) => [inSeconds(timeOf('imported')), asRatio(timeOf(key) / timeOf('imported'))];
const row = (name, key, messages, ...rest) =>
  printRow(name, inSeconds(timeOf(key)), counted(Math.round(messages / timeOf(key))), ...rest);
printHeading('work through kafkajs', 'time', 'messages a second', 'their import', 'ratio');
row(`produce ${counted(count)}, in batches of 1,000`, 'batches', count, ...besideImport('batches'));
row(`consume ${counted(count)}`, 'consumed', count, ...besideImport('consumed'));
row(`produce ${counted(few.length)}, one at a time`, 'singles', few.length, '', '');
console.log(`\nEvery message came back. The server's peak memory is ${megabytes} MB.`);
