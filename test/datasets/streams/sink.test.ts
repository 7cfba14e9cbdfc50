import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox, until } from '../../support/sandbox.ts';

test('a message that is no document stops the sink at its offset, or is set aside', async (t) => {
  const { ok, fails, lines } = sandbox(t);
  await ok('maprcli stream create -path /apps/s');
  await ok('maprlite stream produce /apps/s:t', { stdin: '{"k":1}\nnot json\n{"j":2}\n{"k":9007199254740993}' });
  const sink = 'maprlite stream sink /apps/s:t /apps/out --id-field k';
  for (const _ of [1, 2]) await fails(sink, /partition 0, offset 1/);
  assert.deepEqual(await lines('maprlite find /apps/out'), ['{"_id":"1","k":1}']);
  assert.match(await ok(`${sink} --dead-letter bad`), /1 document.*2 messages to \/apps\/s:bad/);
  assert.match(await ok('maprlite find /apps/out'), /"_id":"9007199254740993"/);
  const aside = (await lines('maprlite stream consume /apps/s:bad --json')).map((line) => JSON.parse(line));
  assert.deepEqual(
    aside.map(({ value }) => value),
    ['not json', '{"j":2}'],
  );
  assert.match(JSON.stringify(aside[1].headers), /has no k/);
  assert.match(await ok(sink), /0 documents/);
});

test('messages that are documents only when they are joined are set aside', async (t) => {
  const { ok, lines } = sandbox(t);
  await ok('maprcli stream create -path /apps/s');
  const halves = [
    ['{"_id":"a"} {"_id":"b","x":[{}', '{}]}'],
    ['{"_id":"a"} {"_id":"b","x":[{},', '{}]}'],
    ['{"_id":"a"} {"_id":"b","x":"}', '{"}'],
  ];
  for (const [n, pair] of halves.entries()) {
    await ok(`maprlite stream produce /apps/s:t${n}`, { stdin: pair.join('\n') });
    assert.match(await ok(`maprlite stream sink /apps/s:t${n} /apps/out --dead-letter bad`), /0 documents.*2 messages/);
  }
  await ok('maprlite stream produce /apps/s:good', { stdin: '{"z":"é","k":1}\n{"k":2,"a":1.50}\n{"k":2,"a":3}' });
  await ok('maprlite stream sink /apps/s:good /apps/out --id-field k');
  const stored = (await lines('maprlite find /apps/out')).map((line) => JSON.parse(line));
  assert.deepEqual(stored, [
    { _id: '1', k: 1, z: 'é' },
    { _id: '2', k: 2, a: 3 },
  ]);
});

for (const table of ['/apps/out', '/other/out']) {
  test(`a sink into ${table} that is killed again and again writes each message once`, async (t) => {
    const { ok, lines, start, data } = sandbox(t);
    await ok('maprcli volume create -name other -path /other');
    await ok('maprcli stream create -path /apps/s -defaultpartitions 150');
    await ok(`maprcli table create -path ${table} -tabletype json`);
    const messages = Array.from({ length: 1500 }, (_, n) => (n % 7 === 0 ? `bad ${n}` : `{"_id":"${n}"}`));
    await ok('maprlite stream produce /apps/s:t', { stdin: messages.join('\n') });
    const words = ['stream', 'sink', '/apps/s:t', table, '--dead-letter', 'bad'];
    const stored = async () => (await data(`maprcli table info -path ${table}`))[0].totalrows;
    // Emptying the table after each kill shows a document that is written a second time.
    const written = [];
    const collect = async () => {
      written.push(...(await lines(`maprlite find ${table}`)));
      await ok(`maprlite delete ${table} --where '{"$exists":"_id"}'`);
    };
    for (let kills = 0; kills < 4 && written.length < 1000; kills++) {
      const { child, ended } = start(...words, '--follow');
      await until(async () => (await stored()) > 0, undefined, 1);
      child.kill('SIGKILL');
      await ended;
      await collect();
    }
    await ok(['maprlite', ...words]);
    await collect();
    written.push(...(await lines('maprlite stream consume /apps/s:bad')));
    assert.deepEqual(written.sort(), messages.sort());
  });
}
