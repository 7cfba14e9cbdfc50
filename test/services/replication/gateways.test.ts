import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { PEOPLE } from '../../support/hbase.ts';
import { freePort, twoHomes } from '../../support/homes.ts';
import { sandbox, until } from '../../support/sandbox.ts';

const PAIR = '-path /apps/a -replica /mapr/west/apps/b';
const setGateways = (from, to, ...gateways) =>
  from.ok(
    `maprcli cluster gateway set -dstcluster ${to.name} -gateways ${gateways.map(({ address }) => address).join(' ')}`,
  );
const linkOf = async (home, path = '/apps/a') => (await home.data(`maprcli table replica list -path ${path}`))[0];
const isAlarmed = async (home) => /GATEWAY_DOWN/.test(await home.ok('maprcli alarm list'));

test('gateways come from the set list, then DNS, then mapr-clusters.conf', async (t) => {
  const records = { 'A gw.west.test': '127.0.0.1' };
  const { east, west } = await twoHomes(t, records);
  const gateway = await west.gateway();
  const resolve = 'maprcli cluster gateway resolve -dstcluster west';
  const found = async () =>
    (await east.data(resolve)).map(({ gateway, source, responding }) => [gateway, source, responding]);
  await east.fails(resolve, /no gateway of west is known/);
  east.file(
    'home/conf/gateway.conf',
    `gateway.dns.servers=${east.dns}\r\n# The port\r\ngateway.port = ${gateway.port}\r\n`,
  );
  east.file(
    'home/conf/mapr-clusters.conf',
    'western secure=false no.west.test:7222\nwest secure=true gw.west.test:7222\n',
  );
  assert.deepEqual(await found(), [[`gw.west.test:${gateway.port}`, 'mapr-clusters.conf', true]]);
  const [, published] = /^gateway\.my\.cluster\.com IN TXT "(.*)"$/m.exec(
    await west.ok('maprcli cluster gateway local -format dns'),
  );
  records['TXT gateway.west'] = ['no.west.test:1 ', published];
  assert.deepEqual(await found(), [
    ['no.west.test:1', 'DNS', false],
    [gateway.address, 'DNS', true],
  ]);
  await setGateways(east, west, gateway);
  assert.deepEqual(await found(), [[gateway.address, 'cluster gateway set', true]]);
  await east.fails('maprcli cluster gateway set -dstcluster west -gateways a:99999', /not the address/);
});

test('a gateway serves only a valid ticket, with the rights of its user', async (t) => {
  const { east, west } = await twoHomes(t);
  await setGateways(east, west, await west.gateway());
  await east.table('/apps/a', [{ _id: 'k' }]);
  await west.ok('maprlite gateway ticket create -srccluster east');
  await east.fails(`maprcli table replica autosetup ${PAIR}`, /does not accept the ticket/);
  await west.admit(east, '-user guest');
  await east.fails('maprcli table replica autosetup -path /apps/a -replica /mapr/west/var/b', /denied/i);
  await east.fails(`maprcli table replica autosetup ${PAIR}`, /replperm/);
  assert.equal(await west.ok('hadoop fs -ls /apps'), '');
  await west.admit(east);
  await west.ok('maprcli table create -path /apps/b -tabletype json');
  await east.ok(`maprcli table replica add ${PAIR} -networkcompression zlib`);
  await west.ok('maprcli table upstream add -path /apps/b -upstream /mapr/east/apps/a');
  await east.table('/apps/a', [{ _id: 'k2', text: 'long '.repeat(1000) }]);
  assert.match(await west.ok('maprlite find /apps/b'), /k2.*long long/);
  await west.ok('maprlite gateway ticket remove -srccluster east');
  await east.ok('maprlite delete /apps/a --id k2');
  assert.match((await linkOf(east)).errors.Msg, /does not accept the ticket/);
  assert.match(readFileSync(`${west.home}/logs/gateway.log`, 'utf8'), /WARN .*refused a connection/);
  await east.fails('maprlite gateway ticket import -', /not a whole ticket/, { stdin: 'maprlite ticket a b 00' });
});

test('a dead gateway is passed over, and tried again after 1, 2 and 4 seconds', async (t) => {
  const { east, west } = await twoHomes(t);
  let tries = 0;
  const dead = createServer((socket) => socket.destroy(void tries++)).listen(0, '127.0.0.1');
  await once(dead, 'listening');
  t.after(() => dead.close());
  const live = await west.gateway();
  await setGateways(east, west, live);
  await east.ok('maprcli stream create -path /apps/a -ttl 0');
  await east.ok(`maprcli stream replica autosetup ${PAIR}`);
  await setGateways(east, west, { address: `127.0.0.1:${dead.address().port}` }, live);
  const triedAt = [];
  for (let second = 0; second < 9; second++) {
    const before = tries;
    await east.ok(`maprlite stream produce /apps/a:t --value ${second}`, {
      MAPRLITE_NOW: `2020-01-01T00:00:0${second}Z`,
    });
    if (tries > before) triedAt.push(second);
  }
  assert.deepEqual(triedAt, [0, 1, 3, 7]);
  assert.equal((await west.lines('maprlite stream consume /apps/b:t')).join(''), '012345678');
});

