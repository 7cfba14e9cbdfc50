import assert from 'node:assert/strict';
import { test } from 'node:test';
import { noise, tiered } from '../../support/tiers.ts';

const SNAPSHOT = 'maprcli volume snapshot';

test('offloaded files, indexes, cells, messages and cursors all come through each kind of copy', async (t) => {
  const box = await tiered(t, 'folder', '-auditenabled true -forceauditenable true');
  const hbase = (stdin) => box.ok('hbase shell -n', { stdin });
  const write = async (top, n) => {
    await box.ok(`hadoop fs -appendToFile - ${top}/f`, { stdin: noise(1000, `${n}`) });
    await box.table(`${top}/t`, [
      { _id: 'same', n },
      { _id: `k${n}`, n: -n },
    ]);
    await hbase(
      `put '${top}/b', 'same', 'f:a', '${n}'\ndeleteall '${top}/b', 'r${n - 1}'\nput '${top}/b', 'r${n}', 'f:a', 'x'`,
    );
    await box.ok(`maprlite stream produce ${top}/s:a`, { stdin: `m${n}` });
    await box.ok(`maprlite stream consume ${top}/s:a --group g`);
  };
  const viewOf = async (top) => [
    await box.ok(`hadoop fs -cat ${top}/f`),
    await box.ok(`maprlite find ${top}/t --index byN --orderby n`),
    await box.ok(`maprlite export ${top}/b -`),
    await box.ok(`maprlite stream consume ${top}/s:a --json`),
    await box.data(`maprcli stream cursor list -path ${top}/s`),
  ];
  const shows = async (top, view) => {
    assert.deepEqual(await viewOf(top), view, top);
    await box.fsck();
  };
  await box.ok('maprcli audit data -enabled true');
  await hbase("create '/v/b', {NAME => 'f', VERSIONS => 3}");
  await box.ok('maprcli stream create -path /v/s');
  await write('/v', 1);
  await box.ok('maprlite index add -path /v/t -index byN -indexedfields n');
  await box.ok('maprcli table replica autosetup -path /v/t -replica /tmp/replica');
  await box.ok('maprcli volume create -name m -path /m -type mirror -source v -tieringenable true -tiername t');

  const views = [];
  const [dump, state] = ['dump', 'state'].map((name) => box.file(name, ''));
  for (const name of ['first', 'second']) {
    if (views.length > 0) await write('/v', 2);
    await box.ok('maprcli volume offload -name v');
    await box.ok(`${SNAPSHOT} create -volume v -snapshotname ${name}`);
    await box.ok('maprcli volume mirror start -name m');
    await box.ok(
      `maprcli volume dump create -name v -dumpfile ${dump} -e ${state} ${views.length > 0 ? `-s ${state}` : ''}`,
    );
    await box.ok(`maprcli volume dump restore -name d -n -dumpfile ${dump}`);
    if (views.length === 0) await box.ok('maprcli volume mount -name d -path /d');
    views.push(await viewOf('/v'));
    for (const top of ['/m', '/d']) await shows(top, views.at(-1));
  }
  await shows('/v/.snapshot/first', views[0]);
  const kinds = (await box.data(`${SNAPSHOT} diff -volume v -from first`)).map(({ kind }) => kind);
  assert.deepEqual([...new Set(kinds)].sort(), ['document', 'file', 'row', 'stream']);
  await box.ok(`${SNAPSHOT} restore -volume v -snapshotname first`);
  await shows('/v', views[0]);

  await box.ok('maprcli volume modify -name m -type rw');
  await write('/m', 3);
  assert.doesNotMatch(await box.ok('maprlite find /tmp/replica'), /k3/);
  assert.match((await box.attempt('maprcli volume modify -name v -type mirror -source m')).stderr, /links stand still/);
  await box.ok('maprcli volume mirror start -name v');
  await box.ok('maprcli volume compact -name v');
  await shows('/v', await viewOf('/m'));
  await shows('/v/.snapshot/second', views[1]);
});
