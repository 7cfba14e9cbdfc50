import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';
import { MB, withShop } from '../../support/volumes.ts';

const CREATE = 'maprcli volume dump create -name shop';
const RESTORE = 'maprcli volume dump restore -name back';

test('a full dump and its increments rebuild a volume in another home, in their order only', async (t) => {
  const [box, other] = [await withShop(t), sandbox(t)];
  const [full, first, second, state] = ['full', '1', '2', 'state'].map((name) => join(box.folder, name));
  await box.putRandom('/shop/large', MB);
  await box.ok(`${CREATE} -dumpfile ${full} -e ${state}`);
  await box.put('/shop/d/f', 'two');
  await box.ok(`${CREATE} -dumpfile ${first} -s ${state} -e ${state}`);
  await box.ok('maprlite delete /shop/t --id a');
  const asUtf16 = box.file('wide', Buffer.from(`\ufeff${readFileSync(state)}`, 'utf16le'));
  await box.ok(`${CREATE} -dumpfile ${second} -s ${asUtf16}`);
  assert.ok(readFileSync(first).length < readFileSync(full).length - MB / 2);
  assert.equal((await other.data(`maprcli volume dump show -dumpfile ${first}`))[0].type, 'incremental');

  await other.fails(`${RESTORE} -n -dumpfile ${first}`, /the dump is incremental/);
  await other.fails(`${RESTORE} -dumpfile ${full}`, /No such volume/);
  await other.ok(`${RESTORE} -n -dumpfile ${full}`);
  await other.ok('maprcli volume mount -name back -path /back');
  await other.fails(`${RESTORE} -dumpfile ${second}`, /does not hold the state that it starts from/);
  assert.equal(await other.ok('hadoop fs -cat /back/d/f'), 'one');
  for (const dump of [first, second]) await other.ok(`${RESTORE} -dumpfile ${dump}`);
  assert.equal(await other.ok('hadoop fs -cat /back/d/f'), 'two');
  await other.ok('maprcli volume modify -name back -type rw');
  await other.ok('maprlite insert /back/t --value {"_id":"c","n":3}');
  assert.equal((await other.lines('maprlite find /back/t --index byN --where {"$gt":{"n":0}}')).length, 2);
  await other.ok('maprlite fsck --snapshots');
});

test('a dump goes through a pipe, and leaves nothing held without -e', async (t) => {
  const box = await withShop(t);
  const { status, stderr } = box.bash(`${CREATE} -o | ${RESTORE} -i -n && maprcli volume mount -name back -path /back`);
  assert.deepEqual([status, stderr], [0, '']);
  assert.equal(await box.cat('/back/d/f'), 'one');
  assert.deepEqual(await box.snapshots('-volume shop -all'), []);
});

test('a dump that is changed, cut or padded anywhere is refused, and nothing is made', async (t) => {
  const box = await withShop(t);
  const { bytes } = await box.attempt(`${CREATE} -o`);
  const harms = {
    flip: (at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1),
    cut: (at) => bytes.subarray(0, at),
    pad: (at) => Buffer.concat([bytes.subarray(0, at), Buffer.from('\r'), bytes.subarray(at)]),
  };
  const place = fc.oneof(
    fc.nat(400),
    fc.nat(bytes.length - 1),
    fc.integer({ min: bytes.length - 40, max: bytes.length - 1 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(harms)), place, async (harm, at) => {
      await box.fails(`${RESTORE} -n -i`, /dump is damaged|not a maprlite dump|newer/, { stdin: harms[harm](at) });
    }),
    seeded(40),
  );
  await box.fails('maprcli volume info -name back', /No such volume/);
});

test('a slip overwrites neither a file nor a volume', async (t) => {
  const box = await withShop(t);
  const [notes, dump, state] = [box.file('notes', 'mine'), join(box.folder, 'dump'), join(box.folder, 'state')];
  await box.fails(`${CREATE} -dumpfile ${notes}`, /the file exists/);
  await box.fails(`${CREATE} -dumpfile ${dump} -e ${notes}`, /the file exists/);
  await box.fails(`${CREATE} -dumpfile ${dump} -s ${notes}`, /not a state file/);
  assert.equal(readFileSync(notes, 'utf8'), 'mine');
  await box.ok(`${CREATE} -dumpfile ${dump} -e ${state}`);
  await box.fails(`maprcli volume dump restore -name shop -dumpfile ${dump}`, /not a mirror/);
  await box.ok('maprcli volume create -name other');
  await box.ok('maprcli volume create -name back -type mirror -source other');
  await box.fails(`${RESTORE} -dumpfile ${dump}`, /does not mirror/);
  await box.ok(`${RESTORE} -dumpfile ${dump} -full true`);
  await box.fails(`maprcli volume dump create -name other -o -s ${state}`, /state of another volume/);
  const later = Date.now() + 91 * 86_400_000;
  t.mock.method(Date, 'now', () => later);
  await box.ok('maprlite tick');
  await box.fails(`${CREATE} -o -s ${state}`, /no longer holds the state/);
});

test('a restored dump and a mirror are guarded and audited as their source is', async (t) => {
  const [box, other] = [await withShop(t), sandbox(t)];
  const POLICY = 'maprcli security policy create -name pii -allowtagging true -accesscontrol Armed -readaces u:admin';
  await box.ok(POLICY);
  await box.ok('maprcli volume modify -name shop -securitypolicy pii -auditenabled true');
  const { bytes: stdin } = await box.attempt(`${CREATE} -o`);
  await other.fails(`${RESTORE} -i -n`, /shop has the security policy pii, which my.cluster.com lacks/, { stdin });
  await other.ok(POLICY);
  await other.ok(`${RESTORE} -i -n`, { stdin });
  await other.ok('maprcli volume mount -name back -path /back');
  await box.ok('maprcli volume create -name back -path /back -type mirror -source shop');
  await box.ok('maprcli volume mirror start -name back');
  for (const each of [box, other]) {
    assert.equal(await each.ok('hadoop fs -cat /back/d/f'), 'one');
    await each.fails('hadoop fs -cat /back/d/f', /policy pii/, { MAPRLITE_USER: 'eve' });
    assert.equal((await each.data('maprcli volume info -name back'))[0].audited, 1);
  }
});
