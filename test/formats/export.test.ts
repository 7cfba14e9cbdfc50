import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { openEngine } from '../../src/formats/duckdb.ts';
import { importer, throughFile } from '../support/formats.ts';
import { SAMPLE } from '../support/sandbox.ts';

test('the sample comes back the same from every format', async (t) => {
  const box = importer(t);
  await box.ok(`maprlite import ${SAMPLE} /from`);
  const expected = await box.lines('maprlite export /from');
  for (const [name, ...flags] of [['o.csv'], ['o.tsv.gz', '--bom'], ['o.yaml'], ['o.yml', '--array'], ['o.parquet']]) {
    const { lines, warnings } = await throughFile(box, name, ...flags);
    assert.deepEqual([lines, warnings], [expected, ''], name);
    assert.deepEqual((await throughFile(box, name, '--limit', '0', ...flags)).lines, [], name);
  }
  const { bytes } = await box.attempt('maprlite export /from --format parquet');
  await box.ok('maprlite import - /piped', { stdin: bytes });
  assert.deepEqual(await box.lines('maprlite export /piped'), expected);
});

test('CSV has a column for each field, and text that a spreadsheet would run stays text', async (t) => {
  const box = importer(t);
  const texts = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', "'=1", '＝1', 'a;=1', '="007"', "it's"];
  await box.table(
    '/from',
    texts.map((v, at) => ({ _id: at.toString(16), '=h': v, n: -1 })),
  );
  const cells = [
    "'=1+1",
    "'+1",
    "'-1",
    "'@SUM(A1)",
    '"\'\t=1"',
    "' =1",
    "''=1",
    "'＝1",
    '"a;=1"',
    '"\'=""007"""',
    "it's",
  ];
  assert.deepEqual(await box.lines('maprlite export /from --format csv'), [
    "_id,'=h,n",
    ...cells.map((cell, at) => `${at.toString(16)},${cell},-1`),
  ]);
  assert.deepEqual((await throughFile(box, 'o.csv')).lines, await box.lines('maprlite export /from'));

  await box.table('/t', [
    '{"_id":"a","at":{"city":"Oslo","zip code":"01"},"b":{"$binary":"+w=="},"x.y":[1],"z":{"$decimal":"-1.50"}}',
    '{"_id":"b","at":null,"z":{"n":1}}',
  ]);
  assert.deepEqual(await box.lines('maprlite export /t --format csv'), [
    '_id,at.city,at.`zip code`,b,`x.y`,z',
    `a,Oslo,"01",'+w==,[1],-1.50`,
    'b,,,,,"{""n"":1}"',
  ]);
  const chosen = await box.ok('maprlite export /t --format tsv --fields z,none,_id --limit 1 --bom');
  assert.equal(chosen, '\ufeff"z"\tnone\t_id\n-1.50\t\ta\n');
});

test('Parquet has typed columns, and JSON where a field has no one type', async (t) => {
  const box = importer(t);
  await box.table('/from', [
    '{"_id":"a","at":{"$date":"2024-03-04T10:00:00Z"},"d":{"$decimal":"1.5"},"m":1,"n":{"$numberInt":1},"s":{"l":[{"$binary":"AFw="}]},"z":{"$binary":"AFw="}}',
    '{"_id":"b","d":{"$decimal":"-12.25"},"m":"x","n":{"$numberLong":9007199254740993}}',
  ]);
  const { documents } = await throughFile(box, 'o.parquet');
  assert.deepEqual(documents[0].s, { l: [{ $binary: 'AFw=' }] });
  assert.deepEqual(documents[0].z, { $binary: 'AFw=' });
  const engine = await openEngine();
  const described = await engine.connection.runAndReadAll(`DESCRIBE FROM '${box.folder}/o.parquet'`);
  engine.close();
  assert.deepEqual(
    described.getRows().map(([name, type]) => `${name} ${type}`),
    [
      '_id VARCHAR',
      'at TIMESTAMP WITH TIME ZONE',
      'd DECIMAL(4,2)',
      'm JSON',
      'n BIGINT',
      's STRUCT(l BLOB[])',
      'z BLOB',
    ],
  );
});

test('what cannot be written is refused, and leaves no file', async (t) => {
  const box = importer(t);
  await box.table('/t', [{ _id: 'a', name: 1, Name: 2 }]);
  const BAD = [
    ['o.parquet', /"name" cannot be a column.*\n.*--fields/],
    ['o.xlsx', /workbooks are read, but not written/],
    ['o.csv --pretty', /--pretty does not apply to csv output/],
    ['o.json --bom', /--bom does not apply to json output/],
  ];
  for (const [rest, report] of BAD) {
    await box.fails(`maprlite export /t ${box.folder}/${rest}`, report);
    assert.equal(existsSync(`${box.folder}/${rest.split(' ')[0]}`), false);
  }
});

test('a late document that changes the columns changes every line of CSV', async (t) => {
  const box = importer(t);
  const rows = Array.from({ length: 1500 }, (_, n) => ({ _id: `k${1000 + n}`, m: { a: n } }));
  const exported = async (table, documents) => {
    await box.table(table, documents);
    return box.lines(`maprlite export ${table} --format csv`);
  };
  assert.deepEqual(await exported('/same', rows), ['_id,m.a', ...rows.map(({ _id, m }) => `${_id},${m.a}`)]);
  for (const late of [300, 1499]) {
    assert.deepEqual(await exported(`/added${late}`, rows.with(late, { ...rows[late], z: true })), [
      '_id,m.a,z',
      ...rows.map(({ _id, m }, at) => `${_id},${m.a},${at === late ? 'true' : ''}`),
    ]);
    assert.deepEqual(await exported(`/mixed${late}`, rows.with(late, { ...rows[late], m: 7 })), [
      '_id,m',
      ...rows.map(({ _id, m }, at) => `${_id},${at === late ? 7 : `"{""a"":${m.a}}"`}`),
    ]);
  }
});

test('CSV has the columns that were asked for, whichever documents lack them', async (t) => {
  const box = importer(t);
  await box.table('/t', [
    { _id: 'a', m: { x: 1, y: { z: '7' } }, list: [1, 2], at: { $date: '2024-01-02T03:04:05.000Z' } },
    { _id: 'b', m: 5, list: [{ x: 3 }] },
    { _id: 'c', m: {} },
  ]);
  const csv = (fields) => box.lines(`maprlite export /t --format csv --fields ${fields}`);
  assert.deepEqual(await csv('m.y,_id,m.x,at'), [
    'm.y.z,_id,m.x,at',
    '"7",a,1,2024-01-02T03:04:05.000Z',
    ',b,,',
    ',c,,',
  ]);
  assert.deepEqual(await csv('_id,m.none,list.x,at.x'), ['_id,m.none,list.x,at.x', 'a,,,', 'b,,,', 'c,,,']);
  assert.deepEqual(await csv('_id,list[0]'), ['_id,list', 'a,[1]', 'b,"[{""x"":3}]"', 'c,']);
});
