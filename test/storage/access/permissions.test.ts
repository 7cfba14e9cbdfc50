import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const ANA = { MAPRLITE_USER: 'ana', MAPRLITE_GROUPS: 'sales,staff' };
const DENIED = /Permission denied|lacks the action|is read-only/;
const ARMED = 'security policy create -name p -allowtagging 1 -accesscontrol Armed -readaces p -writeaces p';

const cat = ['fs -cat /v/d/f', 'read /v/d/f'];
const append = ['fs -appendToFile - /v/d/f', 'write /v/d/f'];
const list = ['fs -ls /v/d', 'read /v/d'];
const add = ['fs -touchz /v/d/new', 'write /v/d/new'];
const remove = ['fs -rm /v/d/f', 'delete /v/d/f'];

const byAce = (right, path, action) => [
  `ACE ${right}`,
  [
    `fs -chmod ${right.endsWith('child') ? 755 : right === 'readdir' ? 711 : 700} ${path}`,
    `mfs -setace -${right} u:bo ${path}`,
  ],
  action,
  `mfs -setace -${right} g:sales -preservemodebits true ${path}`,
];
const byPolicy = (right, path, action) => [
  `policy ${right}ace`,
  [`${ARMED} -${right}ace u:admin`, `mfs -setsecuritypolicytag p ${path}`],
  action,
  `security policy modify -name p -${right}ace 'u:admin|g:staff'`,
];
const byAcl = (type, code, line, ...setup) => [
  `${type} ${code}: ${line}`,
  setup,
  [line],
  `acl edit -type ${type} -user ana:${code}`,
];
const CLOSED_POLICY = [`${ARMED} -readfileace u:bo`, 'volume modify -name v -securitypolicy p'];

