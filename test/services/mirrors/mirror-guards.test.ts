import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { twoHomes } from '../../support/homes.ts';
import { ROOT, sandbox } from '../../support/sandbox.ts';

const NIGHTLY = '{"name":"Nightly","rules":[{"frequency":"daily","time":2,"retain":"7d"}]}';
const POLICY = 'maprcli security policy create -name pii -allowtagging true -accesscontrol Armed -readaces u:admin';
const infoOf = async (box, name) => (await box.data(`maprcli volume info -name ${name}`))[0];

/** Each has `hr` in `source`, and makes `copy` at /copy in `target`. `run` brings that up to date. */
const WAYS = {
  async 'a local mirror'(t) {
    const box = sandbox(t);
    return {
      source: box,
      target: box,
      create: () => box.ok('maprcli volume create -name copy -path /copy -type mirror -source hr'),
      run: () => box.attempt('maprcli volume mirror start -name copy'),
    };
  },
  async 'a remote mirror'(t) {
    const { east, west } = await twoHomes(t);
    await east.ok(`maprcli cluster gateway set -dstcluster west -gateways ${(await west.gateway()).address}`);
    return {
      source: west,
      target: east,
      create: () => east.ok('maprcli volume create -name copy -path /copy -type mirror -source hr@west'),
      run: () => east.attempt('maprcli volume mirror start -name copy'),
    };
  },
  async 'a restored dump'(t) {
    const [source, target] = [sandbox(t), sandbox(t)];
    const file = join(source.folder, 'dump');
    async function run(flags = '') {
      await source.ok(`maprcli volume dump create -name hr -dumpfile ${file}`);
      return target.attempt(`maprcli volume dump restore -name copy -dumpfile ${file} ${flags}`);
    }
    const create = () => run('-n').then(() => target.ok('maprcli volume mount -name copy -path /copy'));
    return { source, target, create, run };
  },
};

for (const [way, setUp] of Object.entries(WAYS)) {
  test(`${way} follows its source's guards, and is promoted with its limits`, async (t) => {
    const { source, target, create, run } = await setUp(t);
    const runs = async () => assert.equal((await run()).status, 0);
    const reads = async (user) => (await target.attempt('hadoop fs -cat /copy/f', { MAPRLITE_USER: user })).stdout;
    await source.ok('maprcli volume create -name hr -path /hr -readAce u:admin|u:bo');
    await source.ok('hadoop fs -put - /hr/f', { stdin: 'pay' });
    await create();
    await runs();
    assert.deepEqual([await reads('bo'), await reads('cy')], ['pay', '']);

    await source.ok('maprcli volume modify -name hr -readAce u:admin|u:cy');
    await runs();
    assert.deepEqual([await reads('bo'), await reads('cy')], ['', 'pay']);

    await source.ok(POLICY);
    await source.ok(['maprcli', 'schedule', 'create', '-schedule', NIGHTLY]);
    await source.ok('maprcli volume modify -name hr -securitypolicy pii -quota 5M -writeAce u:admin -schedule 5');
    if (source !== target) {
      assert.match((await run()).stdout, /has the security policy pii, which .* lacks/);
      await target.ok(POLICY);
    }
    await runs();
    assert.deepEqual([await reads('admin'), await reads('cy')], ['pay', '']);

    await target.ok('maprcli volume modify -name copy -type rw');
    const { quota, volumeAces, schedulename } = await infoOf(target, 'copy');
    assert.deepEqual([Number(quota), volumeAces.writeAce, schedulename], [5, 'u:admin', 'Nightly']);
  });
}

test('what is set on a mirror itself stays, and admits no one whom the source revokes', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name hr -path /hr -quota 5M');
  await box.ok('maprcli volume create -name copy -type mirror -source hr -readAce u:bo|u:cy -quota 9M');
  for (const [theirs, expected] of [
    ['p', 'u:bo | u:cy'],
    ['u:cy|u:dee', '(u:bo | u:cy) & (u:cy | u:dee)'],
    ['u:dee', '(u:bo | u:cy) & (u:dee)'],
    ['p', 'u:bo | u:cy'],
  ]) {
    await box.ok(`maprcli volume modify -name hr -readAce ${theirs}`);
    await box.ok('maprcli volume mirror start -name copy');
    assert.equal((await infoOf(box, 'copy')).volumeAces.readAce, expected);
  }
  await box.ok('maprcli volume modify -name copy -type rw');
  assert.equal(Number((await infoOf(box, 'copy')).quota), 9);
});

test('a mirror in a stored home follows its source too', async (t) => {
  const box = sandbox(t);
  execFileSync('tar', ['-xzf', join(ROOT, 'test/fixtures/format-2.tar.gz'), '-C', box.folder]);
  await box.ok('maprcli volume modify -name shop -readAce u:admin');
  await box.ok('maprcli volume mirror start -name copy');
  await box.ok('maprcli volume modify -name copy -type rw');
  const { quota, volumeAces } = await infoOf(box, 'copy');
  assert.deepEqual([Number(quota), volumeAces], [1024, { readAce: 'u:admin', writeAce: 'u:admin | g:sales' }]);
});

test('a dump of a volume with a long ACE can be restored', async (t) => {
  const box = sandbox(t);
  const ace = Array.from({ length: 3000 }, (_, at) => `u:user${at}`).join(' | ');
  await box.ok(['maprcli', 'volume', 'create', '-name', 'hr', '-readAce', ace]);
  await box.ok(`maprcli volume dump create -name hr -dumpfile ${box.folder}/dump`);
  await box.ok(`maprcli volume dump restore -name copy -dumpfile ${box.folder}/dump -n`);
  assert.equal((await infoOf(box, 'copy')).volumeAces.readAce, ace);
});
