import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { open } from 'maprlite';
import { sandbox } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';
import { clusterWith, idsOf, refuses } from './support.ts';

const [A, B] = ['/apps/a', '/apps/b'];

/** Leaves a transaction open after it has written `x`. */
async function heldOpen(cluster) {
  let end: object | undefined;
  let ended: unknown;
  await new Promise((hasWritten) => {
    ended = cluster.transaction(async (tx) => {
      await tx.store(A).insertOrReplace({ _id: 'x' });
      await new Promise((resolve, reject) => {
        end = { resolve, reject };
        hasWritten();
      });
    });
  });
  return { ...end, ended };
}

test('a transaction keeps all of its writes or none', async (t) => {
  const cluster = await clusterWith(t, [A]);
  const { admin } = cluster;
  await admin.table.create({ path: B, tabletype: 'binary' });
  await admin.table.cf.create({ path: B, cfname: 'f' });
  await admin.stream.create({ path: '/apps/s' });
  await admin.stream.topic.create({ path: '/apps/s', topic: 't' });
  const write = async (tx) => {
    await tx.store(A).writeAll([{ _id: '1' }, { _id: '2' }]);
    await refuses(tx.store(A).writeAll([{ _id: '3' }, { _id: '1' }], { mode: 'insert' }), /exists/);
    await tx.binaryTable(B).put('r', { 'f:q': 'v' });
    await tx.topic('/apps/s:t').produce({ value: 'm' });
    return tx.store(A).count();
  };
  const counts = async () => [
    await cluster.store(A).count(),
    (await cluster.binaryTable(B).scan().toArray()).length,
    (await cluster.topic('/apps/s:t').consume().toArray()).length,
  ];
  const own = new RangeError('mine');
  await assert.rejects(
    cluster.transaction((tx) => write(tx).then(() => Promise.reject(own))),
    (error) => error === own,
  );
  assert.deepEqual(await counts(), [0, 0, 0]);
  assert.equal(await cluster.transaction(write), 2);
  assert.deepEqual(await counts(), [2, 1, 1]);

  await admin.volume.create({ name: 'v', path: '/v' });
  await admin.table.create({ path: '/v/t', tabletype: 'json' });
  const both = async (tx) => {
    await tx.store(A).delete('1');
    await tx.store('/v/t').writeAll([{ _id: '1' }, { _id: '2' }]);
  };
  await refuses(cluster.transaction(both), /writes to volume mapr.cluster.root, not v/, 18);
  const leaked = await cluster.transaction((tx) => tx.store(A));
  await refuses(leaked.delete('1'), /the transaction has ended/);
  assert.deepEqual(await counts(), [2, 1, 1]);
});

test('other calls neither join a transaction nor block the thread on it', async (t) => {
  const cluster = await clusterWith(t, [A]);
  const second = await open({ folder: cluster.folder, user: 'admin' });
  const impatient = await open({ folder: cluster.folder, user: 'admin', lockTimeoutMs: 5 });
  const held = await heldOpen(cluster);
  assert.equal(await cluster.store(A).findById('x'), undefined);
  const waiting = [
    cluster.store(A).insert({ _id: 'y' }),
    second.store(A).insert({ _id: 'z' }),
    second.admin.fs.mkdir({ path: '/d' }),
  ];
  await refuses(impatient.store(A).delete('y'), /a transaction of this process has been open/, 16);
  assert.equal(await second.store(A).count(), 0);
  held.reject(new Error('undo'));
  await assert.rejects(held.ended, /undo/);
  await Promise.all(waiting);
  assert.deepEqual(await idsOf(cluster.store(A).find()), ['y', 'z']);
  await Promise.all([second.close(), impatient.close()]);
});

