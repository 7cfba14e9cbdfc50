import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { test } from 'node:test';
import kafkajs from 'kafkajs';
import { linesOf, sandbox, until } from '../../../support/sandbox.ts';
import { certificate, serving } from '../../../support/server.ts';
import { connected, kafkaAs, kcat, streamOf } from './support.ts';

const ALICE = { MAPRLITE_USER: 'alice' };

/** Collects the messages that a kafkajs consumer gets, and the partitions that it has last been given. */
async function consuming(t, kafka, groupId, topic) {
  const consumer = await connected(t, kafka.consumer({ groupId, maxWaitTimeInMs: 30, heartbeatInterval: 30 }));
  const state = { consumer, messages: [], partitions: [] };
  consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
    state.partitions = payload.memberAssignment[topic] ?? [];
  });
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ eachMessage: async ({ message }) => void state.messages.push(message) });
  return state;
}

test('stock clients', async (t) => {
  const box = sandbox(t);
  const server = await serving(t, box);
  const kafka = kafkaAs(server, 'alice', { retry: { initialRetryTime: 20 } });
  const [admin, producer] = await Promise.all([connected(t, kafka.admin()), connected(t, kafka.producer())]);

  await t.test('kafkajs and the command line share messages and cursors', async (t) => {
    const messages = [
      { key: 'k', value: Buffer.from([0, 255]), timestamp: '5000', headers: { trace: 'x' } },
      { key: 'gone', value: null, timestamp: '4000' },
    ];
    await producer.send({ topic: 'orders', messages, compression: kafkajs.CompressionTypes.GZIP });
    const path = `${streamOf('orders')}:orders`;
    const stored = await box.lines(`maprlite stream consume ${path} --json`, ALICE);
    assert.deepEqual(JSON.parse(stored[0]), {
      ...{ partition: 0, offset: 0, timestamp: 5000 },
      ...{ key: 'k', value: { $binary: 'AP8=' }, headers: [['trace', 'x']] },
    });

    const { consumer, messages: got } = await consuming(t, kafka, 'billing', 'orders');
    await box.ok(`maprlite stream produce ${path} --value late`, ALICE);
    await until(() => got.length === 3);
    assert.deepEqual(
      got.map(({ key, value }) => [key?.toString(), value?.toString('hex')]),
      [
        ['k', '00ff'],
        ['gone', undefined],
        [undefined, '6c617465'],
      ],
    );
    assert.deepEqual([got[1].timestamp, String(got[0].headers.trace)], ['4000', 'x']);
    await consumer.disconnect();
    const [cursor] = await box.data(`maprcli stream cursor list -path ${streamOf('orders')}`);
    assert.deepEqual([cursor.consumergroup, cursor.committedoffset], ['billing', 3]);

    await producer.send({ topic: 'orders', messages: [{ value: 'next' }] });
    assert.deepEqual(await box.lines(`maprlite stream consume ${path} --group billing`, ALICE), ['next']);
    assert.equal((await admin.fetchOffsets({ groupId: 'billing' }))[0].partitions[0].offset, '4');
    assert.deepEqual(await admin.fetchTopicOffsets('orders'), [{ partition: 0, offset: '4', high: '4', low: '0' }]);
    assert.equal((await admin.fetchTopicOffsetsByTimestamp('orders', 5001))[0].offset, '2');
    assert.deepEqual(
      (await admin.listGroups()).groups.map(({ groupId }) => groupId),
      ['billing'],
    );
    await admin.deleteGroups(['billing']);
    assert.deepEqual(await box.data(`maprcli stream cursor list -path ${streamOf('orders')}`), []);
  });

  await t.test('members of a group share the partitions, and take over from one who leaves', async (t) => {
    await admin.createTopics({ topics: [{ topic: 'shared', numPartitions: 4 }] });
    const first = await consuming(t, kafka, 'team', 'shared');
    const second = await consuming(t, kafka, 'team', 'shared');
    await until(() => first.partitions.length === 2 && second.partitions.length === 2);
    const send = () =>
      producer.send({ topic: 'shared', messages: [0, 1, 2, 3].map((partition) => ({ partition, value: 'v' })) });
    await send();
    await until(() => first.messages.length === 2 && second.messages.length === 2);
    const [group] = (await admin.describeGroups(['team'])).groups;
    assert.deepEqual([group.state, group.members.length], ['Stable', 2]);
    await second.consumer.disconnect();
    await send();
    await until(() => first.messages.length >= 6);
    assert.deepEqual(
      first.messages
        .map(({ offset }) => offset)
        .sort()
        .join(''),
      '001111',
    );
  });

  await t.test('an admin client makes, grows, describes and deletes topics', async () => {
    const configEntries = [{ name: 'retention.ms', value: '60000' }];
    await admin.createTopics({ topics: [{ topic: 'made', numPartitions: 2, configEntries }] });
    assert.equal(await admin.createTopics({ topics: [{ topic: 'made' }] }), false);
    await admin.createTopics({ topics: [{ topic: 'unmade' }], validateOnly: true, waitForLeaders: false });
    await admin.createPartitions({ topicPartitions: [{ topic: 'made', count: 3 }] });
    const [{ partitions, ttl, owner }] = await box.data('maprcli kafkatopic info -topic made');
    assert.deepEqual([partitions, ttl, owner], [3, 60, 'alice']);
    const { resources } = await admin.describeConfigs({
      resources: [{ type: 2, name: 'made', configNames: ['retention.ms'] }],
    });
    assert.deepEqual(
      resources[0].configEntries.map(({ configValue }) => configValue),
      ['60000'],
    );
    await admin.deleteTopics({ topics: ['made'] });
    assert.deepEqual(await admin.listTopics(), ['orders', 'shared']);
  });

  await t.test('an idempotent producer works, and a transactional one is refused', async (t) => {
    const careful = await connected(t, kafka.producer({ idempotent: true }));
    const offsets = [];
    for (const value of 'ab')
      offsets.push((await careful.send({ topic: 'once', messages: [{ value }] }))[0].baseOffset);
    assert.deepEqual(offsets, ['0', '1']);
    assert.match((await kcat(server, '-P -t once -X transactional.id=t', { input: 'c\n' })).stderr, /no transactions/);
  });

  await t.test('kcat produces with each compression and each acks, and reads it back', async () => {
    await box.ok('maprcli stream create -path /apps/events', ALICE);
    const topic = '/apps/events:clicks';
    const ways = ['-z gzip', '-z snappy', '-z lz4 -X acks=1', '-z zstd -X enable.idempotence=true', '-X acks=0'];
    const linesFor = (way) => Array.from({ length: 300 }, (_, count) => `${way}|${`value ${count} `.repeat(40)}`);
    const produce = (way) =>
      kcat(server, `-P -t ${topic} -K | -H from=kcat -d msg ${way}`, { input: linesFor(way).join('\n') });
    for (const [at, { status, stderr }] of (await Promise.all(ways.map(produce))).entries()) {
      assert.equal(status, 0, stderr);
      assert.match(stderr, new RegExp(`Produce MessageSet .*, ${/-z (\w+)/.exec(ways[at])?.[1] ?? 'uncompressed'}\\)`));
    }
    const { stdout } = await kcat(server, `-C -t ${topic} -c 1500 -X check.crcs=true -f %k|%s|%h\\n`);
    assert.deepEqual(
      linesOf(stdout).sort(),
      ways
        .flatMap(linesFor)
        .map((line) => `${line}|from=kcat`)
        .sort(),
    );
  });

  await t.test('kcat consumes in a group, and sees the broker at the address that it used', async () => {
    await box.lines(`maprlite stream consume ${streamOf('once')}:once --group cats --limit 1`, ALICE);
    assert.equal((await kcat(server, '-G cats -e -q once')).stdout, 'b\n');
    assert.equal((await box.data(`maprcli stream cursor list -path ${streamOf('once')}`))[0].committedoffset, 2);
    assert.deepEqual(JSON.parse((await kcat(server, '-L -J')).stdout).brokers, [{ id: 0, name: server.kafka }]);
    assert.equal((await box.data('maprcli kafkatopic connectionprops'))[0]['bootstrap.servers'], server.kafka);
  });

  await t.test('a wrong password and a stranger to a topic are told so', async (t) => {
    const sasl = { mechanism: 'plain', username: 'bob', password: 'wrong' };
    await assert.rejects(connected(t, kafkaAs(server, 'bob', { sasl }).admin()), /password is wrong/);
    assert.match((await kcat(server, '-C -t orders -e', { user: 'bob' })).stderr, /Topic authorization failed/);
  });
});

