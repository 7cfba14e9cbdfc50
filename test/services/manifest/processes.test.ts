import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { twoHomes } from '../../support/homes.ts';
import { until } from '../../support/sandbox.ts';
import { applying, NOTHING } from './support.ts';

const AWKWARD = String.raw`
schedules: [{name: 'it''s "$(touch hit)" \n', rules: [{frequency: hourly, retain: 1d}]}]
volumes: [{name: v, path: /v, schedule: 'it''s "$(touch hit)" \n', ae: admin, writeAce: '!u:root & u:admin'}]
directories: [{path: "/v/a b;$(touch hit)\n'", owner: bo}]
tables:
  - {path: "/v/a b;$(touch hit)\n'/t", tabletype: json, indexes: [{name: json, indexedfields: $CAST(a@INT)}]}
  - {path: /v/j, tabletype: json, data: [{_id: END, text: "$HOME\nEND\n", big: 9007199254740993}]}
  - {path: /v/b, families: [-json], data: [{row: 'r"#{1}', -json:q: "\\x41 \u00e9\nEND"}]}`;

test('--script runs under bash to the same state, whatever the home holds', async (t) => {
  const [applied, scripted] = [applying(t), applying(t)];
  await applied.apply(AWKWARD);
  const script = await applied.apply(AWKWARD, '--script');
  assert.equal(await scripted.apply(AWKWARD, '--script'), script);
  assert.ok(!existsSync(scripted.home));
  // The schedule gets another id there.
  await scripted.ok(`maprcli schedule create -schedule '{"name":"x","rules":[{"frequency":"hourly","retain":"1d"}]}'`);
  await scripted.ok('maprcli schedule remove -id 5');
  const { status, stderr } = scripted.bash('bash', script);
  assert.equal(status, 0, stderr);
  assert.ok(!existsSync(join(scripted.folder, 'hit')));
  const stateOf = async (box) => [
    await box.describe(),
    await box.ok('maprlite find /v/j'),
    (await box.ok('maprlite export /v/b')).replace(/"timestamp":\d+/, ''),
    await box.ok('hadoop fs -ls /tmp'),
  ];
  assert.deepEqual(await stateOf(scripted), await stateOf(applied));
});

test('an apply that is killed inside a load is finished by the next', async (t) => {
  const box = applying(t);
  const rows = 40_000;
  box.file('many.jsonl', Array.from({ length: rows }, (_, n) => `{"_id":"${n}"}\n`).join(''));
  const file = 'tables: [{path: /apps/t, tabletype: json, data: many.jsonl, packperm: u:bo}]';
  const { child, seen, ended } = box.start('apply', '-f', box.file('cluster.yaml', file));
  // Once the table is made, whoever holds the volume's lock is loading. It is frozen for each look.
  await new Promise((resolve) => child.stdout.once('data', resolve));
  while (child.kill('SIGSTOP') && !seen.stdout.includes('import')) {
    if ((await box.attempt('hadoop fs -touch /tmp/probe', { MAPRLITE_LOCK_TIMEOUT: '0' })).status !== 0) break;
    child.kill('SIGCONT');
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  child.kill('SIGKILL');
  await ended;
  const info = async () => (await box.data('maprcli table info -path /apps/t'))[0];
  const isMarked = (await box.ok('hadoop fs -getfattr -d /apps/t')).includes('started');
  assert.equal((await info()).totalrows, isMarked ? rows : 0);
  await box.apply(file);
  const { totalrows, packperm } = await info();
  assert.deepEqual([totalrows, packperm], [rows, 'u:bo']);
  assert.equal(await box.apply(file), NOTHING);
});

test('links to another home are checked first, made, edited and pruned', async (t) => {
  const { east, west } = await twoHomes(t);
  const line = (more, flags = '', path = '/v') => {
    const text = `volumes: [{name: v, path: ${path}}, {name: m, type: mirror, source: w@west}]
tables: [{path: ${path}/a, tabletype: json, data: [{_id: k}], ${more}}]`;
    return `maprlite apply -f ${east.file('cluster.yaml', text)} ${flags}`;
  };
  const links = (more = '') => `replicas: [{replica: /mapr/west/apps/b, ${more}}], changelogs: [/mapr/west/apps/cdc:a]`;
  await west.ok('maprcli table create -path /apps/taken -tabletype json');
  await west.ok('maprcli volume create -name w');
  await east.fails(line(links()), /yaml:2:\d+: .*no gateway of west/);
  await east.ok(`maprcli cluster gateway set -dstcluster west -gateways ${(await west.gateway()).address}`);
  await east.fails(line('replicas: [/mapr/west/apps/taken]'), /yaml:2:\d+: .*already exists/);
  await east.fails(line(links()), /yaml:2:\d+: .*no changelog stream/);
  assert.equal(await east.ok('maprlite describe'), '{}\n');
  await west.ok('maprcli stream create -path /apps/cdc -ischangelog true');
  await east.ok(line(links()));
  assert.equal(await west.ok('maprlite find /apps/b'), '{"_id":"k"}\n');
  assert.equal(await east.ok(line(links(), '--prune')), NOTHING);
  assert.match(await east.ok(line(links('paused: true'), '', '/moved')), /replica pause .*\nMade 3 changes/);
  assert.match(await east.ok(line('', '--prune', '/moved')), /replica remove .*\n.*changelog remove .*\nMade 2/);
});

/** A sandbox with a TMPDIR of its own, which has to end up empty. */
function running(t) {
  const box = applying(t);
  const temporary = join(box.folder, 'tmp');
  mkdirSync(temporary);
  box.processEnv.TMPDIR = temporary;
  return { ...box, isClean: () => readdirSync(temporary).length === 0 && !existsSync(box.home) };
}

test('run gives a script a cluster, its input and its arguments, and passes on its status', (t) => {
  const box = running(t);
  box.file('cluster.yaml', 'volumes: [{name: shop, path: /shop}]');
  box.file(
    'script.sh',
    'cat; echo "$@" "[$MAPRLITE_PROFILE]"; maprcli volume list -columns mountdir | grep -c /shop; exit 7',
  );
  const line = `m=$(command -v maprlite); n=$(command -v node); MAPRLITE_PROFILE=far PATH=/usr/bin:/bin "$n" "$m" run -f cluster.yaml -- sh script.sh -json --help`;
  const { status, stdout, stderr } = box.bash(line, 'input\n');
  assert.deepEqual([status, stdout, stderr], [7, 'input\n-json --help []\n1\n', '']);
  const missing = box.bash('maprlite run -- ./none.sh');
  assert.deepEqual([missing.status, missing.stderr.split('\n')[0]], [127, 'error: ./none.sh: No such program']);
  assert.equal(box.bash('maprlite run -- ./script.sh').status, 126);
  assert.equal(box.bash(`TMPDIR=tmp maprlite run -- sh -c 'cd / && test -d "$MAPRLITE_HOME"'`).status, 0);
  assert.ok(box.isClean());
});

test('run passes a signal on, and still deletes the cluster', async (t) => {
  const box = running(t);
  const { child, seen, ended } = box.start('run', '--', 'sh', '-c', 'echo ready; exec sleep 60');
  await until(() => seen.stdout === 'ready\n');
  child.kill('SIGTERM');
  assert.equal((await ended).status, 143);
  assert.ok(box.isClean());
});
