import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { hbaseSandbox, NOW_MS, PEOPLE } from '../../support/hbase.ts';

const IMPORT_TSV = 'hbase org.apache.hadoop.hbase.mapreduce.ImportTsv';
const COLUMNS = '-Dimporttsv.columns=HBASE_ROW_KEY,f:a,f:b';

test('export and import carry every version, byte, setting and region', async (t) => {
  const box = hbaseSandbox(t);
  const everyByte = Array.from({ length: 256 }, (_, byte) => `\\${byte.toString(8)}`).join('');
  await box.shell(`t = create '/tmp/t', {NAME => 'f', VERSIONS => 3, TTL => 99, MIN_VERSIONS => 3}, 'é', SPLITS => ["\\xFF"]
    t.put "${everyByte}", "f:${everyByte}", "${everyByte}", 9223372036854775807
    t.put '${'k'.repeat(65_536)}', 'é', "\\uFEFFé", {TTL => 5000}
    t.put 'r', 'f:q', '', 0; t.put 'r', 'f:q', '{"$binary":""}', 1; t.put 'r', 'f:q', 'new'`);
  const exported = await box.ok('maprlite export /tmp/t');
  const file = join(box.folder, 't.jsonl.gz');
  assert.match(await box.ok(`maprlite export /tmp/t ${file}`), /Exported 5 cells/);
  assert.match(await box.ok(`maprlite import ${file} /tmp/u`), /Imported 5 cells of 3 rows/);
  await box.ok('maprlite import - /tmp/v', { stdin: [exported.slice(0, 9), exported.slice(9)] });
  const reordered = exported.replace(/("maprlite":"binary table"),(.*)\}/, '$2, $1}').replaceAll('\n', '\r\n');
  await box.ok('maprlite import - /tmp/x', { stdin: Buffer.from(`\ufeff${reordered}`, 'utf16le') });
  for (const copy of ['/tmp/u', '/tmp/v', '/tmp/x']) {
    assert.deepEqual(await box.versions(copy), await box.versions('/tmp/t'));
    assert.equal(await box.ok(`maprlite export ${copy}`), exported);
  }
  assert.match(
    exported,
    /"maxversions":3,"minversions":3,"ttl":99.*"splits":\[\{"\$binary":"\/w=="\}\][\s\S]*"ttl":5000/,
  );
  await box.shell("create '/tmp/short', 'f', 'é'");
  assert.match((await box.attempt(`maprlite import ${file} /tmp/short`)).stderr, /keeps only 1 of the source's 3/);
  await box.fails('maprlite export /tmp/t --limit 1', /--limit does not apply to a binary table/);
  const faults = {
    '{"row":"r","fam': /stdin:7: the line is not whole JSON/,
    '{"row":"r","family":"f","qualifier":"","value":{"$binary":"!"}}': /stdin:7: the value/,
    '{"row":"r","family":"f","qualifier":"","value":"","timestamp":9007199254740993}': /past 2\^53/,
    '{"row":"r","family":"g","qualifier":"","value":""}': /Unknown column family/,
  };
  for (const [line, pattern] of Object.entries(faults))
    await box.fails('maprlite import - /tmp/w', pattern, { stdin: exported + line });
  assert.equal(await box.ok('maprlite exists /tmp/w'), 'false\n');
  await box.isSound();
});

test('copytable and difftables work on cells', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell(PEOPLE);
  const sides = '-src /tmp/people -dst /tmp/copy';
  await box.ok(`mapr copytable ${sides}`);
  assert.equal(await box.ok(`mapr difftables ${sides}`), 'The tables match.\n');
  await box.shell(
    "t = get_table '/tmp/copy'; t.deleteall 'u2'; t.delete 'u3', 'job:role', 10; t.put 'u4', 'job', 'v', 1",
  );
  const { status, stdout } = await box.attempt(`mapr difftables ${sides} -outdir /tmp/diff -columns job`);
  assert.deepEqual(
    [status, stdout],
    [1, 'The tables differ in 2 rows: 0 only in /tmp/people, 1 only in /tmp/copy, 1 different.\n'],
  );
  assert.deepEqual(await box.lines('hadoop fs -cat /tmp/diff/opsForDst'), [
    '{"op":"put","cell":{"row":"u3","family":"job","qualifier":"role","timestamp":10,"value":"pilot"}}',
    '{"op":"delete","row":"u4","family":"job","qualifier":"","timestamp":"1"}',
  ]);
  await box.ok(
    'mapr copytable -src /tmp/people -dst /tmp/part -columns job,info:city -fromID u2 -starttime 10 -maxversions 1',
  );
  assert.deepEqual(await box.versions('/tmp/part'), ['u2 info:city@20=Lima', 'u3 job:role@20=cook']);
  await box.ok('maprlite create /tmp/json');
  await box.fails('mapr copytable -src /tmp/people -dst /tmp/json', /JSON table/);
  await box.fails('mapr copytable -src /tmp/json -dst /tmp/x -maxversions 1', /does not apply/);
  await box.fails('mapr difftables -src /tmp/people -dst /tmp/json', /cannot be compared/);
});

