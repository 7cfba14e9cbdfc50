import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Code } from '../../src/frontends/server/kafka/errors.ts';
import { batchOf, rawClient } from '../frontends/server/kafka/support.ts';
import { ROOT, sandbox } from '../support/sandbox.ts';
import { basic, serving } from '../support/server.ts';

test("the stored home format-3 keeps its users, its starting data's mark, and what Kafka's clients left", async (t) => {
  const box = sandbox(t, { MAPRLITE_NOW: '2026-01-01T00:00:00Z' });
  assert.equal(box.bash(`tar -xzf '${join(ROOT, 'test/fixtures/format-3.tar.gz')}'`).status, 0);
  await box.ok(`maprlite apply -f ${box.folder}/cluster.yaml`);
  assert.equal(await box.ok('maprlite find /shop/t'), '{"_id":"b"}\n');

  const server = await serving(t, box);
  const { json } = await server.request('GET', '/rest/node/list', {
    headers: { authorization: basic('carol', 'stored') },
  });
  assert.equal(json.status, 'OK');
  const [alice, bob] = [await rawClient(t, server), await rawClient(t, server, 'bob')];
  const again = await alice.produce('orders', batchOf(['x', 'y'], { producer: { id: 7, epoch: 0, sequence: 0 } }));
  assert.deepEqual([again.errorCode, again.baseOffset], [Code.none, 0]);
  assert.equal(
    (await box.lines('maprlite stream consume /var/mapr/mapr.kwps.root/topics/orders/stream:orders')).length,
    2,
  );
  const [{ offset, metadata }] = (await alice.ask('offsetFetch', { group: 'billing', topics: null })).topics[0]
    .partitions;
  assert.deepEqual([offset, metadata], [1, 'note']);
  assert.equal(await bob.commit('billing', 'orders', 0), Code.groupAuthorizationFailed);
});
