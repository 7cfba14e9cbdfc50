import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { hbaseSandbox, later, PEOPLE } from '../../support/hbase.ts';
import { openSqlite } from '../../support/sqlite.ts';

const IN_SHOP = PEOPLE.replace('/tmp/', '/shop/');
const AS_ADA = { MAPRLITE_USER: 'ada' };

async function shop(t, flags = '') {
  const box = hbaseSandbox(t);
  await box.ok(`maprcli volume create -name shop -path /shop ${flags}`);
  await box.shell(IN_SHOP);
  return box;
}

test('puts, deletes and loads leave what a model does, in the table and in its snapshots', async (t) => {
  const box = hbaseSandbox(t);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.shell("create '/shop/t', 'f', {NAME => 'g', VERSIONS => 3}, SPLITS => ['b']");
  const cell = fc.record({
    row: fc.constantFrom('a', 'b', 'c'),
    family: fc.constantFrom('f', 'g'),
    qualifier: fc.constantFrom('p', 'q'),
    timestamp: fc.integer({ min: 1, max: 6 }),
    value: fc.constantFrom('', 'x', 'longer'),
  });
  const step = fc.tuple(
    fc.constantFrom('put', 'put', 'load', 'delete', 'column', 'row'),
    fc.array(cell, { minLength: 1, maxLength: 8 }),
  );
  const inColumn = (a, b) => a.row === b.row && a.family === b.family && a.qualifier === b.qualifier;
  const nameOf = ({ row, family, qualifier }) => `${row} ${family}:${qualifier}`;
  let model = [];
  const drop = (isGone) => {
    model = model.filter((each) => !isGone(each));
  };
  const add = (added) => {
    drop((each) => inColumn(each, added) && each.timestamp === added.timestamp);
    model = [...model, added].sort((a, b) => nameOf(a).localeCompare(nameOf(b)) || b.timestamp - a.timestamp);
    drop((each) => model.filter((other) => inColumn(other, each)).indexOf(each) >= (each.family === 'g' ? 3 : 1));
  };
  const held = new Map();
  for (const [at, [kind, cells]] of fc.sample(step, seeded(60)).entries()) {
    const [one] = cells;
    const address = `'/shop/t', '${one.row}', '${one.family}:${one.qualifier}'`;
    const isUpTo = (each) => each.row === one.row && each.timestamp <= one.timestamp;
    const [line, change] = {
      put: [`put ${address}, '${one.value}', ${one.timestamp}`, () => add(one)],
      load: [undefined, () => cells.forEach(add)],
      delete: [
        `delete ${address}, ${one.timestamp}`,
        () => drop((each) => inColumn(each, one) && each.timestamp === one.timestamp),
      ],
      column: [`deleteall ${address}, ${one.timestamp}`, () => drop((each) => inColumn(each, one) && isUpTo(each))],
      row: [`deleteall '/shop/t', '${one.row}', nil, ${one.timestamp}`, () => drop(isUpTo)],
    }[kind];
    if (line) await box.shell(line);
    else await box.ok('maprlite import - /shop/t', { stdin: cells.map((each) => JSON.stringify(each)).join('\n') });
    change();
    const wanted = model.map((each) => `${nameOf(each)}@${each.timestamp}=${each.value}`);
    assert.deepEqual(await box.versions('/shop/t'), wanted, `step ${at}: ${line}`);
    if (at % 15 !== 7) continue;
    await box.ok(`maprcli volume snapshot create -volume shop -snapshotname s${at}`);
    held.set(`/shop/.snapshot/s${at}/t`, wanted);
  }
  for (const [path, wanted] of held) assert.deepEqual(await box.versions(path), wanted);
  await box.isSound();
});

