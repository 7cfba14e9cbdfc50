import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { linesOf, ROOT } from '../../support/sandbox.ts';
import { applying, NOTHING } from './support.ts';

const EXAMPLE = join(ROOT, 'docs/examples/cluster.yaml');

test('the example is planned, applied as planned, and then holds', async (t) => {
  const box = applying(t);
  const plan = await box.lines(`maprlite apply -f ${EXAMPLE} --dry-run`);
  assert.equal(await box.describe(), '{}\n');
  const done = await box.data(`maprlite apply -f ${EXAMPLE}`);
  assert.deepEqual(
    done.map(({ line }) => line),
    plan.slice(0, -1).map((line) => line.slice(2).replace(/ {2}#.*/, '')),
  );
  assert.deepEqual(done[1].flags, { name: 'shop', path: '/shop', quota: '10G', schedule: '5' });
  assert.deepEqual([done[1].action, done[1].place], ['create', `${EXAMPLE}:8:5`]);
  assert.equal((await box.data('maprcli table info -path /shop/customers'))[0].totalrows, 40);
  assert.deepEqual(await box.ids('/backup/stock'), ['s17', 's18']);
  assert.match(await box.ok('maprlite findbyid /shop/stock --id s17'), /"since":\{"\$dateDay":"2024-03-09"\}/);
  assert.match(await box.ok('hbase shell -n', { stdin: "get '/shop/visits', 'c001'" }), /page:last .*value=\/home/);
  assert.equal(await box.ok(`maprlite apply -f ${EXAMPLE} --prune`), NOTHING);
  assert.doesNotMatch(readdirSync(join(box.home, 'clusters/my.cluster.com/volumes')).join(), /scratch/);
});

test('only what differs is changed, by calls that are audited', async (t) => {
  const box = applying(t);
  await box.all('maprcli audit cluster -enabled true', 'maprcli audit data -enabled true');
  const file = (volume) =>
    `volumes: [{name: v, metricsenabled: true, auditenabled: true, forceauditenable: true, ${volume}}]`;
  await box.apply(`${file('path: /v, quota: 1G, replication: 2, user: [bo:m], rootdirperms: 0750')}\ntables: [/v/t]`);
  await box.ok('maprcli volume modify -name v -advisoryquota 5M');
  const next = `${file('path: /apps/v, quota: 1024M, topology: /data/r1, replication: 3, user: bo:m, rootdirperms: 700')}
tables: [{path: /apps/v/j, tabletype: json, data: [{_id: a}]}]`;
  const { stdout, stderr } = await box.tryApply(next);
  assert.equal(stderr, '');
  assert.deepEqual(linesOf(stdout), [
    '~ maprcli volume unmount -name v',
    '~ maprcli volume mount -name v -path /apps/v',
    '~ maprcli volume move -name v -topology /data/r1',
    '~ maprcli volume modify -name v -replication 3',
    '+ maprcli table create -path /apps/v/j -tabletype json',
    '< maprlite import - /apps/v/j  # 1 inline record',
    '~ hadoop fs -chmod 700 /apps/v',
    'Made 7 changes.',
  ]);
  assert.match(await box.describe(), /advisoryquota: 5M[\s\S]*\/apps\/v\/t/);
  assert.equal(await box.apply(next), NOTHING);
  const logged = box.bash('cat $(find "$MAPRLITE_HOME" -name "cldbaudit*") | grep -c -i volumeMove');
  assert.equal(logged.stdout, '1\n');
});

test('what would bar later steps is set last, and what lifts a bar first', async (t) => {
  const box = applying(t);
  const file = (closed, more = '') => `
volumes: [{name: v, path: /v, readonly: ${closed}, readAce: ${closed ? 'u:bo' : 'p'}, writeAce: ${closed ? 'u:bo' : 'p'}}]
tables:
  - path: /v/t
    tabletype: json
    bulkload: true
    adminaccessperm: u:bo
    defaultwriteperm: u:bo
    families: [{name: a, jsonpath: a, ttl: 60}, {name: b, jsonpath: b, columns: [{name: x, readperm: ''}]}]
    indexes: [{name: i, indexedfields: n}${more}]
    data: [{_id: one, n: 1}]`;
  await box.apply(file(true));
  assert.equal(await box.apply(file(true)), NOTHING);
  await box.apply(file(false, ', {name: j, indexedfields: m}'));
  const families = await box.data('maprcli table cf list -path /v/t');
  assert.deepEqual(
    families.map(({ cfname, writeperm, ttl }) => `${cfname} ${writeperm} ${ttl}`),
    ['default u:bo 2147483647', 'a u:bo 60', 'b u:bo 2147483647'],
  );
  assert.equal((await box.data('maprcli table index list -path /v/t')).length, 2);
});

test('a fault names its line and column, and nothing is changed', async (t) => {
  const box = applying(t);
  await box.apply(`
tables: [{path: /apps/j, tabletype: json, indexes: [{name: i, indexedfields: a}], families: [{name: f, jsonpath: f}], data: [{_id: a, g: 1}]}]
streams: [{path: /apps/s, topics: [{name: t, partitions: 3}]}]`);
  box.file('bad.jsonl', '{"_id":"a"}\n{"_id":"b",}\n');
  const before = await box.describe();
  const json = (more) => `tables: [{path: /apps/n, tabletype: json, ${more}}]`;
  const present = (more) => `tables: [{path: /apps/j, tabletype: json, ${more}}]`;
  // The place is marked with an arrow.
  const cases = [
    ['>volume: []', /unknown key "volume".*\nhint: did you mean volumes\?/],
    ['volumes: [{name: v, >qouta: 1G}]', /did you mean quota\?/],
    ['volumes: [{name: v, quota: >lots}]', /quota: "lots" is not a size/],
    ['volumes: [{name: v, quota: >[1]}]', /expected a single value/],
    ['volumes: [{name: v, >name: w}]', /is repeated/],
    ['volumes: [{name: v, >tiername: w}]', /cannot set tiername/],
    ['volumes: [{name: v, readAce: >!u:bo }]', /quote text that starts with !/],
    ['volumes: [>{path: /v}]', /has no name/],
    ['volumes: [v, >v]', /declared twice/],
    ['volumes: [>"a b"]', /not a volume name/],
    ['volumes: [{name: v, path: >/a/b}]', /no directory \/a/],
    ['volumes: [{name: v, schedule: >Normal date}]', /did you mean Normal data\?/],
    ['volumes: [{name: v, replication: 2, minreplication: >3}]', /more than -replication/],
    ['volumes: [>*none]', /no anchor/],
    ['volumes: [&v {<<: >*v}]', /in a circle/],
    ['schedules: [{name: s, rules: [>{frequency: dayly, retain: 1d}]}]', /did you mean daily/],
    ['tables: [/apps/x]\nstreams: [>/apps/x]', /declared twice/],
    ['tables: [>/no/t]', /no directory \/no/],
    ['tables: [>/apps/s]', /is a stream, not a table/],
    ['tables: [{path: /apps/j, tabletype: >binary}]', /cannot be changed/],
    ['tables: [{path: /apps/b, indexes: [>{name: i, indexedfields: a}]}]', /only JSON tables have indexes/],
    ['tables: [{path: /apps/b, families: [f], data: [{row: r, >g:q: v}]}]', /family/],
    [present('families: [{name: f, jsonpath: >g}]'), /has jsonpath f, and that cannot/],
    [present('families: [>{name: g, jsonpath: g}]'), /documents already hold g/],
    [present('indexes: [>{name: i, indexedfields: b}]'), /another definition\nhint: add --prune/],
    [json('data: >bad.jsonl'), /bad\.jsonl:2:12/],
    [json('data: >none.csv'), /none\.csv: No such file/],
    [json('data: [{_id: a}, >{id: b}]'), /has no _id/],
    [json('data: [{_id: a, d: >{$dateDay: soon}}]'), /soon/],
    [json('replicas: [>/apps/j]'), /already holds rows/],
    [json('replicas: [>/apps/s]'), /already exists/],
    [json('changelogs: [>/apps/s:t2]'), /not a changelog stream/],
    ['roles: [>r]', /no members/],
    ['policies: [>"a b"]', /not a policy name/],
    ['volumes: [{name: mapr.cluster.root, type: >mirror, source: x}]', /cannot be changed/],
    [json('replicas: [>/mapr/far/apps/n]'), /far/],
    ['streams: [{path: /apps/s, topics: [{name: t, partitions: >2}]}]', /can only grow/],
  ];
  for (const [marked, pattern] of cases) {
    const text = `directories: [/first]\n${marked}`;
    const lines = text.slice(0, text.indexOf('>')).split('\n');
    const { status, stdout, stderr } = await box.tryApply(text.replace('>', ''));
    assert.deepEqual([status, stdout], [1, ''], marked);
    assert.ok(stderr.includes(`cluster.yaml:${lines.length}:${lines.at(-1).length + 1}: `), `${marked}\n${stderr}`);
    assert.match(stderr, pattern);
  }
  const refused = box.file('bo.yaml', 'directories: [/tmp/bo]\nvolumes: [v]');
  await box.fails(`maprlite apply -f ${refused}`, /bo\.yaml:2:11: .*bo/, { MAPRLITE_USER: 'bo' });
  await box.fails('maprlite apply -f - --prune', /stdin:1:1: the file is empty/);
  assert.equal(await box.describe(), before);
});

test('starting data goes in once, and never over what users have done', async (t) => {
  const box = applying(t);
  box.file('data/prices.csv', 'sku;price\n007;1,50\n008;2,00\n');
  const file = `
x-json: &json {tabletype: &word json}
tables:
  - {<<: *json, path: /apps/a, data: {file: data/prices.csv, id-field: sku}}
  - {<<: *json, path: /apps/empty, data: [{_id: 1, of: *word}]}
  - {<<: *json, path: /apps/used, data: [{_id: mine, v: file}]}
streams:
  - {path: /apps/s, topics: [{name: t, data: [one, {n: 2}]}]}`;
  // As a run leaves it that is killed before the load.
  await box.ok('maprcli table create -path /apps/empty -tabletype json');
  await box.table('/apps/used', [{ _id: 'mine', v: 'user' }]);
  assert.match((await box.tryApply(file)).stderr, /^warning: .*:6:\d+: \/apps\/used already holds rows/);
  assert.deepEqual([await box.ids('/apps/a'), await box.ids('/apps/empty')], [['007', '008'], ['1']]);
  assert.match(await box.ok('maprlite find /apps/used'), /"user"/);
  for (const path of ['/apps/a', '/apps/used']) await box.ok(`maprlite delete ${path} --where {}`);
  assert.equal(await box.apply(file), NOTHING);
  assert.deepEqual(await box.lines('maprlite stream consume /apps/s:t'), ['one', '{"n":2}']);
});

test('--prune removes what is not declared, but no file, no system thing and no holder', async (t) => {
  const box = applying(t);
  await box.apply(`
schedules: [{name: old, rules: [{frequency: hourly, retain: 1d}]}]
volumes: [{name: holder, path: /h}, {name: outer, path: /o, schedule: old}, {name: inner, path: /o/i}, src]
directories: [/h/d, /h/gone/deep, /files, /user/bo]
tables:
  - path: /h/d/t
    tabletype: json
    families: [{name: f, jsonpath: f}, {name: default, columns: [{name: c, readperm: p}]}]
    indexes: [{name: i, indexedfields: a}, {name: j, indexedfields: b}]
    replicas: [/apps/kept, /apps/dropped]
  - /files/t
streams: [{path: /apps/s, topics: [a, b]}, /apps/s2]`);
  await box.all('hadoop fs -touchz /files/f', 'maprcli volume create -name m -type mirror -source src');
  const file = (fields) => `
tables: [{path: /h/d/t, tabletype: json, indexes: [{name: i, indexedfields: ${fields}}], replicas: [/apps/kept]}]
streams: [{path: /apps/s, topics: [a]}]`;
  assert.equal(await box.apply(file('a')), NOTHING);
  const steps = linesOf(await box.apply(file('z'), '--prune')).map((line) => line.replace(/ (maprcli|hadoop) /, ' '));
  assert.deepEqual(steps, [
    '- table index remove -path /h/d/t -index i',
    '+ table index add -path /h/d/t -index i -indexedfields z',
    '- table replica remove -path /h/d/t -replica /apps/dropped',
    '- table index remove -path /h/d/t -index j',
    '- table cf colperm delete -path /h/d/t -cfname default -name c',
    '- table cf delete -path /h/d/t -cfname f',
    '- stream topic delete -path /apps/s -topic b',
    '- volume remove -name inner',
    '- volume remove -name outer',
    '- fs -rmdir /h/gone/deep',
    '- fs -rmdir /h/gone',
    '- table delete -path /files/t',
    '- stream delete -path /apps/s2',
    '- table delete -path /apps/dropped',
    '- schedule remove -id 5',
    'Made 15 changes.',
  ]);
  assert.equal(await box.apply(file('z'), '--prune'), NOTHING);
});

test('a replica follows the families and the ACEs of its source, also in another cluster', async (t) => {
  const box = applying(t);
  const file = (families, link) => `
clusters: [dr]
tables: [{path: /apps/b, indexperm: u:bo, families: ${families}, replicas: [{replica: /mapr/dr/copies/b, ${link}}]}]`;
  await box.apply(file('[f]', 'paused: true'));
  const next = file('[f, g]', 'paused: false, throttle: true, multimaster: true');
  await box.apply(next);
  assert.equal(await box.apply(next, '--prune'), NOTHING);
  assert.equal((await box.data('maprcli table info -path /mapr/dr/copies/b'))[0].indexperm, 'u:bo');
  await box.ok('hbase shell -n', { stdin: "put '/mapr/dr/copies/b', 'r', 'g:q', 'back'" });
  assert.match(await box.ok('hbase shell -n', { stdin: "get '/apps/b', 'r'" }), /value=back/);
});

test('tables and streams with content are edited, copied and pruned', async (t) => {
  const box = applying(t);
  box.file(
    'big.jsonl',
    Array.from({ length: 40 }, (_, n) => `{"_id":"${n}","f":1,"pad":"${'x'.repeat(50_000)}"}\n`).join(''),
  );
  await box.apply(`
tables:
  - {path: /apps/j, tabletype: json, insertionorder: true, families: [{name: f, jsonpath: f}], indexes: [{name: i, indexedfields: n}], data: big.jsonl}
  - {path: /apps/b, families: [{name: f, maxversions: 3}, g], data: [{row: r, f:q: 1, g:q: 2}]}
streams: [{path: /apps/s, topics: [{name: t, data: [a, b]}, {name: u, data: [c]}]}]`);
  await box.ok('maprcli volume snapshot create -volume mapr.cluster.root -snapshotname before');
  const next = `
tables:
  - {path: /apps/j, tabletype: json, insertionorder: false, regionsizemb: 1, replicas: [/apps/j2]}
  - {path: /apps/b, families: [{name: f, maxversions: 1, ttl: 60}], replicas: [/apps/b2]}
streams: [{path: /apps/s, ttl: 1, topics: [{name: t, partitions: 2}], replicas: [/apps/s2]}]`;
  const later = { MAPRLITE_NOW: new Date(Date.now() + 3_600_000).toISOString() };
  await box.ok(['maprlite', 'apply', '-f', box.file('next.yaml', next), '--prune'], later);
  assert.equal(await box.apply(next, '--prune'), NOTHING);
  assert.ok((await box.data('maprcli table info -path /apps/j'))[0].numregions > 1);
  assert.equal((await box.data('maprcli table info -path /apps/j2'))[0].totalrows, 40);
  await box.ok('maprlite fsck');
});

test('a policy is armed and closed after its tags and data, and a mirror is as guarded as its source', async (t) => {
  const box = applying(t);
  const file = (members) => `
roles: [{name: staff, ${members}}]
policies: [{name: pii, allowtagging: no, accesscontrol: Armed, readaces: r:staff, readfileace: u:bo, writeaces: u:bo}]
volumes:
  - {name: far, type: mirror, source: near, mirrorschedule: Normal data}
  - {name: near, type: mirror, source: hr@my.cluster.com}
  - {name: hr, path: /hr, securitypolicy: pii, readAce: r:staff}
tables: [{path: /hr/t, tabletype: json, data: [{_id: a}]}]`;
  await box.apply(file('users: [admin, ana], groups: ops'));
  assert.equal(await box.apply(file('users: [ana, admin]'), '--prune'), NOTHING);
  await box.fails('maprlite insert /hr/t --value {"_id":"b"}', /policy pii/);
  const [far] = await box.data('maprcli volume info -name far');
  assert.match(JSON.stringify(far), /"readAce":"r:staff"/);
  await box.apply(file('users: admin'));
  assert.deepEqual(await box.data('maprlite role list'), [{ role: 'staff', users: 'admin', groups: 'ops' }]);
  assert.match(await box.apply(file('groups: []')), /^~ maprlite role set --users admin staff\n/);
});

test('a volume moves with the volumes inside it, and nothing is declared under two paths', async (t) => {
  const box = applying(t);
  const file = (top) => `
volumes: [{name: a, path: ${top}}, {name: b, path: ${top}/b}, {name: c, path: ${top}/b/c}]
tables: [{path: ${top}/b/c/t, tabletype: json, data: [{_id: x}], replicas: [${top}/r]}]`;
  await box.apply(file('/old'));
  const refused = await box.tryApply('volumes: [{name: a, path: /new}]');
  assert.match(refused.stderr, /:1:27: volume b is mounted inside a.*\nhint: declare it/);
  assert.match(await box.apply(file('/new'), '--prune'), /^(~ maprcli volume (un)?mount .*\n){6}Made 6/);
  assert.deepEqual(await box.ids('/new/b/c/t'), ['x']);
  await box.ok('hadoop mfs -ln /apps /link');
  const twice = await box.tryApply('tables: [/apps/t, /link/t]');
  assert.match(twice.stderr, /:1:19: \/link\/t is the same table as \/apps\/t/);
});
