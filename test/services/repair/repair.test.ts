import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { connect } from '../../../src/storage/sqlite/driver.ts';
import { seeded } from '../../support/arbitraries.ts';
import { linesOf, sandbox, until } from '../../support/sandbox.ts';

const PAGE = 16384;
const NUMBERS = [...Array(200).keys()];
const textOf = (kind, n) => `<${kind}-${n}-${'abcdefgh'.repeat(n === 150 ? 4000 : 30)}>`;
const CONTENT = NUMBERS.map((n) => textOf('line', n).repeat(8)).join('\n');
const READS = [
  'maprlite export /shop/t',
  'maprlite find /shop/t --index byN --where {"$ge":{"n":190}}',
  'maprlite export /shop/cells',
  'maprlite stream consume /shop/events:clicks',
  'hadoop fs -cat /shop/dir/file',
  'hadoop fs -ls -R /shop',
  'maprlite export /shop/.snapshot/s/t',
];
const REPAIR = 'maprlite fsck --repair --volume shop';

/** A volume with every kind of content, and a snapshot that differs from the present. */
async function shop(t, { isMirrored = false } = {}) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name shop -path /shop');
  await box.table(
    '/shop/t',
    NUMBERS.map((n) => ({ _id: `d${n}`, n, text: textOf('document', n) })),
  );
  await box.ok('maprlite index add -path /shop/t -index byN -indexedfields n');
  const puts = NUMBERS.slice(0, 100).map((n) => `put '/shop/cells', 'r${n}', 'f:q', '${textOf('cell', n)}'`);
  await box.ok('hbase shell -n', { stdin: ["create '/shop/cells', 'f'", ...puts].join('\n') });
  await box.ok('maprcli stream create -path /shop/events');
  const stdin = NUMBERS.slice(0, 100).map((n) => `${textOf('message', n)}\n`);
  await box.ok('maprlite stream produce /shop/events:clicks', { stdin });
  await box.ok('hadoop fs -mkdir /shop/dir');
  await box.ok('hadoop mfs -setcompression off /shop/dir');
  await box.ok(`hadoop fs -put ${box.file('file', CONTENT)} /shop/dir/file`);
  await box.ok('maprcli volume snapshot create -volume shop -snapshotname s');
  await box.ok('maprlite update /shop/t --id d0 --m {"$set":{"text":"changed"}}');
  if (isMirrored) {
    await box.ok('maprcli volume create -name copy -path /copy -type mirror -source shop@my.cluster.com');
    await box.ok('maprcli volume mirror start -name copy');
  }
  const file = join(box.home, 'clusters/my.cluster.com/volumes/2.db');
  const edit = (change) => {
    const bytes = readFileSync(file);
    change(bytes);
    writeFileSync(file, bytes);
  };
  const zero = (...pages) => edit((bytes) => pages.map((page) => bytes.fill(0, (page - 1) * PAGE, page * PAGE)));
  return {
    box,
    file,
    edit,
    zero,
    read: async () => {
      const answers = [];
      for (const line of READS) answers.push(await box.ok(line));
      return answers;
    },
    /** The pages of one type in the b-trees whose names match. */
    pagesOf(name, type = 'leaf') {
      const sqlite = connect(file, {});
      const sql = 'SELECT pageno FROM dbstat WHERE name GLOB ? AND pagetype = ?';
      const pages = sqlite.prepare(sql).pluck().all(name, type);
      sqlite.close();
      assert.ok(pages.length > 0, name);
      return pages;
    },
    flip: (text) =>
      edit((bytes) => {
        for (let at = bytes.indexOf(text); at >= 0; at = bytes.indexOf(text, at + 1)) bytes[at + 1] ^= 1;
      }),
  };
}

const DOCUMENTS = 'documents_[0-9]';
const isClean = (box) => box.ok('maprlite fsck --snapshots');

