import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { clusterWith, refuses } from '../../frontends/library/support.ts';
import { applying, NOTHING } from '../../services/manifest/support.ts';
import { clientOf } from '../../support/remote.ts';
import { ROOT, sandbox } from '../../support/sandbox.ts';
import { serving } from '../../support/server.ts';

const as = (user, more = {}) => ({ MAPRLITE_USER: user, ...more });

test('a negated name must be known, wherever an ACE is given', async (t) => {
  const box = applying(t);
  await box.ok('maprlite role set staff --users bo --groups sales');
  await box.ok('maprlite user add cy --groups night', { stdin: 'secret\n' });
  await box.ok('maprcli table create -path /apps/t -tabletype json');
  for (const line of [
    'hadoop mfs -setace -readdir ACE /apps',
    'hadoop mfs -setace -aces rd:ACE /apps',
    'maprcli volume create -name v -readAce ACE',
    'maprcli table cf edit -path /apps/t -cfname default -readperm ACE',
    'maprcli table cf colperm set -path /apps/t -cfname default -name a -readperm ACE',
    'maprcli stream create -path /apps/s -consumeperm ACE',
    'maprcli security policy create -name p -readaces ACE',
  ])
    await box.fails(line.replace('ACE', '!u:bbo'), /no user "bbo".*did you mean u:bo/s);
  const set = (ace) => ['maprcli', 'volume', 'modify', '-name', 'mapr.cluster.root', '-writeAce', ace];
  await box.fails(set('!g:sals'), /no group "sals"/);
  await box.fails(set('!r:staf'), /no role "staf"/);
  await box.fails(set('u:x | !(u:bo | u:bbo)'), /no user "bbo"/);
  for (const ace of [
    '!u:bo',
    '!u:cy',
    '!u:root',
    '!u:4711',
    '!g:sales',
    '!g:night',
    '!r:staff',
    '!(!u:x & u:bo) | u:y',
  ])
    await box.ok(set(ace));

  const apply = ['maprlite', 'apply', '-f', '-'];
  await box.fails(apply, /no user "bbo"/, { stdin: "volumes: [{name: a}, {name: b, readAce: '!u:bbo'}]" });
  assert.doesNotMatch(await box.ok('maprcli volume list -columns volumename'), /^a\b/m);
  await box.ok(apply, { stdin: "roles: [{name: r, users: dee}]\nvolumes: [{name: b, readAce: '!u:dee & !u:cy'}]" });
  assert.match(await box.ok([...apply, '--script'], { stdin: "volumes: [{name: c, readAce: '!u:far'}]" }), /!u:far/);
  await refuses((await clusterWith(t)).admin.volume.create({ name: 'v', readAce: '!u:bbo' }), /no user "bbo"/);
});

test('a role that an ACE names cannot be removed', async (t) => {
  const box = sandbox(t);
  for (const line of [
    'maprlite role set temps --users bo',
    'maprlite role set temp --users bo',
    'maprlite cluster create dr',
    'maprcli volume create -name hr -path /hr -readAce !r:temps',
    'hadoop fs -touchz /hr/f',
    'hadoop mfs -setace -readfile !r:temps /hr/f',
    'hadoop mfs -setace -readdir r:temps /mapr/dr/var',
    'maprcli table create -path /hr/t -tabletype json -indexperm r:temps',
    'maprcli table cf edit -path /hr/t -cfname default -readperm !r:temps',
    'maprcli table cf colperm set -path /hr/t -cfname default -name pay -writeperm !r:temps',
    'maprcli stream create -path /hr/s -consumeperm !r:temps',
    'maprcli security policy create -name pii -readdbace !r:temps',
  ])
    await box.ok(line);
  const { stderr } = await box.fails('maprlite role remove temps', /role temps is in use/);
  assert.deepEqual(/in use by (.*)/.exec(stderr)[1].split(', '), [
    'the readdbace of policy pii',
    'the readAce of volume hr',
    'the readfile of /hr/f',
    'the consumeperm of /hr/s',
    'the indexperm of /hr/t',
    'the readperm of family default of /hr/t',
    'the writeperm of field pay of /hr/t',
    'the readdir of /var in dr',
  ]);
  await box.ok('maprlite role remove temp');
  assert.deepEqual(await box.data('maprlite role list'), [{ role: 'temps', users: 'bo', groups: '' }]);
});

test('a negated role that is gone lets no one in', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite role set temps --users bo');
  await box.ok('maprcli volume create -name hr -path /hr -readAce u:admin|!r:temps');
  await box.ok('hadoop fs -put - /hr/f', { stdin: 'pay' });
  await box.ok('maprcli volume snapshot create -volume hr -snapshotname s');
  await box.ok('maprcli volume modify -name hr -readAce p');
  await box.ok('maprlite role remove temps');
  await box.fails('hadoop fs -cat /hr/.snapshot/s/f', /Permission denied/, as('bo'));
  assert.equal(await box.ok('hadoop fs -cat /hr/.snapshot/s/f'), 'pay');
});