test('ImportTsv skips, logs or refuses bad lines', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell("create '/tmp/t', 'f'");
  await box.ok('hadoop fs -put - /tmp/in', { stdin: '1,r1,"x",y\nalone\n1,r2,x,y,z\n1,,x\nsoon,r3,x\n2,r4,\n' });
  const line = `${IMPORT_TSV} -D importtsv.separator=, -Dimporttsv.columns=HBASE_TS_KEY,HBASE_ROW_KEY,f:a,f /tmp/t /tmp/in`;
  await box.fails(`${line} -Dimporttsv.skip.bad.lines=false`, /\/tmp\/in:2: No delimiter/);
  const dry = await box.attempt(`${line} -Dimporttsv.dry.run=true -Dimporttsv.log.bad.lines=true`);
  assert.equal(dry.stdout, 'Would import 3 cells from 2 lines into /tmp/t.\nBad Lines=4\n');
  assert.match(
    dry.stderr,
    /:2: No delimiter: alone\n.*:3: Excessive columns.*\n.*:4: No row key.*\n.*:5: Invalid timestamp soon/,
  );
  assert.deepEqual(await box.versions('/tmp/t'), []);
  assert.match((await box.attempt(line)).stderr, /in:1: a field starts with a quote.*\n.*skipped 4 bad lines/);
  assert.deepEqual(await box.versions('/tmp/t'), ['r1 f:@1=y', 'r1 f:a@1="x"', 'r4 f:a@2=']);
  const misuses = {
    '/tmp/t /tmp/in': /No columns specified\./,
    '-Dimporttsv.columns=f:a /tmp/t /tmp/in': /Must specify exactly one column as HBASE_ROW_KEY/,
    [`${COLUMNS} /tmp/t`]: /Wrong number of arguments: 1/,
    [`${COLUMNS},g:c /tmp/t /tmp/in`]: /Unknown column family/,
    [`${COLUMNS} /tmp/none /tmp/in`]: /Table '\/tmp\/none' does not exist/,
    [`${COLUMNS} -Dimporttsv.separator=ab /tmp/t /tmp/in`]: /single-byte/,
    [`${COLUMNS} -Dimporttsv.seperator=, /tmp/t /tmp/in`]: /nearest known flag is -Dimporttsv.separator/,
  };
  for (const [words, pattern] of Object.entries(misuses)) await box.fails(`${IMPORT_TSV} ${words}`, pattern);
});

test('ImportTsv reads files as other programs save them', async (t) => {
  const box = hbaseSandbox(t);
  const text = 'PAR1\té\tb\r\nr2\tc';
  const forms = [
    text,
    `\ufeff${text}`,
    text.replace('\n', ''),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    gzipSync(text),
  ];
  for (const [at, content] of forms.entries()) {
    await box.shell(`create '/tmp/t${at}', 'f'`);
    await box.ok(`${IMPORT_TSV} ${COLUMNS} -Dimporttsv.timestamp=5 /tmp/t${at} file://${box.file('in', content)}`);
    assert.deepEqual(await box.versions(`/tmp/t${at}`), ['PAR1 f:a@5=\\xC3\\xA9', 'PAR1 f:b@5=b', 'r2 f:a@5=c']);
  }
});

test('bulk output creates the table, and completebulkload fills it', async (t) => {
  const box = hbaseSandbox(t);
  const line = `${IMPORT_TSV} ${COLUMNS} -Dimporttsv.bulk.output=/tmp/out /tmp/t file://${box.file('in', 'r\tx')}`;
  await box.fails(`${line} -Dcreate.table=no`, /does not exist/);
  await box.ok(line);
  assert.deepEqual(await box.versions('/tmp/t'), []);
  await box.shell("alter '/tmp/t', BULKLOAD => true");
  await box.ok('hbase org.apache.hadoop.hbase.mapreduce.LoadIncrementalHFiles /tmp/out /tmp/t');
  await box.refuses("scan '/tmp/t'", /bulk-load mode/);
  await box.ok('maprcli table edit -path /tmp/t -bulkload false');
  assert.deepEqual(await box.versions('/tmp/t'), [`r f:a@${NOW_MS}=x`]);
});

test('ImportTsv fails, and makes nothing, when every line is bad', async (t) => {
  const box = hbaseSandbox(t);
  await box.shell("create '/tmp/t', 'f'");
  await box.ok('hadoop fs -put - /tmp/in', { stdin: 'r1,x\nr2,y\n' });
  for (const words of ['/tmp/t', '-Dimporttsv.dry.run=true /tmp/t', '-Dimporttsv.bulk.output=/tmp/out /tmp/new']) {
    const line = `${IMPORT_TSV} -Dimporttsv.columns=HBASE_ROW_KEY,f:a ${words} /tmp/in`;
    await box.fails(line, /no good line and 2 bad lines, starting with \/tmp\/in:1: No delimiter/);
  }
  assert.doesNotMatch(await box.ok('hadoop fs -ls /tmp'), /\/tmp\/(out|new)/);
});