test('without a copy, a repair saves each readable row and names each lost one', async (t) => {
  const { box, file, zero, flip, pagesOf } = await shop(t);
  const before = await box.lines('maprlite export /shop/t');
  zero(pagesOf(DOCUMENTS)[1]);
  for (const kind of ['cell', 'message', 'line']) flip(`<${kind}-7-`);
  const damaged = readFileSync(file);
  await box.fails('maprlite export /shop/t', /fsck --repair/);
  await box.fails('maprlite fsck', /fsck --repair/);

  const { stdout } = await box.fails(REPAIR, /repaired 1 volume, but some data is lost/);
  const lost = [...stdout.matchAll(/^lost: shop@\S+ \/t: the document "(\w+)"$/gm)].map(([, id]) => id);
  assert.ok(lost.length > 0 && lost.length < 100, stdout);
  const kept = before.filter((line) => !lost.includes(JSON.parse(line)._id));
  assert.deepEqual(await box.lines('maprlite export /shop/t'), kept);
  assert.match(stdout, /\/cells: the cell "f:q" of row "r7"/);
  assert.match(stdout, /\/events: the message at offset 7 in partition 0 of topic clicks/);
  assert.match(stdout, /\/dir\/file: bytes 0 to 262143, which now read as zeros/);
  assert.equal(await box.ok('hadoop fs -cat /shop/dir/file'), '\0'.repeat(262144) + CONTENT.slice(262144));
  const aside = readFileSync(/is kept as (.*)/.exec(stdout)[1]);
  assert.ok(aside.subarray(PAGE).equals(damaged.subarray(PAGE)));
  await isClean(box);
  assert.match(await box.ok(REPAIR), /no damage/);
  await box.ok('maprcli volume snapshot restore -volume shop -snapshotname s');
  assert.match(await box.ok('maprlite find /shop/t --id d0'), /document-0/);
  await box.ok('hadoop fs -rm /shop/t');
  await isClean(box);
});

test('damage to what can be worked out again loses nothing, and damage to a snapshot spares the present', async (t) => {
  const { box, zero, read, pagesOf } = await shop(t);
  const before = await read();
  const trees = ['index_*_a', 'sqlite_autoindex_messages_1', 'regions', 'usage', 'current_epoch', 'identity'];
  zero(...pagesOf(DOCUMENTS, 'internal'), ...trees.flatMap((name) => pagesOf(name)));
  assert.match(await box.ok(REPAIR), /repaired 1, and nothing was lost/);
  assert.deepEqual(await read(), before);
  await isClean(box);
  zero(...pagesOf(`${DOCUMENTS}_past`));
  await box.fails(REPAIR, /lost: .* \/t: the document "d0", in a snapshot/);
  assert.equal(await box.ok(READS[0]), before[0]);
  await isClean(box);
});

