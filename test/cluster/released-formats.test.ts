import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT, sandbox, until } from '../support/sandbox.ts';
import { openSqlite } from '../support/sqlite.ts';

const FIXTURES = join(ROOT, 'test/fixtures');

const READS = [
  'maprcli volume list -columns n,p,mounted,quota,numreplicas,volumeAces,acl -long',
  'hadoop fs -ls -R -C /',
  'hadoop fs -cat /shop/files/script.txt',
  'maprcli table cf list -path /shop/cells',
  'maprcli table cf list -path /shop/typed',
  'maprlite find /shop/forms',
  'maprlite find /shop/typed',
  'maprlite find /shop/typed --id {"$binary":"AP8="}',
  'maprlite insert /shop/forms --value {"_id":"new","b":1,"a":2}',
  'maprlite count /shop/forms',
  'maprcli table region list -path /shop/forms -columns startkey,endkey,numberofrows,logicalsize',
  'maprlite index add -path /shop/typed -index new -indexedfields v[]',
  'maprlite indexscan /shop/typed --indexname new',
];

/** For the homes that have these too. */
const READS_SINCE_2 = [
  'hadoop fs -cat /shop/lzf/format-2.txt /shop/zlib/format-2.txt /shop/link /warm/script.txt',
  'hadoop mfs -getace /shop/lzf/format-2.txt',
  'hadoop fs -getfattr -d /shop/files',
  'maprlite find /shop/forms --index hashed --where {"$eq":{"a":2}}',
  'maprlite indexscan /shop/forms --indexname cast',
  'maprlite export /shop/cells',
  'maprlite stream consume /shop/events:clicks',
  'maprlite stream consume /shop/events:clicks --group billing',
  'maprlite find /shop/.snapshot/before/forms',
  'maprcli volume mirror start -name copy',
  'maprlite find /copy/forms',
  'maprcli table replica resume -path /shop/forms -replica /apps/forms',
  'maprlite find /apps/forms',
];

const READS_OF_THE_REST = [
  'maprlite cluster list -json',
  'maprcli config load -keys cldb.volumes.default.replication',
  'maprcli cluster feature list -enabled',
  'maprcli node topo',
  'maprcli node list -columns service -noheader',
  'maprcli acl show -type cluster',
  'maprlite role list',
  'maprcli security policy info -name pii -json',
  'maprcli schedule list -json',
  'maprcli entity info -type 1 -name ops',
  'maprcli volume snapshot list -columns snapshotname,expirytime',
  'maprcli tier list -columns tiername,tiertype',
  'maprcli tier rule list',
  'maprcli cluster gateway get -dstcluster east',
  'maprlite gateway ticket list',
  'maprlite audit search --path /shop/file',
  'maprlite metrics show shop --since 1d --json',
  'maprlite count /apps/log',
  'maprlite logs collect --table /apps/log',
  'hadoop fs -cat /shop/file /shop/moved /shop/long /shop/.snapshot/before/same /shop/.snapshot/before/long /warm/file',
  'hadoop fs -getfattr -d /shop/file /shop/.snapshot/before/file',
  'hadoop mfs -getsecuritypolicytag /shop/file',
  'maprcli table cf colperm get -path /shop/orders -cfname default -json',
  'maprcli table cf column securitypolicy list -path /shop/orders -cfname default',
  'maprcli table region list -path /shop/orders -columns startkey,numberofrows',
  'maprlite find /shop/orders',
  'maprlite find /shop/clicks',
  'maprlite export /shop/cells',
  'maprlite export /shop/.snapshot/before/cells',
  'maprlite stream consume /shop/changes:orders',
  'maprlite stream consume /shop/events:clicks',
  'maprlite stream consume /shop/.snapshot/before/events:clicks',
  'maprlite stream consume /apps/events:clicks',
  'maprlite insert /mapr/dr.example.com/apps/both --id there --value {}',
  'maprlite find /apps/both',
  "maprlite sql 'SELECT * FROM dfs.tmp.ids'",
];

const OF_THE_MACHINE = /Latency":[\d.]+/g;

