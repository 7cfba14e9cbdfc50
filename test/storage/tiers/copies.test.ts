import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { filesBelow, noise, tiered } from '../../support/tiers.ts';

const MIRROR = 'maprcli volume create -name m -path /m -type mirror -source v -ecenable true';

test('snapshots go with their volume, and keep their objects for as long as they last', async (t) => {
  const box = await tiered(t, 'folder');
  await box.put('/v/f', 'first');
  await box.put('/v/gone', 'deleted');
  await box.ok('maprcli volume snapshot create -volume v -snapshotname s');
  await box.put('/v/f', 'second');
  await box.ok('hadoop fs -rm /v/gone');
  const local = () => Promise.all(['f', '.snapshot/s/f', '.snapshot/s/gone'].map((name) => box.isLocal(`/v/${name}`)));
  await box.ok('maprcli volume snapshot create -volume v -snapshotname later');
  await box.ok('maprcli volume offload -name v');
  assert.deepEqual(await local(), [false, false, false]);
  assert.equal(await box.ok('maprcli volume snapshot diff -volume v -from later'), '');
  await box.fails('maprcli file recall -name /v/.snapshot/s/f', /Read-only/);
  await box.ok('maprcli file recall -name /v/f');
  assert.deepEqual(await local(), [true, false, false]);
  await box.ok('maprcli volume recall -name v');
  assert.deepEqual(await local(), [true, true, true]);
  await box.ok('maprcli volume compact -name v -forcerecallexpiry true');
  await box.ok('maprcli volume snapshot restore -volume v -snapshotname s');
  await box.holds('/v/gone', 'deleted');
  await box.ok('hadoop fs -rm /v/*');
  await box.ok('maprcli volume compact -name v');
  await box.holds('/v/.snapshot/s/f', 'first');
  for (const name of ['s', 'later']) await box.ok(`maprcli volume snapshot remove -volume v -snapshotname ${name}`);
  await box.ok('maprcli volume compact -name v');
  assert.deepEqual(box.objects(), []);
});

test('a mirror fetches what its source has offloaded, and offloads to a tier of its own', async (t) => {
  const box = await tiered(t, 'folder');
  const content = noise(600_000, 1);
  await box.put('/v/f', content);
  await box.ok('maprcli volume offload -name v');
  await box.fails('maprcli volume create -name plain -type mirror -source v', /is tiered/);
  await box.ok(MIRROR);

  renameSync(box.tierFolder, `${box.tierFolder}.away`);
  await box.fails('maprcli volume mirror start -name m', /missing or damaged/);
  assert.equal(await box.ok('hadoop fs -ls /m'), '');
  renameSync(`${box.tierFolder}.away`, box.tierFolder);
  await box.ok('maprcli volume mirror start -name m');
  assert.deepEqual([await box.isLocal('/v/f'), await box.isLocal('/m/f')], [false, true]);

  await box.ok('maprcli file offload -name /m/f');
  await box.ok('maprcli volume recall -name v');
  await box.put('/v/g', 'later');
  await box.ok('maprcli volume mirror start -name m');
  assert.deepEqual([await box.isLocal('/m/f'), await box.isLocal('/m/g')], [false, true]);
  await box.ok('maprcli volume remove -name v');
  assert.deepEqual(box.objects(), []);
  await box.ok('maprcli volume modify -name m -type rw');
  await box.holds('/m/f', content);
  await box.fsck();
});

test('dumps are whole, and restore without the tier', async (t) => {
  const box = await tiered(t, 'folder');
  const dump = `maprcli volume dump create -name v -e ${box.folder}/state`;
  await box.put('/v/f', noise(600_000, 1));
  await box.ok('maprcli volume offload -name v');
  await box.ok(`${dump}1 -dumpfile ${box.folder}/full`);
  await box.put('/v/g', 'later');
  await box.ok('maprcli volume offload -name v');
  await box.ok(`${dump}2 -s ${box.folder}/state1 -dumpfile ${box.folder}/more`);
  await box.ok('maprcli volume remove -name v');
  for (const name of ['full', 'more'])
    await box.ok(`maprcli volume dump restore -name r -n -dumpfile ${box.folder}/${name}`);
  await box.ok('maprcli volume mount -name r -path /r');
  await box.ok('maprcli volume modify -name r -tiername t');
  await box.ok('maprcli volume offload -name r');
  await box.holds('/r/f', noise(600_000, 1));
  await box.holds('/r/g', 'later');
  await box.fsck();
});

