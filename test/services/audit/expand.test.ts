import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { as, at, auditedShop } from '../../support/audit.ts';

const outputs = async (box) =>
  (await box.lines('hadoop fs -ls -R /tmp'))
    .filter((line) => line.startsWith('-'))
    .map((line) => line.split(' ').at(-1));
const expanded = async (box) =>
  (await box.lines("hadoop fs -cat '/tmp/*/*/*/FSAudit*'")).map((line) => JSON.parse(line));
const told = (rows) =>
  rows.map(({ user, operation, path, detail, status }) =>
    [user, operation, path, detail, status].filter(Boolean).join(' '),
  );

test('names go before their ids, for files that were renamed or deleted too', async (t) => {
  const box = await auditedShop(t, '-forceauditenable true -dataauditops --all,+create,+delete,+rmdir', at('10:00:00'));
  await box.run(
    'volume create -name other -path /other -auditenabled true -forceauditenable true',
    'fs -mkdir /other/x /shop/d',
  );
  await box.ok(['hadoop', 'fs', '-touchz', '/shop/é "q"\n'], as('ana'));
  await box.run('fs -touchz /shop/old /shop/d/gone', 'fs -mv /shop/old /shop/new', 'fs -rm -r /shop/d');
  await box.ok('expandaudit -volumename shop -o /tmp -t 4');
  const records = await expanded(box);
  assert.equal(
    Object.keys(records[0]).join(),
    'timestamp,operation,user,uid,ipAddress,parentPath,parentFid,childPath,childFid,childName,volumeName,volumeId,status',
  );
  assert.deepEqual(
    records.map(({ user, operation, childPath }) => `${user} ${operation} ${childPath}`),
    [
      'ana CREATE /shop/é "q"\n',
      'admin CREATE /shop/new',
      'admin CREATE /shop/d/gone',
      'admin DELETE /shop/d/gone',
      'admin RMDIR /shop/d',
    ],
  );
});

test('a file is .part while its log can grow, and .pending while an id has no name', async (t) => {
  const box = await auditedShop(t, '-forceauditenable true -dataauditops --all,+create', at('10:00:00'));
  const file = `/tmp/3/${hostname()}/2024-07-25/FSAudit.log-2024-07-25-001.json`;
  await box.run('fs -touchz /shop/a', 'expandaudit -volumeid 3 -o /tmp');
  assert.deepEqual(await outputs(box), [`${file}.part`]);
  await box.run('fs -touchz /shop/b', 'fs -rm /shop/a', 'expandaudit -volumeid 3 -o /tmp');
  assert.deepEqual(await outputs(box), [`${file}.part.pending`]);
  assert.deepEqual(
    (await expanded(box)).map(({ childPath }) => childPath),
    [undefined, '/shop/b'],
  );
  await box.ok('expandaudit -volumeid 3 -o /tmp', at('2024-07-26T00:00:00'));
  assert.deepEqual(await outputs(box), [`${file}.pending`]);
});

test('a deleted volume is named by what was logged of it', async (t) => {
  const box = await auditedShop(t);
  await box.run(
    'audit cluster -enabled true',
    'volume create -name old -path /tmp/old -auditenabled true -forceauditenable true -dataauditops --all,+mkdir,+rename',
  );
  await box.run('fs -mkdir /tmp/old/a /shop/b', 'fs -mv /tmp/old/a /tmp/old/c', 'volume remove -name old,shop');
  await box.fails('expandaudit -volumeid 4 -o /tmp', /add -d/);
  await box.fails('expandaudit -volumename old -d -o /tmp', /-d needs -volumeid/);
  await box.fails('expandaudit -volumeid 1 -d -o /tmp', /not deleted/);
  await box.fails('expandaudit -volumeid 4 -d -o /none', /No such file/);
  await box.run('expandaudit -volumeid 4 -d -o /tmp', 'expandaudit -volumeid 3 -d -volumename store -o /tmp');
  assert.deepEqual(
    (await expanded(box)).map(({ volumeName, childPath }) => `${volumeName} ${childPath}`),
    ['store store:/b', 'old /tmp/old/c', 'old /tmp/old/c'],
  );
});

test('logs of another cluster are read as they are, and a torn line costs only itself', async (t) => {
  const box = await auditedShop(t);
  const record = (uid, rest) =>
    `{"timestamp":{"$date":"2015-06-06T10:44:22.800Z"},"operation":"MKDIR","uid":${uid},"ipAddress":"10.0.0.1",${rest},"volumeId":68048396,"status":0}`;
  const made = record('"0"', '"parentFid":"2049.16.2","childFid":"2049.56.131258","childName":"a"');
  const long = record(0, '"srcFid":"2049.56.131258","offset":9007199254740993');
  const spaced =
    '{ "operation" : "READ", "uid" : 0, "srcFid" : "2049.56.131258", "note": "a, b", "volumeId" : "68048396" }';
  await box.run('fs -mkdir -p /apps/in/n1/audit/5661 /apps/in/n1/audit/5662 /apps/in/n2/audit');
  await box.put(
    '/apps/in/n2/audit/FSAudit.log.json-06-06-2015-001',
    `\ufeff${made}\r\n\r\n${made.slice(0, 70)}\n${long.replace('68048396', '680483960')}\n${made.slice(0, 90)}${long}\n${spaced}`,
  );
  for (const port of [5661, 5662])
    await box.put(`/apps/in/n1/audit/${port}/FSAudit.log-2015-06-07-001.json`, `${long}\n`);
  await box.put('/apps/in/n1/audit/FSAudit.log-2015-06-08-001.json.gz', gzipSync(long));
  const { stderr } = await box.fails(
    'expandaudit -d -volumeid 68048396 -volumename v -i /apps/in -o /tmp',
    /2015-001:3: this line is not an audit record/,
  );
  assert.match(stderr, /2015-001:5: /);
  assert.match(stderr, /json.gz: it is compressed with gzip/);
  const files = await outputs(box);
  assert.deepEqual(files, [
    '/tmp/68048396/n1/2015-06-07/FSAudit.log-2015-06-07-001.json',
    '/tmp/68048396/n2/2015-06-06/FSAudit.log.json-06-06-2015-001',
  ]);
  assert.equal((await box.lines(`hadoop fs -cat ${files[0]}`)).length, 2);
  const lines = await box.lines(`hadoop fs -cat ${files[1]}`);
  assert.match(lines[0], /"user":"root","uid":"0",.*"childPath":"v:\/a"/);
  assert.match(lines[1], /"srcPath":"v:\/a","srcFid":"2049.56.131258","offset":9007199254740993,/);
  assert.deepEqual(lines.slice(2), [
    '{"operation":"READ","user":"root","uid":0,"srcPath":"v:/a","srcFid":"2049.56.131258","note":"a, b","volumeName":"v","volumeId":"68048396"}',
  ]);
});

