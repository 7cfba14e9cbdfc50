import assert from 'node:assert/strict';
import { MaprError, open } from 'maprlite';

/** A throwaway cluster with these JSON tables. */
export async function clusterWith(t, tables = [], options = {}) {
  const cluster = await open({ user: 'admin', ...options });
  t.after(() => cluster.close());
  for (const path of tables) await cluster.admin.table.create({ path, tabletype: 'json' });
  return cluster;
}

/** Expects the exported error, with a hint. `work` is a promise or a function. */
export function refuses(work, pattern, id) {
  return assert.rejects(typeof work === 'function' ? async () => work() : work, (error) => {
    assert.ok(error instanceof MaprError, error.stack);
    assert.match(error.message, pattern);
    assert.ok(error.hint, `no hint: ${error.message}`);
    if (id !== undefined) assert.equal(error.id, id);
    return true;
  });
}

export async function idsOf(results) {
  return (await results.toArray()).map(({ _id }) => _id);
}