test('a mirror gives only what is missing, and says which rows are older', async (t) => {
  const { box, zero, flip, pagesOf } = await shop(t, { isMirrored: true });
  await box.ok('maprlite update /shop/t --id d199 --m {"$set":{"text":"newer and intact"}}');
  await box.ok('maprlite update /shop/t --id d198 --m {"$set":{"text":"<newer and damaged>"}}');
  await box.ok('maprlite delete /shop/t --id d70');
  await box.ok('hbase shell -n', { stdin: "deleteall '/shop/cells', 'r1'" });
  const [documents, cells] = [await box.lines('maprlite export /shop/t'), await box.ok('maprlite export /shop/cells')];
  zero(pagesOf(DOCUMENTS)[1], pagesOf('cells_[0-9]')[0], ...pagesOf('inodes'));
  flip('<newer and damaged>');
  flip('r99fq');

  const { stdout } = await box.fails(REPAIR, /lost or out of date/);
  assert.deepEqual(
    linesOf(stdout).filter((line) => /^(lost|older): \S+ \//.test(line)),
    ['older: shop@my.cluster.com /t: the document "d198" is from mirror copy, and had changed since'],
  );
  const expected = documents.map((line) => line.replace('<newer and damaged>', textOf('document', 198)));
  assert.deepEqual(await box.lines('maprlite export /shop/t'), expected);
  assert.equal(await box.ok('maprlite export /shop/cells'), cells);
  await box.ok('maprcli volume mirror start -name copy');
  assert.deepEqual(await box.lines('maprlite export /copy/t'), expected);
  await isClean(box);
});

test('a definition that has lost a part comes back from the mirror', async (t) => {
  const { box, flip, read } = await shop(t, { isMirrored: true });
  const before = await read();
  flip('"included"');
  assert.match(await box.ok(REPAIR), /nothing was lost/);
  flip('"attributes"');
  await box.fails(REPAIR, /^older: .* of tables is from mirror copy/m);
  assert.deepEqual(await read(), before);
});

test('the next run makes a repaired mirror whole', async (t) => {
  const { box, file } = await shop(t, { isMirrored: true });
  const copy = join(dirname(file), '3.db');
  const bytes = readFileSync(copy);
  writeFileSync(copy, bytes.subarray(0, bytes.length - 2.5 * PAGE));
  await box.fails('maprlite fsck --repair --volume copy', /^repaired: copy/m);
  await box.ok('maprcli volume mirror start -name copy');
  for (const line of READS.slice(0, 5)) assert.equal(await box.ok(line.replace('/shop', '/copy')), await box.ok(line));
  await isClean(box);
});

test('a dump mends rows, and stands in for a file whose schema is lost', async (t) => {
  const { box, file, zero, flip, read } = await shop(t);
  const [dump, other] = ['shop.dump', 'other.dump'].map((name) => join(box.folder, name));
  await box.ok(`maprcli volume dump create -name shop -dumpfile ${dump}`);
  await box.ok(`maprcli volume dump create -name mapr.cluster.root -dumpfile ${other}`);
  const before = await read();
  for (const kind of ['document', 'cell', 'message', 'line']) flip(`<${kind}-7-`);
  await box.fails(`${REPAIR} --dumpfile ${other}`, /the dump is of another volume/);
  await box.fails(`${REPAIR} --mirror mapr.cluster.root`, /is not a mirror of shop/);
  await box.fails(`maprlite fsck --dumpfile ${dump}`, /need --repair and one --volume/);
  assert.match(await box.ok(`${REPAIR} --dumpfile ${dump}`), /nothing was lost/);
  assert.deepEqual(await read(), before);

  for (const destroy of [() => zero(1), () => rmSync(file)]) {
    destroy();
    const files = readdirSync(dirname(file));
    await box.fails(REPAIR, /no row of volume shop can be saved: .* beyond repair/);
    assert.deepEqual(readdirSync(dirname(file)), files);
    await box.fails(`${REPAIR} --dumpfile ${dump}`, /older: .* all of it is from the dump/);
    for (const [at, line] of READS.slice(0, -1).entries()) assert.equal(await box.ok(line), before[at]);
    await isClean(box);
  }
});

test('what has lost its inode, its name or its definition is kept for the creator of the volume alone', async (t) => {
  const { box, zero, pagesOf } = await shop(t);
  const before = await box.ok('maprlite export /shop/t');
  zero(...pagesOf('inodes'), ...pagesOf('tables'));
  await box.fails(REPAIR, /\/dir\/file: its owner, mode, ACEs and times/);
  assert.equal(await box.ok('hadoop fs -cat /shop/dir/file'), CONTENT);
  assert.equal(await box.ok('maprlite export /shop/t'), before);
  await box.fails('maprlite export /shop/t', /denied/, { MAPRLITE_USER: 'eve' });
  zero(...pagesOf('entries'));
  const { stdout } = await box.fails(REPAIR, /its name and its place/);
  const paths = [...stdout.matchAll(/^lost: \S+ (\/lost\+found\S+): its name/gm)].map(([, path]) => `/shop${path}`);
  const contents = [];
  for (const path of paths) contents.push((await box.attempt(['hadoop', 'fs', '-cat', path])).stdout);
  assert.ok(contents.includes(CONTENT));
  await isClean(box);
});

test('the volume of the audit logs, which has tables of its own, is repaired too', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli audit data -enabled true');
  await box.ok('maprcli volume audit -name mapr.cluster.root -enabled true');
  await box.ok('hadoop mfs -setaudit on /apps');
  await box.ok('hadoop fs -mkdir /apps/a');
  const sqlite = connect(join(box.home, 'clusters/my.cluster.com/volumes/2.db'), {});
  const copied = () => sqlite.prepare('SELECT * FROM copied_outboxes').all();
  const before = copied();
  sqlite.exec('UPDATE usage SET bytes = bytes + 1');
  assert.match(await box.ok('maprlite fsck --repair'), /repaired 1, and nothing was lost/);
  assert.deepEqual(copied(), before);
  sqlite.close();
});

test('a repair needs the right to restore, and refuses a damaged catalog or the file of another volume', async (t) => {
  const { box, file, flip } = await shop(t);
  flip('<document-7-');
  await box.ok('maprcli acl edit -type volume -name shop -user eve:dump');
  await box.fails(REPAIR, /restore/, { MAPRLITE_USER: 'eve' });
  await box.fails('maprlite fsck', /checksum does not match/);
  writeFileSync(file, readFileSync(join(dirname(file), '1.db')));
  await box.fails(REPAIR, /the file is that of another volume/);
  const catalog = join(dirname(file), '../catalog.db');
  const sqlite = connect(catalog, {});
  const page = sqlite.prepare("SELECT rootpage FROM sqlite_schema WHERE name = 'back_offs'").pluck().get();
  sqlite.close();
  writeFileSync(catalog, readFileSync(catalog).fill(0, (page - 1) * PAGE, page * PAGE));
  await box.fails(REPAIR, /the catalog is damaged, and cannot be repaired/);
});

