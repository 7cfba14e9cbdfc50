import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { History } from '../../../src/frontends/shell/terminal/history.ts';
import { sandbox } from '../../support/sandbox.ts';
import { credentials, KEYS, noise, tiered } from '../../support/tiers.ts';

const at = (day, hour = '00') => ({ MAPRLITE_NOW: `2025-01-${String(day).padStart(2, '0')}T${hour}:00:00Z` });

test('a tier has a metadata volume, which comes and goes with it', async (t) => {
  const box = await tiered(t, 'folder');
  await box.ok('maprcli tier create -name warm -type ectier -dbtopology /rack1');
  assert.deepEqual(
    await box.data('maprcli tier list -sortby tiername -sortorder desc -columns volume,dbtopology,url'),
    [
      { volume: 'mapr.internal.tier.warm', dbtopology: '/rack1' },
      { volume: 'mapr.internal.tier.t', dbtopology: '/data', url: `file://${box.tierFolder}` },
    ],
  );
  assert.match(await box.ok('hadoop fs -ls /var/mapr/tier'), /mapr.internal.tier.warm$/m);
  await box.fails('maprcli tier create -name warm -type ectier', /already exists/);
  await box.fails('maprcli volume remove -name mapr.internal.tier.warm', /metadata volume of tier warm/);
  await box.fails('maprcli tier remove -name t', /in use by volume v/);
  await box.ok('maprcli tier remove -name warm');
  await box.fails('maprcli volume info -name mapr.internal.tier.warm', /No such volume/);
  assert.doesNotMatch(await box.ok('hadoop fs -ls /var/mapr/tier'), /warm/);
  await box.ok('maprcli tier create -name warm -type ectier');
  assert.match(await box.fsck(), /^Checked 4 volumes: no damage/);
});

test('what makes no sense is refused, and leaves nothing behind', async (t) => {
  const box = await tiered(t, 'folder');
  await box.ok('maprcli tier create -name warm -type ectier');
  await box.ok('maprcli volume create -name plain -path /plain');
  await box.ok('maprcli volume create -name bare -tieringenable true');
  await box.put('/plain/f', 'text');
  const create = 'volume create -name x -tieringenable true';
  const refused = {
    'tier create -name a/b -type ectier': /not a tier name/,
    'tier create -name x -type ectier -url file:///x': /warm tier has no -url/,
    'tier create -name x -type cold': /needs -url/,
    'tier create -name x -type cold -url file://relative': /no absolute folder/,
    'tier create -name x -type cold -url http://127.0.0.1:1': /needs a bucket and keys/,
    'tier create -name x -type cold -url file:///x -tag Azure-Blobs': /not supported/,
    'tier modify -name t -url file:///elsewhere': /changes where the tier is/,
    'tier create -name x -type cold -url file:///x -credential_str {bucketName:null}': /bucketName is missing/,
    'tier modify -name warm -tag S3-AWS': /is warm/,
    'tier rule create -name r -expr m:3': /column 1: expected u:<user>/,
    "tier rule create -name r -expr '(s:1k | p)'": /column 9: expected u:<user>/,
    "tier rule create -name r -expr '(s:1k'": /expected \)/,
    "tier rule create -name r -expr 's:1k s:2k'": /expected & or \|/,
    [`tier rule create -name r -expr '${'('.repeat(2000)}'`]: /levels of brackets/,
    'volume create -name x -tiername t': /-tiername is for a tiered volume/,
    [`${create} -tiername nope`]: /No such tier/,
    [`${create} -tiername t -tieringrule nope`]: /No such tier rule/,
    [`${create} -tiername t -ecscheme 4+2`]: /only a warm one/,
    [`${create} -tiername warm -tierencryption true`]: /only a cold tier is encrypted/,
    [`${create} -ecenable true -ecscheme 4+0`]: /not a scheme/,
    [`${create} -ecscheme 4+2`]: /-ecscheme needs a tier/,
    [`${create} -recallexpirytime 7501`]: /from 1 to 7500/,
    'volume create -name v -ecenable true': /already exists/,
    [`volume create -name ${'n'.repeat(99)} -ecenable true`]: /at most 98/,
    [`volume rename -name v -newname ${'n'.repeat(99)}`]: /at most 98/,
    'volume modify -name plain -tieringenable true': /when a volume is created/,
    'volume modify -name v -tieringenable false': /when a volume is created/,
    'volume modify -name v -tiername warm': /-tiername cannot change/,
    'volume modify -name v -tierencryption false': /-tierencryption cannot change/,
    'volume offload -name plain': /is not tiered/,
    'volume offload -name bare': /has no tier yet/,
    'file offload -name /plain/f': /is not tiered/,
    'file offload -name /v': /Is a directory/,
  };
  for (const [line, pattern] of Object.entries(refused)) await box.fails(`maprcli ${line}`, pattern);
  assert.equal((await box.data('maprcli tier list')).length, 2);
  assert.equal((await box.data('maprcli volume list')).length, 6);
  assert.match(await box.ok('hadoop mfs -tierstatus /plain/f'), /^File is not on a tiered volume/);

  await box.ok('maprcli volume modify -name plain -tieringenable false -ecenable false');
  await box.ok('maprcli volume modify -name v -tieringenable true -tiername t -recallexpirytime 9');
  await box.ok('maprcli volume modify -name bare -tiername warm -ecscheme 6+3');
  const [cold, warm] = [await box.info(), await box.info('bare')];
  assert.deepEqual([cold.tiertype, cold.tierencryption, cold.tierrecallexpirytime], ['cold', 'true', '9']);
  assert.deepEqual([warm.tiername, warm.ecscheme, warm.tieroffloadscheduleid], ['warm', '6+3', '4']);
});

