import assert from 'node:assert/strict';
import { test } from 'node:test';
import { linesOf, sandbox } from '../../support/sandbox.ts';

const EVE = { MAPRLITE_USER: 'eve' };
const DENIED = /Permission denied/;
const S = '/hr/.snapshot/s';
const snapshot = (name) => `maprcli volume snapshot create -volume hr -snapshotname ${name}`;

/** Everyone may read all that is in the volume. */
async function openVolume(t) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name hr -path /hr');
  await box.ok(
    'maprcli security policy create -name pii -allowtagging true -accesscontrol Armed -readaces u:admin -writeaces u:admin',
  );
  await box.ok('hadoop fs -mkdir /hr/d /hr/shut');
  await box.ok('hadoop fs -chmod 700 /hr/shut');
  await box.ok('hadoop fs -put - /hr/d/f', { stdin: 'secret' });
  await box.ok('maprcli table create -path /hr/t -tabletype json -defaultreadperm p');
  await box.table('/hr/t', [{ _id: 'a', name: 'x', pay: 'secret' }]);
  await box.ok('maprcli table create -path /hr/b -defaultreadperm p');
  await box.ok('maprcli table cf create -path /hr/b -cfname f');
  await box.ok('hbase shell -n', { stdin: "put '/hr/b', 'r', 'f:pay', 'secret'; put '/hr/b', 'r', 'f:name', 'x'" });
  await box.ok('maprcli stream create -path /hr/m -consumeperm p');
  await box.ok('maprlite stream produce /hr/m:t', { stdin: 'secret' });
  await box.ok(snapshot('s'));
  return box;
}

const FILE = [`hadoop fs -cat ${S}/d/f`];
const TABLE = [`maprlite find ${S}/t`];
const CELLS = ['hbase shell -n', { stdin: `scan '${S}/b'` }];
const STREAM = [`maprlite stream consume ${S}/m:t`];

const REVOCATIONS = {
  "a file's mode": [FILE, 'hadoop fs -chmod 600 /hr/d/f'],
  "a file's ACE": [FILE, 'hadoop mfs -setace -readfile u:admin /hr/d/f'],
  "a file's policy": [FILE, 'hadoop mfs -addsecuritypolicytag pii /hr/d/f'],
  "the volume's policy": [FILE, 'maprcli volume modify -name hr -securitypolicy pii'],
  "a directory's mode": [FILE, 'hadoop fs -chmod 700 /hr/d'],
  'a move into a closed directory': [FILE, 'hadoop fs -mv /hr/d/f /hr/shut'],
  'the mode of a file that took its name': [FILE, 'hadoop fs -put -f - /hr/d/f', 'hadoop fs -chmod 600 /hr/d/f'],
  'the last known mode of a deleted file': [
    FILE,
    'hadoop fs -chmod 600 /hr/d/f',
    snapshot('s2'),
    'hadoop fs -rm /hr/d/f',
  ],
  "a family's readperm": [TABLE, 'maprcli table cf edit -path /hr/t -cfname default -readperm u:admin'],
  "a field's readperm": [TABLE, 'maprcli table cf colperm set -path /hr/t -cfname default -name pay -readperm u:admin'],
  "a table's policy": [TABLE, 'maprcli table edit -path /hr/t -securitypolicy pii'],
  "a table's move": [TABLE, 'hadoop fs -mv /hr/t /hr/shut'],
  "a binary family's readperm": [CELLS, 'maprcli table cf edit -path /hr/b -cfname f -readperm u:admin'],
  "a column's readperm": [CELLS, 'maprcli table cf colperm set -path /hr/b -cfname f -name pay -readperm u:admin'],
  "a stream's consumeperm": [STREAM, 'maprcli stream edit -path /hr/m -consumeperm u:admin'],
};

const DELETIONS = {
  'a move into a closed directory': '/hr/shut',
  "a family's readperm": '/hr/t',
  "a field's readperm": '/hr/t',
  "a table's policy": '/hr/t',
  "a table's move": '/hr/shut/t',
  "a column's readperm": '/hr/b',
  "a stream's consumeperm": '/hr/m',
};
for (const [name, path] of Object.entries(DELETIONS))
  REVOCATIONS[`${name} after a delete`] = [...REVOCATIONS[name], `hadoop fs -rm -r ${path}`];
REVOCATIONS["a dropped table's readperm, though an open table takes its name"] = [
  ...REVOCATIONS["a family's readperm after a delete"],
  'maprcli table create -path /hr/t -tabletype json -defaultreadperm p',
];

