import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import CRC32C from 'crc-32/crc32c.js';
import kafkajs from 'kafkajs';
import { APIS } from '../../../../src/frontends/server/kafka/wire/apis.ts';
import { encodeBatches } from '../../../../src/frontends/server/kafka/wire/batches.ts';
import { Reader, Writer } from '../../../../src/frontends/server/kafka/wire/bytes.ts';
import { Frames } from '../../../../src/frontends/server/kafka/wire/frames.ts';
import { nullableString, skipTags } from '../../../../src/frontends/server/kafka/wire/schema.ts';

const PASSWORD = 'secret';
process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';

export const streamOf = (topic) => `/var/mapr/mapr.kwps.root/topics/${topic}/stream`;

export function kafkaAs(server, username = 'alice', options = {}) {
  const sasl = { mechanism: 'plain', username, password: PASSWORD };
  const quiet = { logLevel: kafkajs.logLevel.NOTHING, retry: { retries: 0 } };
  return new kafkajs.Kafka({ brokers: [server.kafka], sasl, ...quiet, ...options });
}

/** A kafkajs producer, consumer or admin that lasts as long as the test. */
export async function connected(t, client) {
  t.after(() => client.disconnect());
  await client.connect();
  return client;
}

export function kcat(server, args, { input = '', user = 'alice', password = PASSWORD } = {}) {
  const login = ['security.protocol=SASL_PLAINTEXT', 'sasl.mechanism=PLAIN', `sasl.username=${user}`];
  const settings = [...login, `sasl.password=${password}`, 'fetch.wait.max.ms=10'].flatMap((each) => ['-X', each]);
  return new Promise((resolve, reject) => {
    const words = ['-b', server.kafka, ...settings, ...args.split(' ')];
    const child = execFile('kcat', words, { timeout: 60_000, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      error?.code === 'ENOENT' ? reject(new Error('install kcat')) : resolve({ status: error ? 1 : 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

export function framed(content) {
  return new Writer().int(4, content.length).bytes(content).view();
}

export function requestFrame(name, request, version, correlationId = 1) {
  const { key, flexibleFrom, request: schema } = APIS[name];
  const writer = new Writer().int(2, key).int(2, version).int(4, correlationId);
  nullableString.write(writer, 'test', { version, isFlexible: false });
  if (version >= flexibleFrom) writer.unsignedVarint(0);
  schema.write(writer, request, { version, isFlexible: version >= flexibleFrom });
  return framed(writer.view());
}

/** For what stock clients cannot be made to send. `ask` uses the newest version, and gives undefined at the end. */
export async function rawClient(t, server, user = 'alice') {
  const socket = connect(Number(server.kafka.split(':')[1]), '127.0.0.1');
  t.after(() => socket.destroy());
  const [frames, waiting] = [new Frames(), []];
  let lastId = 0;
  socket.on('error', () => {});
  socket.on('data', (piece) => {
    frames.add(piece);
    for (let frame = frames.take(2 ** 30); frame; frame = frames.take(2 ** 30)) waiting.shift()(frame);
  });
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'connect');

  function exchange(bytes) {
    socket.write(bytes);
    return Promise.race([new Promise((resolve) => waiting.push(resolve)), closed.then(() => undefined)]);
  }

  async function ask(name, request, version = APIS[name].versions[1], answeredIn = version) {
    const id = ++lastId;
    const frame = await exchange(requestFrame(name, request, version, id));
    if (!frame) return undefined;
    const isFlexible = answeredIn >= APIS[name].flexibleFrom;
    const from = { reader: new Reader(frame), version: answeredIn, isFlexible, items: 0 };
    assert.equal(from.reader.int(4), id);
    if (name !== 'apiVersions') skipTags(from);
    const response = APIS[name].response.read(from);
    from.reader.end();
    return response;
  }

  if (user) {
    await ask('saslHandshake', { mechanism: 'PLAIN' });
    assert.equal((await ask('saslAuthenticate', { token: Buffer.from(`\0${user}\0${PASSWORD}`) })).errorCode, 0);
  }
  const inPartition = (name, partition) => [{ name, partitions: [{ partition: 0, ...partition }] }];
  const only = (response) => response.topics[0].partitions[0];
  return {
    socket,
    closed,
    exchange,
    ask,
    produce: async (name, records) => only(await ask('produce', { acks: -1, topics: inPartition(name, { records }) })),
    fetch: async (name, offset, { maxBytes = 2 ** 20, maxWaitMs = 0 } = {}) =>
      only(await ask('fetch', { maxWaitMs, minBytes: 1, maxBytes, topics: inPartition(name, { offset, maxBytes }) })),
    commit: async (group, name, offset, member = {}) =>
      only(await ask('offsetCommit', { group, ...member, topics: inPartition(name, { offset }) })).errorCode,
  };
}

/** A batch as a producer sends it. `pack` compresses its records. */
export function batchOf(values, { producer, codec = 0, pack = (records) => records, timestamp = 1000 } = {}) {
  const messages = values.map((value, offset) => ({
    offset,
    timestamp,
    key: null,
    value: Buffer.from(value),
    headers: [],
  }));
  const plain = encodeBatches(messages, { isAppendTime: false, maxBytes: Number.POSITIVE_INFINITY, takesFirst: true });
  const batch = Buffer.concat([plain.subarray(0, 61), pack(Buffer.from(plain.subarray(61)))]);
  batch.writeInt32BE(batch.length - 12, 8);
  batch.writeInt16BE(codec, 21);
  if (producer)
    new Writer().int(8, producer.id).int(2, producer.epoch).int(4, producer.sequence).view().copy(batch, 43);
  return sealed(batch);
}

export function sealed(batch) {
  batch.writeInt32BE(CRC32C.buf(batch.subarray(21)), 17);
  return batch;
}
