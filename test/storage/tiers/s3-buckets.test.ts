import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, sandbox } from '../../support/sandbox.ts';
import { credentials } from '../../support/tiers.ts';

/** `root` is the bucket's path at the server, and `urlPath` ends the tier's URL. */
async function withBucket(t, root = '/b', urlPath = '') {
  const child = fork(join(ROOT, 'test/support/versioned-s3.mjs'), [root], { execArgv: [] });
  t.after(() => child.kill());
  const url = `http://127.0.0.1:${(await once(child, 'message'))[0]}`;
  const box = sandbox(t);
  await box.ok(`maprcli tier create -name t -type cold -url ${url}${urlPath} -credential_str '${credentials('b')}'`);
  await box.ok('maprcli volume create -name v -path /v -tieringenable true -tiername t');
  const refuse = async (...refusals) =>
    (await fetch(`${url}/control`, { method: 'POST', body: JSON.stringify(refusals) })).json();
  return {
    ...box,
    refuse,
    versions: () => refuse(),
    async offload(name) {
      await box.ok(`hadoop fs -put - /v/${name}`, { stdin: name });
      await box.ok('maprcli volume offload -name v');
    },
  };
}

const PLACES = { 'after the URL': ['/b'], 'in the host name': [''], "in the URL's path": ['/named', '/named/in'] };

for (const [place, paths] of Object.entries(PLACES)) {
  test(`compaction and removal leave no version in a bucket that is named ${place}`, async (t) => {
    const box = await withBucket(t, ...paths);
    for (const name of 'abc') await box.offload(name);
    await box.ok('hadoop fs -rm /v/a');
    await box.ok('maprcli volume compact -name v');
    assert.equal(await box.versions(), 2);
    assert.equal((await box.attempt('maprcli volume remove -name v')).stderr, '');
    assert.equal(await box.versions(), 0);
  });
}

test('versions that may not be deleted are reported, stop no job, and go once they may', async (t) => {
  const box = await withBucket(t);
  for (const name of 'abc') await box.offload(name);
  await box.ok('hadoop fs -rm /v/a');
  await box.refuse({ pattern: '^DELETE.*versionId', times: 99, status: 403, code: 'AccessDenied' });
  for (const verb of ['compact', 'remove']) {
    const { status, stderr } = await box.attempt(`maprcli volume ${verb} -name v`);
    assert.deepEqual([status, /the bucket keeps old versions/.test(stderr)], [0, true]);
  }
  await box.fails('maprcli tier remove -name t', /s3:DeleteObjectVersion/);
  // Each object has one version and one delete marker.
  assert.equal(await box.versions(), 6);
  await box.ok('maprlite tick');
  assert.equal(await box.versions(), 0);
});

test('RequestTimeout is tried again, and SlowDown for longer', async (t) => {
  const box = await withBucket(t);
  await box.refuse(
    { pattern: '^PUT', times: 2, status: 400, code: 'RequestTimeout' },
    { pattern: '^PUT', times: 4, status: 503, code: 'SlowDown' },
  );
  await box.offload('a');
  assert.equal(await box.versions(), 1);
});
