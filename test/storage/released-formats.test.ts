import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import Sqlite from 'better-sqlite3';
import { ROOT, sandbox } from '../support/sandbox.ts';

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

function schemaOf(box, file) {
  const db = new Sqlite(join(box.home, 'clusters/my.cluster.com', file));
  const statements = db.prepare('SELECT sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY name').pluck().all();
  db.close();
  return statements.map((sql) => sql.replace(/\s+/g, ' '));
}

test('every stored home reads as a new one made by the same commands, and has the same schema', async (t) => {
  const archives = readdirSync(FIXTURES).filter((name) => name.endsWith('.tar.gz'));
  assert.ok(archives.length > 0);
  for (const archive of archives) {
    const [stored, fresh] = [sandbox(t), sandbox(t)];
    const script = archive.replace('.tar.gz', '.txt');
    fresh.file(script, readFileSync(join(FIXTURES, script)));
    assert.equal(fresh.bash(`maprlite shell --cmdfile ${script}`).status, 0);
    assert.equal(stored.bash(`tar -xzf '${join(FIXTURES, archive)}'`).status, 0);
    for (const line of READS) assert.equal(await stored.ok(line), await fresh.ok(line), `${archive}: ${line}`);
    if (archive !== 'format-1.tar.gz') {
      for (const box of [stored, fresh])
        await box.ok(`maprcli volume dump restore -n -name back -dumpfile ${join(box.folder, 'shop.dump')}`);
      const restored = ['maprcli volume mount -name back -path /back', 'maprlite find /back/typed'];
      for (const line of [...READS_SINCE_2, ...restored])
        assert.equal(await stored.ok(line), await fresh.ok(line), `${archive}: ${line}`);
    }
    await stored.ok('maprlite fsck --snapshots');
    for (const file of ['catalog.db', 'volumes/2.db'])
      assert.deepEqual(schemaOf(stored, file), schemaOf(fresh, file), archive);
  }
});
