import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { partitionOfKey } from '../../../src/datasets/streams/partitioner.ts';
import { sandbox, until } from '../../support/sandbox.ts';

const at = (seconds) => ({ MAPRLITE_NOW: new Date(Date.UTC(2020, 0, 1) + seconds * 1000).toISOString() });

async function withStream(t, flags = '') {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name v -path /v -rootdirperms 777');
  await box.ok(`maprcli stream create -path /v/s ${flags}`);
  return {
    ...box,
    produce: (stdin, more = '', env = {}) => box.ok(`maprlite stream produce /v/s:t ${more}`, { stdin, ...env }),
    consume: (more = '', env = {}) => box.lines(`maprlite stream consume /v/s:t ${more}`, env),
    records: async (more = '', env = {}) =>
      (await box.lines(`maprlite stream consume /v/s:t --json ${more}`, env)).map((line) => JSON.parse(line)),
  };
}

test('lines come back in order, however the input is cut and its lines end', async (t) => {
  const { produce, consume } = await withStream(t);
  await produce(['\ufeffone\r', '\ntw', 'o\n\n', 'thr\u00e9e']);
  assert.deepEqual(await consume(), ['one', 'two', 'thr\u00e9e']);
  assert.deepEqual(await consume('--from 1 --limit 1'), ['two']);
  assert.deepEqual(await consume('--from latest'), []);
});

test("keys go to the partitions that Kafka's clients choose", async (t) => {
  // The hashes of Kafka's UtilsTest.testMurmur2.
  for (const [key, hash] of Object.entries({ 21: -973932308, foobar: -790332482, abc: 479470107 }))
    assert.equal(partitionOfKey(Buffer.from(key), 1000), (hash & 0x7fffffff) % 1000);
  const { produce, records, fails } = await withStream(t, '-defaultpartitions 5');
  await produce('{"k":"abc"}\n{"k":"foobar"}\n{"k":"abc"}', '--key-field k');
  assert.deepEqual(
    (await records('--partition 2')).map(({ key, offset }) => [key, offset]),
    [
      ['abc', 0],
      ['abc', 1],
    ],
  );
  await fails('maprlite stream produce /v/s:t --value x --partition 5', /No such partition: 5/);
  await fails('maprlite stream produce /v/s:t --key-field k', /stdin:2.*has no k[\s\S]*1 message went in first/, {
    stdin: '{"k":"a"}\n{}',
  });
});

test('any key, value and header survives storage and compression', async (t) => {
  const { produce, records } = await withStream(t, '-compression zlib');
  const bytes = fc.oneof(
    fc.constant(null),
    fc.string({ unit: 'grapheme' }),
    fc.string({ minLength: 1 }).map((text) => text.repeat(1100)),
    fc.uint8Array().map((rest) => ({ $binary: Buffer.from([0xff, ...rest]).toString('base64') })),
  );
  const message = fc.record({
    key: bytes,
    value: bytes,
    headers: fc.array(fc.tuple(fc.string(), bytes)),
    timestamp: fc.nat(),
  });
  const sent = fc.sample(message, { seed: 8, numRuns: 150 }).map((each) => JSON.stringify(each));
  await produce(sent.join('\n'), '--records');
  const read = (await records()).map(({ key, value, headers, timestamp }) =>
    JSON.stringify({ key, value, headers, timestamp }),
  );
  assert.deepEqual(read, sent);
});

test('a group carries on from its cursor until that is deleted', async (t) => {
  const { produce, consume, data, ok } = await withStream(t, '-ttl 0');
  await produce('a\nb', '', at(0));
  await produce('c', '', at(5));
  assert.deepEqual(await consume('--group g --limit 1'), ['a']);
  const [cursor] = await data('maprcli stream cursor list -path /v/s');
  assert.deepEqual([cursor.committedoffset, cursor.produceroffset, cursor.consumerlagmillis], [1, 2, 5000]);
  assert.equal((await data('maprcli stream topic list -path /v/s'))[0].consumers, 1);
  assert.deepEqual(await consume('--group g'), ['b', 'c']);
  assert.deepEqual(await consume('--group g'), []);
  assert.deepEqual(await consume('--from 2020-01-01T00:00:01Z'), ['c']);
  await ok('maprcli stream cursor delete -path /v/s -consumergroup g');
  assert.deepEqual(await consume('--group g'), ['a', 'b', 'c']);
});

test('followers of one group share the messages, and get each once', async (t) => {
  const { produce, start } = await withStream(t, '-defaultpartitions 4');
  await produce('0');
  const members = [1, 2].map(() => start('stream', 'consume', '/v/s:t', '--group', 'g', '--follow'));
  const seen = () => members.flatMap(({ seen }) => seen.stdout.split('\n').slice(0, -1)).map(Number);
  for (let n = 1; n < 20; n++) {
    await produce(String(n));
    if (n % 5 === 4) await until(() => seen().length > n);
  }
  assert.deepEqual(
    seen().sort((a, b) => a - b),
    [...Array(20).keys()],
  );
});