/** The permission; what closes it; what ana tries, and how `access explain` names that; what grants it. */
const PERMISSIONS = [
  ['read bit', ['fs -chmod 773 /v/d/f'], cat, 'fs -chmod o+r /v/d/f'],
  ['write bit', ['fs -chmod 775 /v/d/f'], append, 'fs -chgrp staff /v/d/f'],
  ['search bit', ['fs -chmod 776 /v/d'], cat, 'fs -chown ana /v/d'],
  ['search bit under a pattern', ['fs -chmod 776 /v/d'], ['fs -cat /v/d/*'], 'fs -chmod +x /v/d'],
  [
    'search bit through a link',
    ['mfs -ln /v/d/f /tmp/l', 'fs -chmod 770 /v/d'],
    ['fs -cat /tmp/l', 'read /tmp/l'],
    'fs -chmod +x /v/d',
  ],
  ['directory write bit', ['fs -chmod 755 /v/d'], ['fs -mv /v/d/f /v/f'], 'fs -chmod 777 /v/d'],
  ['sticky bit', ['fs -chmod +t /v/d'], remove, 'fs -chown ana /v/d/f'],
  byAce('readfile', '/v/d/f', cat),
  byAce('writefile', '/v/d/f', append),
  byAce('writefile', '/v/d/f', ['fs -put -f - /v/d/f']),
  byAce('writefile', '/v/d/f', ['fs -truncate 0 /v/d/f']),
  byAce('readdir', '/v/d', list),
  byAce('readdir', '/v/d', append),
  byAce('lookupdir', '/v/d', cat),
  byAce('addchild', '/v/d', add),
  byAce('deletechild', '/v/d', remove),
  ['role', ['mfs -setace -readfile r:readers /v/d/f'], cat, 'role set readers --groups staff'],
  ['role in a volume ACE', ['volume modify -name v -readAce r:readers'], list, 'role set readers --users ana'],
  ['volume readAce', ['volume modify -name v -readAce u:admin'], cat, 'volume modify -name v -readAce p'],
  [
    'volume writeAce',
    ['role set known --users ana', 'volume modify -name v -writeAce !u:ana'],
    append,
    'volume modify -name v -writeAce p',
  ],
  ['read-only volume', ['volume modify -name v -readonly 1'], remove, 'volume modify -name v -readonly 0'],
  byPolicy('readfile', '/v/d/f', cat),
  byPolicy('readfile', '/v/d/f', ['fs -cp /v/d/f /tmp']),
  byPolicy('writefile', '/v/d/f', append),
  byPolicy('readdir', '/v/d', list),
  byPolicy('lookupdir', '/v/d', cat),
  byPolicy('addchild', '/v/d', add),
  byPolicy('deletechild', '/v/d', remove),
  [
    'every policy must allow',
    [ARMED, `${ARMED.replace(' p ', ' q ')} -readfileace ''`, 'mfs -setsecuritypolicytag p,q /v/d/f'],
    cat,
    'mfs -removesecuritypolicytag q /v/d/f',
  ],
  [
    'Denied',
    [ARMED.replace('Armed', 'Denied'), 'security policy attach -name p -path /v/d/f'],
    cat,
    'security policy modify -name p -accesscontrol Disarmed',
  ],
  ['volume policy', CLOSED_POLICY, cat, 'security policy detach -name p -volume v'],
  ['DataAceOnly', CLOSED_POLICY, cat, 'volume modify -name v -enforcementmode DataAceOnly'],
  ['PolicyAceAuditAndDataAce', CLOSED_POLICY, cat, 'volume modify -name v -enforcementmode PolicyAceAuditAndDataAce'],
  [
    'PolicyAceOnly',
    [ARMED, 'mfs -setsecuritypolicytag p /v/d/f', 'fs -chmod 0600 /v/d/f'],
    cat,
    'volume modify -name v -enforcementmode PolicyAceOnly',
  ],
  [
    'PolicyAceOnly with no policy',
    [ARMED, 'volume modify -name v -enforcementmode PolicyAceOnly', 'fs -chmod 600 /v/d/f'],
    cat,
    'mfs -addsecuritypolicytag p /v/d/f',
  ],
  ['owner: mode', [], ['fs -chmod 700 /v/d/f'], 'fs -chown ana /v/d/f'],
  ['owner: ACEs', [], ['mfs -setace -readfile p /v/d/f'], 'fs -chown ana /v/d/f'],
  ['owner: tags', [ARMED], ['mfs -addsecuritypolicytag p /v/d/f'], 'fs -chown ana /v/d/f'],
  ['owner: compression', [], ['mfs -setcompression off /v/d'], 'fs -chown ana /v/d'],
  [
    'table tags',
    [ARMED, 'create /v/t'],
    ['mfs -addsecuritypolicytag p /v/t'],
    'table edit -path /v/t -adminaccessperm p',
  ],
  ['attributes', ['fs -chmod 744 /v/d/f'], ['fs -setfattr -n user.a /v/d/f'], 'fs -chmod 746 /v/d/f'],
  byAcl('cluster', 'login', 'node list'),
  byAcl('cluster', 'ss', 'node services -gateway stop -nodes localhost'),
  byAcl('cluster', 'cv', 'volume create -name hers'),
  byAcl('cluster', 'cp', 'security policy create -name hers', 'acl edit -type cluster -user ana:fc'),
  byAcl('cluster', 'a', 'acl edit -type cluster -user bo:login', 'acl edit -type cluster -user ana:fc'),
  byAcl('cluster', 'a', 'role set r --users ana'),
  byAcl('cluster', 'fc', 'config save -values {a:1}', 'acl edit -type cluster -user ana:login,ss,cv,cp,a'),
  byAcl('cluster', 'fc', 'entity modify -type 0 -name ana -quota 0'),
  byAcl('cluster', 'fc', 'alarm clearall'),
  byAcl('cluster', 'fc', 'cluster feature enable -all'),
  byAcl('cluster', 'fc', 'volume modify -name v -quota 1G'),
  byAcl('volume -name v', 'm', 'volume unmount -name v'),
  byAcl('volume -name v', 'd', 'volume remove -name v'),
  byAcl('volume -name v', 'a', 'acl set -type volume -name v -user ana:fc'),
  byAcl('securitypolicy -name p', 'r', 'security policy info -name p', ARMED),
  byAcl('securitypolicy -name p', 'fc', 'security policy modify -name p -readaces p', ARMED),
  byAcl('securitypolicy -name p', 'a', 'security policy modify -name p -user bo:r', ARMED),
];

