// Work must grow no faster than the cluster. These tests count SQL statements and open files, so they need no clock.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { linesOf, sandbox } from '../support/sandbox.ts';
import { MB, withShop } from '../support/volumes.ts';

async function countStatements(box, line, pattern) {
  const { status, stdout, stderr } = await box.script(`debug on\n${line}\n`);
  assert.equal(status, 0, stderr);
  const count = (stdout + stderr).match(pattern)?.length ?? 0;
  assert.ok(count > 0, `no statement of "${line}" matches ${pattern}`);
  return count;
}

test('a list of snapshots reads the old versions once, and gives each snapshot its own share', async (t) => {
  const box = await withShop(t);
  const list = 'maprcli volume snapshot list -columns ownedsize,cumulativeReclaimSizeMB';
  await box.snapshot('s0');
  const forOne = await countStatements(box, list, /_past/g);
  // Each file is seen by the snapshots from its first to its last.
  const files = [
    { first: 1, last: 1, size: 1 },
    { first: 1, last: 3, size: 2 },
    { first: 3, last: 3, size: 4 },
    { first: 2, last: 4, size: 3 },
  ];
  for (let n = 1; n <= 4; n++) {
    for (const { first, size } of files) if (first === n) await box.putRandom(`/shop/${size}`, size * MB);
    await box.snapshot(`s${n}`);
    for (const { last, size } of files) if (last === n) await box.ok(`hadoop fs -rm /shop/${size}`);
  }
  const sizes = async () => (await box.data(list)).map((row) => Object.values(row).join('/'));
  assert.deepEqual(await sizes(), ['0/0', '1/1', '0/1', '4/7', '0/10']);
  assert.equal(await countStatements(box, list, /_past/g), forOne);
  await box.ok('maprcli volume snapshot remove -volume shop -snapshotname s3');
  await box.ok('maprcli volume snapshot remove -volume shop -snapshotname s2');
  assert.deepEqual(await sizes(), ['0/0', '3/3', '3/6']);
  await box.ok('maprlite fsck --snapshots');
});

test("a mirror run reads SQLite's schema no more often for more tables", async (t) => {
  const firstRun = async (tables) => {
    const box = await withShop(t);
    for (let n = 0; n < tables; n++) await box.table(`/shop/t${n}`, [{ _id: 'a' }]);
    await box.ok('maprcli volume create -name copy -type mirror -source shop@my.cluster.com');
    return countStatements(box, 'maprcli volume mirror start -name copy', /sqlite_schema/g);
  };
  assert.equal(await firstRun(5), await firstRun(0));
});

test('a cluster with more volumes than a process keeps open', async (t) => {
  const box = sandbox(t);
  const count = 100;
  for (let n = 0; n < count; n++) await box.ok(`maprcli volume create -name v${n} -path /many/v${n} -createparent 1`);

  await t.test('a tick opens each volume once', async () => {
    assert.equal(await countStatements(box, 'maprlite tick', /FROM identity/g), count + 1);
  });

  // Each open volume takes three descriptors, so they cannot all be open at once.
  const limited = (line, input) => {
    const { status, stdout, stderr } = box.bash(`ulimit -n 280 && ${line}`, input);
    assert.equal(status, 0, stderr);
    return linesOf(stdout);
  };
  const paths = Array.from({ length: count }, (_, n) => `/many/v${n}`);

  await t.test('a script writes to all, and then again to the first', () => {
    const insert = (path, id) => `insert ${path}/t --value '{"_id":"${id}"}'\n`;
    const script = paths.map((path) => `create ${path}/t\n${insert(path, 'a')}`).join('') + insert(paths[0], 'b');
    limited('mapr dbshell', script);
  });

  await t.test('a script updates by a condition in all, and then again in the first', () => {
    const update = (path) => `update ${path}/t --where '{"$eq":{"_id":"a"}}' --m '{"$increment":{"n":1}}'\n`;
    const script = `${[...paths, paths[0]].map(update).join('')}find ${paths[0]}/t --id a\n`;
    assert.match(limited('mapr dbshell', script).join(), /"n":2\b/);
  });

  await t.test('a walk visits all', () => {
    assert.equal(limited('hadoop fs -du /many').length, count);
    assert.equal(limited("hadoop fs -ls -R '/many/*'").length, count);
  });

  await t.test('one query reads from all', () => {
    const selects = paths.map((path) => `SELECT _id FROM dfs.\`${path}/t\``).join(' UNION ALL ');
    assert.match(limited('maprlite sql', `SELECT count(*) AS n FROM (${selects});`).join(), /\b101\b/);
  });
});
