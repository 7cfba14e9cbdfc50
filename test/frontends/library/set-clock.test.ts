import assert from 'node:assert/strict';
import { test } from 'node:test';
import { clusterWith } from './support.ts';

test('a `now` that is ahead hides a document, and a purge under it keeps the document', async (t) => {
  let leadMs = 0;
  const cluster = await clusterWith(t, [], { now: () => Date.now() + leadMs });
  const { table } = cluster.admin;
  await table.create({ path: '/apps/t', tabletype: 'json' });
  await table.cf.edit({ path: '/apps/t', cfname: 'default', ttl: 3600 });
  await cluster.store('/apps/t').insert({ _id: 'a' });
  leadMs = 7_200_000;
  assert.equal(await cluster.store('/apps/t').count(), 0);
  await table.region.pack({ path: '/apps/t', fid: 'all' });
  leadMs = 0;
  assert.equal(await cluster.store('/apps/t').count(), 1);
});
