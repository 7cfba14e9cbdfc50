import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import lzfjs from 'lzfjs';
import { Home } from '../../../src/cluster/home.ts';
import { deliver } from '../../../src/core/record-delivery.ts';
import { COMPRESSIONS } from '../../../src/storage/files/compression.ts';
import { compressLzf, expandLzf } from '../../../src/storage/files/lzf.ts';
import { holdEpoch } from '../../../src/storage/sqlite/epochs.ts';
import { seeded } from '../../support/arbitraries.ts';
import { ROOT, sandbox } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';

const BLOCK = 2 ** 18;

function noise(length, seed) {
  return createHash('shake128', { outputLength: length }).update(String(seed)).digest();
}

/** Runs that repeat with a short period, a period near LZF's reach, or none. */
function runs(lengths) {
  const run = fc.tuple(lengths, fc.constantFrom(1, 3, 33, 300, 8192, 8193, 2 * BLOCK), fc.nat(3));
  return fc
    .array(run, { maxLength: 3 })
    .map((parts) => Buffer.concat(parts.map(([length, period, seed]) => Buffer.alloc(length, noise(period, seed)))));
}

function inVolumeFile(box, id, work) {
  const db = openSqlite(join(box.home, `clusters/my.cluster.com/volumes/${id}.db`));
  try {
    return work(db);
  } finally {
    db.close();
  }
}

test('LZF reads what another implementation writes, and writes what it reads', () => {
  fc.assert(
    fc.property(runs(fc.oneof(fc.nat(300), fc.nat(20_000))), (data) => {
      assert.ok(expandLzf(compressLzf(data), data.length).equals(data));
      if (data.length === 0) return;
      assert.ok(lzfjs.decompress(compressLzf(data)).equals(data));
      assert.ok(expandLzf(lzfjs.compress(data), data.length).equals(data));
    }),
    seeded(150),
  );
});

test('a file follows a plain model through appends and cuts, and its volume counts exactly what is stored', async (t) => {
  const box = sandbox(t);
  for (const codec of COMPRESSIONS) {
    await box.ok(`hadoop fs -mkdir /${codec}`);
    await box.ok(`hadoop mfs -setcompression ${codec} /${codec}`);
  }
  const lengths = fc.constantFrom(0, 1, 200, BLOCK - 1, BLOCK, BLOCK + 1);
  const steps = fc.array(fc.oneof(runs(lengths), lengths), { minLength: 2, maxLength: 4 });
  const counted =
    'SELECT bytes, (SELECT total(length(data)) FROM chunks), (SELECT total(stored) FROM inodes) FROM usage';
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...COMPRESSIONS), steps, async (codec, changes) => {
      let model = Buffer.alloc(0);
      await box.ok(`hadoop fs -put -f - /${codec}/f`);
      for (const change of changes) {
        const isCut = typeof change === 'number';
        model = isCut ? model.subarray(0, change) : Buffer.concat([model, change]);
        if (isCut) await box.ok(`hadoop fs -truncate ${model.length} /${codec}/f`);
        else await box.ok(`hadoop fs -appendToFile - /${codec}/f`, { stdin: change });
      }
      assert.ok((await box.attempt(`hadoop fs -cat /${codec}/f`)).bytes.equals(model));
      assert.ok((await box.attempt(`hadoop fs -tail /${codec}/f`)).bytes.equals(model.subarray(-1024)));
      assert.equal(new Set(inVolumeFile(box, 1, (db) => db.prepare(counted).raw().get())).size, 1);
    }),
    seeded(30),
  );
});