test('a call that would wait for its own transaction is refused', async (t) => {
  const cluster = await clusterWith(t, [A]);
  const { later } = await cluster.transaction(async () => {
    const calls = [
      cluster.store(A).delete('x'),
      cluster.admin.volume.list(),
      cluster.transaction(() => {}),
      cluster.close(),
    ];
    await Promise.all(calls.map((call) => refuses(call, /would wait for the transaction that it is made in/)));
    return { later: setImmediate().then(() => cluster.store(A).insert({ _id: 'later' })) };
  });
  await later;
  assert.equal(await cluster.store(A).count(), 1);
});

test('a read takes the lock, so that no update is lost', async (t) => {
  const cluster = await clusterWith(t, [A]);
  await cluster.store(A).insert({ _id: 'n', n: 0 });
  const box = sandbox(t, { MAPRLITE_HOME: cluster.folder, MAPRLITE_LOCK_TIMEOUT: '0' });
  const addOne = async (tx, at) => {
    const { n } = await tx.store(A).findById('n');
    await (at === 0 ? box.fails(`maprlite delete ${A} --id n`, /lock|busy|another/i) : setImmediate());
    await tx.store(A).replace({ _id: 'n', n: n + 1 });
  };
  await Promise.all(Array.from({ length: 10 }, (_, at) => cluster.transaction((tx) => addOne(tx, at))));
  assert.equal((await cluster.store(A).findById('n')).n, 10);
});

test('a wait for the lock of another connection leaves the thread free', async (t) => {
  const cluster = await clusterWith(t, [A], { lockTimeoutMs: 5000 });
  const hasty = await open({ folder: cluster.folder, user: 'admin', lockTimeoutMs: 20 });
  const volumes = join(cluster.folder, 'clusters/my.cluster.com/volumes');
  const others = readdirSync(volumes).flatMap((name) => (name.endsWith('.db') ? openSqlite(join(volumes, name)) : []));
  for (const write of [
    (target) => target.store(A).update('n', (m) => m.increment('n')),
    (target) => target.transaction((tx) => tx.store(A).update('n', (m) => m.increment('n'))),
  ]) {
    for (const other of others) other.exec('BEGIN IMMEDIATE');
    await refuses(write(hasty), /another process has been writing/, 16);
    const written = write(cluster);
    await setTimeout(20);
    for (const other of others) other.exec('ROLLBACK');
    await written;
  }
  for (const each of [...others, hasty]) await each.close();
  assert.equal((await cluster.store(A).findById('n')).n, 2);
});

test('a read sees at once what anyone has done to its path or its rights', async (t) => {
  const cluster = await clusterWith(t);
  const other = await open({ folder: cluster.folder, user: 'admin' });
  const store = cluster.store('/v/d/t');
  for (const { admin } of [cluster, other]) {
    await refuses(store.findById('a'), /No such/, 2);
    await admin.volume.create({ name: 'v', path: '/v' });
    await admin.fs.mkdir({ path: '/v/d' });
    await admin.table.create({ path: '/v/d/t', tabletype: 'json' });
    await store.insert({ _id: 'a' });
    assert.deepEqual(await store.findById('a'), { _id: 'a' });
    await admin.table.delete({ path: '/v/d/t' });
    await refuses(store.findById('a'), /No such/, 2);
    await admin.table.create({ path: '/v/d/t', tabletype: 'json' });
    assert.equal(await store.findById('a'), undefined);
    await admin.volume.modify({ name: 'v', readAce: 'u:eve' });
    await refuses(store.findById('a'), /denied/, 13);
    await admin.volume.remove({ name: 'v', force: true });
  }
  await other.close();
});