function schemaOf(box, file) {
  const db = openSqlite(join(box.home, 'clusters/my.cluster.com', file));
  const statements = db.prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY name').pluck().all();
  db.close();
  return statements.map((sql) => sql.replace(/\s+/g, ' '));
}

/** For each stored home, the lines that must print the same in it as in a new one. `~` is the folder around the home. */
const HOMES = {
  'format-1': READS,
  'format-2': [
    ...READS,
    'maprcli volume dump restore -n -name back -dumpfile ~/shop.dump',
    ...READS_SINCE_2,
    'maprcli volume mount -name back -path /back',
    'maprlite find /back/typed',
  ],
  'format-2-rest': READS_OF_THE_REST,
  'format-3': [
    'maprlite user list',
    'maprlite profile list',
    'maprlite describe',
    'maprcli volume dump restore -n -name back -dumpfile ~/shop.dump',
    'maprcli volume mount -name back -path /back',
    'maprlite find /back/t',
  ],
  'format-4': [
    'maprlite find /shop/t',
    'maprlite find /shop/.snapshot/before/t',
    'maprlite export /shop/cells',
    'maprlite stream consume /shop/events:clicks',
    'maprcli volume dump restore -n -name back -dumpfile ~/shop.dump',
    'maprcli volume mount -name back -path /back',
    'maprlite find /back/t',
  ],
};

test('every stored home is read', () => {
  const archives = readdirSync(FIXTURES).filter((name) => name.endsWith('.tar.gz'));
  assert.deepEqual(archives.map((name) => name.replace('.tar.gz', '')).sort(), Object.keys(HOMES));
});

for (const [name, reads] of Object.entries(HOMES)) {
  test(`the stored home ${name} reads as a new one made by the same commands, and has the same schema`, async (t) => {
    const env = reads === READS_OF_THE_REST ? { MAPRLITE_NOW: '2026-01-01T00:00:00Z' } : {};
    const [stored, fresh] = [sandbox(t, env), sandbox(t, env)];
    fresh.file(`${name}.txt`, readFileSync(join(FIXTURES, `${name}.txt`)));
    assert.equal(fresh.bash(`maprlite shell --cmdfile ${name}.txt`).status, 0);
    assert.equal(stored.bash(`tar -xzf '${join(FIXTURES, name)}.tar.gz'`).status, 0);
    for (const line of reads) {
      const printed = async (box) => (await box.ok(line.replace('~', box.folder))).replace(OF_THE_MACHINE, '');
      assert.equal(await printed(stored), await printed(fresh), line);
    }
    await stored.ok('maprlite fsck --snapshots');
    for (const file of ['catalog.db', 'volumes/2.db']) assert.deepEqual(schemaOf(stored, file), schemaOf(fresh, file));
  });
}

test('a migration that is killed leaves the old format whole, and the next command migrates it', async (t) => {
  const box = sandbox(t);
  assert.equal(box.bash(`tar -xzf '${join(FIXTURES, 'format-3.tar.gz')}'`).status, 0);
  const file = join(box.home, 'clusters/my.cluster.com/volumes/2.db');
  const withFile = (work) => {
    const db = openSqlite(file);
    try {
      return work(db);
    } finally {
      db.close();
    }
  };
  // Enough rows that the migration is still writing when its log is first seen to grow.
  withFile((db) => {
    const table = db.prepare("SELECT name FROM sqlite_schema WHERE name GLOB 'documents_*[0-9]'").pluck().get();
    db.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60000)
      INSERT INTO ${table} (id, epoch, written, doc)
      SELECT CAST('k' || i AS BLOB), 1, 0, jsonb_object('_id', 'k' || i, 'text', hex(zeroblob(200))) FROM n`);
  });
  const { child, ended } = box.start('find', '/shop/t', '--id', 'b');
  await until(() => existsSync(`${file}-wal`) && statSync(`${file}-wal`).size > 2 ** 20, undefined, 1);
  child.kill('SIGKILL');
  assert.equal((await ended).signal, 'SIGKILL');
  const version = () => withFile((db) => db.pragma('user_version', { simple: true }));
  assert.equal(version(), 3);
  assert.equal((await box.lines('maprlite export /shop/t')).length, 60001);
  assert.equal(version(), 4);
});
