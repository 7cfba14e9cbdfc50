import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import fc from 'fast-check';
import { codec, condition, mutation, open, Tagged } from 'maprlite';
import { z } from 'zod';
import { NAMES, seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';
import { clusterWith, idsOf, refuses } from './support.ts';

const whole = (type, bits) =>
  fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 }).map((n) => new Tagged(type, n));
const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const date = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const finite = { noNaN: true, noDefaultInfinity: true };
const { fields } = fc.letrec((tie) => ({
  fields: fc
    .array(fc.tuple(fc.constantFrom(...NAMES, 'constructor', '$eq'), tie('value')), { maxLength: 6 })
    .map(Object.fromEntries),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, false),
    fc.string({ unit: 'binary' }),
    fc.double(finite).map((n) => n + 0),
    fc.float(finite).map((n) => new Tagged('float', n)),
    whole('byte', 8),
    whole('short', 16),
    whole('int', 32),
    long,
    long.map((n) => new Tagged('interval', n)),
    long.map((n) => new Tagged('decimal', `${n}.10`)),
    date,
    date.map((at) => new Tagged('date', at.toISOString().slice(0, 10))),
    date.map((at) => new Tagged('time', at.toISOString().slice(11, 23))),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('fields'),
  ),
}));

const PEOPLE = [
  {
    _id: 'a',
    name: 'Ada',
    age: 36,
    tags: ['x', 'y'],
    pets: [
      { kind: 'cat', age: 2 },
      { kind: 'dog', age: 9 },
    ],
  },
  { _id: 'b', name: 'Bo', age: 20, tags: [], pets: [{ kind: 'cat', age: 9 }] },
  { _id: 'c', name: 'C%y', age: 51n },
];

