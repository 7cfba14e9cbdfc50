import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { elasticsearch } from '../../support/elasticsearch.ts';
import { hbaseSandbox, later, NOW_MS, PEOPLE } from '../../support/hbase.ts';

const PAIR = '-path /tmp/people -replica /tmp/copy';
const GATEWAY = 'maprcli node services -name gateway -nodes localhost -action';
const TSV = 'hbase org.apache.hadoop.hbase.mapreduce.ImportTsv -Dimporttsv.columns=HBASE_ROW_KEY';
const cellLines = (count, cell) => Array.from({ length: count }, (_, n) => JSON.stringify(cell(n))).join('\n');

async function withPeople(t) {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  return {
    ...box,
    link: async () => (await box.data('maprcli table replica list -path /tmp/people'))[0],
    same: (path) => box.ok(`mapr difftables -src /tmp/people -dst ${path}`),
  };
}

test('every way to write cells is queued with the write, and reaches a replica of a replica', async (t) => {
  const { ok, shell, same, link, versions, isSound, fails } = await withPeople(t);
  await ok(`maprcli table replica autosetup ${PAIR}`);
  await ok('maprcli table replica autosetup -path /tmp/copy -replica /tmp/far');
  await same('/tmp/far');
  await ok('hadoop fs -put - /tmp/in.tsv', { stdin: 'u8\t80\nu9\t90\n' });
  await shell(`create '/tmp/other', 'info', 'job'; put '/tmp/other', 'o', 'job:role', 'spy'`);
  const imported = cellLines(60, (n) => ({ row: `m${n}`, family: 'job', qualifier: '', value: 'v'.repeat(n * 30) }));
  const writes = [
    [2, () => shell(`t = get_table '/tmp/people'; t.put "\\xff\\n", "info:\\x00", "\\x80\\t"; t.incr 'u1', 'info:n'`)],
    [2, () => shell(`t = get_table '/tmp/people'; t.append 'u1', 'job:role', '!'; t.delete 'u3', 'job:role', 20`)],
    [2, () => shell(`deleteall '/tmp/people', 'u2'`)],
    [2, () => ok(`${TSV},info:age /tmp/people /tmp/in.tsv`)],
    [60, () => ok('maprlite import - /tmp/people', { stdin: imported })],
    [1, () => ok('mapr copytable -src /tmp/other -dst /tmp/people')],
    [0, () => fails('maprlite import - /tmp/people', /famil/, { stdin: imported.replace(/job(?!.*job)/s, 'x') })],
    [67, () => shell(`truncate '/tmp/people'`)],
  ];
  for (const [count, write] of writes) {
    await ok(`maprcli table replica pause ${PAIR}`);
    await write();
    assert.equal((await link()).putsPending, count, String(write));
    await ok(`maprcli table replica resume ${PAIR}`);
    await same('/tmp/far');
  }
  assert.deepEqual(await versions('/tmp/far'), []);
  await isSound();
});

test('by hand, chosen families and columns are sent, and wait for a family that is missing', async (t) => {
  const { ok, shell, link, versions, fails } = await withPeople(t);
  await shell(`create '/tmp/copy', 'info'; put '/tmp/copy', 'u1', 'info:own', 'kept', 5`);
  await fails(`maprcli table replica add ${PAIR} -columns jobs`, /jobs/);
  await ok('maprcli table cf colperm set -path /tmp/people -cfname info -name city -readperm u:ana');
  await fails(`maprcli table replica add ${PAIR}`, /readperm/);
  await ok(`maprcli table replica add ${PAIR} -columns info:age,job`);
  await ok('maprcli table upstream add -path /tmp/copy -upstream /tmp/people');
  await shell(`t = get_table '/tmp/people'; t.put 'u1', 'info:age', '35', 30; t.deleteall 'u1'
    t.put 'u2', 'info:city', 'Rome', 30; t.put 'u2', 'job:role', 'cook', 30; t.put 'u2', 'info:age', '10', 30`);
  const { columns, putsPending, errors } = await link();
  assert.deepEqual([columns, putsPending, errors.Code], ['info:age,job', 2, 'ErrReplicaNotFound']);
  await ok('maprcli table cf create -path /tmp/copy -cfname job');
  await ok('maprlite tick');
  assert.deepEqual(await versions('/tmp/copy'), ['u1 info:own@5=kept', 'u2 info:age@30=10', 'u2 job:role@30=cook']);
});