async function openVolume(t) {
  const box = sandbox(t);
  const run = async (...lines) => {
    for (const line of lines) await box.ok(`maprlite ${line}`, { stdin: 'secret' });
  };
  await run('volume create -name v -path /v', 'fs -mkdir /v/d', 'fs -put - /v/d/f', 'fs -chmod -R 777 /v');
  return { ...box, run };
}

for (const [name, closing, [action, question], grant] of PERMISSIONS) {
  test(`${name} refuses a second user, and then admits her (${action})`, async (t) => {
    const box = await openVolume(t);
    const explained = () => box.attempt(`maprlite access explain --user ana --groups sales,staff --op ${question}`);
    await box.run(...closing);
    const { stdout, stderr } = await box.fails(`maprlite ${action}`, DENIED, ANA);
    assert.doesNotMatch(stdout + stderr, /secret/);
    if (question) assert.match((await explained()).stdout, /^deny [\s\S]*^Denied/m);
    await box.run(grant);
    if (question) assert.equal((await explained()).status, 0);
    await box.ok(`maprlite ${action}`, ANA);
  });
}

test('executefile, which no command needs, decides what access explain says', async (t) => {
  const box = await openVolume(t);
  const question = 'maprlite access explain /v/d/f --op execute';
  await box.run('mfs -setace -executefile u:bo /v/d/f');
  const refused = await box.attempt(question, ANA);
  assert.equal(refused.status, 1);
  assert.match(
    refused.stdout,
    /^deny +\/v\/d\/f .*its executefile ACE is "u:bo", which does not include the user ana/m,
  );
  await box.run('mfs -setace -executefile u:ana /v/d/f');
  assert.match(await box.ok(question, ANA), /^Allowed: ana \(groups: sales, staff\) may execute/m);
  await box.fails(`${question} --user bo`, /lacks the action "a"/, ANA);
});

test('what only an administrator may do is closed to an owner', async (t) => {
  const box = await openVolume(t);
  await box.run('fs -chown ana /v/d/f', 'fs -setfattr -n trusted.a -v 1 /v/d/f');
  for (const line of [
    'fs -chown bo',
    'fs -chgrp wheel',
    'mfs -stat',
    'mfs -setaudit off',
    'fs -setfattr -x trusted.a',
  ]) {
    await box.fails(`hadoop ${line} /v/d/f`, /only an administrator/, ANA);
  }
  await box.ok('hadoop fs -chgrp staff /v/d/f', ANA);
  assert.deepEqual(await box.lines('hadoop fs -getfattr -d /v/d/f', ANA), ['# file: /v/d/f']);
});

test('an administrator passes mode bits and file ACEs, but no policy', async (t) => {
  const box = await openVolume(t);
  const mapr = { MAPRLITE_USER: 'mapr' };
  await box.run("mfs -setace -readfile '' /v/d/f");
  assert.equal(await box.ok('hadoop fs -cat /v/d/f', mapr), 'secret');
  await box.run(...CLOSED_POLICY);
  await box.fails('hadoop fs -cat /v/d/f', /readfileace of policy p/, mapr);
  await box.run('volume modify -name v -enforcementmode PolicyAceAuditAndDataAce');
  assert.match((await box.attempt('hadoop fs -cat /v/d/f', mapr)).stderr, /^warning: .*readfileace of policy p/);
});

