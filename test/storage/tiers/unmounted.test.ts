import assert from 'node:assert/strict';
import { mkdirSync, renameSync } from 'node:fs';
import { test } from 'node:test';
import { tiered } from '../../support/tiers.ts';

for (const state of ['missing', 'empty']) {
  test(`while a tier's folder is ${state}, nothing is offloaded to it and a removal waits`, async (t) => {
    const box = await tiered(t, 'folder');
    await box.put('/v/a', 'a');
    await box.ok('maprcli volume offload -name v');
    const away = `${box.tierFolder}.away`;
    renameSync(box.tierFolder, away);
    if (state === 'empty') mkdirSync(box.tierFolder);
    await box.put('/v/b', 'b');
    await box.fails('maprcli volume offload -name v', /may not be mounted/);
    await box.holds('/v/b', 'b');
    await box.fails('maprcli tier takeover -name t', /may not be mounted/);
    const { stderr } = await box.attempt('maprcli volume remove -name v');
    assert.match(stderr, /tier objects are left.*may not be mounted/);
    await box.fails('maprcli tier remove -name t', /may not be mounted/);
    renameSync(away, box.tierFolder);
    assert.match(await box.ok('maprlite tick'), /deleted the tier objects/);
    assert.deepEqual(box.objects(), []);
    await box.ok('maprcli tier remove -name t');
  });
}

test('a folder that a compaction has emptied counts as mounted', async (t) => {
  const box = await tiered(t, 'folder');
  await box.put('/v/a', 'a');
  await box.ok('maprcli volume offload -name v');
  await box.ok('hadoop fs -rm /v/a');
  await box.ok('maprcli volume compact -name v');
  assert.deepEqual(box.objects(), []);
  assert.equal((await box.attempt('maprcli volume remove -name v')).stderr, '');
  await box.ok('maprcli tier remove -name t');
});
