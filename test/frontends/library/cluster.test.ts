import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import * as library from 'maprlite';
import { ROOT, sandbox } from '../../support/sandbox.ts';
import { clusterWith, refuses } from './support.ts';

const { open, registerFilter } = library;
const textsOf = async (results, field) => (await results.toArray()).map((each) => String(each[field]));

test('the package exports these names, the same to import and require', () => {
  const names = ['MaprError', 'Tagged', 'codec', 'condition', 'mutation', 'open', 'registerFilter'];
  const required = createRequire(import.meta.url)('maprlite');
  assert.deepEqual(Object.keys(library), names);
  assert.deepEqual({ ...required }, { ...library });
  assert.deepEqual([library.MaprError.name, library.Tagged.name], ['MaprError', 'Tagged']);
});

test('a throwaway cluster is removed, and a folder stays', async (t) => {
  const cluster = await open();
  assert.ok(existsSync(cluster.folder));
  await cluster[Symbol.asyncDispose]();
  assert.ok(!existsSync(cluster.folder));
  const box = sandbox(t);
  await (await open(box.home)).close();
  assert.ok(existsSync(`${box.home}/clusters`));
  const { stdout } = box.bash(`node -e "require('${ROOT}').open().then(({ folder }) => process.stdout.write(folder))"`);
  assert.match(stdout, /maprlite-/);
  assert.ok(!existsSync(stdout));

  for (const where of [undefined, '', { folder: undefined }, { profile: undefined }, null])
    await refuses(open(where), /must be/);
  await refuses(open(box.file('file', '')), /file/);
  await refuses(open({ user: 'a b' }), /^user must be a name/);
  await refuses(open({ now: new Date(Number.NaN) }), /now must be/);
});

test('the identity and the clock are those given', async (t) => {
  let now = Date.parse('2024-07-25');
  const cluster = await clusterWith(t, [], { now: () => now });
  const { admin } = cluster;
  await admin.table.create({ path: '/apps/t', tabletype: 'json' });
  await admin.table.cf.edit({ path: '/apps/t', cfname: 'default', writeperm: 'g:staff', ttl: 60 });
  const as = (groups) => open({ folder: cluster.folder, user: 'eve', groups, now: new Date(now) });
  const [guest, staff] = [await as(['guests']), await as(['guests', 'staff'])];
  await refuses(guest.store('/apps/t').insertOrReplace({ _id: 'a', n: 1 }), /./, 13);
  await staff.store('/apps/t').insert({ _id: 'a', n: 1 });
  await Promise.all([guest.close(), staff.close()]);
  assert.equal(await cluster.store('/apps/t').count(), 1);
  now += 61_000;
  assert.equal(await cluster.store('/apps/t').count(), 0);
  await refuses(cluster.serve(), /cannot call the function/);
});

