import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { Home } from '../../src/cluster/home.ts';
import { holdEpoch } from '../../src/store/epochs.ts';
import { documentRows } from '../../src/tables/records.ts';
import { seeded } from '../support/arbitraries.ts';
import { sandbox } from '../support/sandbox.ts';

const caller = { user: { name: 'admin' }, groups: () => [], now: Date.now, warn() {} };

/** No command holds an epoch, so these tests reach the store for that. */
function inRootVolume(box, work) {
  const home = new Home(box.home, { lockTimeoutMs: 1000 });
  try {
    const cluster = home.cluster(caller);
    return work(cluster.namespace.require('/').volume, cluster);
  } finally {
    home.close();
  }
}

function hold(box) {
  return inRootVolume(box, (volume) => volume.write(caller, '/', holdEpoch));
}

const id = fc.constantFrom('a', 'b', 'c', 'd', 'e');
const step = fc.oneof(
  fc.record({ kind: fc.constantFrom('insert', 'update', 'delete'), id, n: fc.nat(999) }),
  fc.record({ kind: fc.constant('import'), ids: fc.array(id, { maxLength: 4 }), n: fc.nat(999) }),
  fc.record({ kind: fc.constantFrom('hold', 'hold', 'deleteWhere', 'rolledBack'), n: fc.nat(999) }),
);

async function apply(box, model, { kind, id, ids, n }) {
  if (kind === 'insert') await box.ok(`maprlite insert /t --id ${id} --v {"n":${n}}`);
  if (kind === 'update') await box.ok(`maprlite update /t --id ${id} --m {"$set":{"n":${n}}}`);
  if (kind === 'delete') await box.ok(`maprlite delete /t --id ${id}`);
  if (kind === 'deleteWhere') await box.ok(`maprlite delete /t --c {"$lt":{"n":${n}}}`);
  if (kind === 'import')
    await box.table(
      '/t',
      ids.map((_id, at) => ({ _id, n: n * at })),
    );
  if (kind === 'rolledBack') await box.script('begin\ndelete /t --c {}\ninsert /t --id z --v {}\nrollback\n');

  if (kind === 'insert' || kind === 'update') model.set(id, n);
  if (kind === 'delete') model.delete(id);
  if (kind === 'deleteWhere') for (const [key, value] of model) if (value < n) model.delete(key);
  if (kind === 'import') for (const [at, key] of ids.entries()) model.set(key, n * at);
}

function asLines(model) {
  return [...model].map(([_id, n]) => JSON.stringify({ _id, n })).sort();
}

test('after any writes, the table, its counts and every held epoch match a plain model', async (t) => {
  const box = sandbox(t);
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 25 }), async (steps) => {
      rmSync(box.home, { recursive: true, force: true });
      await box.ok('maprlite create /t');
      const model = new Map();
      const held = new Map();
      for (const each of steps) {
        if (each.kind === 'hold') held.set(hold(box), new Map(model));
        else await apply(box, model, each);
      }
      assert.deepEqual(await box.lines('maprlite find /t'), asLines(model));
      inRootVolume(box, (volume, cluster) => {
        const record = cluster.tables.require('/t').read();
        const rows = documentRows(record);
        const { bytes } = volume.db.one(`SELECT total(length(doc)) AS bytes FROM ${rows.name}`);
        assert.deepEqual([record.rowCount, record.bytes, volume.usedBytes()], [model.size, bytes, bytes]);
        for (const [epoch, then] of held) {
          assert.deepEqual(
            [...volume.db.column(`SELECT json(doc) FROM (${rows.rowsAtEpoch}) ORDER BY id`, { epoch })],
            asLines(then),
          );
          const changed = rows.keysChangedSince(volume.db, epoch).map((row) => row.id.toString());
          for (const key of new Set([...then.keys(), ...model.keys()])) {
            if (then.get(key) !== model.get(key))
              assert.ok(changed.includes(key), `${key} changed after epoch ${epoch}`);
          }
        }
      });
    }),
    seeded(25),
  );
});

test('old versions cost nothing until an epoch is held, and then only what changes', async (t) => {
  const box = sandbox(t);
  await box.table(
    '/t',
    Array.from({ length: 500 }, (_, n) => ({ _id: `k${n}`, n })),
  );
  const state = (epoch) =>
    inRootVolume(box, ({ db }, cluster) => {
      const rows = documentRows(cluster.tables.require('/t').read());
      const changed = rows.keysChangedSince(db, epoch).map((row) => row.id.toString());
      return { kept: db.all(`SELECT id FROM ${rows.name}_past`).length, changed };
    });
  await box.ok('maprlite update /t --c {} --m {"$increment":"n"}');
  const epoch = hold(box);
  assert.deepEqual(state(epoch), { kept: 0, changed: [] });
  await box.script(
    'update /t --id k1 --m {"$increment":"n"}\n'.repeat(3).concat('delete /t --id k2\ninsert /t --id new --v {}'),
  );
  assert.deepEqual(state(epoch), { kept: 2, changed: ['k1', 'k2', 'new'] });
});

test('removing a directory keeps its entries, files and tables for a held epoch', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop fs -mkdir /d');
  await box.ok('hadoop fs -put - /d/file', { stdin: 'content' });
  await box.table('/d/t', [{ _id: 'a' }]);
  const documents = inRootVolume(box, (_, cluster) => documentRows(cluster.tables.require('/d/t').read()).rowsAtEpoch);
  const epoch = hold(box);
  await box.ok('hadoop fs -rm -r /d');
  inRootVolume(box, (volume) => {
    const kept = (column, table) => [
      ...volume.db.column(`SELECT ${column} FROM ${table}_past WHERE ended > @epoch ORDER BY 1`, { epoch }),
    ];
    assert.deepEqual(kept('name', 'entries'), ['d', 'file', 't']);
    assert.deepEqual(kept('kind', 'inodes'), ['directory', 'directory', 'file', 'table']);
    assert.deepEqual(kept('data', 'chunks').map(String), ['content']);
    assert.deepEqual(kept('rowCount', 'tables'), [1]);
    assert.deepEqual([...volume.db.column(`SELECT json(doc) FROM (${documents})`, { epoch })], ['{"_id":"a"}']);
    assert.equal(volume.usedBytes(), 0);
  });
});