test('a half-read find keeps its state, and other calls see the present', async (t) => {
  const cluster = await clusterWith(t, [A]);
  const box = sandbox(t, { MAPRLITE_HOME: cluster.folder });
  await cluster.store(A).writeAll([{ _id: '1' }, { _id: '3' }]);
  async function copyEach(store) {
    const seen = [];
    for await (const { _id } of store.find()) {
      seen.push(_id);
      await store.insert({ _id: `${_id}${await store.count()}` });
    }
    return seen;
  }
  const reading = cluster.store(A).find()[Symbol.asyncIterator]();
  await reading.next();
  assert.deepEqual(await copyEach(cluster.store(A)), ['1', '3']);
  assert.deepEqual(await cluster.transaction((tx) => copyEach(tx.store(A))), ['1', '12', '3', '33']);
  await box.ok(`maprlite delete ${A} --id 3`);
  assert.equal(await cluster.store(A).findById('3'), undefined);
  assert.deepEqual((await reading.next()).value, { _id: '3' });
  await cluster.close();
  await refuses(reading.next(), /closed/);
});

test('close waits for the writes that were asked for', async (t) => {
  const box = sandbox(t);
  const cluster = await open({ folder: box.home, user: 'admin' });
  await cluster.admin.table.create({ path: A, tabletype: 'json' });
  const held = await heldOpen(cluster);
  const calls = [held.ended, cluster.store(A).insert({ _id: 'y' }), cluster.close()];
  held.resolve();
  await Promise.all(calls);
  await refuses(cluster.store(A).insert({ _id: 'z' }), /closed/);
  await cluster.close();
  assert.deepEqual(await box.lines(`maprlite find ${A}`), ['{"_id":"x"}', '{"_id":"y"}']);
});

test('audit, metrics and replicas follow a call as they do a command', async (t) => {
  const warnings = [];
  const cluster = await clusterWith(t, [], { onWarning: (text) => warnings.push(text), lockTimeoutMs: 100 });
  const { admin } = cluster;
  await admin.audit.data({ enabled: true });
  await admin.volume.create({
    name: 'shop',
    path: '/shop',
    auditenabled: true,
    forceauditenable: true,
    metricsenabled: true,
  });
  for (const path of ['/shop/t', A]) await admin.table.create({ path, tabletype: 'json' });
  await admin.table.replica.autosetup({ path: '/shop/t', replica: '/apps/copy' });
  const [store, copy] = [cluster.store('/shop/t'), cluster.store('/apps/copy')];
  await store.insert({ _id: '1' });
  assert.equal(await copy.count(), 1);
  await cluster.transaction((tx) => tx.store('/shop/t').insert({ _id: '2' }));
  assert.equal(await copy.count(), 2);
  for (const mode of ['insertOrReplace', 'replace']) {
    await store.writeAll(
      [
        { _id: '1', n: 0 },
        { _id: '1', mode },
      ],
      { mode },
    );
    assert.deepEqual(await copy.findById('1'), { _id: '1', mode });
  }
  const held = await heldOpen(cluster);
  await store.findById('1');
  held.resolve();
  await held.ended;
  const stranger = await open({ folder: cluster.folder, user: 'eve' });
  await refuses(stranger.store('/shop/t').writeAll([{ _id: '3' }, { _id: '4' }]), /./, 13);
  await stranger.close();

  const box = sandbox(t, { MAPRLITE_HOME: cluster.folder });
  const records = (await box.data('maprlite audit search')).filter(({ operation }) => /^DB_(PUT|GET)/.test(operation));
  assert.deepEqual(
    records.map(({ operation, status }) => `${operation} ${status}`),
    [...Array(4).fill('DB_PUT ok'), 'DB_GET ok', 'DB_PUT EACCES'],
  );
  assert.match(await box.ok('maprlite metrics show --json'), /shop/);
  assert.deepEqual(warnings, []);
});

test('writeAll keeps the batches before a failure, and none of the batch that fails', async (t) => {
  const store = (await clusterWith(t, [A])).store(A);
  const large = Array.from({ length: 20 }, (_, at) => ({ _id: `d${at}`, text: 'é'.repeat(2 ** 19) }));
  await refuses(store.writeAll([...large, { _id: 'd0' }], { mode: 'insert' }), /^after 16 documents: .*"d0"/, 17);
  assert.equal(await store.count(), 16);
});
