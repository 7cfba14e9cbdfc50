import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { elasticsearch } from '../support/elasticsearch.ts';
import { sandbox } from '../support/sandbox.ts';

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
  assert.match(readFileSync(`${home}/logs/gateway.log`, 'utf8'), /ERROR .*rejected "bad": document_parsing_exception/);

  server.outages.push([503]);
  const [then, later] = ['00', '01'].map((second) => ({ MAPRLITE_NOW: `2030-01-01T00:00:${second}Z` }));
  await ok(`maprlite insert /apps/a --id k3 --value '{"n":3}'`, then);
  const asked = server.requests.length;
  await ok(`maprlite insert /apps/a --id k3 --value '{"n":4}'`, then);
  assert.deepEqual([server.requests.length, (await link()).putsPending], [asked, 2]);
  await ok('maprlite tick', later);
  await ok(command('remove'));
  await ok('maprlite delete /apps/a --id k2');
  assert.deepEqual(indexed(), { k2: { n: 2 }, k3: { n: 4 } });
});
