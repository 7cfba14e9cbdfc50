import assert from 'node:assert/strict';
import { closeSync, openSync, renameSync, rmSync, statSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { unprivileged } from '../../support/disks.ts';
import { sandbox, until } from '../../support/sandbox.ts';
import { serving } from '../../support/server.ts';

const NAMED = /volume lost is unavailable/;

async function withVolumes(t) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name lost -path /lost -metricsenabled true');
  await box.ok('maprcli volume create -name inner -path /lost/inner');
  await box.ok('maprcli volume create -name good -path /good');
  await box.ok('maprcli volume snapshot create -volume good -snapshotname first');
  await box.ok('maprcli entity modify -type 0 -name admin -quota 1G');
  await box.table('/good/t', [{ _id: 'a' }]);
  return { ...box, lostFile: join(box.home, 'clusters/my.cluster.com/volumes/2.db') };
}

const FAULTS = {
  missing: rmSync,
  empty: (file) => truncateSync(file),
  overwritten: (file) => writeFileSync(file, 'x'.repeat(100_000)),
  'cut short': (file) => truncateSync(file, 50_000),
  'damaged past its first pages'(file) {
    const descriptor = openSync(file, 'r+');
    writeSync(descriptor, Buffer.alloc(statSync(file).size - 32_768, 0xee), 0, undefined, 32_768);
    closeSync(descriptor);
  },
};

for (const [fault, cause] of Object.entries(FAULTS)) {
  test(`a volume's file that is ${fault} affects only that volume`, async (t) => {
    const box = await withVolumes(t);
    cause(box.lostFile);
    for (const [line, shown, status = 0] of [
      ['maprcli volume list', /\bgood\b/],
      ['maprcli volume snapshot list', /first/],
      ['maprcli dashboard info -json', /"unmounted":\s*\{\s*"total":\s*0/],
      ['maprcli entity list', /admin/],
      ['maprlite top --once', /lost/],
      ['maprlite describe', /path: \/good\/t/],
      ['hadoop fs -ls /', /\/good\n.*\/lost\n/],
      ['hadoop fs -ls /*/t', /\/good\/t/],
      ['hadoop fs -ls -R /', /\/var/, 1],
      ['hadoop fs -ls /lost', /^$/, 1],
      ['hadoop fs -du -s /', /^$/, 1],
      ['maprlite fsck', /^damage: lost@[^\n]*\n$/, 1],
    ]) {
      const result = await box.attempt(line);
      assert.equal(result.status, status, `${line}\n${result.stderr}`);
      assert.match(result.stdout, shown, line);
      assert.match(result.stdout + result.stderr, NAMED, line);
    }
    assert.deepEqual(await box.data('maprcli volume info -name lost -columns n,used'), [{ volumename: 'lost' }]);
    await box.ok('maprlite insert /good/t --value {"_id":"b"}');
    await box.ok('maprcli volume modify -name good -schedule 1');
    const tick = await box.fails('maprlite tick', NAMED, {
      MAPRLITE_NOW: new Date(Date.now() + 7_200_000).toISOString(),
    });
    assert.match(tick.stdout, /good@.*took snapshot/);

    await box.ok('maprcli volume remove -name lost -force true');
    await box.ok('maprcli volume mount -name inner -path /lost');
    assert.match(await box.ok('maprlite fsck'), /no damage/);
  });
}

test('so does a file that may not be read', async (t) => {
  const box = await withVolumes(t);
  const { status, stdout, stderr } = unprivileged(box).attempt(`chmod 0 ${box.lostFile} && maprcli volume list`);
  assert.equal(status, 0);
  assert.match(stdout, /\bgood\b/);
  assert.match(stderr, /Permission denied, so volume lost is unavailable/);
});

test('the server goes on without a volume, and has it again once its file is back', async (t) => {
  const box = await withVolumes(t);
  await box.table('/lost/t', [{ _id: 'a' }]);
  renameSync(box.lostFile, `${box.lostFile}.aside`);
  const server = await serving(t, box);
  const read = (volume) => server.request('GET', `/api/v2/table/%2F${volume}%2Ft/document/a`);
  const { json } = await server.request('GET', '/rest/volume/list');
  assert.deepEqual(
    json.data.filter(({ used }) => used === undefined).map(({ volumename }) => volumename),
    ['lost'],
  );
  assert.deepEqual((await read('good')).json, { _id: 'a' });
  assert.match((await read('lost')).text, NAMED);
  renameSync(`${box.lostFile}.aside`, box.lostFile);
  assert.deepEqual((await read('lost')).json, { _id: 'a' });
});

test('a write to a file that was deleted while it was open is refused', async (t) => {
  const box = await withVolumes(t);
  const { child, seen, ended } = box.start('shell');
  child.stdin.write('create /lost/t\n');
  await until(() => seen.stdout.includes('created'));
  rmSync(box.lostFile);
  child.stdin.end('insert /lost/t --value {"_id":"a"}\n');
  const { status, stderr } = await ended;
  assert.equal(status, 1);
  assert.match(stderr, /deleted or replaced while it was open/);
});