test('admin calls reach files, and a value is never taken for a flag', async (t) => {
  const { admin } = await clusterWith(t);
  await admin.fs.mkdir({ p: true, path: ['/user/admin', '-p'] });
  assert.match(JSON.stringify(await admin.fs.ls({ path: '/user/admin' })), /-p"/);
  await refuses(admin.fs.rm({ path: ['/no', '/nor'] }), /\/no\b.*\n.*\/nor/, 2);
  await admin.config.save({ values: { 'cldb.volumes.default.replication': '2' } });
  assert.match(JSON.stringify(await admin.config.load({ keys: ['cldb.volumes.default.replication'] })), /"2"/);
});

test('serve takes its options', async (t) => {
  const cluster = await clusterWith(t, ['/apps/t']);
  await refuses(cluster.serve({ ports: { rest: 70_000 } }), /from 0 to 65535/);
  await refuses(cluster.serve({ maxBodyBytes: 1 }), /maxBodyBytes must be/);
  await refuses(cluster.serve({ host: '0.0.0.0' }), /plain text/);
  await refuses(cluster.serve({ graphqlSchema: 'type {', onLog() {} }), /^graphqlSchema:1/);
});

test('binary tables', async (t) => {
  const cluster = await clusterWith(t, ['/apps/json']);
  await cluster.admin.table.create({ path: '/apps/b', tabletype: 'binary' });
  await cluster.admin.table.cf.create({ path: '/apps/b', cfname: 'f', maxversions: 3 });
  const table = cluster.binaryTable('/apps/b');
  for (const key of ['a1', 'a2', 'b1']) await table.put(key, { 'f:name': `né ${key}`, 'f:n': 5n }, { timestamp: 10 });
  await table.put('a1', { 'f:name': 'new' }, { timestamp: 20 });
  const [key, column] = [Uint8Array.of(255, 0), Buffer.from('f:\xfe', 'latin1')];
  await table.put(key, new Map([[column, key]]));
  assert.deepEqual((await table.get(key)).value(column), Buffer.from(key));
  const versions = await table.get('a1', { columns: ['f:name'], versions: 2 });
  assert.deepEqual(
    versions.cells.map(({ timestamp, value }) => `${timestamp} ${value}`),
    ['20 new', '10 né a1'],
  );
  assert.equal((await table.get('a1', { timeRange: [0, 20] })).text('f:name'), 'né a1');
  assert.equal(await table.increment('a1', 'f:n', -7), -2n);
  assert.equal(String(await table.append('a1', 'f:name', '!')), 'new!');
  const keys = (options) => textsOf(table.scan(options), 'key');
  assert.deepEqual(await keys({ prefix: 'a', reversed: true }), ['a2', 'a1']);
  assert.deepEqual(await keys({ from: 'a2', before: 'c' }), ['a2', 'b1']);
  assert.deepEqual(await keys({ prefix: 'a', from: 'b' }), []);
  assert.deepEqual(await keys({ filter: "ValueFilter(=, 'substring:né')", limit: 1, from: 'a2' }), ['a2']);

  registerFilter({
    name: 'Shout',
    usage: "'prefix'",
    read(args) {
      args.requireCount(1);
      const prefix = args.text(0);
      return () => ({
        acceptsRow: (row) => String(row).startsWith('b'),
        acceptsCell: ({ value }) => String(value).startsWith(prefix),
        transformValue: ({ value }) => String(value).toUpperCase(),
      });
    },
  });
  const shouted = await table.scan({ filter: "Shout('né') AND PageFilter(5)" }).toArray();
  assert.deepEqual(
    shouted.map((row) => [row.cells.length, row.text('f:name')]),
    [[1, 'NÉ B1']],
  );
  await refuses(keys({ filter: 'Shout()' }), /has 0 arguments/);
  await refuses(() => registerFilter({ name: 'Shout', usage: '', read() {} }), /already/, 17);

  await table.delete('a2', { column: 'f:n' });
  assert.equal((await table.get('a2')).cells.length, 1);
  await table.delete('a2');
  assert.equal(await table.get('a2'), undefined);
  await refuses(table.put('a', { 'f:q': 1 }), /a value must be a string or a Uint8Array/);
  await refuses(table.put('a', { 'g:q': '1' }), /Unknown column family/);
  await refuses(cluster.binaryTable('/apps/json').get('a'), /JSON table/);
});

test('streams', async (t) => {
  const cluster = await clusterWith(t);
  await cluster.admin.stream.create({ path: '/apps/s' });
  const topic = cluster.topic('/apps/s:t');
  const first = { key: 'k', value: 'a', headers: [['h', null]], timestamp: new Date(7) };
  const positions = await topic.produce([first, ...['b', 'c', 'd', 'e'].map((value) => ({ value }))]);
  assert.deepEqual(positions.at(-1), { partition: 0, offset: 4 });
  const [{ commit, ...message }] = await topic.consume({ limit: 1 }).toArray();
  assert.deepEqual(message, { ...first, partition: 0, offset: 0, key: Buffer.from('k'), value: Buffer.from('a') });
  await refuses(commit(), /only a group/);
  assert.deepEqual(await textsOf(topic.consume({ from: 3 }), 'value'), ['d', 'e']);

  const group = topic.consume({ group: 'g' });
  await assert.rejects(async () => {
    for await (const { offset } of group) if (offset === 1) throw new Error('unhandled');
  }, /unhandled/);
  const seen = [];
  for await (const each of group) {
    if (seen.push(each) < 2) continue;
    await each.commit();
    await seen[0].commit();
    break;
  }
  assert.deepEqual(
    seen.map(({ offset }) => offset),
    [1, 2],
  );
  assert.deepEqual(await textsOf(group, 'value'), ['d', 'e']);
  assert.deepEqual(await group.toArray(), []);

  const stop = new AbortController();
  const following = topic.consume({ group: 'g', follow: true, signal: stop.signal })[Symbol.asyncIterator]();
  const next = following.next();
  await topic.produce({ value: null });
  assert.equal((await next).value.value, null);
  stop.abort();
  assert.equal((await following.next()).done, true);
  assert.deepEqual(await group.toArray(), []);
  await refuses(topic.produce('text'), /must be an object/);
  const [{ offset: from }] = await topic.produce({ value: 'f', headers: { trace: 'x', none: null } });
  assert.deepEqual((await topic.consume({ from }).toArray())[0].headers, [
    ['trace', Buffer.from('x')],
    ['none', null],
  ]);
  await refuses(topic.produce({ value: 'g', headers: new Map([['a', 'b']]) }), /a plain object or a list of pairs/);
  const untilClosed = topic.consume({ from: 'latest', follow: true }).toArray();
  await cluster.close();
  assert.deepEqual(await untilClosed, []);
});

test('SQL takes parameters as values', async (t) => {
  const cluster = await clusterWith(t, ['/apps/t']);
  const name = "O'Hara\\'; --?";
  await cluster.store('/apps/t').writeAll([
    { _id: 'a', name, n: 2, at: new Date(9) },
    { _id: 'b', name: 'x', n: 1 },
  ]);
  const statement = "SELECT _id, n -? AS n, `at`, '?' AS mark FROM dfs.`/apps/t` WHERE name = ? AND `at` = ?";
  const rows = await cluster.sql(statement, [-1, name, new Date(9)]).toArray();
  assert.deepEqual(rows, [{ _id: 'a', n: 3, at: new Date(9), mark: '?' }]);
  await refuses(cluster.sql(statement).toArray(), /takes 3 parameters, not 0/);
  await refuses(cluster.sql('SELEC 1').toArray(), /SELEC/);
});

test('a group with a comma is not taken for two', async () => {
  await refuses(open({ groups: ['staff,admin'] }), /^a group must be a name/);
});

test('of two documents with one id in a batch, every replica down a chain keeps the later', async (t) => {
  const cluster = await clusterWith(t, ['/apps/a']);
  await cluster.admin.table.replica.autosetup({ path: '/apps/a', replica: '/apps/b' });
  await cluster.admin.table.replica.autosetup({ path: '/apps/b', replica: '/apps/c' });
  await cluster.store('/apps/a').insert({ _id: 'k', n: 0 });
  await cluster.store('/apps/a').writeAll(
    [1, 2, 3].map((n) => ({ _id: 'k', n })),
    { mode: 'replace' },
  );
  for (const path of ['/apps/a', '/apps/b', '/apps/c'])
    assert.deepEqual(await cluster.store(path).findById('k'), { _id: 'k', n: 3 }, path);
});

test('of two values for one column in a put, every replica keeps the later', async (t) => {
  const cluster = await clusterWith(t);
  await cluster.admin.table.create({ path: '/apps/a', tabletype: 'binary' });
  await cluster.admin.table.cf.create({ path: '/apps/a', cfname: 'f' });
  await cluster.admin.table.replica.autosetup({ path: '/apps/a', replica: '/apps/b', multimaster: true });
  await cluster.admin.table.replica.autosetup({ path: '/apps/b', replica: '/apps/c' });
  // The long value fills a bucket, so the two travel apart.
  for (const first of ['short', 'long'.repeat(300_000)]) {
    const row = first.slice(0, 4);
    await cluster.binaryTable('/apps/a').put(
      row,
      new Map([
        ['f:x', first],
        ['f:y', 'other'],
        [Buffer.from('f:x'), 'later'],
      ]),
    );
    for (const path of ['/apps/a', '/apps/b', '/apps/c']) {
      const found = await cluster.binaryTable(path).get(row);
      assert.deepEqual([found.text('f:x').slice(0, 9), found.text('f:y')], ['later', 'other'], `${row} in ${path}`);
    }
  }
});