test("a volume's policy guards its streams", async (t) => {
  const box = sandbox(t);
  const policy = '-allowtagging true -accesscontrol Armed -lookupdirace p -readaces u:admin|u:ana -writeaces u:admin';
  await box.ok(`maprcli security policy create -name pii ${policy}`);
  await box.ok('maprcli volume create -name hr -path /hr -securitypolicy pii');
  await box.ok('maprcli stream create -path /hr/s -consumeperm p -produceperm p -topicperm p');
  await box.ok('maprlite stream produce /hr/s:t', { stdin: 'pay\n' });
  await box.fails('maprlite stream consume /hr/s:t', /readdbace of policy pii/, as('eve'));
  assert.match((await box.attempt('maprlite access explain /hr/s --user eve --op read')).stdout, /^deny .*policy pii/m);
  await box.fails('maprlite stream produce /hr/s:t', /writedbace of policy pii/, as('ana', { stdin: 'x\n' }));
  await box.fails('maprcli stream topic delete -path /hr/s -topic t', /writedbace of policy pii/, as('ana'));
  assert.equal(await box.ok('maprlite stream consume /hr/s:t', as('ana')), 'pay\n');
});

test('nobody removes or replaces what others keep in a shared directory', async (t) => {
  const box = sandbox(t);
  for (const shared of ['/apps', '/tmp']) {
    await box.ok(`hadoop fs -put - ${shared}/f`, as('ana', { stdin: 'mine' }));
    for (const line of [`-rm ${shared}/f`, `-mv ${shared}/f ${shared}/g`, `-put -f - ${shared}/f`])
      await box.fails(`hadoop fs ${line}`, /sticky/, as('eve'));
    assert.equal(await box.ok(`hadoop fs -cat ${shared}/f`), 'mine');
    await box.ok(`hadoop fs -rm ${shared}/f`, as('ana'));
  }
});

test('the shared directories of a stored home become sticky, once', async (t) => {
  for (const fixture of ['format-1', 'format-3']) {
    const box = sandbox(t);
    execFileSync('tar', ['-xzf', join(ROOT, `test/fixtures/${fixture}.tar.gz`), '-C', box.folder]);
    assert.match(await box.ok('hadoop fs -ls -d /apps /tmp'), /^drwxrwxrwt .*\/apps\n(.*\n)?drwxrwxrwt .*\/tmp$/m);
    await box.ok('hadoop fs -chmod 777 /apps', as('root'));
    assert.match(await box.ok('hadoop fs -ls -d /apps'), /^drwxrwxrwx /m);
    await box.ok('maprlite fsck', as('root'));
  }
});

test('a policy that is given ACEs must say whether they count, except under maprcli', async (t) => {
  const box = applying(t);
  const needs = /needs -accesscontrol/;
  await box.fails('maprlite security policy create -name a -readaces g:hr', needs);
  await box.ok('maprlite security policy create -name a');
  await box.fails('maprlite security policy modify -name a -readfileace g:hr', needs);
  await box.ok('maprlite security policy modify -name a -readfileace g:hr -accesscontrol Armed');
  await box.ok('maprlite security policy modify -name a -readfileace g:pay');
  await box.ok('maprcli security policy create -name b -readaces g:hr');
  assert.equal((await box.data('maprcli security policy info -name b'))[0].accessControl, 'Disarmed');
  await refuses((await clusterWith(t)).admin.security.policy.create({ name: 'c', readaces: 'g:hr' }), needs);

  const apply = ['maprlite', 'apply', '-f', '-'];
  await box.fails(apply, /:1:\d+: .*needs -accesscontrol/, { stdin: 'policies: [{name: c, readaces: g:hr}]' });
  await box.ok(apply, { stdin: 'policies: [{name: c, readaces: p, writeaces: g:hr, accesscontrol: Armed}]' });
  assert.equal((await box.data('maprcli security policy info -name c'))[0].accessControl, 'Armed');
  const stdin = await box.ok('maprlite describe');
  const other = sandbox(t);
  await other.ok(apply, { stdin });
  assert.equal(await other.ok(apply, { stdin }), NOTHING);

  const client = await clientOf(t, await serving(t, box));
  await client.fails('maprlite security policy create -name d -readaces g:hr', needs);
  await client.fails('maprlite security policy modify -name b -readaces g:hr', needs);
  await client.ok('maprlite security policy modify -name a -readaces !u:bob');
  await client.fails('maprlite security policy modify -name a -readaces !u:bobb', /no user "bobb"/);
  await client.ok('maprcli security policy create -name d -readaces g:hr');
});
