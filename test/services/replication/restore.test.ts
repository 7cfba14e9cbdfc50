import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

test('after a restore, only the links whose sources went back stop being up to date', async (t) => {
  const { ok, table, data } = sandbox(t);
  await ok('maprcli volume create -name v -path /v');
  for (const name of ['changed', 'still']) await table(`/v/${name}`, [{ _id: 'a' }]);
  await ok('maprcli stream create -path /v/events');
  const sources = [
    ['table', 'changed'],
    ['table', 'still'],
    ['stream', 'events'],
  ];
  for (const [kind, name] of sources)
    await ok(`maprcli ${kind} replica autosetup -path /v/${name} -replica /apps/${name}`);
  await ok('maprcli volume snapshot create -volume v -snapshotname s');
  await ok('maprlite delete /v/changed --id a');
  await ok('maprlite stream produce /v/events:t', { stdin: 'one\n' });
  await ok('maprcli volume snapshot restore -volume v -snapshotname s');
  await table('/v/changed', [{ _id: 'later' }]);
  const states = [];
  for (const [kind, name] of sources) {
    const [{ isUptodate, errors }] = await data(`maprcli ${kind} replica list -path /v/${name}`);
    states.push([isUptodate, errors?.Code]);
  }
  assert.deepEqual(states, [
    [false, 'ErrSourceRestored'],
    [true, undefined],
    [false, 'ErrSourceRestored'],
  ]);
  assert.equal(await ok('maprlite find /apps/changed'), '{"_id":"later"}\n');
  assert.match(await ok('maprcli alarm list'), /TABLE_REPL_ERROR.*restored from a snapshot/);
});