test('what was open when it was moved and deleted stays readable in a snapshot', async (t) => {
  const box = await openVolume(t);
  await box.ok('hadoop fs -mv /hr/t /hr/b /hr/m /hr/d');
  await box.ok('hadoop fs -rm -r /hr/d');
  for (const [read, options] of [FILE, TABLE, CELLS, STREAM])
    assert.match(await box.ok(read, { ...options, ...EVE }), /secret/);
  await box.ok('maprlite fsck');
});

for (const [name, [[read, options], ...lines]] of Object.entries(REVOCATIONS)) {
  test(`a snapshot follows ${name}`, async (t) => {
    const box = await openVolume(t);
    assert.match(await box.ok(read, { ...options, ...EVE }), /secret/);
    for (const line of lines) await box.ok(line);
    const { stdout, stderr } = await box.attempt(read, { ...options, ...EVE });
    assert.doesNotMatch(stdout, /secret/);
    assert.match(stdout + stderr, /Permission denied|name/);
    assert.match(await box.ok(read, options), /secret/);
  });
}

test('a right that was granted after a snapshot does not open it, and a deleted file stays readable', async (t) => {
  const box = await openVolume(t);
  await box.ok('maprcli table cf edit -path /hr/t -cfname default -readperm u:admin');
  await box.ok(snapshot('shut'));
  await box.ok('maprcli table cf edit -path /hr/t -cfname default -readperm p');
  await box.fails('maprlite find /hr/.snapshot/shut/t', DENIED, EVE);
  await box.ok('hadoop mfs -addsecuritypolicytag pii /hr/d/f');
  await box.ok(snapshot('tagged'));
  await box.ok('hadoop mfs -removesecuritypolicytag pii /hr/d/f');
  await box.fails('hadoop fs -cat /hr/.snapshot/tagged/d/f', /policy pii/, EVE);
  await box.ok(snapshot('untagged'));
  await box.ok('hadoop fs -rm -r /hr/d');
  assert.equal(await box.ok(FILE[0], EVE), 'secret');
});

test('a restore says which rights it changes', async (t) => {
  const box = await openVolume(t);
  const restore = async () =>
    linesOf((await box.attempt('maprcli volume snapshot restore -volume hr -snapshotname s')).stderr);
  await box.table('/hr/t', [{ _id: 'b' }]);
  assert.deepEqual(await restore(), []);
  for (const name of [
    "a file's mode",
    "a field's readperm",
    "a table's policy",
    "a binary family's readperm",
    "a stream's consumeperm",
  ])
    await box.ok(REVOCATIONS[name][1]);
  assert.deepEqual(await restore(), [
    'warning: /hr/b: the restore changed the readperm of family f from "u:admin" to "p"',
    'warning: /hr/d/f: the restore changed the mode from "600" to "755"',
    'warning: /hr/m: the restore changed the consumeperm from "u:admin" to "p"',
    'warning: /hr/t: the restore changed the securitypolicy from "pii" to none',
    'warning: /hr/t: the restore changed the readperm of column default:pay from "u:admin" to none',
  ]);
});

test('what was closed and then deleted stays closed in a snapshot, whatever takes its name', async (t) => {
  const box = sandbox(t);
  const eve = { MAPRLITE_USER: 'eve' };
  await box.ok('maprcli volume create -name w -path /w');
  await box.ok('hadoop fs -mkdir /w/d');
  for (const name of ['f', 'd/f', 'open']) await box.ok(`hadoop fs -put - /w/${name}`, { stdin: 'secret' });
  await box.ok('maprcli volume snapshot create -volume w -snapshotname s');
  await box.ok('hadoop fs -chmod 700 /w/f /w/d');
  await box.ok('hadoop fs -rm -r /w/f /w/d /w/open');
  for (const name of ['f', 'd/f']) await box.fails(`hadoop fs -cat /w/.snapshot/s/${name}`, /Permission denied/, eve);
  await box.ok('hadoop fs -touchz /w/f');
  await box.ok('hadoop fs -cp /w/.snapshot/s/f /w/copy');
  for (const path of ['.snapshot/s/f', 'copy']) await box.fails(`hadoop fs -cat /w/${path}`, /Permission denied/, eve);
  assert.equal(await box.ok('hadoop fs -cat /w/.snapshot/s/open', eve), 'secret');
  await box.ok('maprlite fsck');
  await box.ok('maprcli volume snapshot restore -volume w -snapshotname s');
  assert.equal(await box.ok('hadoop fs -cat /w/.snapshot/s/f', eve), 'secret');
  await box.ok('maprcli volume snapshot remove -volume w -snapshotname s');
  await box.ok('maprlite fsck');
});