test('mode bits follow ACEs, and never admit someone whom the ACE leaves out', async (t) => {
  const box = sandbox(t, { MAPRLITE_GROUPS: 'ops' });
  await box.ok('hadoop fs -touchz /tmp/f');
  const cases = {
    p: '444',
    'u:admin': '400',
    '!u:admin': '0',
    'g:ops': '440',
    'g:ops&!u:root': '400',
    'g:ops|r:x': '440',
    'g:other': '0',
    '': '0',
  };
  for (const [ace, mode] of Object.entries(cases)) {
    await box.ok(['hadoop', 'mfs', '-setace', '-aces', `rf:${ace},wf:,ef:`, '/tmp/f']);
    assert.equal(await box.ok('hadoop fs -stat %a /tmp/f'), `${mode}\n`, ace);
  }
  await box.fails('hadoop mfs -setace -aces "rf:p,wf:u:a&" /tmp/f', /column 13/);
  await box.fails('hadoop mfs -setace -readdir p /tmp/f', /right on directories/);
  await box.fails('hadoop mfs -setace -readfile u:root|u:no-such-account /tmp/f', /column 8.*no such account/, {
    MAPRLITE_STRICT_ACES: '1',
  });
});

test('ACEs and tags pass to new entries, to old ones with -R, and to a replacement', async (t) => {
  const box = await openVolume(t);
  const guards = async (path) => [
    (await box.data(`hadoop mfs -getace ${path}`))[0].readfile,
    (await box.ok(`hadoop mfs -getsecuritypolicytag ${path}`)).trim(),
  ];
  await box.run(ARMED, 'mfs -setace -readfile u:bo /v/d', 'mfs -setsecuritypolicytag p /v/d');
  await box.run('fs -mkdir /v/d/sub', 'fs -touchz /v/d/sub/new', 'fs -mv /v/d/sub/new /tmp', 'fs -put -f - /tmp/new');
  assert.deepEqual(await guards('/tmp/new'), ['u:bo', '[p]']);
  await box.fails('hadoop fs -cat /tmp/new', DENIED, ANA);
  assert.deepEqual(await guards('/v/d/f'), ['', '[]']);
  await box.run('mfs -setace -setinherit false /v/d', 'fs -touchz /v/d/later');
  assert.deepEqual(await guards('/v/d/later'), ['', '[]']);
  await box.run('mfs -setace -R -readfile u:cy -readdir p /v/d', 'mfs -addsecuritypolicytag -R p /v/d');
  assert.deepEqual(await guards('/v/d/f'), ['u:cy', '[p]']);
  await box.run('mfs -delace -R /v/d', 'mfs -removeallsecuritypolicytag -R /v/d');
  assert.deepEqual(await guards('/v/d/f'), ['', '[]']);
});

test('a tag needs a policy that allows tagging, and outlasts that', async (t) => {
  const box = await openVolume(t);
  const names = Array.from({ length: 17 }, (_, n) => `n${n}`);
  await box.run(ARMED, 'mfs -setsecuritypolicytag p /v/d/f', 'security policy modify -name p -allowtagging 0');
  await box.run('mfs -setsecuritypolicytag p /v/d/f', 'table create -path /v/cells');
  for (const line of [
    'mfs -addsecuritypolicytag p /v/d',
    'volume create -name w -rootdirsecuritypolicy p',
    'volume modify -name v -securitypolicy p',
  ]) {
    await box.fails(`maprlite ${line}`, /does not allow tagging/);
  }
  await box.fails('hadoop mfs -removesecuritypolicytag nosuch /v/d/f', /No such security policy/);
  await box.run(...names.map((name) => `security policy create -name ${name} -allowtagging 1`));
  await box.fails(`hadoop mfs -setsecuritypolicytag ${names} /v/d`, /at most 16/);
  await box.fails('hadoop mfs -setsecuritypolicytag n0 /v/cells', /binary table/);
  assert.deepEqual(await box.data('maprcli security policy list', ANA), []);
});

test('a listing goes on past a directory that may not be read, and a recursive change is undone whole', async (t) => {
  const box = await openVolume(t);
  await box.run('fs -mkdir /v/a', 'fs -chown ana /v /v/d', 'fs -chmod 700 /v/a');
  const { stdout } = await box.fails('hadoop fs -ls -R -C /v', /`\/v\/a': Permission denied/, ANA);
  assert.equal(stdout, '/v/a\n/v/d\n/v/d/f\n');
  await box.fails('hadoop fs -chmod -R 700 /v/d', /only its owner/, ANA);
  assert.equal(await box.ok('hadoop fs -stat %a /v/d'), '777\n');
});
