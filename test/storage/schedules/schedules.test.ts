import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withShop } from '../../support/volumes.ts';

const at = (time) => ({ MAPRLITE_NOW: `${time}:00Z` });
const THURSDAY = at('2026-01-01T10:10');
const OWN_ID = 5;

const create = (rules, name = 'own') => ['maprcli', 'schedule', 'create', '-schedule', JSON.stringify({ name, rules })];

test('each frequency fires first at its time, and not a minute before', async (t) => {
  const box = await withShop(t, THURSDAY);
  const firsts = [
    [{ frequency: 'minute' }, '2026-01-01T10:11'],
    [{ frequency: 'fiveminutes' }, '2026-01-01T10:15'],
    [{ frequency: 'quarterhourly' }, '2026-01-01T10:15'],
    [{ frequency: 'semihourly' }, '2026-01-01T10:30'],
    [{ frequency: 'hourly' }, '2026-01-01T11:00'],
    [{ frequency: 'daily', time: 3 }, '2026-01-02T03:00'],
    [{ frequency: 'weekly', date: 'mon', time: 3 }, '2026-01-05T03:00'],
    [{ frequency: 'monthly', date: '1', time: 0 }, '2026-02-01T00:00'],
    [{ frequency: 'yearly', date: '02/29', time: 0 }, '2026-02-28T00:00'],
    [{ frequency: 'once', date: '03/04/2027', time: 5 }, '2027-03-04T05:00'],
  ];
  for (const [n, [rule, first]] of firsts.entries()) {
    await box.ok(create([{ ...rule, retain: '10y' }], `s${n}`));
    await box.ok(`maprcli volume create -name v -schedule ${OWN_ID + n}`);
    const before = { MAPRLITE_NOW: new Date(Date.parse(`${first}Z`) - 1000).toISOString() };
    assert.equal(await box.ok('maprlite tick', before), '', rule.frequency);
    const name = `${first.replace('T', '.').replace(':', '-')}-00`;
    assert.equal(await box.ok('maprlite tick', at(first)), `v@my.cluster.com: took snapshot ${name}\n`);
    assert.equal(await box.ok('maprlite tick', at(first)), '');
    await box.ok('maprcli volume remove -name v');
  }
});

test('missed times count as one, the longest retention wins, and preserve stops expiry', async (t) => {
  const box = await withShop(t, THURSDAY);
  await box.ok('maprcli volume modify -name shop -schedule 1');
  await box.snapshot('brief', '-retain 90mi');
  await box.snapshot('kept', '-retain 90mi');
  await box.ok('maprcli volume snapshot preserve -filter [n==kept]');
  await box.ok('maprlite tick', at('2026-01-01T11:39'));
  assert.deepEqual(await box.snapshots(), ['brief', 'kept', '2026-01-01.11-00-00']);
  await box.ok('maprlite tick', at('2026-01-02T11:40'));
  assert.deepEqual(await box.snapshots(), ['kept', '2026-01-02.11-00-00']);
  const [, daily] = await box.data('maprcli volume snapshot list');
  assert.equal(daily.expirytime, 'Fri Jan 09 11:40:00 UTC 2026');
});

test('one tick runs a chain of mirrors from its source down, and a failure stops nothing else', async (t) => {
  const box = await withShop(t, THURSDAY);
  const mirror = (name, source, more = '') =>
    box.ok(
      `maprcli volume create -name ${name} -path /${name} -type mirror -source ${source} -mirrorschedule 1 ${more}`,
    );
  await box.ok('maprlite cluster create dr');
  await mirror('z', 'shop');
  await mirror('y', 'z@my.cluster.com', '-cluster dr');
  await mirror('x', 'y@dr');
  await box.ok('maprcli volume create -name gone');
  await mirror('orphan', 'gone');
  await box.ok('maprcli volume remove -name gone');
  const later = at('2026-01-01T11:00');
  await box.fails('maprlite tick', /orphan@my.cluster.com: mirror: the source of orphan/, later);
  assert.equal(await box.cat('/x/d/f'), 'one');
  await box.ok('maprcli volume modify -name orphan -source shop');
  assert.equal(await box.ok('maprlite tick', later), 'orphan@my.cluster.com: mirrored from shop\n');
  assert.equal(await box.ok('maprlite tick --cluster dr', at('2026-01-01T12:00')), 'y@dr: mirrored from z\n');
  await box.fails('maprlite tick', /bob/, { MAPRLITE_USER: 'bob' });
});

test('ticks that run at once take one snapshot between them', async (t) => {
  const box = await withShop(t, at('2026-01-01T11:00'));
  await box.ok('maprcli volume create -name v -schedule 1', THURSDAY);
  const results = await Promise.all([1, 2, 3].map(() => box.start('tick').ended));
  assert.deepEqual(results.map(({ status, stdout }) => [status, stdout.length > 0]).sort(), [
    [0, false],
    [0, false],
    [0, true],
  ]);
});

test('schedules are checked, changed, and removed only when unused', async (t) => {
  const box = await withShop(t);
  const hourly = { frequency: 'hourly', retain: '1h' };
  for (const [rule, report] of [
    [{ frequency: 'dayly', retain: '1d' }, /rule 2: unknown frequency "dayly"[\s\S]*did you mean daily/],
    [{ frequency: 'daily', time: 24, retain: '1d' }, /not an hour/],
    [{ frequency: 'yearly', date: '02/30', retain: '1d' }, /not the date of a yearly rule/],
    [{ frequency: 'weekly', retain: '1d' }, /needs a date/],
    [{ frequency: 'hourly', time: 3, retain: '1d' }, /no date and no time/],
    [{ frequency: 'hourly', retain: '1 day' }, /not a time to keep/],
    [{ ...hourly, retian: '1d' }, /unknown key "retian"/],
  ]) {
    await box.fails(create([hourly, rule]), report);
  }
  await box.ok(create([hourly]));
  await box.fails(create([hourly]), /already exists/);
  await box.fails('maprcli volume modify -name shop -schedule 9', /No such schedule/);
  await box.ok(`maprcli volume modify -name shop -schedule ${OWN_ID}`);
  await box.ok(
    `maprcli schedule modify -id ${OWN_ID} -name nightly -rules [{"frequency":"daily","time":2,"retain":"7d"}]`,
  );
  assert.deepEqual(
    (await box.data('maprcli schedule list')).find(({ id }) => id === OWN_ID),
    { id: OWN_ID, name: 'nightly', inuse: 1, rules: [{ frequency: 'daily', time: 2, retain: '7d' }] },
  );
  await box.fails(`maprcli schedule remove -id ${OWN_ID}`, /in use by volume shop/);
  await box.ok('maprcli volume modify -name shop -schedule 0');
  await box.ok(`maprcli schedule remove -id ${OWN_ID}`);
  assert.equal((await box.data('maprcli schedule list')).length, 4);
});
