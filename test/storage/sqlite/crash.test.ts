import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { linesOf, sandbox, until } from '../../support/sandbox.ts';
import { MB, withShop } from '../../support/volumes.ts';

const DOCUMENTS = 4000;

/** Each changes the prepared home, and takes long enough to be cut off. Files are named from the sandbox's folder. */
const OPERATIONS = [
  'import more.jsonl /shop/t',
  'import more.jsonl /shop/new',
  'update /shop/t --c {} --m {"$increment":"n"}',
  'delete /shop/t --c {"$gt":{"n":100}}',
  'index add -path /shop/t -index byText -indexedfields text',
  'copytable -src /shop/t -dst /shop/new',
  'fs -put -f large /shop/large',
  'fs -cp /shop/large /shop/new',
  'fs -rm -r /shop/d',
  'volume snapshot restore -volume shop -snapshotname empty',
  'volume snapshot remove -volume copy -snapshotname old',
  'volume mirror start -name copy',
  'volume dump restore -name copy -dumpfile shop.dump',
  'volume remove -name copy',
];

/** Only `npm run crash` has the time for these. */
const MORE_OPERATIONS = [
  'fs -appendToFile large /shop/large',
  'fs -truncate 300000 /shop/large',
  'fs -put tree /shop/tree',
  'index remove -path /shop/t -index byN',
  'import cells.jsonl /shop/b',
  'copytable -src /shop/b -dst /shop/new',
  'table delete -path /shop/b',
  'stream delete -path /shop/s',
  'volume mirror start -name copy -full true',
];

/** `npm run crash` asks for 1,000. */
const ROUNDS = Number(process.env.CRASH_ROUNDS ?? OPERATIONS.length);
const KILLED = ROUNDS > OPERATIONS.length ? [...OPERATIONS, ...MORE_OPERATIONS] : OPERATIONS;

const LARGE = (KILLED === OPERATIONS ? 2 : 4) * MB;

const documents = (shift) =>
  Array.from({ length: DOCUMENTS }, (_, n) =>
    JSON.stringify({ _id: `k${n + shift}`, n, text: `${n * shift}`.repeat(20) }),
  );

async function prepareMore(box) {
  const puts = (count) =>
    Array.from({ length: count }, (_, n) => `put '/shop/b', 'r${n}', 'f:a', '${count}', ${count}`);
  await box.ok('hbase shell -n', { stdin: ["create '/shop/b', 'f'", ...puts(1000)].join('\n') });
  await box.ok(`maprlite export /shop/b ${join(box.folder, 'cells.jsonl')}`);
  await box.ok('hbase shell -n', { stdin: ["truncate '/shop/b'", ...puts(500)].join('\n') });
  await box.ok('maprcli stream create -path /shop/s');
  await box.ok('maprlite stream produce /shop/s:a', { stdin: documents(1).join('\n') });
  for (let n = 0; n < 20; n++) box.file(`tree/${n}`, randomBytes(MB / 8));
}

async function prepare(t) {
  const box = await withShop(t, { MAPRLITE_NOW: '2026-01-01T00:00:00Z' });
  await box.snapshot('empty');
  await box.ok('maprcli volume create -name copy -path /copy -type mirror -source shop');
  await box.putRandom('/shop/large', LARGE);
  await box.ok('maprcli volume mirror start -name copy');
  await box.ok('maprcli volume snapshot create -volume copy -snapshotname old');
  await box.putRandom('/shop/large', LARGE);
  await box.ok('maprcli volume mirror start -name copy');
  await box.ok('maprcli volume mirror start -name copy');
  await box.table('/shop/t', documents(1));
  await box.putRandom('/shop/d/large', LARGE);
  if (KILLED !== OPERATIONS) await prepareMore(box);
  await box.ok(`maprcli volume dump create -name shop -dumpfile ${join(box.folder, 'shop.dump')}`);
  box.file('more.jsonl', documents(DOCUMENTS / 2).join('\n'));
  box.file('large', randomBytes(LARGE));
  const prepared = join(box.folder, 'prepared');
  cpSync(box.home, prepared, { recursive: true });
  const reset = () => {
    rmSync(box.home, { recursive: true });
    cpSync(prepared, box.home, { recursive: true });
  };
  return { ...box, reset };
}

/** All that a user can see. */
async function viewOf(box) {
  const view = [await box.ok('maprcli volume list -columns volumename,mounted,used'), ...(await box.snapshots())];
  for (const line of await box.lines('hadoop fs -ls -R /')) {
    const path = line.split(' ').at(-1);
    const ofTable = [`maprlite export ${path} -`, `maprlite index list -path ${path} -columns indexName`];
    const ofDataset = path === '/shop/s' ? [`maprlite stream consume ${path}:a`] : ofTable;
    view.push(line);
    for (const read of { '-': [`hadoop fs -cat ${path}`], t: ofDataset }[line[0]] ?? []) {
      const { status, bytes } = await box.attempt(read);
      view.push(`${status} ${createHash('md5').update(bytes).digest('hex')}`);
    }
  }
  return view.join('\n');
}

async function finish(box, line) {
  const started = performance.now();
  const { status, stderr } = await box.start(...line.split(' ')).ended;
  assert.equal(status, 0, `${line}\n${stderr}`);
  return performance.now() - started;
}

