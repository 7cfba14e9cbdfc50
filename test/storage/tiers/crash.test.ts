import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { until } from '../../support/sandbox.ts';
import { bytesBelow, MB, noise, startS3, tiered } from '../../support/tiers.ts';

const OFFLOAD = 'volume offload -name v';

/** What comes before each job, and the job. The compaction has recalled data to purge and dead data to free. */
const JOBS = {
  offload: [[], OFFLOAD],
  recall: [[OFFLOAD], 'volume recall -name v'],
  compaction: [[OFFLOAD, 'fs -rm /v/dead', 'file recall -name /v/f'], 'volume compact -name v -forcerecallexpiry true'],
};

/** For each job. `npm run crash` asks for 1,000 rounds of the other operations, and a tenth as many of each of these. */
const ROUNDS = Math.ceil(Number(process.env.CRASH_ROUNDS ?? 1) / 10);

async function prepared(t, where, kind, bytes) {
  const box = await tiered(t, where);
  const content = noise(bytes, kind);
  await box.put('/v/past', 'only in the snapshot');
  await box.ok('maprcli volume snapshot create -volume v -snapshotname s');
  await box.ok('hadoop fs -rm /v/past');
  await box.put('/v/dead', 'deleted later');
  await box.put('/v/f', content);
  const [before, line] = JOBS[kind];
  for (const step of before) await box.ok(`maprlite ${step}`);
  const requireWhole = async () => {
    assert.match(await box.fsck(), /^Checked/);
    await box.holds('/v/f', content);
    await box.holds('/v/.snapshot/s/past', 'only in the snapshot');
  };
  return {
    ...box,
    startJob: () => box.start(...line.split(' ')),
    /** Nothing is lost, and the job can be run to its end. */
    async recover() {
      await requireWhole();
      await box.ok(`maprlite ${line}`);
      assert.equal(await box.isLocal('/v/f'), kind === 'recall');
      await requireWhole();
    },
  };
}

test('kill -9 after the store has served any one request of a job loses nothing and leaks nothing', async (t) => {
  const s3 = await startS3();
  t.after(() => s3.stop());
  for (const kind of Object.keys(JOBS)) {
    for (let at = 1; ; at++) {
      const box = await prepared(t, s3, kind, 1000);
      await s3.setFault({ kind: 'hold response', at });
      const { child, ended } = box.startJob();
      await Promise.race([s3.held().then(() => child.kill('SIGKILL')), ended]);
      const { status, signal } = await ended;
      await s3.setFault();
      if (!signal) {
        assert.deepEqual([status, at > 2], [0, true]);
        break;
      }
      assert.equal((await box.jobs())[kind].state, 'FailureRetriable');
      await box.recover();
      assert.equal(box.objects().length, 1);
    }
  }
});

for (const kind of Object.keys(JOBS)) {
  test(`kill -9 at a random moment of a warm tier's ${kind} loses nothing and leaks nothing`, async (t) => {
    const moments = fc.sample(fc.noBias(fc.integer({ min: 0, max: 100 })), { ...seeded(1), numRuns: ROUNDS });
    let [lengthMs, kills] = [0, 0];
    // The first round runs to its end, to learn how long the job takes.
    for (const percent of [undefined, ...moments]) {
      await t.test(percent === undefined ? 'left alone' : `at ${percent}%`, async (round) => {
        const box = await prepared(round, 'warm', kind, 5 * MB);
        const { child, ended } = box.startJob();
        await until(async () => child.exitCode !== null || (await box.jobs())?.[kind], undefined, 1);
        const started = performance.now();
        if (percent !== undefined) await setTimeout((lengthMs * percent) / 100).then(() => child.kill('SIGKILL'));
        if ((await ended).signal) kills++;
        lengthMs ||= performance.now() - started;
        await box.recover();
        assert.ok(bytesBelow(box.tierFolder) < 1.5 * 5 * MB + 1000);
      });
    }
    t.diagnostic(`${kills} of ${moments.length} were killed before their end`);
  });
}
