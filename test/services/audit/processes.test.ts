import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { auditedShop, LOGS } from '../../support/audit.ts';
import { linesOf, until } from '../../support/sandbox.ts';
import { openSqlite } from '../../support/sqlite.ts';

const range = (count) => Array.from({ length: count }, (_, n) => n);

function startScript(box, lines) {
  const started = box.start('shell');
  started.child.stdin.end(`${lines.join('\n')}\n`);
  return started;
}

test('processes that work at once lose no record, tear none, and count exactly their I/O', async (t) => {
  const [PROCESSES, ROUNDS] = [4, 12];
  const box = await auditedShop(t, '-forceauditenable true -dataauditops --all,+create,+read -metricsenabled true');
  await box.run('audit cluster -enabled true', 'volume create -name side -path /side -metricsenabled true');
  await box.put('/shop/common', 'c'.repeat(777));
  const sizeOf = (process) => 1001 * (process + 1);
  const ends = range(PROCESSES).map((process) => {
    const local = box.file(`in${process}`, 'x'.repeat(sizeOf(process)));
    const round = (n) => [
      `fs -put ${local} /shop/${process}-${n}`,
      `fs -put ${local} /side/${process}-${n}`,
      'fs -cat /shop/common',
      'audit info',
    ];
    return startScript(box, range(ROUNDS).flatMap(round)).ended;
  });
  const brief = range(PROCESSES).map(() => box.start('fs', '-cat', '/shop/common').ended);
  for (const { status, stderr } of await Promise.all([...ends, ...brief])) assert.deepEqual([status, stderr], [0, '']);

  const created = range(PROCESSES).flatMap((process) => range(ROUNDS).map((n) => `CREATE ${process}-${n}`));
  assert.deepEqual((await box.news()).sort(), [...created, 'CREATE common', 'READ'].sort());
  const calls = linesOf(
    readFileSync(join(box.home, 'clusters/my.cluster.com/mapr-cli-audit-log/audit.log.json'), 'utf8'),
  );
  assert.equal(calls.filter((line) => JSON.parse(line).command === 'audit info').length, PROCESSES * ROUNDS);

  const records = await box.records('Metrics');
  assert.equal(new Set(records.map(({ ts, vid }) => `${ts} ${vid}`)).size, records.length, 'one record for a window');
  const totals = (id) =>
    ['RDO', 'RDT', 'WRO', 'WRT'].map((key) =>
      records.reduce((sum, each) => sum + (each.vid === id ? each[key] : 0), 0),
    );
  const [reads, writes] = [PROCESSES * (ROUNDS + 1), PROCESSES * ROUNDS];
  const written = ROUNDS * range(PROCESSES).reduce((sum, process) => sum + sizeOf(process), 0);
  assert.deepEqual(totals(3), [reads, (reads * 777) / 1024, writes + 1, (written + 777) / 1024]);
  assert.deepEqual(totals(4), [0, 0, writes, written / 1024]);
});

test('after kill -9, exactly the writes that took effect are on record', async (t) => {
  const box = await auditedShop(t);
  await box.run('create /shop/t');
  for (const round of range(4)) {
    const { child, seen, ended } = startScript(
      box,
      range(3000).map((n) => `insert /shop/t --id ${round}-${n} --value {}`),
    );
    await until(() => linesOf(seen.stdout).length > 5 + round, undefined, 1 + round);
    const logged = (await box.records('DBAudit')).length;
    child.kill('SIGKILL');
    assert.equal((await ended).signal, 'SIGKILL');
    assert.ok(logged > 5 + round, 'what was acknowledged is in the log already');
  }
  const puts = await box.search('--op db_put --limit 100000');
  assert.equal(puts.length, Number(await box.ok('maprlite count /shop/t')));
  await box.run('fsck');
});

test('a write that is killed between its commit and its record gets the record later, once', async (t) => {
  const box = await auditedShop(t);
  await box.run('fs -mkdir /shop/first');
  const logs = openSqlite(join(box.home, 'clusters/my.cluster.com/volumes/2.db'));
  t.after(() => logs.close());
  for (const [name, recovery] of [
    ['a', 'tick'],
    ['b', 'fs -mkdir /shop/next'],
    ['c', 'volume remove -name shop'],
  ]) {
    logs.exec('BEGIN IMMEDIATE');
    const { child, ended } = box.start('fs', '-mkdir', `/shop/${name}`);
    const volume = openSqlite(join(box.home, 'clusters/my.cluster.com/volumes/3.db'), { readonly: true });
    await until(() => volume.prepare('SELECT 1 FROM entries WHERE name = ?').get(name));
    volume.close();
    child.kill('SIGKILL');
    await ended;
    logs.exec('ROLLBACK');
    assert.doesNotMatch(await box.ok(`hadoop fs -cat ${LOGS}/FSAudit*`), new RegExp(`"${name}"`));
    await box.run(recovery);
    assert.match(await box.ok(`hadoop fs -cat ${LOGS}/FSAudit*`), new RegExp(`"${name}"`));
  }
  assert.deepEqual(await box.news(), ['MKDIR first', 'MKDIR a', 'MKDIR b', 'MKDIR next', 'MKDIR c']);
});

test('while the logs cannot be written, an audited read is refused and a write warns', async (t) => {
  const box = await auditedShop(t, undefined, { MAPRLITE_LOCK_TIMEOUT: '0' });
  await box.put('/shop/f', 'secret');
  const logs = openSqlite(join(box.home, 'clusters/my.cluster.com/volumes/2.db')).exec('BEGIN IMMEDIATE');
  assert.equal((await box.fails('hadoop fs -cat /shop/f', /2\.db/)).stdout, '');
  const { status, stderr } = await box.attempt('hadoop fs -mkdir /shop/d');
  assert.deepEqual([status, stderr.match(/the logs could not be written/g)?.length], [0, 1]);
  logs.close();
  assert.equal((await box.search('--op mkdir')).length, 1);
});

test('bin/compat/expandaudit runs', async (t) => {
  const box = await auditedShop(t);
  await box.run('fs -mkdir /shop/a');
  const { status, stdout } = box.bash('expandaudit -volumename shop -o /tmp');
  assert.deepEqual([status, /FSAudit.*: 1 record\n$/.test(stdout)], [0, true]);
});