test('queued changes reach their replica after a repair, and a process that has the file open goes on', async (t) => {
  const { box, zero, pagesOf } = await shop(t);
  await box.ok('maprcli table replica autosetup -path /shop/t -replica /apps/replica');
  await box.ok('maprcli table replica pause -path /shop/t -replica /apps/replica');
  zero(...pagesOf('index_*_a'));
  const { child, seen, ended } = box.start('shell');
  child.stdin.write('find /shop/t --id d5\n');
  await until(() => seen.stdout.includes('document-5'));
  await box.ok('maprlite update /shop/t --id d5 --m {"$set":{"text":"queued"}}');
  assert.match(await box.ok(REPAIR), /rebuilt: .* index byN/);
  child.stdin.end('insert /shop/t --id after --value {"n":1000}\n');
  await ended;
  assert.match(await box.ok('maprlite find /shop/t --index byN --where {"$eq":{"n":1000}}'), /after/);
  await box.ok('maprcli table replica resume -path /shop/t -replica /apps/replica');
  assert.equal(await box.ok('maprlite export /apps/replica'), await box.ok('maprlite export /shop/t'));
  await isClean(box);
});

test('a link whose source has lost a document names the repair as the cause', async (t) => {
  const { box, flip } = await shop(t);
  await box.ok('maprcli table replica autosetup -path /shop/t -replica /apps/replica');
  flip('<document-7-');
  await box.fails(REPAIR, /set that link up again/);
  const listed = await box.ok('maprcli table replica list -path /shop/t -json');
  assert.match(listed, /ErrSourceRepaired/);
  assert.match(await box.ok('maprcli alarm list'), /TABLE_REPL_ERROR.*a repair of the source's volume/);
});

test('a repair that is killed leaves the volume damaged as it was, or repaired', async (t) => {
  const { box, file, flip, read } = await shop(t, { isMirrored: true });
  const before = await read();
  const isAside = () => readdirSync(dirname(file)).some((name) => name.includes('.damaged.'));
  const isCommitting = () => existsSync(`${file}-wal`) && readFileSync(`${file}-wal`).length > 0;
  flip('<document-7-');
  for (const hasCome of [isAside, isCommitting]) {
    const { child, ended } = box.start('fsck', '--repair', '--volume', 'shop');
    await until(() => child.exitCode !== null || hasCome(), undefined, 1);
    child.kill('SIGKILL');
    await ended;
    assert.match((await box.attempt('maprlite fsck')).stdout, /^(.*does not match for 1 row|.*no damage\.)\n$/);
  }
  await box.ok(REPAIR);
  assert.deepEqual(await read(), before);
});

for (const isMirrored of [false, true]) {
  test(`zeroed pages and flipped bits are mended ${isMirrored ? 'with' : 'without'} a mirror, and no loss is silent`, async (t) => {
    const { box, file, edit, zero, read, pagesOf } = await shop(t, { isMirrored });
    const before = await read();
    const sound = readFileSync(file);
    const filled = [DOCUMENTS, 'cells_[0-9]', 'messages'].flatMap((name) => [
      ...pagesOf(name),
      ...pagesOf(name, 'internal'),
    ]);
    filled.push(...pagesOf('chunks', 'overflow').slice(0, 3), ...pagesOf(DOCUMENTS, 'overflow'));
    const schema = [1, ...pagesOf('sqlite_schema')];
    const any = [...Array(sound.length / PAGE).keys()].map((n) => n + 1).filter((page) => !schema.includes(page));
    const pages = fc.oneof(fc.constantFrom(...filled), fc.constantFrom(...any));
    // The first bytes of a page are its structure.
    const bits = fc.oneof(fc.nat(8 * 40), fc.nat(8 * PAGE - 1));
    const flips = fc.array(fc.tuple(fc.constantFrom(...filled), bits), { maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(fc.array(pages, { minLength: 1, maxLength: 3 }), flips, async (zeroed, flipped) => {
        writeFileSync(file, sound);
        edit((bytes) => {
          for (const [page, bit] of flipped) bytes[(page - 1) * PAGE + (bit >> 3)] ^= 1 << (bit & 7);
        });
        zero(...zeroed);
        const { status, stdout, stderr } = await box.attempt(REPAIR);
        assert.doesNotMatch(stderr, /still damaged/, stdout + stderr);
        await box.ok('maprlite fsck --volume shop --snapshots');
        if (status === 0) return assert.deepEqual(await read(), before, stdout);
        assert.match(stdout, /^(lost|older): /m, stdout + stderr);
        for (const [at, line] of READS.slice(0, 3).entries()) {
          // The first line of a binary table's export is its definition, which can be lost and made anew.
          const rows = linesOf((await box.attempt(line)).stdout).filter((row) => !row.startsWith('{"maprlite"'));
          assert.ok(
            rows.every((row) => before[at].includes(row)),
            line,
          );
        }
      }),
      { ...seeded(8), endOnFailure: true },
    );
  });
}