test('tiers need full control, volume jobs the right to modify, and file jobs the right to write', async (t) => {
  const box = await tiered(t, 'warm', '-rootdirperms 777');
  const ana = { MAPRLITE_USER: 'ana' };
  await box.put('/v/own', 'hers', ana);
  await box.put('/v/other', 'not hers');
  const denied = ['tier create -name x -type ectier', 'tier remove -name t', 'tier rule create -name r -expr p'];
  denied.push(...['offload', 'recall', 'compact', 'tierjobabort', 'tierstats'].map((verb) => `volume ${verb} -name v`));
  for (const line of [...denied, 'file offload -name /v/other']) await box.fails(`maprcli ${line}`, /ana/, ana);
  await box.ok('hadoop mfs -offload /v/own', ana);
  assert.deepEqual([await box.isLocal('/v/own'), await box.isLocal('/v/other')], [false, true]);
  await box.ok('maprcli volume modify -name v -writeAce u:admin');
  await box.fails('maprcli file recall -name /v/own', /writeAce/, ana);

  await box.ok('maprcli acl edit -type cluster -user ana:cv');
  await box.ok('maprcli volume create -name hers -ecenable true', ana);
  assert.match(await box.ok('hadoop fs -ls /var/mapr/autoectier'), /mapr.internal.tier.autoec.hers/);
  await box.ok('maprcli volume remove -name hers', ana);
  assert.deepEqual(await box.data('maprcli tier list -columns tiername'), [{ tiername: 't' }]);
});