test('nothing is lost or repeated when one gateway, then both, then the source are killed under writes', async (t) => {
  const { east, west } = await twoHomes(t);
  const [first, second] = [await west.gateway(), await west.gateway()];
  await setGateways(east, west, first, second);
  await east.table('/apps/a', [{ _id: 'counter', n: 0 }]);
  await east.ok(`maprcli table replica autosetup ${PAIR}`);
  await west.ok('maprcli stream create -path /apps/cdc -ischangelog true');
  await east.ok('maprcli table changelog add -path /apps/a -changelog /mapr/west/apps/cdc:a -columns n');
  const round = (n) =>
    `insert /apps/a --id ${n % 500} --value {"v":${n}}\nupdate /apps/a --id counter --mutation {"$increment":{"n":1}}\ndelete /apps/a --id ${(n * 7) % 500}\n`;
  const startWriter = () => {
    const writer = east.start('shell');
    writer.child.stdin.write(Array.from({ length: 20_000 }, (_, n) => round(n)).join(''));
    return writer;
  };
  const count = async (home, path) => JSON.parse(await home.ok(`maprlite findbyid ${path} --id counter`)).n;
  const advances = async (home, path) => {
    const from = await count(home, path);
    await until(async () => (await count(home, path)) > from + 3);
  };
  const killed = ({ child, ended }) => child.kill('SIGKILL') && ended;

  let writer = startWriter();
  await advances(west, '/apps/b');
  await first.kill();
  await advances(west, '/apps/b');
  assert.equal(await isAlarmed(east), false);
  await second.kill();
  await advances(east, '/apps/a');
  assert.equal(await isAlarmed(east), true);
  await killed(writer);
  const { putsPending, errors } = await linkOf(east);
  assert.deepEqual([putsPending > 3, errors.Code], [true, 'ErrAllGatewaysUnreachable']);

  await west.gateway(second.port);
  writer = startWriter();
  await advances(west, '/apps/b');
  await killed(writer);
  await east.ok('maprlite tick');
  assert.equal(await isAlarmed(east), false);
  assert.match(await east.ok('mapr difftables -src /apps/a -dst /mapr/west/apps/b'), /The tables match/);
  const increments = (await west.lines('maprlite stream consume /apps/cdc:a')).flatMap(
    (line) => JSON.parse(line).$mutations ?? [],
  );
  assert.deepEqual(
    increments.map(({ $fieldValue }) => $fieldValue),
    Array.from({ length: await count(east, '/apps/a') }, (_, n) => n + 1),
  );
  await west.ok('maprlite delete /apps/b --id counter');
  assert.match(
    (await east.attempt('mapr difftables -src /apps/a -dst /mapr/west/apps/b')).stdout,
    /1 only in \/apps\/a/,
  );
  for (const home of [east, west]) await home.ok('maprlite fsck');
});

test("two homes are masters of one table, and a gateway works off its own cluster's queue", async (t) => {
  const { east, west } = await twoHomes(t);
  await setGateways(east, west, await west.gateway());
  await east.table('/apps/a', [{ _id: 'east' }]);
  await east.fails(`maprcli table replica autosetup ${PAIR} -multimaster true`, /No such cluster: "east"/);
  await east.admit(west);
  const gateway = await east.gateway();
  await setGateways(west, east, gateway);
  await east.ok(`maprcli table replica autosetup ${PAIR} -multimaster true`);
  await gateway.kill();
  await west.table('/apps/b', [{ _id: 'west' }]);
  await east.gateway(gateway.port);
  await until(async () => (await linkOf(west, '/apps/b')).isUptodate);
  assert.deepEqual(await east.lines('maprlite find /apps/a'), ['{"_id":"east"}', '{"_id":"west"}']);
  assert.equal((await linkOf(east)).isUptodate, true);

  const diff = 'mapr difftables -src /mapr/west/tmp/people -dst /tmp/people';
  await east.ok('hbase shell -n', { stdin: PEOPLE });
  await east.ok('maprcli table replica autosetup -path /tmp/people -replica /mapr/west/tmp/people');
  await east.ok('hbase shell -n', { stdin: `put '/tmp/people', "\\xff", 'job:role', "\\x00\\n\\x80"` });
  await east.ok(diff);
  await west.ok('hbase shell -n', { stdin: `delete '/tmp/people', 'u3', 'job:role', 10` });
  assert.match((await east.attempt(`${diff} -outdir /tmp/diff`)).stdout, /differ in 1 row/);
  assert.match(await east.ok('hadoop fs -cat /tmp/diff/opsForSrc'), /"op":"put".*"timestamp":10/);
  for (const flags of ['-maxversions 1', '-columns info', '-starttime 11']) await east.ok(`${diff} ${flags}`);
});