test('masters keep the versions of both, and a delete takes only what was written before it', async (t) => {
  const { ok, shell, versions, same } = await withPeople(t);
  await ok(`maprcli table replica autosetup ${PAIR} -multimaster true`);
  await shell(`put '/tmp/people', 'c', 'info:n', '1'; put '/tmp/people', 'c', 'info:n', '2'`);
  await shell(`put '/tmp/copy', 'c', 'info:n', '3'`);
  await ok(`${GATEWAY} stop`);
  await shell(
    `t = get_table '/tmp/people'; t.put 'u1', 'job:role', 'a', 30; t.put 'u1', 'info:age', 'a', 30
    t.put 'u2', 'info:before', 'a', 30`,
    later(1),
  );
  await shell(
    `t = get_table '/tmp/copy'; t.put 'u1', 'job:role', 'b', 31; t.put 'u1', 'info:age', 'b', 30
    t.deleteall 'u2'; t.deleteall 'u3'`,
    later(2),
  );
  await shell(`put '/tmp/people', 'u3', 'info:after', 'a', 30`, later(3));
  await ok(`${GATEWAY} start`);
  await same('/tmp/copy');
  assert.deepEqual(await versions('/tmp/copy'), [
    `c info:n@${NOW_MS + 2}=3`,
    'u1 info:age@30=b',
    'u1 info:city@10=Oslo',
    'u1 job:role@31=b',
    'u1 job:role@30=a',
    'u1 job:role@20=pilot',
    'u3 info:after@30=a',
  ]);
});

test('three masters and a plain replica agree after any puts, deletes, loads, pauses and clocks', async (t) => {
  const { ok, shell, same, isSound } = await withPeople(t);
  const paths = ['/tmp/people', '/x/b', '/y/c'];
  const pairs = paths.flatMap((from) => paths.filter((to) => to !== from).map((to) => `-path ${from} -replica ${to}`));
  for (const name of ['x', 'y']) await ok(`maprcli volume create -name ${name} -path /${name}`);
  for (const pair of [0, 3, 4].map((n) => pairs[n]))
    await ok(`maprcli table replica autosetup ${pair} -multimaster true -useexistingreplica true`);
  await ok('maprcli table replica autosetup -path /x/b -replica /tmp/plain');
  const [path, time] = [fc.constantFrom(...paths), fc.nat(4)];
  const cell = fc.tuple(path, fc.constantFrom('info:q', 'job:q')).map(([p, column]) => `'${p}', '0', '${column}'`);
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.tuple(cell, fc.nat(99), time).map(([c, v, at]) => `put ${c}, '${v}', ${at}`) },
    {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom('delete', 'deleteall'), cell, time)
        .map(([verb, c, at]) => `${verb} ${c}, ${at}`),
    },
    path.map((p) => `deleteall '${p}', '0'`),
    path.map((p) => `truncate '${p}'`),
    fc.tuple(path, time),
    { weight: 3, arbitrary: fc.constantFrom(...pairs).map((pair) => `maprcli table replica resume ${pair}`) },
  );
  const rounds = fc.array(fc.tuple(step, fc.nat(99)), { minLength: 16, maxLength: 16 });
  for (const steps of fc.sample(rounds, { seed: 8, numRuns: 3 })) {
    for (const pair of pairs) await ok(`maprcli table replica pause ${pair}`);
    for (const [each, seconds] of steps) {
      const load = (n) => ({ row: `${n}`, family: 'info', qualifier: 'q', timestamp: each[1], value: `${seconds}` });
      if (Array.isArray(each)) await ok(`maprlite import - ${each[0]}`, { stdin: cellLines(50, load) });
      else await (each.startsWith('maprcli') ? ok : shell)(each, later(seconds));
    }
    for (const pair of pairs) await ok(`maprcli table replica resume ${pair}`);
    for (const other of ['/x/b', '/y/c', '/tmp/plain']) await same(other);
  }
  await isSound();
});

test('a changelog and a search index follow a binary table', async (t) => {
  const { ok, shell, lines } = await withPeople(t);
  const server = await elasticsearch(t);
  const indexed = () => Object.fromEntries(server.documents('people'));
  await ok('maprcli stream create -path /apps/cdc -ischangelog true');
  await ok('maprcli table changelog add -path /tmp/people -changelog /apps/cdc:t -columns job');
  await ok(`maprcli table replica elasticsearch autosetup -path /tmp/people -target ${server.url} -index people`);
  await shell(`t = get_table '/tmp/people'; t.delete 'u3', 'job:role', 20; t.deleteall 'u1'
    t.put 'u2', 'info:$binary', "\\xff"`);
  assert.deepEqual(indexed(), {
    u2: { info: { $binary: 'base64:/w==', age: '9', city: 'Lima' } },
    u3: { job: { role: 'pilot' } },
  });
  const bytes = (text) => ({ $binary: btoa(text) });
  const change = ($fieldOp, $fieldTime, $fieldPath = 'job:role') => ({ $fieldPath, $fieldOp, $fieldTime });
  const put = (time, value) => ({ ...change('$PUT', time), $fieldValue: bytes(value) });
  const record = (row, ...$mutations) => ({ _id: bytes(row), $opType: '$RECORD_UPDATE', $opTime: NOW_MS, $mutations });
  assert.deepEqual(
    (await lines('maprlite stream consume /apps/cdc:t')).map((line) => JSON.parse(line)),
    [
      record('u1', put(20, 'pilot')),
      record('u3', put(10, 'pilot'), put(20, 'cook')),
      record('u3', change('$DELETE_EXACT', 20)),
      record('u1', change('$DELETE', NOW_MS, 'job')),
    ],
  );
  await shell(`truncate '/tmp/people'`);
  assert.deepEqual(indexed(), {});
});
