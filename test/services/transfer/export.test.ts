import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { mapJson, seeded, valueJson } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const STAFF = [
  { _id: 'a', age: 30, name: 'x' },
  { _id: 'b', age: { $numberInt: 40 }, name: 'y' },
  { _id: 'c', name: 'z' },
];

test('every way out and back in gives the same table', async (t) => {
  const box = sandbox(t);
  const bodies = fc.sample(mapJson(valueJson(), 1), seeded(300));
  await box.table(
    '/t',
    bodies.map((json, n) => `{"_id":"k${n}",${json.slice(1)}`),
  );
  const file = (name) => join(box.folder, name);
  const routes = [
    [`maprlite export /t ${file('a.jsonl')}`, `maprlite import ${file('a.jsonl')} /copy`],
    [`maprlite export /t ${file('b.json.gz')} --array --pretty`, `maprlite import ${file('b.json.gz')} /copy`],
    ['mapr exportJSON -src /t -dst /tmp/out', 'mapr importJSON -src /tmp/out -dst /copy'],
    ['mapr copytable -src /t -dst /copy'],
  ];
  for (const route of routes) {
    for (const line of route) await box.ok(line);
    assert.equal(await box.ok('maprlite find /copy'), await box.ok('maprlite find /t'), route[0]);
    assert.equal(await box.ok('mapr difftables -src /t -dst /copy'), 'The tables match.\n');
    await box.ok('maprlite drop /copy');
  }
  assert.equal(JSON.parse(gunzipSync(readFileSync(file('b.json.gz')))).length, bodies.length);
});

test('export replaces a file only when told to, and only with a whole one', async (t) => {
  const box = sandbox(t);
  await box.table('/t', STAFF);
  const file = box.file('out/kept.json', 'precious');
  await box.fails(`maprlite export /t ${file}`, /File exists\nhint: add --force/);
  await box.fails(`maprlite export /nosuch ${file} --force`, /No such table/);
  await box.fails(`maprlite export /t ${box.folder}/no/x.json`, /No such file or directory/);
  assert.equal(readFileSync(file, 'utf8'), 'precious');
  await box.ok(`maprlite export /t ${file} --force --where {"$gt":{"age":35}} --fields age --withtags false`);
  assert.equal(readFileSync(file, 'utf8'), '{"age":40}\n');
  assert.deepEqual(readdirSync(join(box.folder, 'out')), ['kept.json']);
  assert.deepEqual(JSON.parse(await box.ok('maprlite export /t --array --limit 0')), []);
});

test('importJSON reads patterns in the cluster, and keeps the id field', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop fs -put - /tmp/a.json', { stdin: '{"no":"1"}' });
  await box.ok('hadoop fs -put - /tmp/b.json', { stdin: '{"no":2}' });
  await box.ok('hadoop fs -put - /tmp/long.txt', { stdin: '{"no":9007199254740993}' });
  await box.ok('mapr importJSON -src /tmp/*.json -dst /t -idField no -mapreduce false');
  assert.deepEqual(await box.lines('maprlite find /t'), ['{"_id":"1","no":"1"}', '{"_id":"2","no":2}']);
  await box.fails('mapr importJSON -src /tmp/long.txt -dst /t -idfield no', /long\.txt:1:1: no is too long a number/);
  await box.fails('mapr importJSON -src /tmp/none* -dst /t', /No such file or directory/);
  await box.fails('mapr exportJSON -src /t -dst /tmp', /File exists/);
});

test('copytable copies a range and some fields, with the metadata if the table is new', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name v -path /v');
  await box.table('/t', STAFF);
  await box.ok('maprcli table cf create -path /t -cfname f -jsonpath extra');
  await box.ok('mapr copytable -src /t -dst /v/new -fromID b -toID c -columns name');
  assert.equal(await box.ok('maprlite find /v/new'), '{"_id":"b","name":"y"}\n');
  assert.equal((await box.data('maprcli table cf list -path /v/new')).length, 2);

  await box.table('/old', [{ _id: 'z' }]);
  await box.fails('mapr copytable -src /t -dst /old -cmpmeta true', /column families .* differ/);
  await box.ok('mapr copytable -src /t -dst /old');
  assert.equal(await box.ok('maprlite count /old'), '4\n');
  assert.equal((await box.data('maprcli table cf list -path /old')).length, 1);
  await box.table('/old', [{ _id: 'a', age: 1, own: { $numberLong: 2 } }]);
  await box.ok('mapr copytable -src /t -dst /old -columns age');
  assert.equal(await box.ok('maprlite find /old --id a'), '{"_id":"a","age":30,"own":{"$numberLong":2}}\n');
  await box.fails('mapr copytable -src /t -dst /mapr/my.cluster.com/t -columns name', /the same table/);
});

test('difftables finds missing documents and changed types, and writes the changes for each side', async (t) => {
  const box = sandbox(t);
  await box.table('/src', STAFF);
  await box.table('/dst', [{ ...STAFF[1], age: 40 }, STAFF[2], { _id: 'd' }]);
  const { status, stdout } = await box.attempt('mapr difftables -src /src -dst /dst -outdir /tmp/diff');
  assert.deepEqual(
    [status, stdout],
    [1, 'The tables differ in 3 documents: 1 only in /src, 1 only in /dst, 1 different.\n'],
  );
  const operations = async (name) =>
    (await box.lines(`hadoop fs -cat /tmp/diff/${name}`)).map((line) => JSON.parse(line));
  assert.deepEqual(await operations('opsForDst'), [
    { op: 'put', document: STAFF[0] },
    { op: 'put', document: STAFF[1] },
    { op: 'delete', _id: 'd' },
  ]);
  assert.deepEqual(
    (await operations('opsForSrc')).map(({ op }) => op),
    ['delete', 'put', 'put'],
  );
  assert.match(
    (await box.attempt('mapr difftables -src /src -dst /dst -columns name')).stdout,
    /differ in 2 documents/,
  );
  assert.match((await box.attempt('mapr difftables -src /src -dst /dst -first_exit')).stdout, /differ in 1 document:/);
});

test('a gzipped export is one stream, so that no shorter part of it imports', async (t) => {
  const box = sandbox(t);
  await box.table(
    '/t',
    Array.from({ length: 3000 }, (_, n) => ({ _id: `k${n}`, pad: 'x'.repeat(200) })),
  );
  const { bytes } = await box.attempt('maprlite export /t --gzip');
  assert.equal(gunzipSync(bytes).toString(), await box.ok('maprlite export /t'));
  const endOfFirstPiece = bytes.indexOf('0000ffff', 0, 'hex') + 4;
  assert.ok(endOfFirstPiece > 10 && endOfFirstPiece < bytes.length / 2);
  await box.fails('maprlite import - /u', /cut short/, { stdin: bytes.subarray(0, endOfFirstPiece) });
});
