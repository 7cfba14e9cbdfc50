import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { as, at, auditedShop, LOGS } from '../../support/audit.ts';
import { credentials, filesBelow, KEYS, MB, noise } from '../../support/tiers.ts';

const EVERYTHING = '-forceauditenable true -dataauditops --lookup -coalesce 0 -metricsenabled true';

/** The operations and bytes that `shop` has counted: reads, then writes. */
async function totals(box) {
  const text = await box.ok('maprlite metrics export --format prometheus');
  return ['read_requests', 'read_bytes', 'write_requests', 'write_bytes'].map((name) =>
    Number(new RegExp(`^mapr_volmetrics_${name}_total.*"shop"} (.*)`, 'm').exec(text)[1]),
  );
}

test('binary tables log and count their operations, and log refused ones', async (t) => {
  const box = await auditedShop(t, EVERYTHING);
  const shell = async (stdin, user = 'admin') => {
    await box.attempt('hbase shell', { stdin, ...as(user) });
    return (await box.news('DBAudit')).join();
  };
  assert.equal(await shell("create '/shop/b', 'f'"), 'DB_TABLECREATE,DB_CFCREATE f');
  assert.equal(
    await shell(`t = get_table '/shop/b'
      t.put 'key', "f:\\xff", 'hidden'
      t.append 'key', 'f:a', 'x'
      t.get 'key', 'f:a'
      t.scan
      t.deleteall 'key'
      describe '/shop/b'`),
    'DB_PUT \\xFF,DB_UPDATE a,DB_GET a,DB_SCAN,DB_DELETE,DB_TABLEINFO',
  );
  // A cell is its row, family, qualifier and value, and 8 bytes of timestamp.
  assert.deepEqual(await totals(box), [2, 14 + 33, 3, 33]);
  const refused = ["put '/shop/b', 'key', 'f:a', 'hidden'", "scan '/shop/b'", "disable '/shop/b'"];
  const logged = [];
  for (const line of refused) logged.push(await shell(line, 'bo'));
  assert.deepEqual(logged, ['DB_PUT a 13', 'DB_SCAN 13', 'DB_TABLEMODIFY 13']);
  assert.deepEqual(await totals(box), [2, 47, 3, 33]);
  await box.put('/tmp/rows.tsv', 'key\thidden\n');
  const load =
    'hbase org.apache.hadoop.hbase.mapreduce.ImportTsv -Dimporttsv.columns=HBASE_ROW_KEY,f:a /shop/b /tmp/rows.tsv';
  await box.ok(load);
  await box.attempt(load, as('bo'));
  assert.deepEqual(await box.news('DBAudit'), ['DB_PUT f', 'DB_PUT f 13']);
  assert.deepEqual(await totals(box), [2, 47, 4, 33 + 19]);
  assert.doesNotMatch(JSON.stringify(await box.records('DBAudit')), /hidden|key/);
});

test('a stream is logged as a table is, and what its replica receives is not', async (t) => {
  const box = await auditedShop(t, EVERYTHING);
  await box.run('stream create -path /shop/s', 'stream replica autosetup -path /shop/s -replica /shop/r');
  assert.deepEqual(await box.news(), ['CREATE s', 'CREATE r']);
  assert.deepEqual(await box.news('DBAudit'), ['DB_TABLECREATE', 'DB_TABLECREATE', 'DB_UPSTREAMADD', 'DB_REPLICAADD']);
  await box.ok('maprlite stream produce /shop/s:a', { stdin: 'one\nthree\n' });
  await box.run('stream consume /shop/s:a --group g', 'stream consume /shop/s:a --group g');
  await box.run('stream topic create -path /shop/s -topic b', 'stream info -path /shop/s');
  for (const line of ['produce /shop/s:a --value x', 'consume /shop/s:a', 'edit -path /shop/s -ttl 1'])
    await box.fails(`maprlite stream ${line}`, /perm/, as('bo'));
  await box.fails(['maprlite', 'sql', 'SELECT * FROM dfs.`/shop/s`'], /consumeperm/, as('bo'));
  assert.equal(
    (await box.news('DBAudit')).join(),
    'DB_PUT,DB_SCAN,DB_TABLEMODIFY,DB_TABLEINFO,DB_PUT 13,DB_SCAN 13,DB_TABLEMODIFY 13,DB_SCAN 13',
  );
  assert.deepEqual(await totals(box), [1, 8, 1, 8]);
  assert.equal((await box.search('--path /shop/s --op db_put --failed'))[0].user, 'bo');
});