test('no name can pass for a key, and thousands of deleted files keep theirs', async (t) => {
  const box = await auditedShop(t);
  const pieces = fc.constantFrom(
    '"',
    '\\',
    ',',
    ':',
    '"uid":1',
    ',"srcFid":"2051.16.2',
    '{"timestamp"',
    '"volumeId":3,',
    '}',
    'é',
    '😀',
    '\n',
    '\u202e',
    ' ',
    'a',
  );
  const names = fc
    .sample(fc.array(pieces, { minLength: 1, maxLength: 6 }), { ...seeded(1), numRuns: 3000 })
    .map((each) => each.join(''));
  const records = names.map((childName, n) => ({
    timestamp: { $date: '2024-07-25T10:00:00.000Z' },
    operation: 'DELETE',
    uid: 0,
    parentFid: '2051.16.2',
    childFid: `2051.${n + 25}.${2 * n + 20}`,
    childName,
    volumeId: 3,
    status: 0,
  }));
  await box.run('fs -mkdir /shop/live');
  await box.put(
    '/apps/FSAudit.log-2024-07-25-001.json',
    [...records, { ...records[0], operation: 'MKDIR', childFid: '2051.17.4' }]
      .map((each) => JSON.stringify(each))
      .join('\n'),
  );
  await box.run('expandaudit -volumename shop -i /apps -o /tmp');
  const found = await expanded(box);
  assert.equal(found.pop().childPath, '/shop/live');
  assert.deepEqual(
    found,
    records.map((each) => ({
      ...each,
      user: 'root',
      parentPath: '/shop',
      childPath: `/shop/${each.childName}`,
      volumeName: 'shop',
    })),
  );
});

test('audit search says who deleted a path, and narrows by each flag', async (t) => {
  const box = await auditedShop(t, '', at('10:00:00'));
  await box.run(
    'fs -mkdir -p /shop/p/d',
    'fs -chmod -R 777 /shop/p',
    'mfs -setaudit on /shop/p/d',
    'fs -touchz /shop/p/d/a.csv /shop/p/d/b',
    'fs -chmod 600 /shop/p/d/b',
  );
  await box.attempt('hadoop fs -cat /shop/p/d/b', { ...as('bo'), ...at('11:00:00') });
  await box.ok('hadoop fs -mv /shop/p/d/b /shop/p/d/c', { ...as('bo'), ...at('11:30:00') });
  await box.ok('hadoop fs -rm -r /shop/p', { ...as('ana'), ...at('12:00:00') });
  assert.deepEqual(told(await box.search('--path /shop/p/d/a.csv --op delete')), ['ana DELETE /shop/p/d/a.csv ok']);
  assert.deepEqual(told(await box.search("--path '/shop/*/d/*.csv'")), [
    'admin CREATE /shop/p/d/a.csv ok',
    'ana DELETE /shop/p/d/a.csv ok',
  ]);
  assert.deepEqual(told(await box.search('--failed')), ['bo READ /shop/p/d/c EACCES']);
  assert.deepEqual(told(await box.search('--user bo --since 2024-07-25T11:15:00Z')), [
    'bo RENAME /shop/p/d/b /shop/p/d/c ok',
  ]);
  assert.equal((await box.search("--since '2024-07-25 10:30' --until 2024-07-25T12:00:00Z --volume shop")).length, 2);
  assert.deepEqual(await box.search('--path /shop/p/d/a'), []);
  assert.ok((await box.search('--op lookup')).length > 0);
  const { stdout, stderr } = await box.attempt('maprlite audit search --since 90m --limit 1', at('12:45:00'));
  assert.match(stdout, /ana +RMDIR +ok +shop +\/shop\/p +$/m);
  assert.match(stderr, /latest 1 of 5/);
  await box.fails('maprlite audit search --since yesterday', /is not a time/);
  await box.fails('maprlite audit search --op delet', /delete/);
});

test('a file is found by its last names when the directories above it are unknown', async (t) => {
  const box = await auditedShop(t, '');
  await box.run(
    'fs -mkdir -p /shop/p/d',
    'mfs -setaudit on /shop/p/d',
    'fs -touchz /shop/p/d/f',
    'fs -rm -r /shop/p/d',
    'fs -rmdir /shop/p',
  );
  assert.deepEqual(told(await box.search('--path /shop/p/d/f --op delete')), ['admin DELETE 2051.17.4/d/f ok']);
});