test('a rule picks files by owner, group, age, access and size', async (t) => {
  const box = await tiered(t, 'folder', '', at(1));
  await box.ok('maprcli cluster feature enable -all');
  await box.ok('maprcli tier rule create -name r -expr p');
  await box.ok('maprcli volume modify -name v -tieringrule r -atimeUpdateInterval 1');
  await box.put('/v/old', noise(1024, 1));
  await box.put('/v/read', noise(1025, 2));
  await box.put('/v/new', noise(3000, 3), at(9));
  await box.ok('hadoop fs -chown ana:sales /v/old');
  await box.ok('hadoop fs -cat /v/read', at(10));
  const picks = {
    '': '',
    p: 'new old read',
    's:1k': 'new read',
    'm:2d': 'old read',
    'm:10d': '',
    'a:1d': 'new old',
    'a:86399s': 'new old read',
    'u:ana': 'old',
    'g:sales | s:2K & u:nobody': 'old',
    '(g:sales | s:2k) & m:2d': 'old',
  };
  for (const [expression, expected] of Object.entries(picks)) {
    await box.ok(['maprcli', 'tier', 'rule', 'modify', '-name', 'r', '-expr', expression]);
    await box.ok('maprcli volume offload -name v', at(11));
    const statuses = await box.ok('hadoop mfs -tierstatus /v/*');
    const picked = [...statuses.matchAll(/(\w+): File does not/g)].map(([, name]) => name);
    assert.equal(picked.join(' '), expected, expression);
    await box.ok('maprcli volume recall -name v');
  }
  await box.fails('maprcli tier rule remove -name r', /in use by volume v/);
  await box.ok('maprcli tier rule modify -name r -expr a:1s');
  await box.ok('maprcli volume modify -name v -atimeUpdateInterval 0');
  assert.match((await box.attempt('maprcli volume offload -name v', at(20))).stderr, /matches no file/);
  await box.ok("maprcli volume modify -name v -tieringrule ''");
  await box.ok('maprcli tier rule remove -name r');
});

test('tick offloads on the schedule, expires recalled data, and compacts past the threshold', async (t) => {
  const box = await tiered(t, 'folder', '-recallexpirytime 3 -offloadschedule 3', at(1));
  for (const name of 'abcde') await box.put(`/v/${name}`, noise(1000, name));
  assert.equal(await box.ok('maprlite tick', at(1, '23')), '');
  assert.match(await box.ok('maprlite tick', at(2)), /^v@my.cluster.com: offloaded 5000 bytes\n$/);
  await box.ok('maprcli file recall -name /v/a', at(2));
  await box.ok('maprlite tick', at(4, '23'));
  assert.equal(await box.isLocal('/v/a'), true);
  await box.ok('maprcli volume modify -name v -offloadschedule 0');
  assert.match(await box.ok('maprlite tick', at(5)), /purged 1000 bytes/);
  assert.equal(await box.isLocal('/v/a'), false);

  await box.ok('hadoop fs -rm /v/b');
  assert.equal(await box.ok('maprlite tick', at(6)), '');
  await box.ok('hadoop fs -rm /v/c');
  assert.match(await box.ok('maprlite tick', at(6)), /reclaimed 2056 bytes/);
  await box.ok('maprcli volume modify -name v -compactionschedule 3', at(6));
  await box.ok('hadoop fs -rm /v/d /v/e');
  assert.equal(await box.ok('maprlite tick', at(6, '23')), '');
  assert.match(await box.ok('maprlite tick', at(7)), /reclaimed 2056 bytes/);
  await box.holds('/v/a', noise(1000, 'a'));

  await box.put('/v/f', 'late');
  await box.ok('maprcli volume modify -name v -offloadschedule 4');
  assert.equal(await box.ok('maprlite tick', at(7)), '');
  await box.ok('maprcli volume modify -name v -autooffloadthresholdgb 0');
  assert.match(await box.ok('maprlite tick', at(7)), /offloaded 4 bytes/);
  assert.equal(await box.ok('maprlite tick', at(7)), '');
});

