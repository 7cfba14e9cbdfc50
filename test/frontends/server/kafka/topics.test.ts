import assert from 'node:assert/strict';
import { test } from 'node:test';
import { auditedShop } from '../../../support/audit.ts';
import { sandbox } from '../../../support/sandbox.ts';
import { streamOf } from './support.ts';

const [ALICE, BOB] = [{ MAPRLITE_USER: 'alice' }, { MAPRLITE_USER: 'bob' }];

test("a Kafka topic is a stream with the vendor's defaults, which only its owner changes", async (t) => {
  const box = sandbox(t);
  assert.deepEqual(await box.data('maprcli kafkatopic list'), []);
  await box.ok('maprcli kafkatopic create -topic orders', ALICE);
  await box.ok('maprcli kafkatopic create -topic other', BOB);
  await box.ok(`maprlite stream produce ${streamOf('orders')}:orders --value hello`, ALICE);
  const row = {
    topic: 'orders',
    owner: 'alice',
    partitions: 1,
    ttl: 604800,
    compression: 'off',
    size: 5,
    ownvolume: false,
  };
  assert.deepEqual(await box.data("maprcli kafkatopic list -topicregex 'or.*'"), [row]);

  await box.fails('maprcli kafkatopic create -topic orders', /already exists/, BOB);
  await box.fails('maprcli kafkatopic create -topic ../x', /not a topic name/);
  await box.fails('maprcli kafkatopic edit -topic orders -ttl 1', /adminperm/, BOB);
  await box.fails('maprcli kafkatopic delete -topic orders', /denied/i, BOB);
  await box.ok('maprcli kafkatopic edit -topic orders -partitions 3 -ttl 60 -compression lz4', ALICE);
  await box.fails('maprcli kafkatopic edit -topic orders -partitions 2 -ttl 5', /can only grow/, ALICE);
  assert.deepEqual(await box.data('maprcli kafkatopic info -topic orders'), [
    { ...row, partitions: 3, ttl: 60, compression: 'lz4' },
  ]);

  await box.ok('maprcli kafkatopic delete -topic orders', ALICE);
  await box.fails('maprcli kafkatopic info -topic orders', /No such topic/);
  await box.ok('maprcli kafkatopic create -topic orders', BOB);
  await box.ok(`maprcli stream delete -path ${streamOf('orders')}`, BOB);
  await box.ok('maprcli kafkatopic create -topic orders', BOB);
  await box.ok('maprlite fsck');
});

test('a topic with its own volume needs the right to make one, and takes it along', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli kafkatopic create -topic big -ownvolume true');
  await box.fails('maprcli kafkatopic create -topic mine -ownvolume true', /\bcv\b/, ALICE);
  assert.deepEqual(
    (await box.data('maprcli kafkatopic list')).map(({ topic, ownvolume }) => [topic, ownvolume]),
    [['big', true]],
  );
  await box.ok('maprcli volume info -name mapr.kwps.big');
  await box.ok('maprcli kafkatopic delete -topic big');
  await box.fails('maprcli volume info -name mapr.kwps.big', /mapr.kwps.big/);
  await box.ok('maprcli kafkatopic create -topic big');
});

test('deleting a topic with its own volume is audited, though the record starts in that volume', async (t) => {
  const box = await auditedShop(t);
  await box.run(
    'kafkatopic create -topic big -ownvolume true',
    'volume audit -name mapr.kwps.big -enabled true -forceenable true',
    'kafkatopic delete -topic big',
  );
  assert.ok((await box.news()).includes('DELETE stream'));
});