test('kill -9 at any moment leaves an operation wholly done or not at all, and the store sound', async (t) => {
  const box = await prepare(t);
  const before = await viewOf(box);
  const startUp = await finish(box, 'version');
  const moments = fc.sample(fc.noBias(fc.nat(1000)), { ...seeded(1), numRuns: ROUNDS });
  const outcomes = { 'killed, not done': 0, 'killed, done': 0, 'ended first': 0 };
  for (const [at, line] of KILLED.entries()) {
    box.reset();
    const duration = await finish(box, line);
    const after = await viewOf(box);
    assert.notEqual(after, before, line);
    for (const moment of moments.filter((_, round) => round % KILLED.length === at)) {
      box.reset();
      const { child, ended } = box.start(...line.split(' '));
      const from = Math.min(startUp, duration) * 0.8;
      await setTimeout(from + ((duration - from) * moment) / 1000);
      child.kill('SIGKILL');
      const { signal, status, stderr } = await ended;
      assert.ok(signal || status === 0, `${line}\n${stderr}`);
      await box.ok('maprlite fsck --snapshots');
      const found = await viewOf(box);
      outcomes[signal ? (found === before ? 'killed, not done' : 'killed, done') : 'ended first']++;
      if (signal && found === before) await finish(box, line);
      assert.equal(found === before ? await viewOf(box) : found, after, line);
    }
  }
  t.diagnostic(JSON.stringify(outcomes));
  assert.ok(outcomes['ended first'] < ROUNDS, 'no process was killed');
});

/** Kills the line at moments that are spread over its run, and calls `check` after each. */
async function killThroughout(box, line, reset, check) {
  const [startUp, duration] = [await finish(box, 'version'), await finish(box, line)];
  const from = Math.min(startUp, duration) * 0.8;
  const rounds = Math.max(3, Math.ceil(ROUNDS / 20));
  for (let round = 0; round < rounds; round++) {
    await reset();
    const { child, ended } = box.start(...line.split(' '));
    await setTimeout(from + ((duration - from) * (round + 0.5)) / rounds);
    child.kill('SIGKILL');
    await ended;
    await box.ok('maprlite fsck --snapshots');
    await check();
  }
}

test('kill -9 leaves a dump whole or absent, and a file that moves between volumes in at least one', async (t) => {
  const box = await withShop(t);
  const content = readFileSync(box.file('large', randomBytes(2 * LARGE)));
  await box.put('/shop/large', content);
  const dump = join(box.folder, 'new.dump');
  await killThroughout(
    box,
    'volume dump create -name shop -dumpfile new.dump -e new.state',
    () => rmSync(dump, { force: true }),
    () => existsSync(dump) && box.ok(`maprcli volume dump show -dumpfile ${dump}`),
  );
  await killThroughout(
    box,
    'fs -mv /shop/large /tmp/large',
    async () => {
      await box.ok('hadoop fs -rm -f /tmp/large');
      await box.put('/shop/large', content);
    },
    async () => {
      const copies = await box.lines(['hadoop', 'fs', '-ls', '-C', '/{shop,tmp}/large']);
      assert.ok(copies.length > 0);
      for (const path of copies) assert.ok((await box.attempt(`hadoop fs -cat ${path}`)).bytes.equals(content), path);
    },
  );
});

test('each write that was acknowledged before a kill -9 is there', async (t) => {
  const box = sandbox(t);
  const writes = Array.from({ length: 5000 }, (_, n) => `insert /t --id ${n} --v {"n":${n}}\nfind /t --id ${n}\n`);
  const script = box.file('script', writes.join(''));
  for (const wanted of fc.sample(fc.integer({ min: 1, max: 60 }), { ...seeded(1), numRuns: Math.ceil(ROUNDS / 10) })) {
    rmSync(box.home, { recursive: true, force: true });
    await box.ok('maprlite create /t');
    await box.ok('maprlite index add -path /t -index byN -indexedfields n');
    const { child, seen, ended } = box.start('dbshell', '--cmdfile', script);
    const acknowledged = () => linesOf(seen.stdout).filter((line) => line.endsWith('}'));
    await until(
      () => acknowledged().length >= wanted,
      () => seen.stderr,
      1,
    );
    child.kill('SIGKILL');
    assert.equal((await ended).signal, 'SIGKILL');
    const stored = new Set(await box.lines('maprlite find /t'));
    assert.deepEqual(
      acknowledged().filter((line) => !stored.has(line)),
      [],
    );
    await box.ok('maprlite fsck');
  }
});

test('a disk that fills up fails an operation with a clear error, and changes nothing', async (t) => {
  const box = await prepare(t);
  const before = await viewOf(box);
  for (const line of OPERATIONS.filter((each) => /^(fs -(put|cp)|volume (mirror|dump|snapshot restore))/.test(each))) {
    // A limit on the size of a file, in KB, stands in for the end of the disk.
    const { status, stderr } = box.bash(`trap '' XFSZ; ulimit -f 1024; maprlite ${line}`);
    assert.equal(status, 1, line);
    assert.match(stderr, /^error: .*(disk|too large|space).*\nhint: .*\n$/i, line);
  }
  assert.equal(await viewOf(box), before);
  await box.ok('maprlite fsck --snapshots');
});