test('chunks are stored in the codec of their directory, and a quota counts them so', async (t) => {
  const box = sandbox(t);
  const text = Buffer.alloc(2 ** 21, 'a line of a log\n');
  await box.ok('maprcli volume create -name v -path /v -quota 1M');
  for (const codec of ['lzf', 'on', 'zlib']) {
    await box.ok(`hadoop mfs -setcompression ${codec} /v`);
    await box.ok(`hadoop fs -put - /v/${codec}`, { stdin: text });
  }
  await box.ok('hadoop fs -put - /v/noise', { stdin: noise(1000, 0) });
  await box.ok('hadoop mfs -setcompression off /v');
  await box.fails('hadoop fs -put - /v/off', /quota exceeded/, { stdin: text });
  const first = inVolumeFile(box, 2, (db) => db.prepare('SELECT * FROM chunks WHERE start = 0 ORDER BY ino').all());
  assert.deepEqual(
    first.map(({ codec }) => codec),
    ['lzf', 'lz4', 'zlib', 'off'],
  );
  assert.ok(inflateSync(first[2].data).equals(text.subarray(0, BLOCK)));
  assert.deepEqual(await box.data('maprcli volume info -name v -columns used,logicalUsed'), [
    { used: '0', logicalUsed: '6' },
  ]);
});

test('a damaged chunk fails its checksum, and -get leaves no file', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop fs -put - /f', { stdin: noise(2 * BLOCK, 0) });
  inVolumeFile(box, 1, (db) => db.exec('UPDATE chunks SET data = zeroblob(size) WHERE start > 0'));
  await box.fails(`hadoop fs -get /f ${box.folder}`, /`\/f': Input\/output error\n.*byte 262144 fails its checksum/);
  assert.deepEqual(readdirSync(box.folder), ['home']);
});

test('a file of the first format, which has no checksums, can be cut, extended and removed', async (t) => {
  const box = sandbox(t);
  const file = '/shop/files/script.txt';
  assert.equal(box.bash(`tar -xzf '${ROOT}/test/fixtures/format-1.tar.gz'`).status, 0);
  const used = () => inVolumeFile(box, 2, (db) => db.prepare('SELECT bytes FROM usage').pluck().get());
  const size = Number(await box.ok(`hadoop fs -stat %b ${file}`));
  const before = used();
  await box.ok(`hadoop fs -truncate 6 ${file}`);
  await box.ok(`hadoop fs -appendToFile - ${file}`, { stdin: ' end' });
  assert.equal(await box.ok(`hadoop fs -cat ${file}`), '// The end');
  await box.ok(`hadoop fs -rm ${file}`);
  assert.equal(used(), before - size);
});

test('a held epoch keeps content, links, ACEs and attributes as they were', async (t) => {
  const box = sandbox(t);
  const run = async (...lines) => {
    for (const line of lines) await box.ok(`hadoop ${line}`, { stdin: 'compressible '.repeat(100) });
  };
  await run(
    'fs -put - /f',
    'mfs -lnh /f /g',
    'mfs -ln f /l',
    'fs -setfattr -n user.a -v 1 /f',
    'mfs -setace -readfile p /f',
  );
  const atFirstEpoch = (db, table) => {
    const columns = db.pragma(`table_info(${table})`).map(({ name }) => name);
    const select = (from) => `SELECT ${columns} FROM ${from} WHERE epoch = 1`;
    return db.prepare(`${select(table)} UNION ALL ${select(`${table}_past`)} ORDER BY 1, 2`).all();
  };
  const state = () =>
    inVolumeFile(box, 1, (db) => ['inodes', 'entries', 'chunks', 'xattrs'].map((table) => atFirstEpoch(db, table)));
  const before = state();
  const home = new Home(box.home, { lockTimeoutMs: 1000 }, deliver);
  const { namespace, caller } = home.cluster({ user: { name: 'admin' }, groups: () => [], now: Date.now, warn() {} });
  namespace.require('/').volume.write(caller, '/', holdEpoch);
  home.close();
  await run(
    'fs -truncate 5 /f',
    'fs -setfattr -n user.a -v 2 /f',
    'mfs -delace /f',
    'fs -mv /g /tmp',
    'fs -rm /f /l /tmp/g',
  );
  assert.ok(before.every((rows) => rows.length > 0));
  assert.deepEqual(state(), before);
});