async function suite(t, cluster) {
  async function newStore(documents = [], mapping = undefined) {
    const path = `/apps/${randomUUID()}`;
    await cluster.admin.table.create({ path, tabletype: 'json' });
    const store = cluster.store(path, mapping);
    await store.writeAll(documents);
    return store;
  }

  await t.test('every value comes back as it was written', async () => {
    const store = await newStore();
    const documents = fc.sample(fields, seeded(300)).map((each, at) => ({ ...each, _id: String(at + 1e6) }));
    documents.push({ _id: Buffer.of(0, 255), binaryId: true });
    assert.equal(await store.writeAll(documents), documents.length);
    assert.deepEqual(await store.find().toArray(), documents);
    assert.deepEqual(await store.findById(Uint8Array.of(0, 255)), documents.at(-1));
  });

  await t.test('keys stay data, and what cannot be stored is refused by name', async () => {
    const store = await newStore([JSON.parse('{"_id":"p","__proto__":{"polluted":true},"q":{"$gt":1}}')]);
    const found = await store.findById('p');
    assert.deepEqual([found.polluted, Object.keys(found)], [undefined, ['_id', '__proto__', 'q']]);
    assert.equal(await store.count((c) => c.eq('q', { $gt: 1 })), 1);
    const cycle = { _id: 'c' };
    cycle.self = cycle;
    await refuses(store.insert(cycle), /^field self: .*nest/);
    await refuses(store.insert({ _id: 'x', a: { $numberLong: 5 } }), /^field a.\$numberLong: .* is a type tag/);
    for (const bad of [Number.NaN, undefined, 2n ** 63n, new Date(Number.NaN), new Set(), '\ud800', () => {}, Symbol()])
      await refuses(store.insert({ _id: 'x', list: [0, bad] }), /^field list\[1\]: /);
    await refuses(store.insert({ name: 'x' }), /no _id/);
    await refuses(store.insert([{ _id: 'x' }]), /not an ARRAY/);
    await refuses(store.findById(7), /_id must be a STRING or a BINARY/);
    await refuses(() => new Tagged('byte', 128), /128/);
    assert.equal(await store.count(), 1);
  });

  await t.test('insert, replace and their conditional forms', async () => {
    const store = await newStore(PEOPLE);
    const isAda = condition().eq('name', 'Ada');
    await refuses(store.insert({ _id: 'a' }), /"a"/, 17);
    await refuses(store.replace({ _id: 'z' }), /"z"/, 2);
    await store.replace({ _id: 'b', name: 'Bea' });
    await store.insertOrReplace({ _id: 'd/?#', name: 'Di', absent: undefined });
    for (const id of ['b', 'z']) {
      assert.equal(await store.checkAndUpdate(id, isAda, (m) => m.set('seen', true)), false);
      assert.equal(await store.checkAndReplace({ _id: id }, isAda), false);
      assert.equal(await store.checkAndDelete(id, isAda), false);
    }
    assert.equal(await store.checkAndUpdate('a', isAda, (m) => m.increment('age')), true);
    assert.equal(await store.checkAndReplace({ _id: 'a', name: 'Ada', n: 1 }, (c) => c.eq('age', 37)), true);
    assert.deepEqual(await store.findById('a'), { _id: 'a', name: 'Ada', n: 1 });
    assert.equal(await store.checkAndDelete('a', isAda), true);
    await store.delete('c');
    await store.delete('c');
    assert.equal(await store.findById('c'), undefined);
    assert.deepEqual(await store.find().toArray(), [
      { _id: 'b', name: 'Bea' },
      { _id: 'd/?#', name: 'Di' },
    ]);
  });

  await t.test('each method of the condition builder', async () => {
    const store = await newStore(PEOPLE);
    const c = condition();
    const cases = [
      [c, 'abc'],
      [c.eq('age', 51), 'c'],
      [c.ne('name', 'Bo'), 'ac'],
      [c.lt('age', 36), 'b'],
      [c.le('age', 36), 'ab'],
      [c.gt('age', 36), 'c'],
      [c.ge('age', 36).ge('name', 'B'), 'c'],
      [c.between('age', 20, 36), 'ab'],
      [c.in('tags[]', ['y', 'z']), 'a'],
      [c.notIn('name', ['Ada', 'Bo']), 'c'],
      [c.exists('pets[1]'), 'a'],
      [c.notExists('pets'), 'c'],
      [c.like('name', '%!%%', '!'), 'c'],
      [c.notLike('name', 'A%'), 'bc'],
      [c.matches('name', 'B.'), 'b'],
      [c.notMatches('name', 'B.'), 'ac'],
      [c.typeOf('age', 'long'), 'c'],
      [c.notTypeOf('age', 'long'), 'ab'],
      [c.sizeOf('tags', 'eq', 0), 'b'],
      [c.eq('pets[].kind', 'cat').eq('pets[].age', 9), 'ab'],
      [c.elementAnd('pets', (pet) => pet.eq('kind', 'cat').eq('age', 9)), 'b'],
      [c.elementAnd('tags', (tag) => tag.gt('$', 'x')), 'a'],
      [c.or(c.eq('_id', 'a'), (other) => other.gt('age', 40)).and(c.exists('tags')), 'a'],
      ['{"$eq":{"age":{"$numberLong":20}}}', 'b'],
    ];
    for (const [at, [where, ids]] of cases.entries())
      assert.equal((await idsOf(store.find({ where }))).join(''), ids, `case ${at}`);
    await refuses(store.count({ age: 3 }), /a condition must be JSON text or a builder/);
    await refuses(store.count(c.eq('age', undefined)), /undefined cannot be stored/);
    await refuses(store.deleteWhere(), /a condition must be/);
    await refuses(store.count('{"$gte":{"a":1}}'), /unknown operator/);
    await refuses(store.find({ wher: c }).toArray(), /unknown option "wher"/);
  });

  await t.test('each method of the mutation builder', async () => {
    const store = await newStore(PEOPLE);
    const changes = mutation().set('home.city', 'Oslo').put('name', 1n).append('tags', ['z']).increment('n', 5n);
    await store.update('a', changes.decrement('age').merge('home', { zip: '01' }).delete('pets'));
    const home = { city: 'Oslo', zip: '01' };
    assert.deepEqual(await store.findById('a'), { _id: 'a', age: 35, home, n: 5n, name: 1n, tags: ['x', 'y', 'z'] });
    await store.update('new', '{"$set":{"age":1}}');
    await refuses(
      store.update('b', (m) => m.set('age', 'old')),
      /holds a DOUBLE/,
    );
    await refuses(
      store.update('b', (m) => m.set('a', 1).delete('a').set('a', 2)),
      /field a: \$set would overtake/,
    );
    assert.equal(
      await store.updateWhere(
        (c) => c.lt('age', 30),
        (m) => m.set('young', true),
      ),
      2,
    );
    assert.equal(await store.deleteWhere((c) => c.exists('young')), 2);
    assert.deepEqual(await idsOf(store.find()), ['a', 'c']);
  });

  await t.test('queries sort, project and page past the result limit', async () => {
    async function* numbers() {
      for (let n = 0; n < 1200; n++) yield { _id: `n${n}`, n, odd: n % 2 === 1 };
    }
    const store = await newStore(numbers());
    await cluster.admin.table.index.add({ path: store.path, index: 'by_n', indexedfields: ['n'] });
    const query = { where: (c) => c.eq('odd', true), orderBy: [['n', 'desc']], offset: 1, limit: 550, index: 'by_n' };
    const found = await store.find({ ...query, select: ['n'] }).toArray();
    assert.deepEqual(
      found.map(({ n }) => n),
      Array.from({ length: 550 }, (_, at) => 1197 - 2 * at),
    );
    assert.ok(found.every((each) => !('odd' in each)));
    assert.equal((await store.findById('n3', { select: ['odd'] })).n, undefined);
    assert.equal(await store.count(), 1200);
    await refuses(
      store.writeAll([{ _id: 'fresh' }, { _id: 'n5' }], { mode: 'insert' }),
      /^after 0 documents: .*"n5"/,
      17,
    );
    await refuses(store.writeAll([{ _id: 'fresh' }, { _id: 'fresh' }], { mode: 'insert' }), /"fresh"/, 17);
    await refuses(store.writeAll([{ _id: 'n5' }, { _id: 'fresh' }], { mode: 'replace' }), /"fresh"/, 2);
    assert.equal(await store.writeAll([{ _id: 'n5' }, { _id: 'n5', last: true }], { mode: 'replace' }), 2);
    assert.deepEqual(await store.findById('n5'), { _id: 'n5', last: true });
    await refuses(store.writeAll([{ _id: 'fresh' }, { _id: 4 }]), /value 2: _id must be/);
    assert.equal(await store.findById('fresh'), undefined);
  });

  await t.test('a codec maps objects', async () => {
    const store = await newStore([], codec.object(z.object({ n: z.number(), at: z.date() }), { id: 'n' }));
    await store.insert({ n: 7, at: new Date(5) });
    assert.deepEqual(await store.findById('7'), { n: 7, at: new Date(5) });
  });

  await t.test('admin calls return rows, and throw errors', async () => {
    const { admin } = cluster;
    await admin.volume.create({ name: 'shop', path: '/shop', readonly: true, quota: '1G' });
    const [row] = await admin.volume.list({ filter: '[n==shop]', columns: ['volumename', 'quota'] });
    assert.deepEqual([row.volumename, Number(row.quota)], ['shop', 1024]);
    await assert.rejects(admin.volume.create({ name: 'shop' }), { name: 'MaprError', id: 17 });
    await refuses(admin.volume.create({ nme: 'x' }), /unknown option "nme"/);
    await refuses(admin.volume.create({ name: null }), /name must be a string/);
    await assert.rejects(cluster.store('/apps/none').findById('a'), { name: 'MaprError', id: 2 });
  });
}