test('a snapshot keeps cells, shows what changed, and brings them back', async (t) => {
  const box = await shop(t);
  const original = await box.versions('/shop/people');
  await box.shell("t = create '/shop/brief', {NAME => 'f', TTL => 60}; t.put 'r', 'f:q', 'v'");
  await box.ok('maprcli volume snapshot create -volume shop -snapshotname s');
  assert.deepEqual(await box.cells("scan '/shop/.snapshot/s/brief'", later(3600)), ['r f:q=v']);
  await box.refuses("put '/shop/.snapshot/s/people', 'r', 'job', 'v'", /read-only/);
  await box.shell(`t = get_table '/shop/people'; t.put 'u1', 'info:age', '35'; t.put 'u1', 'info:city', 'Oslo', 10
    t.deleteall 'u2'; t.delete 'u3', 'job:role', 10; t.put "u\\xFF", 'job:role', "a\\n"; t.disable`);
  assert.deepEqual(await box.lines('maprcli volume snapshot diff -volume shop -from s'), [
    'modified  table      /shop/people  disabled: false -> true',
    'modified  row        /shop/people  u1  info:age: 34 -> 35',
    'removed   row        /shop/people  u2  info:age: 9 -> (none)',
    'removed   row        /shop/people  u2  info:city: Lima -> (none)',
    'modified  row        /shop/people  u3  job:role@10: pilot -> (none)',
    'added     row        /shop/people  u\\xFF  job:role: (none) -> a\\x0A',
  ]);
  await box.refuses("scan '/shop/people'", /is disabled/);
  await box.shell("enable '/shop/people'; truncate '/shop/people'");
  await box.ok('mapr copytable -src /shop/.snapshot/s/people -dst /shop/people');
  assert.deepEqual(await box.versions('/shop/people'), original);
  await box.shell("disable '/shop/people'; drop '/shop/people'");
  await box.ok('maprcli volume snapshot restore -volume shop -snapshotname s');
  assert.deepEqual(await box.versions('/shop/people'), original);
  await box.isSound();
});

test('mirrors and dumps carry cells, whole and then by their changes', async (t) => {
  const box = await shop(t);
  const [dump, state] = ['dump', 'state'].map((name) => join(box.folder, name));
  await box.ok('maprcli volume create -name copy -path /copy -type mirror -source shop@my.cluster.com');
  await box.ok('maprcli volume mirror start -name copy');
  await box.ok(`maprcli volume dump create -name shop -dumpfile ${dump}1 -e ${state}`);
  await box.ok(`maprcli volume dump restore -name back -dumpfile ${dump}1 -n`);
  await box.shell(`t = get_table '/shop/people'; t.deleteall 'u1'; t.put 'u3', 'job:role', "\\xFF", 9007199254740993
    u = create '/shop/new', 'f'; u.incr 'r', 'f:n'`);
  await box.ok('maprcli volume mirror start -name copy');
  await box.ok(`maprcli volume dump create -name shop -dumpfile ${dump}2 -s ${state} -e ${state}`);
  await box.ok(`maprcli volume dump restore -name back -dumpfile ${dump}2`);
  await box.ok('maprcli volume mount -name back -path /back');
  for (const path of ['/copy/people', '/back/people', '/copy/new', '/back/new'])
    assert.deepEqual(await box.versions(path), await box.versions(path.replace(/\w+/, 'shop')), path);
  await box.refuses("put '/copy/people', 'r', 'job', 'v'", /read-only mirror/);
  await box.isSound();
});

test('a quota stops puts and loads, and dropping a table frees its bytes', async (t) => {
  const box = await shop(t, '-quota 1M');
  const big = 'v'.repeat(600_000);
  await box.shell(`put '/shop/people', 'a', 'info:q', '${big}'; create '/shop/other', 'f'`);
  const again = `put '/shop/other', 'b', 'f:q', '${big}'`;
  await box.refuses(again, /quota/i);
  await box.fails('mapr copytable -src /shop/people -dst /shop/copy', /quota/i);
  assert.deepEqual(await box.lines('hadoop fs -ls -C /shop'), ['/shop/other', '/shop/people']);
  await box.ok('hadoop fs -rm /shop/people');
  await box.shell(again);
  await box.isSound();
});

