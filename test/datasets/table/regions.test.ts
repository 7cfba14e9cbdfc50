import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { formatKey, parseSplits } from '../../../src/datasets/table/regions/keys.ts';
import { seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const regionsOf = (box, table, flags = '') => box.data(`maprcli table region list -path ${table} ${flags}`);
const outline = async (box, table) =>
  (await regionsOf(box, table)).map((each) => `${each.startkey} ${each.endkey} ${each.numberofrows}`);

test('a table is pre-split by string and binary keys, and a copy takes them over', async (t) => {
  const box = sandbox(t);
  await box.ok([
    'maprcli',
    'table',
    'create',
    '-path',
    '/t',
    '-tabletype',
    'json',
    '-splits',
    'p,{"$binary":"AQ=="},g\\x2Cé',
  ]);
  await box.table(
    '/t',
    ['a', 'g,é', 'o', 'p', { $binary: 'AA==' }, { $binary: 'AQ==' }].map((_id) => ({ _id })),
  );
  const expected = ['-INFINITY g\\x2Cé 1', 'g\\x2Cé p 2', 'p {"$binary":"AQ=="} 2', '{"$binary":"AQ=="} INFINITY 1'];
  assert.deepEqual(await outline(box, '/t'), expected);
  await box.ok('mapr copytable -src /t -dst /copy');
  assert.deepEqual(await outline(box, '/copy'), expected);
  await box.ok('maprcli table create -path /same -copymetafrom /t -copymetatype splits');
  await box.ok('maprcli table create -path /one -copymetafrom /t -copymetatype cfs');
  const counts = [await box.data('maprcli table info -path /same'), await box.data('maprcli table info -path /one')];
  assert.deepEqual(
    counts.map(([info]) => info.numregions),
    [4, 1],
  );
  await box.ok(['maprcli', 'table', 'create', '-path', '/b', '-splits', '\\x80\\x00,m']);
  assert.deepEqual(await outline(box, '/b'), ['-INFINITY m 0', 'm \\x80\\x00 0', '\\x80\\x00 INFINITY 0']);
  await box.fails('maprcli table create -path /bad -splits a,b,a', /"a" repeats/);
  await box.fails('maprcli table create -path /bad -splits a,,b', /from 1 byte/);
});

test('a key reads back from the text that it is listed as', () => {
  const textKey = fc.string({ unit: 'binary', minLength: 1 }).map((text) => Buffer.from(text));
  const bytes = fc.uint8Array({ minLength: 1 }).map((array) => Buffer.from(array));
  const jsonKey = fc.oneof(
    textKey,
    fc.string({ minLength: 1 }).map(Buffer.from),
    bytes.map((key) => Buffer.concat([Buffer.of(0xff), key])),
  );
  fc.assert(
    fc.property(jsonKey, bytes, (json, binary) => {
      assert.deepEqual(parseSplits(formatKey(json, 'json'), 'json'), [json]);
      assert.deepEqual(parseSplits(formatKey(binary, 'binary'), 'binary'), [binary]);
    }),
    seeded(500),
  );
});

test('regions are split and merged by fid, by those who may', async (t) => {
  const box = sandbox(t);
  await box.table(
    '/t',
    [...'abcde'].map((_id) => ({ _id })),
  );
  const [{ fid }] = await regionsOf(box, '/t');
  for (const verb of ['split', 'merge', 'pack'])
    await box.fails(`maprcli table region ${verb} -path /t -fid ${fid}`, /Permission denied/, {
      MAPRLITE_USER: 'mapr',
    });
  await box.fails(`maprcli table region merge -path /t -fid ${fid}`, /is the last one/);
  await box.fails('maprcli table region split -path /t -fid 1.2.3', /No such region/);
  for (const _ of [1, 2]) assert.equal(await box.ok(`maprcli table region split -path /t -fid ${fid}`), '');
  await box.fails(`maprcli table region split -path /t -fid ${fid}`, /too few rows/);
  assert.deepEqual(await outline(box, '/t'), ['-INFINITY b 1', 'b c 1', 'c INFINITY 3']);
  const [second] = await regionsOf(box, '/t', '-start 1 -limit 1');
  await box.ok(`maprcli table region merge -path /t -fid ${second.fid}`);
  assert.deepEqual(await outline(box, '/t'), ['-INFINITY b 1', 'b INFINITY 4']);
  await box.ok('maprlite index add -path /t -index h -indexedfields x -hashed true -numhashpartitions 3');
  const partitions = await regionsOf(box, '/t', '-index h');
  assert.deepEqual(
    partitions.map(({ endkey }) => endkey),
    ['\\x00\\x01', '\\x00\\x02', 'INFINITY'],
  );
  assert.deepEqual(partitions.map(({ numberofrows }) => numberofrows).sort(), [0, 0, 5]);
});

test('regions split as they grow, unless autosplit is off', async (t) => {
  const box = sandbox(t);
  const documents = (count) => Array.from({ length: count }, (_, n) => ({ _id: `k${n}`, text: 'x'.repeat(10_000) }));
  const sizes = async (table) => (await regionsOf(box, table)).map(({ logicalsize }) => logicalsize / 2 ** 20);
  await box.ok('maprcli table create -path /t -tabletype json -regionsizemb 1');
  await box.table('/t', documents(39));
  assert.equal((await sizes('/t')).length, 1);
  await box.ok(['maprlite', 'insert', '/t', '--value', JSON.stringify(documents(40).at(-1))]);
  assert.equal((await sizes('/t')).length, 2, 'the first split comes early');
  await box.ok('maprcli table create -path /off -tabletype json -regionsizemb 1 -autosplit false');
  await box.table('/off', documents(1000));
  assert.equal((await sizes('/off')).length, 1);
  await box.ok('maprcli table edit -path /off -autosplit true');
  assert.deepEqual(
    (await sizes('/off')).map((size) => size.toFixed(1)),
    Array(8).fill('1.2'),
  );
});

test('the sizes of regions stay true under random writes, splits and merges', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /t -tabletype json -splits c,m');
  const id = fc.stringMatching(/^[a-z]{1,2}$/);
  const document = fc.record({ _id: id, text: fc.stringMatching(/^x{0,300}$/) }).map((each) => JSON.stringify(each));
  const step = fc.oneof(
    document.map((json) => [['maprlite', 'insert', '/t', '--value', json]]),
    fc
      .array(document, { maxLength: 20 })
      .map((texts) => [['maprlite', 'import', '-', '/t'], { stdin: texts.join('\n') }]),
    id.map((key) => [`maprlite delete /t --id ${key}`]),
    id.map((key) => [`maprlite delete /t --c {"$like":{"_id":"${key}%"}}`]),
    id.map((key) => [`maprlite update /t --c {"$gt":{"_id":"${key}"}} --m {"$append":{"text":"y"}}`]),
    fc.tuple(fc.constantFrom('split', 'split', 'merge'), fc.nat()).map(([verb, at]) => ({ verb, at })),
  );
  for (const each of fc.sample(step, seeded(120))) {
    const regions = await regionsOf(box, '/t');
    if (Array.isArray(each)) await box.ok(...each);
    else await box.attempt(`maprcli table region ${each.verb} -path /t -fid ${regions[each.at % regions.length].fid}`);
  }
  // A copy is cut at the same keys, and measured from nothing.
  await box.ok('mapr copytable -src /t -dst /copy');
  const columns = '-columns startkey,numberofrows,logicalsize';
  const regions = await regionsOf(box, '/t', columns);
  assert.deepEqual(regions, await regionsOf(box, '/copy', columns));
  assert.ok(regions.length > 3);
  const [{ totalrows }] = await box.data('maprcli table info -path /t');
  assert.equal(totalrows, (await box.lines('maprlite find /t')).length);
});

test('a bulk load fills the indexes and regions of a table that is closed to clients', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /t -tabletype json -bulkload true -splits m');
  await box.ok('maprlite index add -path /t -index i -indexedfields n');
  const load = `mapr importJSON -src file://${box.file('in.json', '{"_id":"a","n":2}{"_id":"z","n":1}')} -dst /t`;
  await box.fails(load, /bulk-load mode/);
  await box.ok(`${load} -bulkload true`);
  for (const line of ['find /t', 'explain /t', 'indexscan /t --indexname i', 'find /t*'])
    await box.fails(`maprlite ${line}`, /bulk-load mode/);
  await box.ok('maprcli table edit -path /t -bulkload false');
  assert.deepEqual(await box.lines('maprlite indexscan /t --indexname i --f _id'), ['{"_id":"z"}', '{"_id":"a"}']);
  assert.deepEqual(await outline(box, '/t'), ['-INFINITY m 1', 'm INFINITY 1']);
});
