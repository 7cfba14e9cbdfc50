import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { elasticsearch, INDEX_FAULTS } from '../../support/elasticsearch.ts';
import { sandbox } from '../../support/sandbox.ts';

test('an index follows a table through a pause, an outage and a rejected document', async (t) => {
  const { ok, table, data, attempt, home } = sandbox(t);
  const server = await elasticsearch(t);
  server.login = 'feeder:hush';
  const command = (verb, url = server.url) =>
    `maprcli table replica elasticsearch ${verb} -path /apps/a -target ${url} -index orders -type t`;
  const link = async () => (await data('maprcli table replica elasticsearch list -path /apps/a'))[0];
  const indexed = () => Object.fromEntries(server.documents('orders'));
  await table('/apps/a', [{ _id: 'k1', n: { $numberLong: 1 }, day: { $dateDay: '2024-02-29' }, hidden: 1 }]);
  await ok(`${command('autosetup', server.url.replace('//', '//feeder:hush@'))} -columns n,day`);
  assert.deepEqual(indexed(), { k1: { n: 1, day: '2024-02-29' } });
  assert.doesNotMatch(JSON.stringify(await link()), /hush|Basic/);

  await ok(command('pause'));
  await ok('maprlite delete /apps/a --id k1');
  await table('/apps/a', [
    { _id: 'bad', n: { a: 1 } },
    { _id: 'k2', n: 2 },
  ]);
  assert.equal((await link()).putsPending, 3);
  assert.match((await attempt(command('resume'))).stderr, /rejected "bad"/);
  assert.deepEqual([indexed(), (await link()).rejected], [{ k2: { n: 2 } }, 1]);
  assert.match(readFileSync(`${home}/logs/gateway.log`, 'utf8'), /ERROR .*rejected "bad": mapper_parsing_exception/);

  server.outages.push([503]);
  const [then, later] = ['00', '01'].map((second) => ({ MAPRLITE_NOW: `2020-01-01T00:00:${second}Z` }));
  await ok(`maprlite insert /apps/a --id k3 --value '{"n":3}'`, then);
  const asked = server.requests.length;
  await ok(`maprlite insert /apps/a --id k3 --value '{"n":4}'`, then);
  assert.deepEqual([server.requests.length, (await link()).putsPending], [asked, 2]);
  await ok('maprlite tick', later);
  await ok(command('remove'));
  await ok('maprlite delete /apps/a --id k2');
  assert.deepEqual(indexed(), { k2: { n: 2 }, k3: { n: 4 } });
});

async function linked(t, documents) {
  const [box, server] = [sandbox(t), await elasticsearch(t)];
  const command = (verb) => `maprcli table replica elasticsearch ${verb} -path /apps/a`;
  await box.table('/apps/a', documents);
  await box.ok(`${command('autosetup')} -target ${server.url} -index i`);
  return {
    ...box,
    server,
    link: async (options) => (await box.data(`${command('list')} -refreshnow true`, options))[0],
    indexed: () => Object.fromEntries(server.documents('i')),
    alarms: async () => JSON.stringify(await box.data('maprcli alarm list')),
  };
}

test('a fault of the index keeps changes queued until it is mended', async (t) => {
  const { ok, server, link, indexed, alarms } = await linked(t, [{ _id: 'gone' }]);
  let pending = 1;
  for (const fault of Object.values(INDEX_FAULTS)) {
    server.fault = fault;
    if (pending === 1) await ok('maprlite delete /apps/a --id gone');
    await ok(`maprlite insert /apps/a --id k --value '{"n":${++pending}}'`);
    const { isUptodate, putsPending, rejected, errors } = await link();
    assert.deepEqual([isUptodate, putsPending, rejected], [false, pending, 0]);
    assert.ok(errors.Msg.includes(fault[1]), errors.Msg);
  }
  assert.match(await alarms(), /TABLE_REPL_ERROR/);
  server.fault = undefined;
  assert.equal((await link()).isUptodate, true);
  assert.deepEqual(indexed(), { k: { n: pending } });
});