test('a mirror follows a volume in another home, by increments and by schedule', async (t) => {
  const { east, west } = await twoHomes(t);
  const gateway = await west.gateway();
  await setGateways(east, west, gateway);
  await west.ok('maprcli volume create -name shop -path /shop');
  await west.table(
    '/shop/t',
    Array.from({ length: 500 }, (_, n) => ({ _id: `${n}` })),
  );
  const create = 'maprcli volume create -name copy -path /copy -type mirror -mirrorschedule 1 -source';
  await east.fails(`${create} shoq@west`, /shoq/);
  await east.ok(`${create} shop@west`);
  const status = async () => (await east.data('maprcli volume mirror status -name copy'))[0];
  await east.ok('maprcli volume mirror start -name copy');
  const full = await status();
  for (const text of ['one', 'two']) {
    await west.ok('hadoop fs -put -f - /shop/note', { stdin: text });
    await east.ok('maprcli volume mirror start -name copy');
    assert.equal(await east.ok('hadoop fs -cat /copy/note'), text);
  }
  const step = await status();
  assert.deepEqual([full.type, step.type, step.bytes < full.bytes / 5], ['full', 'incremental', true]);
  await west.ok('maprlite delete /shop/t --id 7');
  assert.match(await east.ok('maprlite tick', { MAPRLITE_NOW: '2090-01-01T00:00:00Z' }), /mirrored from shop@west/);
  await east.ok('mapr difftables -src /copy/t -dst /mapr/west/shop/t');

  const keptStates = async () => (await west.data('maprcli volume snapshot list -all')).length;
  const kept = await keptStates();
  await east.ok('maprlite cluster create dr');
  const stdin = await west.ok('maprlite gateway ticket create -srccluster dr');
  await east.ok('maprlite gateway ticket import - -dstcluster west -cluster dr', { stdin });
  await east.ok(`maprcli cluster gateway set -cluster dr -dstcluster west -gateways ${gateway.address}`);
  await east.ok('maprcli volume create -cluster dr -name copy -type mirror -source shop@west');
  await east.ok('maprcli volume mirror start -cluster dr -name copy');
  assert.equal(await keptStates(), kept + 1);
  await east.ok('maprlite cluster remove dr --force');
  assert.equal(await keptStates(), kept);

  await gateway.kill();
  await east.fails('maprcli volume mirror start -name copy', /no gateway of west answers/);
  assert.match(await east.ok('maprcli alarm list'), /MIRROR_FAILURE/);
});

test('a supervisor restarts a gateway three times, rests, and obeys node services', async (t) => {
  const { ok, data, file, home, fails } = sandbox(t);
  file('home/conf/warden.conf', 'services.retryinterval.time.sec=3600\n');
  const address = `127.0.0.1:${await freePort()}`;
  const status = async () => (await data('maprlite gateway status'))[0];
  const state = async () => (await data('maprcli service list')).find(({ name }) => name === 'gateway').state;
  const services = (action) => ok(`maprcli node services -name gateway -action ${action} -nodes localhost`);
  const killTimes = async (times) => {
    for (let n = 0; n < times; n++) {
      await until(async () => (await status()).state === 'running');
      const { pid } = await status();
      process.kill(pid, 'SIGKILL');
      await until(async () => (await status()).pid !== pid);
    }
  };
  try {
    await ok(`maprlite gateway start --listen ${address}`);
    await fails(`maprlite gateway serve --listen ${address}`, /EADDRINUSE/);
    await killTimes(4);
    await until(async () => (await status()).retryAt);
    const { restarts, lastExit } = await status();
    assert.deepEqual([restarts, lastExit, await state()], [3, 'killed by SIGKILL', 4]);
    assert.match(await ok('maprcli alarm list'), /GATEWAY_DOWN/);
    await services('start');
    assert.equal(await state(), 2);
    file('home/conf/warden.conf', 'services.retryinterval.time.sec=1\n');
    await killTimes(3);
    await until(async () => (await status()).state === 'running');
    assert.match(readFileSync(`${home}/logs/gatewayinit.log`, 'utf8'), /next try in 1 s\n.*restart 1 of gateway/);
    await services('stop');
    assert.deepEqual([(await status()).state, (await status()).supervisorPid, await state()], ['stopped', '', 3]);
  } finally {
    await ok('maprlite gateway stop');
  }
  assert.equal(await status(), undefined);
});