test('tiering logs what was asked for, counts nothing, and gives away no key', async (t) => {
  const box = await auditedShop(t, `${EVERYTHING} -tieringenable true`, at('10:00:00'));
  await box.run('audit cluster -enabled true', `tier create -name t -type cold -url file://${box.folder}/cold`);
  await box.run('volume modify -name shop -tiername t');
  await box.put('/shop/f', noise(MB, 1));
  await box.news();
  const after = async (...lines) => {
    await box.run(...lines);
    return (await box.news()).join();
  };
  const file = (verb) => `file ${verb} -name /shop/f`;
  assert.equal(
    await after(...['offload', 'tierstatus', 'tierjobstatus', 'tierjobabort', 'recall'].map(file)),
    'FILE_OFFLOAD,FILE_TIER_STATUS,FILE_TIER_JOBSTATUS,FILE_TIER_JOBABORT,FILE_RECALL',
  );
  await box.fails(`maprcli ${file('offload')}`, /denied/, as('bo'));
  assert.equal(await after('volume offload -name shop -ignorerule true'), 'FILE_OFFLOAD 13');
  await box.run('volume audit -name shop -dataauditops +filetieroffloadevent,+filetierrecallevent');
  assert.equal(await after('volume recall -name shop'), 'FILE_TIER_RECALL_EVENT,WRITE');
  assert.equal(await after(file('offload')), 'FILE_OFFLOAD,FILE_TIER_OFFLOAD_EVENT');
  assert.equal(await after(file('recall')), 'FILE_RECALL,FILE_TIER_RECALL_EVENT');
  assert.match(await box.ok('maprlite tick', at('2024-07-28T10:00:00')), /purged|reclaimed [1-9]/);
  assert.equal(
    await after('volume create -name m -type mirror -source shop -tieringenable true', 'volume mirror start -name m'),
    '',
  );
  assert.deepEqual(await totals(box), [0, 0, 1, MB]);
  await box.run('cluster feature enable -all', 'volume modify -name shop -atimeUpdateInterval 1');
  await box.ok(`maprcli ${file('recall')}`, at('2024-07-29T10:00:00'));
  assert.match(await box.ok('hadoop fs -stat %x /shop/f'), /^2024-07-29/, 'the recall of a file is an access');

  const s3 = 'maprcli tier create -name s3 -type cold -url';
  await box.attempt(`${s3} file://${box.folder}/other -credential_str '${credentials('b')}'`);
  await box.attempt(`maprcli tier modify -name none -credential_str '${credentials('b')}'`);
  const folder = join(box.home, 'clusters/my.cluster.com');
  const logs = ['logs', 'mapr-cli-audit-log'].flatMap((name) => filesBelow(join(folder, name)));
  const text = logs.map((path) => readFileSync(path, 'utf8')).join() + (await box.ok(`hadoop fs -cat ${LOGS}/*`));
  assert.match(text, /"credential_str":"\*{8}"/);
  for (const key of Object.values(KEYS)) assert.ok(!text.includes(key));
});

test('SQL and every kind of condition are logged as reads', async (t) => {
  const box = await auditedShop(t, EVERYTHING);
  await box.table('/shop/t', [{ _id: 'a', n: [1, 2] }]);
  await box.put('/shop/f.json', '{"n":1}');
  await Promise.all([box.news(), box.news('DBAudit')]);
  const conditions = [
    { $eq: { 'n[]': 1 } },
    { $sizeof: { n: { $eq: 2 } } },
    { $in: { _id: ['a', 'b'] } },
    { $eq: { _id: 'a' } },
  ];
  for (const condition of conditions) await box.run(`find /shop/t --where '${JSON.stringify(condition)}'`);
  assert.deepEqual(await box.news('DBAudit'), ['DB_SCAN', 'DB_SCAN', 'DB_SCAN', 'DB_GET']);
  await box.ok(['maprlite', 'sql', 'SELECT t._id FROM dfs.`/shop/t` t, dfs.`/shop/f.json` f WHERE f.n = 1']);
  assert.deepEqual([await box.news(), await box.news('DBAudit')], [['READ'], ['DB_SCAN']]);
});
