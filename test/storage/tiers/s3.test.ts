import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { credentials, KEYS, MB, noise, startS3, tiered } from '../../support/tiers.ts';

const s3 = await startS3();
after(() => s3.stop());

/** Starts a command, and resolves once the server holds its request of that number. */
async function heldAt(box, at, line) {
  await s3.setFault({ kind: 'hold request', at });
  const started = box.start(...line.split(' '));
  await s3.held();
  return started;
}

test('S3: only an offload connects and makes the bucket, and reads fetch no more than they need', async (t) => {
  await s3.setFault();
  const box = await tiered(t, s3);
  const content = noise(5 * MB, 1);
  await box.put('/v/f', content);
  await box.ok('maprcli volume create -name idle -tieringenable true -tiername t');
  await box.ok('maprcli volume remove -name idle');
  await box.fsck();
  assert.deepEqual(await s3.setFault(), []);

  await box.ok('maprcli volume offload -name v');
  assert.equal(box.objects().length, 2);
  await s3.setFault();
  await box.ok('hadoop fs -tail /v/f');
  assert.deepEqual(await s3.setFault(), ['GET part']);
  await box.holds('/v/f', content);
  assert.deepEqual(await s3.setFault(), ['GET part', 'GET', 'GET part', 'GET']);
  assert.equal(box.bash('hadoop fs -cat /v/f | wc -c').stdout.trim(), String(5 * MB));
  await box.ok('maprcli volume remove -name v');
  assert.deepEqual(box.objects(), []);
});

test('S3: a refusal or a false copy loses nothing and shows no key; a passing fault is ridden out', async (t) => {
  const box = await tiered(t, s3);
  await box.put('/v/f', 'content');
  const rekey = (keys) => box.ok(`maprcli tier modify -name t -credential_str '${credentials(box.bucket, keys)}'`);
  const refused = async (pattern) => {
    const { stdout, stderr } = await box.fails('maprcli volume offload -name v', pattern);
    assert.doesNotMatch(stdout + stderr + JSON.stringify(await box.jobs()), /ACCESSKEY4|For\+Tests/);
    assert.equal(await box.isLocal('/v/f'), true);
  };
  await rekey({ ...KEYS, secretKey: `${KEYS.secretKey}x` });
  await refused(/403 SignatureDoesNotMatch/);
  await rekey({ ...KEYS, accessKey: `${KEYS.accessKey}X` });
  await refused(/403 InvalidAccessKeyId/);
  await rekey(KEYS);
  await s3.setFault({ kind: 'answer', method: 'GET', status: 200, body: 'something else' });
  await refused(/gave back something else/);
  await s3.setFault({ kind: 'answer', method: 'PUT', status: 301 });
  await refused(/answered 301/);
  await s3.setFault({ kind: 'answer', at: 1, status: 503 });
  await box.ok('maprcli volume offload -name v');
  assert.equal(box.objects().length, 1);

  await box.ok('maprcli volume recall -name v');
  await s3.setFault({ kind: 'answer', status: 404, body: 'no such page' });
  await box.fails('maprcli volume compact -name v -forcerecallexpiry true', /answered 404/);
  await box.holds('/v/f', 'content');
  await s3.setFault();

  // Without a scheme it is https, which this server does not speak.
  await box.ok(`maprcli tier modify -name t -url ${new URL(s3.url).host} -force true`);
  await box.fails('maprlite fsck', /object store at https:\/\/127.0.0.1:\d+ cannot be reached/);
});

test('S3: the objects of a removed volume are deleted once the store answers again', async (t) => {
  const box = await tiered(t, s3);
  await box.ok('maprcli volume create -name w -path /w -tieringenable true -tiername t');
  for (const name of ['v', 'w']) {
    await box.put(`/${name}/f`, 'content');
    await box.ok(`maprcli volume offload -name ${name}`);
  }
  await s3.setFault({ kind: 'answer', status: 403 });
  const removal = await box.attempt('maprcli volume remove -name v');
  assert.deepEqual([removal.status, /left for "maprlite tick"/.test(removal.stderr)], [0, true]);
  await s3.setFault();
  assert.match(await box.ok('maprlite tick'), /deleted the tier objects/);
  await box.holds('/w/f', 'content');

  await s3.setFault({ kind: 'answer', status: 403 });
  await box.ok('maprcli volume remove -name w');
  await box.fails('maprcli tier remove -name t', /-force true/);
  await box.ok('maprcli tier remove -name t -force true');
  await s3.setFault();
  assert.equal(box.objects().length, 1);
});

test('a volume runs one job at a time, which an abort, a promotion or a removal stops', async (t) => {
  const box = await tiered(t, s3);
  const content = noise(5 * MB, 1);
  await box.put('/v/f', content);
  await box.ok('maprcli volume create -name m -path /m -type mirror -source v -tieringenable true -tiername t');
  await box.ok('maprcli volume mirror start -name m');
  await box.ok('maprcli volume offload -name m');

  let job = await heldAt(box, 3, 'volume offload -name v');
  assert.equal((await box.jobs()).offload.state, 'Running');
  await box.fails('maprcli file recall -name /v/f', /busy with another job/);
  assert.equal(await box.ok('maprcli volume tierjobterminate -name v'), 'Successfully started to abort.\n');
  assert.match((await job.ended).stderr, /offload job was stopped/);
  const { offload } = await box.jobs();
  assert.deepEqual([offload.state, offload.offloadedDataSize, offload.progress], ['Aborted', '4.000 MB', '80%']);

  job = await heldAt(box, 1, 'file offload -name /v/f');
  assert.match(await box.ok('maprcli file tierjobstatus -name /v/f'), /in progress/);
  await box.ok('maprcli file tierjobabort -name /v/f');
  assert.match(await box.ok('maprcli file tierjobstatus -name /v/f'), /File offload was aborted/);

  job = await heldAt(box, 1, 'volume recall -name m');
  await box.ok('maprcli volume modify -name m -type rw');
  assert.equal((await box.jobs('m')).recall.state, 'AbortedInternal');
  await s3.setFault();
  for (const name of ['v', 'm']) await box.holds(`/${name}/f`, content);

  job = await heldAt(box, 3, 'volume offload -name v');
  await box.ok('maprcli volume remove -name v,m');
  assert.equal((await job.ended).status, 1);
  await s3.setFault();
  assert.deepEqual(box.objects(), []);
});

test('the volume stays writable during an upload, and what is written meanwhile wins', async (t) => {
  const box = await tiered(t, s3);
  for (const name of ['same', 'kept']) await box.put(`/v/${name}`, `old ${name}`);
  const job = await heldAt(box, 1, 'volume offload -name v');
  // The new chunk has the key, the epoch and the length of the one on its way up.
  await box.ok('hadoop fs -truncate 0 /v/same');
  await box.ok('hadoop fs -appendToFile - /v/same', { stdin: 'new same' });
  await box.ok('maprcli volume snapshot create -volume v -snapshotname s');
  await box.put('/v/kept', 'new kept');
  await s3.setFault();
  assert.equal((await job.ended).status, 0);
  await box.holds('/v/same', 'new same');
  await box.holds('/v/kept', 'new kept');
  await box.holds('/v/.snapshot/s/kept', 'old kept');
  assert.equal(await box.isLocal('/v/.snapshot/s/kept'), false);
  await box.fsck();
});