test('with a certificate, clients use SASL_SSL', async (t) => {
  const box = sandbox(t);
  const { cert, key } = certificate(box);
  const server = await serving(t, box, '--cert', cert, '--key', key);
  const sent = await kcat(server, `-X security.protocol=SASL_SSL -X ssl.ca.location=${cert} -P -t safe`, {
    input: 'a\n',
  });
  assert.equal(sent.status, 0, sent.stderr);
  const admin = await connected(t, kafkaAs(server, 'alice', { ssl: { ca: readFileSync(cert) } }).admin());
  assert.equal((await admin.fetchTopicOffsets('safe'))[0].high, '1');
  await assert.rejects(connected(t, kafkaAs(server).admin()), /connection/i);
  assert.equal((await box.data('maprcli kafkatopic listbrokers'))[0]['security.protocol'], 'SASL_SSL');
});

test('behind a forwarded port, clients are sent to the advertised address', async (t) => {
  const box = sandbox(t);
  let server = { kafka: '' };
  const forwarder = createServer((near) => {
    const far = connect(Number(server.kafka.split(':')[1]), '127.0.0.1');
    pipeline(near, far, near, () => {});
  });
  t.after(() => forwarder.close());
  await once(forwarder.listen(0, '127.0.0.1'), 'listening');
  const kafka = `127.0.0.1:${forwarder.address().port}`;
  server = await serving(t, box, '--kafka-advertise', kafka);
  const value = 'x'.repeat(500_000);
  assert.equal((await kcat({ kafka }, '-P -t far', { input: value })).status, 0);
  assert.equal((await kcat({ kafka }, '-C -e -t far')).stdout, `${value}\n`);
  assert.match((await kcat({ kafka }, '-L')).stdout, new RegExp(`broker 0 at ${kafka}`));
  assert.equal((await box.data('maprcli kafkatopic connectionprops'))[0]['bootstrap.servers'], kafka);
  await box.fails('maprlite serve --port 0 --kafka-advertise 0.0.0.0:1', /no address that a client can reach/);
});