test('removing a cluster frees its objects, and no others in the same folder', async (t) => {
  const box = await tiered(t, 'folder');
  await box.put('/v/f', 'content');
  await box.ok('maprcli volume offload -name v');
  const own = box.objects();
  await box.ok('maprlite cluster create dr');
  await box.ok(`maprcli tier create -cluster dr -name t -type cold -url file://${box.tierFolder}`);
  await box.ok(`${MIRROR.replace('v -ecenable', 'v@my.cluster.com -tieringenable')} -tiername t -cluster dr`);
  for (const verb of ['mirror start', 'offload']) await box.ok(`maprcli volume ${verb} -name m -cluster dr`);
  await box.holds('/mapr/dr/m/f', 'content');
  assert.equal(box.objects().length, 2);
  await box.ok('maprlite cluster remove dr --force');
  assert.deepEqual(box.objects(), own);
});

test('whatever is offloaded, recalled and compacted in between, every copy holds what a plain model does', async (t) => {
  const jobs = ['offload', 'offload', 'recall', 'compact', 'compact -forcerecallexpiry true'];
  const kinds = [
    'put',
    'put',
    'append',
    'truncate',
    'rm',
    'snapshot',
    'restore',
    'forget',
    'mirror',
    'job',
    'job',
    'file',
  ];
  const step = fc.tuple(fc.constantFrom(...kinds), fc.constantFrom('a', 'b'), fc.integer({ min: 0, max: 599_999 }));
  const agrees = async (steps) => {
    const box = await tiered(t, 'folder');
    await box.ok(MIRROR);
    const model = { '/v': {}, '/m': {} };
    for (const [kind, name, number] of steps) {
      const [files, path, shot] = [model['/v'], `/v/${name}`, `/v/.snapshot/${name}`];
      const fresh = number % 2 ? noise(number, name) : Buffer.alloc(number, name);
      const old = files[name];
      const holding = (content) => ({ '/v': { ...files, [name]: content } });
      const snapshot = (verb) => `maprcli volume snapshot ${verb} -volume v -snapshotname ${name}`;
      const cut = Math.min(number, old?.length);
      /** The line, and what it does to the model; nothing where it does not apply. */
      const [line, change] =
        {
          put: [`hadoop fs -put -f - ${path}`, holding(fresh)],
          append: old && [`hadoop fs -appendToFile - ${path}`, holding(Buffer.concat([old, fresh]))],
          truncate: old && [`hadoop fs -truncate ${cut} ${path}`, holding(old.subarray(0, cut))],
          rm: old && [`hadoop fs -rm ${path}`, holding(undefined)],
          snapshot: !model[shot] && [snapshot('create'), { [shot]: files }],
          restore: model[shot] && [snapshot('restore'), { '/v': model[shot] }],
          forget: model[shot] && [snapshot('remove'), { [shot]: undefined }],
          mirror: ['maprcli volume mirror start -name m', { '/m': files }],
          job: [`maprcli volume ${jobs[number % 5]} -name ${number % 3 ? 'v' : 'm'}`],
          file: old && [`maprcli file ${number % 2 ? 'offload' : 'recall'} -name ${path}`],
        }[kind] || [];
      if (line) await box.ok(line, { stdin: fresh });
      Object.assign(model, change);
    }
    for (const [folder, files = {}] of Object.entries(model)) {
      for (const [name, content] of Object.entries(files)) if (content) await box.holds(`${folder}/${name}`, content);
    }
    await box.fsck();
    await box.ok('maprcli volume remove -name v,m');
    assert.deepEqual([...box.objects(), ...filesBelow(`${box.home}/clusters/my.cluster.com/tiers`)], []);
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 40 }), agrees), {
    ...seeded(2),
    endOnFailure: true,
  });
});