test('logs collect keeps its offset while the index takes nothing', async (t) => {
  const [{ ok, fails, file }, server] = [sandbox(t), await elasticsearch(t)];
  const log = file('app.log', 'took 10\ntook 10.75\n');
  const command = `maprlite logs collect ${log} --elasticsearch ${server.url} --retries 0 --grok 'took %{NUMBER:s:float}'`;
  for (const fault of Object.values(INDEX_FAULTS)) {
    server.fault = fault;
    await fails(command, new RegExp(`takes no changes: ${fault[0]} ${fault[1]}`));
  }
  server.fault = undefined;
  assert.match(await ok(command), /Collected 2 events/);
  assert.deepEqual(
    [...server.documents('mapr_monitoring').values()].map(({ s }) => s),
    [10, 10.75],
  );
  assert.equal(server.mappings.get('mapr_monitoring/@timestamp').type, 'long');
});

test('an id over 512 bytes holds nothing up, and is shown until its document is mended', async (t) => {
  const [fits, long] = ['é'.repeat(256), 'é'.repeat(257)];
  const { ok, link, indexed, alarms } = await linked(t, [{ _id: fits }, { _id: long }, { _id: 'ü' }]);
  assert.deepEqual(Object.keys(indexed()), [fits, 'ü']);
  const { putsPending, rejected, rejections } = await link();
  assert.deepEqual([putsPending, rejected], [0, 1]);
  assert.match(rejections.join(), /^"é+\.\.\.": an _id must have 1 to 512 bytes$/);
  assert.match(await alarms(), /rejected 1 document of \/apps\/a/);
  await ok('maprcli table edit -path /apps/a -replperm u:ada');
  assert.equal((await link()).rejections, undefined);
  await ok('maprcli table edit -path /apps/a -replperm u:admin');
  await ok(`maprlite delete /apps/a --id ${long}`);
  assert.equal((await link()).rejections, undefined);
  assert.doesNotMatch(await alarms(), /REPL_ERROR/);
});

test('a number is indexed whole, whichever value of its field came first', async (t) => {
  const { indexed, link } = await linked(t, [
    { _id: 'a', d: 10, f: { $numberFloat: 1 }, m: { $decimal: '3' }, l: { $numberLong: 7 }, all: [1, 2.5] },
    { _id: 'b', d: 10.75, f: { $numberFloat: 1.5 }, m: { $decimal: '3.25' }, at: 1700000000123 },
    { _id: 'c', l: 7.5 },
  ]);
  assert.deepEqual(indexed(), {
    a: { d: 10, f: 1, m: 3, l: 7, all: [1, 2.5] },
    b: { d: 10.75, f: 1.5, m: 3.25, at: 1700000000123 },
  });
  assert.match((await link()).rejections[0], /^"c": .*field \[l\]/);
});

test('what expires leaves the index: a document, a family of one, and a cell', async (t) => {
  const [{ ok }, server] = [sandbox(t), await elasticsearch(t)];
  const past = { MAPRLITE_NOW: '2020-01-01T00:00:00Z' };
  for (const line of [
    'maprlite create /apps/whole',
    'maprcli table cf edit -path /apps/whole -cfname default -ttl 60',
    'maprlite create /apps/part',
    'maprcli table cf create -path /apps/part -cfname card -jsonpath card -force true -ttl 60',
    ...['whole', 'part'].map((name) => `maprlite insert /apps/${name} --value '{"_id":"k","card":"4111","n":1}'`),
  ])
    await ok(line, past);
  const stdin =
    "create '/apps/cells', {NAME => 'f', TTL => 60}, 'g'\nput '/apps/cells', 'k', 'f:c', '1'\nput '/apps/cells', 'k', 'g:c', '2'";
  await ok('hbase shell', { ...past, stdin });
  const names = ['whole', 'part', 'cells'];
  for (const name of names)
    await ok(
      `maprcli table replica elasticsearch autosetup -path /apps/${name} -target ${server.url} -index ${name}`,
      past,
    );
  const indexed = () => names.map((name) => server.documents(name).get('k'));
  assert.deepEqual(indexed(), [
    { card: '4111', n: 1 },
    { card: '4111', n: 1 },
    { f: { c: '1' }, g: { c: '2' } },
  ]);
  await ok('maprlite tick');
  assert.deepEqual(indexed(), [undefined, { n: 1 }, { g: { c: '2' } }]);
});