test('expired messages are hidden, then freed, and a longer TTL does not bring them back', async (t) => {
  const { produce, consume, records, ok, data } = await withStream(t, '-ttl 10');
  await produce('old', '', at(0));
  await produce('new', '', at(8));
  await ok('maprcli volume snapshot create -volume v -snapshotname then', at(9));
  assert.deepEqual(await consume('', at(10)), ['new']);
  await ok('maprcli stream edit -path /v/s -ttl 100', at(10));
  assert.deepEqual(
    (await records('', at(10))).map(({ offset }) => offset),
    [1],
  );
  await ok('maprcli stream purge -path /v/s', at(200));
  assert.equal((await data('maprcli stream info -path /v/s'))[0].logicalsize, 0);
  assert.equal(await ok('maprlite stream consume /v/.snapshot/then/s:t', at(200)), 'old\nnew\n');
});

test('compaction keeps the last message of each key, and a tombstone for a while', async (t) => {
  const { produce, consume, ok, fails } = await withStream(t, '-deleteretention 60000 -mincompactionlag 1000');
  await produce('a=1\nb=1\na=2\nb=', '--key-separator =', at(0));
  await fails('maprcli stream compact -path /v/s', /compaction is off/);
  await ok('maprcli stream edit -path /v/s -compact true');
  const after = async (seconds) => {
    await ok('maprcli stream compact -path /v/s', at(seconds));
    return consume('--key-separator =', at(seconds));
  };
  assert.equal((await after(0)).length, 4);
  assert.deepEqual(await after(1), ['a=2', 'b=']);
  assert.deepEqual(await after(60), ['a=2']);
});

test('each ACE guards its own work', async (t) => {
  const { produce, consume, ok, fails } = await withStream(t, '-produceperm u:ana -consumeperm u:bo');
  const [ana, bo] = [{ MAPRLITE_USER: 'ana' }, { MAPRLITE_USER: 'bo' }];
  await produce('x', '', ana);
  assert.deepEqual(await consume('', bo), ['x']);
  await fails('maprlite stream produce /v/s:t --value y', /produceperm/, bo);
  await fails('maprlite stream consume /v/s:t', /consumeperm/, ana);
  await fails('maprcli stream topic delete -path /v/s -topic t', /topicperm/, ana);
  await fails('maprcli stream edit -path /v/s -ttl 1', /adminperm/, ana);
  await fails('hadoop fs -rm /v/s', /adminperm/, ana);
  assert.match(await ok('maprlite access explain /v/s --user bo'), /consumeperm/);
  await ok('maprcli stream edit -path /v/s -autocreate false');
  await fails('maprlite stream produce /v/s:u --value y', /No such topic/, ana);
});

test('a stream is content of its volume: quota, listing, snapshot, diff, mirror, dump and removal', async (t) => {
  const { produce, consume, ok, fails, data, folder } = await withStream(t, '-compression off');
  await produce('a');
  await ok('maprcli volume snapshot create -volume v -snapshotname one');
  await produce('b');
  assert.match(await ok('maprlite volume snapshot diff -volume v -from one'), /\/v\/s.*topic t.*1 message.*2 messages/);
  await consume('--group g');
  assert.match(await ok('hadoop fs -ls /v'), /^tr-------- .* \/v\/s$/m);
  await fails('hadoop fs -cat /v/s', /Is a stream/);
  await fails('hadoop fs -cp /v/s /v/copy', /Is a stream/);
  await ok('maprcli volume create -name m -path /m -type mirror -source v@my.cluster.com');
  await ok('maprcli volume mirror start -name m');
  await ok(`maprcli volume dump create -name v -dumpfile ${folder}/dump`);
  await ok(`maprcli volume dump restore -name d -dumpfile ${folder}/dump -n`);
  await ok('maprcli volume mount -name d -path /d');
  for (const copy of ['/m', '/d']) assert.equal(await ok(`maprlite stream consume ${copy}/s:t`), 'a\nb\n');
  await fails('maprlite stream produce /m/s:t --value c', /read-only mirror/);
  await ok('maprcli volume snapshot restore -volume v -snapshotname one');
  assert.deepEqual(await consume('--group g'), ['a']);
  await ok('maprcli volume modify -name v -quota 1M');
  await fails('maprlite stream produce /v/s:t', /quota/i, { stdin: 'x'.repeat(2 ** 21) });
  await produce('x'.repeat(900_000));
  await ok('hadoop fs -rm /v/s');
  assert.equal(Number((await data('maprcli volume info -name v'))[0].used), 0);
});

test('keys and values come back whole when they are missing, empty, compressed or full of separators', async (t) => {
  const { ok, lines } = sandbox(t);
  await ok('maprcli stream create -path /apps/s');
  const contents = [null, '', ',', '1,2,\0,é', { $binary: '/wAsLP4=' }, '7,'.repeat(2000)];
  const records = contents.flatMap((key) =>
    contents.map((value, timestamp) => ({ timestamp, key, value, headers: timestamp % 2 ? [['é,', key]] : [] })),
  );
  await ok('maprlite stream produce /apps/s:t --records', {
    stdin: records.map((each) => JSON.stringify(each)).join('\n'),
  });
  const read = (await lines('maprlite stream consume /apps/s:t --json')).map((line) => JSON.parse(line));
  assert.deepEqual(
    read,
    records.map((record, offset) => ({ partition: 0, offset, ...record })),
  );
});
