import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { openEngine } from '../../src/formats/duckdb.ts';
import { readStruct, setStructs, structsAt, textAt, writeStruct } from '../../src/formats/parquet/thrift.ts';
import { importer } from '../support/formats.ts';
import { sqlbox } from '../support/sql.ts';

async function parquetOf(box, query, options = '') {
  const engine = await openEngine();
  await engine.connection.run(`COPY (${query}) TO '${box.folder}/made' (FORMAT parquet${options})`);
  engine.close();
  return readFileSync(`${box.folder}/made`);
}

/** Changes a file's footer into one that DuckDB would not write. */
function withFooter(file, change) {
  const start = file.length - 8 - file.readUInt32LE(file.length - 8);
  const metadata = readStruct(file.subarray(start));
  change(metadata);
  const [footer, tail] = [writeStruct(metadata), Buffer.from('....PAR1')];
  tail.writeUInt32LE(footer.length);
  return Buffer.concat([file.subarray(0, start), footer, tail]);
}

const int32 = (small) => ({ type: 5, bytes: Buffer.of(small * 2) });
const renamed = (file, from, to) => Buffer.from(file.toString('latin1').replaceAll(from, to), 'latin1');

test('a DECIMAL of more than 38 digits keeps its value', async (t) => {
  const [box, sql] = [importer(t), sqlbox(t)];
  const bytes = (unscaled) => `from_hex('${BigInt.asUintN(136, unscaled).toString(16).padStart(34, '0')}')`;
  const rows = `('a', ${bytes(25075n)}, ${bytes(10n ** 40n - 1n)}, {n: 1, w: ${bytes(5n)}}), ('b', ${bytes(-850n)}, NULL, NULL)`;
  const file = withFooter(await parquetOf(box, `FROM (VALUES ${rows}) t(_id, w, huge, s)`), (metadata) => {
    const schema = structsAt(metadata, 2);
    for (const element of schema)
      if (/^(w|huge)$/.test(textAt(element, 4))) element.set(6, int32(5)).set(7, int32(2)).set(8, int32(40));
    setStructs(metadata, 2, schema);
  });
  const huge = `${'9'.repeat(38)}.99`;
  assert.deepEqual((await box.load('in.parquet', file)).lines, [
    `{"_id":"a","huge":{"$decimal":"${huge}"},"s":{"n":{"$numberInt":1},"w":{"$decimal":"0.05"}},"w":{"$decimal":"250.75"}}`,
    '{"_id":"b","w":{"$decimal":"-8.50"}}',
  ]);
  await sql.put({ 'd/1.parquet': await parquetOf(box, "SELECT 'none' _id"), 'd/2.parquet': file });
  assert.deepEqual(await sql.rows('SELECT _id, w * 2, huge, t.s.w FROM d t ORDER BY _id'), [
    `a|501.50|${huge}|0.05`,
    'b|-17.00|null|null',
    'none|null|null|null',
  ]);
});

test('names that differ only in case stay apart, and a repeated name is refused', async (t) => {
  const [box, sql] = [importer(t), sqlbox(t)];
  const made = await parquetOf(box, `SELECT 'a' _id, 'X7' ID, 'k1' qq, 'own' id_1, {ID: true, qq: false} s`);
  const file = renamed(made, 'qq', 'id');
  assert.deepEqual((await box.load('in.parquet', file)).documents, [
    { _id: 'a', ID: 'X7', id: 'k1', id_1: 'own', s: { ID: true, id: false } },
  ]);
  await sql.put({ 'a.parquet': file });
  assert.deepEqual(await sql.rows('SELECT id, ID, id_1, t.s.id FROM `a.parquet` t'), ['k1|X7|own|false']);
  await box.refuses(/two columns are named "ID"/, 'in.parquet', renamed(made, 'qq', 'ID'));
});

test("old Drill's dates are corrected, and no other writer's", async (t) => {
  const [box, sql] = [importer(t), sqlbox(t)];
  const query = `SELECT 'a' _id, DATE '2015-09-08' + 4881176 d, DATE '9999-12-31' never, [{d: d}] l`;
  const old = await parquetOf(box, query, ", KV_METADATA {'drill.version': '1.6.0'}");
  const fixed = await parquetOf(box, query, ", KV_METADATA {'drill.version': '1.9.0', 'is.date.correct': 'true'}");
  const other = await parquetOf(box, query);
  const unsigned = withFooter(other, (metadata) => metadata.delete(6));
  const day = { $dateDay: '2015-09-08' };
  for (const file of [old, unsigned]) {
    const { documents } = await box.load('in.parquet', file);
    assert.deepEqual(documents, [{ _id: 'a', d: day, l: [{ d: day }], never: { $dateDay: '9999-12-31' } }]);
  }
  for (const file of [fixed, other]) await box.refuses(/column "d": .*years 0000 to 9999/, 'in.parquet', file);
  await sql.put({ 'd/fixed.parquet': fixed, 'd/old.parquet': old, 'd/other.parquet': other });
  const where = "WHERE d = DATE '2015-09-08'";
  assert.deepEqual(await sql.rows(`SELECT filename, t.l[0].d, never FROM d t ${where}`), [
    'old.parquet|2015-09-08|9999-12-31',
  ]);
  const raw = "TABLE(d(type => 'parquet', autoCorrectCorruptDates => false))";
  assert.deepEqual(await sql.rows(`SELECT count(*) FROM ${raw} ${where}`), ['0']);
});

test('a valid file is read, or refused with its cause', async (t) => {
  const box = importer(t);
  const file = await parquetOf(box, "SELECT 'a' _id");
  const uncounted = withFooter(file, (metadata) => metadata.set(3, { type: 6, bytes: Buffer.of(0) }));
  assert.deepEqual((await box.load('in.parquet', uncounted)).documents, [{ _id: 'a' }]);
  const lz4 = withFooter(file, (metadata) => {
    const groups = structsAt(metadata, 4);
    const chunks = structsAt(groups[0], 1);
    chunks[0].set(3, { type: 12, bytes: writeStruct(readStruct(chunks[0].get(3).bytes).set(4, int32(5))) });
    setStructs(groups[0], 1, chunks);
    setStructs(metadata, 4, groups);
  });
  await box.refuses(/this kind of Parquet file cannot be read \(.*codec "LZ4"/, 'in.parquet', lz4);
  await box.refuses(/cannot be read \(it is encrypted\)/, 'in.parquet', renamed(file, 'PAR1', 'PARE'));
});

test('a row with too many values is refused before it is built', async (t) => {
  const box = importer(t);
  const rows = 'SELECT range::VARCHAR _id, list_transform(range(range * 300000), lambda n: {k: true}) l FROM range(2)';
  await box.refuses(/row 2: .*limit of 1,000,000 values/, 'in.parquet', await parquetOf(box, rows));
  await box.refuses(/a row has more/, 'in.parquet', await parquetOf(box, "SELECT 'a' _id, repeat([1], 1000001) l"));
});

test('a list that is nested 20 deep is read, and a deeper one is refused', async (t) => {
  const box = importer(t);
  const nested = `${'['.repeat(20)}"x"${']'.repeat(20)}`;
  const file = await parquetOf(box, `SELECT 'a' AS _id, ${nested.replaceAll('"', "'")} AS l`);
  assert.deepEqual((await box.load('in.parquet', file)).lines, [`{"_id":"a","l":${nested}}`]);
  const deeper = await parquetOf(box, `SELECT 'a' AS _id, {k: [${nested.replaceAll('"', "'")}]} AS l`);
  await box.refuses(/deeper than the limit of 20 levels/, 'in.parquet', deeper);
});
