import assert from 'node:assert/strict';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { COMMANDS } from '../../commands/index.ts';
import { defineCommand } from '../../src/core/command.ts';
import { call } from '../../src/core/invoke.ts';
import { Session } from '../../src/core/session.ts';
import { settingsOf } from '../../src/core/settings.ts';
import { addProfile, clientOf, fakeCluster } from '../support/remote.ts';
import { sandbox } from '../support/sandbox.ts';
import { certificate, PASSWORD, serving } from '../support/server.ts';

const ADD = 'maprlite profile add p --user ada';
const NO_ROWS = [200, { status: 'OK', total: 0, data: [] }];

test('profiles are added, chosen, listed and removed, and comments in the file stay', async (t) => {
  const box = sandbox(t);
  const active = async (options) => (await box.data('maprlite profile list', options)).find((row) => row.active).name;
  const file = join(box.home, 'conf/profiles.yaml');
  await addProfile(box, 'one', { admin: 'https://one.test:8443/' });
  writeFileSync(file, `# ours\n${readFileSync(file, 'utf8')}`);
  await addProfile(box, 'two', { rest: 'http://two.test' }, 'ada', '--allow-http');
  assert.match(readFileSync(file, 'utf8'), /^# ours\none:\n {2}admin-url: https:\/\/one.test:8443\n {2}user: admin\n/);
  assert.equal(await active(), 'local');
  await box.ok('maprlite profile use one');
  assert.equal(await active(), 'one');
  assert.equal(await active({ MAPRLITE_PROFILE: 'two' }), 'two');
  assert.equal(await box.ok('maprlite --profile=two whoami', { MAPRLITE_PROFILE: 'local' }), 'ada\n');
  await box.fails('maprlite profile remove one', /in use/);
  await box.fails('maprlite profile use oen', /No such profile.*one/s);
  await box.fails('maprlite volume list', /No such profile/, { MAPRLITE_PROFILE: 'gone' });
  await box.fails('maprlite profile add one --user a --password-env P --admin-url https://a.test', /already exists/);
  await box.fails('maprlite find /t', /profile one: it has no gateway-url/, { REMOTE_PASSWORD: 'x' });

  writeFileSync(file, 'one:\n  password: hunter2\n');
  assert.doesNotMatch((await box.fails('maprlite volume list', /never kept in this file/)).stderr, /hunter2/);
  writeFileSync(file, 'one: [\n  password: hunter2: x\n');
  assert.doesNotMatch((await box.fails('maprlite volume list', /profiles.yaml:\d: this is not/)).stderr, /hunter2/);
  await box.ok('maprlite help');
  await box.ok('maprlite profile use local');
  const handMade = 'a: &a\n  admin-url: https://a.test\n  user: ada\n  password-env: P\n  ca-file:\n';
  writeFileSync(file, `${handMade}local: *a\nb:\n  <<: *a\n  user: bob\n`);
  assert.match((await box.fails('maprlite profile list', /local is reserved/)).stdout, /^b .* bob +https:/m);
  writeFileSync(file, 'one: {}\n');
  await box.ok('maprlite profile remove one');
  assert.equal((await box.data('maprlite profile list')).length, 1);
  assert.ok(!existsSync(join(box.home, 'clusters')));
});

test('a profile that would expose its password is refused', async (t) => {
  const box = sandbox(t);
  const open = box.file('password', 'x\n');
  chmodSync(open, 0o644);
  await box.fails(`${ADD} --admin-url https://a.test --password-file ${open}`, /mode 0600, not 0644/);
  for (const host of ['a.test', '127.0.0.1.a.test'])
    await box.fails(`${ADD} --admin-url http://${host} --password-env P`, /plain http/);
  const { stderr } = await box.fails(`${ADD} --admin-url https://ada:hunter2@a.test --password-env P`, /holds a login/);
  assert.doesNotMatch(stderr, /hunter2/);
  await box.fails(`${ADD} --admin-url https://a.test`, /one source/);
  await box.fails(`${ADD} --password-env P`, /no address/);
  await box.fails(`${ADD} --admin-url https://a.test --password-env P --ca-file ${open}`, /no certificate/);
  await box.fails('maprlite profile add local --user a --admin-url https://a.test --password-env P', /reserved/);
  assert.ok(!existsSync(join(box.home, 'conf/profiles.yaml')));
});

test('TLS is checked against the CA file, and the password file at each use', async (t) => {
  const box = sandbox(t);
  const { cert, key } = certificate(box);
  const server = await serving(t, sandbox(t), '--cert', cert, '--key', key);
  const secret = box.file('password', `\ufeff${PASSWORD}\r\n`);
  chmodSync(secret, 0o600);
  const add = `maprlite profile add tls --user admin --password-file ${secret} --admin-url ${server.admin} --gateway-url ${server.rest}`;
  await box.ok(add);
  await box.fails('maprlite --profile tls create /apps/t', /profile tls \(https:.*certificate is not trusted/);
  await box.ok(`${add} --force --ca-file ${cert}`);
  await box.ok('maprlite --profile tls create /apps/t');
  assert.match(await box.ok('maprcli table info -path /apps/t -profile tls'), /json/);
  assert.ok(!(await box.ok('maprlite profile list')).includes(PASSWORD));
  chmodSync(secret, 0o640);
  await box.fails('maprlite --profile tls drop /apps/t', /mode 0600/);
});

test('a command that cannot go through a profile is refused, and never acts on the home', async (t) => {
  const server = await fakeCluster(t, () => NO_ROWS);
  const box = await clientOf(t, server);
  const lines = ['hadoop fs -mkdir /x', 'hadoop mfs -ls /', 'hbase shell', 'maprlite ls /', 'maprlite list /apps'];
  for (const line of [...lines, 'maprlite tick', 'sqlline', 'maprlite sql "select 1"', 'mapr dbshell begin'])
    await box.fails(line, /cannot go through a profile, and prod is active/);
  await box.fails('maprcli volume dump create -name v -dumpfile out', /names a file of this machine/);
  await box.fails('maprlite user list --profile prod', /only on this machine/);
  await box.fails('hadoop --profile prod fs -mkdir -- /x', /cannot go/, { MAPRLITE_PROFILE: 'local' });
  await box.fails('maprcli volume create -name v -quota much', /not a size/);
  assert.deepEqual(server.requests, []);
  assert.ok(!existsSync(join(box.home, 'clusters')));
  assert.match((await box.attempt('maprlite user list')).stderr, /acts on this machine, though the profile prod/);

  const scoped = COMMANDS.filter(({ scope, dialect }) => scope && /^(maprcli|hadoop|hbase)$/.test(dialect));
  assert.deepEqual(scoped, [], "a vendor's command never stays on this machine");
  assert.equal(box.bash('maprlite run -- hadoop fs -test -d /apps').status, 0);
  await box.ok('hadoop fs -mkdir /x --profile local');
  assert.match(await box.ok('maprlite sql "select 1 as n" --profile local'), /n/);
});

test('under a profile, a command that uses the store is refused the local cluster', async (t) => {
  const box = await clientOf(t, await fakeCluster(t, () => NO_ROWS));
  const session = new Session(settingsOf({}, { home: box.home, profile: 'prod' }));
  t.after(() => session.close());
  const stray = defineCommand({
    dialect: 'dbshell',
    words: ['stray'],
    params: {},
    usesStore: true,
    run: (_, { cluster }) => void cluster.tables.create('/t', { type: 'json' }),
  });
  const { errors } = await call(stray, {}, session);
  assert.match(errors[0].message, /cannot go through a profile, and prod is active/);
  assert.ok(!existsSync(join(box.home, 'clusters')));
});

test('in a script, --profile lasts for its line, and each profile keeps a working directory', async (t) => {
  const server = await fakeCluster(t, () => NO_ROWS);
  const box = sandbox(t, { REMOTE_PASSWORD: PASSWORD });
  await addProfile(box, 'prod', server, 'ada');
  const script =
    'cd /apps\ntable delete -path t --profile prod\npwd\nbegin\ntable delete -path u --profile prod\nrollback';
  const { stdout, stderr } = await box.script(script);
  assert.match(stdout, /^\/apps$/m);
  assert.match(stderr, /a transaction is open/);
  const sent = server.requests.map(({ method, path, query }) => [method, path, query]);
  assert.deepEqual(sent, [['POST', '/rest/table/delete', { path: '/user/ada/t' }]]);
  assert.match((await box.script('profile use prod\nprofile use local --profile local\nwhoami')).stdout, /^admin$/m);
});