test('the ACEs of families and columns decide who reads, writes and appends', async (t) => {
  const box = await shop(t);
  const ada = (line) => box.cells(`t = get_table '/shop/people'; ${line}`, AS_ADA);
  const denied = (line, ace) => box.refuses(`t = get_table '/shop/people'; ${line}`, new RegExp(ace), AS_ADA);
  await denied('t.scan', 'readperm');
  await box.ok('maprcli table cf edit -path /shop/people -cfname info -readperm p -writeperm p');
  await box.ok(
    'maprcli table cf colperm set -path /shop/people -cfname info -name age -readperm u:admin -writeperm u:admin',
  );
  assert.deepEqual(await ada("t.put 'u1', 'info:city', 'Rome'; t.scan"), ['u1 info:city=Rome', 'u2 info:city=Lima']);
  assert.deepEqual(
    await ada(`t.scan FILTER => "SingleColumnValueFilter('info', 'age', =, 'binary:9', true, true)"`),
    [],
  );
  await denied("t.get 'u1', 'info:age'", 'readperm of column info:age');
  await denied("t.put 'u1', 'info:age', '1'", 'writeperm of column info:age');
  await denied("t.deleteall 'u1', 'info'", 'writeperm of column info:age');
  await denied("t.append 'u1', 'info:city', 'x'", 'appendperm');
  await denied("t.alter NAME => 'info', VERSIONS => 2", 'versionperm');
  for (const line of ['t.truncate', 't.disable']) await denied(line, 'adminaccessperm');
  await box.fails('maprlite export /shop/people', /readperm/, AS_ADA);
  const cell = (qualifier) => JSON.stringify({ row: 'u9', family: 'info', qualifier, value: 'v' });
  await box.fails('maprlite import - /shop/people', /writeperm of column/, {
    stdin: `${cell('city')}\n${cell('age')}`,
    ...AS_ADA,
  });
  await box.ok('maprlite import - /shop/people', { stdin: cell('city'), ...AS_ADA });
  await box.ok('maprcli table cf edit -path /shop/people -cfname job -appendperm p');
  await denied("t.append 'u1', 'job:role', '!'", 'readperm of family job');
  await denied("t.incr 'u1', 'job:level'", 'readperm of family job');
  await box.ok('maprcli table cf edit -path /shop/people -cfname job -readperm p');
  assert.equal((await box.shell("append '/shop/people', 'u1', 'job:role', '!'", AS_ADA))[0], 'CURRENT VALUE = pilot!');
});

test('families and regions can change under the cells', async (t) => {
  const box = await shop(t);
  await box.ok('maprcli table cf edit -path /shop/people -cfname job -newcfname work -maxversions 1');
  await box.shell("alter '/shop/people', 'delete' => 'info'");
  assert.deepEqual(await box.versions('/shop/people'), ['u1 work:role@20=pilot', 'u3 work:role@20=cook']);
  const [{ fid }] = await box.data('maprcli table region list -path /shop/people');
  await box.ok(`maprcli table region split -path /shop/people -fid ${fid}`);
  assert.deepEqual(await box.shell("get_splits '/shop/people'"), ['Total number of splits = 2', 'u3']);
  await box.isSound();
});

test('fsck finds cells that the table does not account for', async (t) => {
  const box = await shop(t);
  const [{ volumeid }] = await box.data('maprcli volume info -name shop');
  const db = openSqlite(join(box.home, `clusters/my.cluster.com/volumes/${volumeid}.db`));
  const name = db.prepare("SELECT 'cells_' || ino FROM tables").pluck().get();
  db.exec(`UPDATE ${name} SET family = iif(id = x'7531', x'78', CAST('info' AS BLOB))`).close();
  const { status, stdout } = await box.attempt('maprlite fsck');
  assert.equal(status, 1);
  for (const problem of [/region 1 is on record/, /unknown family x/, /1 version more/]) assert.match(stdout, problem);
});