test('a local cluster', async (t) => suite(t, await clusterWith(t)));

test('a cluster behind a profile', async (t) => {
  const served = await clusterWith(t);
  const log = [];
  const options = { users: { admin: 'secret' }, ports: { grpc: false, kafka: false }, resultLimit: 500 };
  const { addresses } = await served.serve({ ...options, onLog: (line) => log.push(line) });
  const box = sandbox(t);
  process.env.LIBRARY_PASSWORD = 'secret';
  const urls = `--admin-url ${addresses.admin} --gateway-url ${addresses.rest}`;
  await box.ok(`maprlite profile add prod ${urls} --user admin --password-env LIBRARY_PASSWORD`);
  const cluster = await open({ folder: box.home, profile: 'prod' });
  await suite(t, cluster);
  assert.equal((await served.admin.volume.list({ filter: '[n==shop]' })).length, 1);

  await t.test('it refuses what REST does not offer', async () => {
    for (const name of ['transaction', 'binaryTable', 'topic', 'sql', 'serve'])
      await refuses(() => cluster[name]('/a:b'), /profile prod offers no/, 95);
    await refuses(open({ folder: box.home, profile: 'prod', user: 'bob' }), /user does not apply/);
    await refuses(open({ folder: box.home, profile: 'prd' }), /No such profile/);
  });

  await t.test('a folder stays local, whatever profile is in use', async () => {
    await box.ok('maprlite profile use prod');
    process.env.MAPRLITE_PROFILE = 'prod';
    const local = await open(box.home);
    delete process.env.MAPRLITE_PROFILE;
    assert.deepEqual(await local.admin.volume.list({ filter: '[n==shop]' }), []);
    await local.close();
  });

  await cluster.close();
  await refuses(cluster.store('/apps/a').count(), /closed/);
  await served.close();
  await assert.rejects(fetch(`${addresses.rest}/healthz`));
  assert.deepEqual(log, []);
});