test("a file's latest job and its chunks are reported, and so are a volume's", async (t) => {
  const box = await tiered(t, 'folder', '-tierencryption false', at(1));
  await box.ok('hadoop mfs -setchunksize 524288 /v');
  await box.put('/v/f', noise(2 ** 19, 1));
  await box.put('/v/g', 'other');
  await box.fails('maprcli file tierjobstatus -name /v/f', /no job of its own/);
  const [{ jobid, status }] = await box.data('maprcli file offload -name /v/f');
  assert.equal(status, 12);
  assert.equal(await box.ok('hadoop mfs -offload /v/g -v'), '/v/g: 0.000 MB offloaded\n');
  const [job] = await box.data(`maprcli file tierjobstatus -name /v/f -job ${jobid}`);
  assert.deepEqual([job.status, job.op, job.completedFids, job.failedFids, job.totalFids], [0, 'Offload', 2, 0, 2]);
  await box.fails(`maprcli file tierjobstatus -name /v/g -job ${jobid}`, /No such job/);
  await box.ok('hadoop fs -appendToFile - /v/f', { stdin: noise(2 ** 19, 2) });
  assert.match(
    await box.ok('hadoop mfs -tierstatus /v/f -v'),
    /Data\n\S+ +No\n\S+ +No\n\S+ +Yes\nFile has local data.\n$/,
  );

  assert.deepEqual(await box.data('maprcli volume tierjobstatus -name v'), []);
  await box.ok('maprcli volume offload -name v');
  await box.ok('maprcli volume recall -name v', at(2));
  const [{ recall, ...others }] = await box.data('maprcli volume tierjobstatus -name v');
  assert.deepEqual(
    [recall.state, recall.progress, recall.recalledDataSize, recall.endTime, others],
    ['Success', '100%', '1.000 MB', '2025-01-02 00:00:00 GMT+0000', {}],
  );
  assert.equal((await box.jobs()).offload.offloadedDataSize, '0.500 MB');
  await box.ok('hadoop fs -rm /v/f');
  const [stats] = await box.data('maprcli volume tierstats -name v');
  assert.deepEqual([stats.totalTierDataSize, stats.totalTierReclaimableSize], ['1.000 MB', '1.000 MB']);
});

test('no slip with a key shows it, and the history of the shell leaves it out', async (t) => {
  const box = sandbox(t);
  const json = credentials('bucket');
  const create = 'tier create -name s -type cold -url http://127.0.0.1:1';
  const slips = [
    `${create} -credential_str '${json.slice(0, -1)}'`,
    `${create} -credential_str '${json.replace('secretKey', KEYS.secretKey)}'`,
    `${create} -credential_str '${json.replace('bucket"', `${KEYS.secretKey}"`)}'`,
    `${create} -credential_str '${json}' ${KEYS.secretKey}`,
    `${create} -credentials_str '${json}'`,
    `${create} -credential '${json}'`,
    `${create} '${json}'`,
    `tier create -name s -type cold -url https://${KEYS.accessKey}:pass@127.0.0.1:1`,
    `volume create -name v -tierkey ${KEYS.secretKey}`,
  ];
  const history = new History(join(box.folder, 'history'));
  const fromFile = `${create} -credential ${box.file('keys.json', json.slice(0, -3))}`;
  for (const line of [...slips, fromFile]) {
    const { status, stdout, stderr } = await box.attempt(['maprlite', 'shell', line], { isTerminal: true });
    assert.notEqual(status, 0, line);
    assert.doesNotMatch(stdout + stderr, /ACCESSKEY4|For\+Tests/, line);
    history.add(line);
  }
  assert.equal(JSON.parse(readFileSync(join(box.folder, 'history'), 'utf8')), fromFile);

  const utf16 = Buffer.from(`\ufeff${JSON.stringify(JSON.parse(json), null, 2).replaceAll('\n', '\r\n')}`, 'utf16le');
  const made = await box.attempt(`maprcli ${create} -credential ${box.file('keys.txt', utf16)} -cli.loglevel DEBUG`);
  const shown = await box.ok('maprcli tier info -name s -json');
  assert.match(shown, /"bucketname":"bucket",\s+"region":"eu-west-1",\s+"objectstoretype":"S3-Others"/);
  assert.doesNotMatch(made.stdout + made.stderr + shown, /ACCESSKEY4|For\+Tests/);
});
