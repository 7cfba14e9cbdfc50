import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { ROOT } from '../../support/sandbox.ts';
import { applying, NOTHING } from './support.ts';

const one = fc.constantFrom;
const ace = one('p', '', 'u:admin', '!u:root', 'g:sales & !u:root', 'u:admin | g:ops');
const onOff = one('true', 'false');
const directory = one('/apps', '/v', '/v/w', "/v/it's: #1", '/apps/d');
const [json, binary, stream] = [['j', 'no'], ['b', '007'], ['s']].map((names) =>
  fc.tuple(one('/apps', '/v'), one(...names)).map((parts) => parts.join('/')),
);
const compression = one('off', 'lz4', 'zlib');

/** The words of a command, with all the flags of `always` and some of `some`. */
function call(words, always, some = {}, operand = undefined) {
  const flags = fc.record({ ...always, ...some }, { requiredKeys: Object.keys(always) });
  return fc
    .tuple(flags, operand ?? fc.constant([]))
    .map(([given, last]) =>
      [...words.split(' '), ...Object.entries(given).map(([key, text]) => `-${key}=${text}`), last].flat(),
    );
}

const volumeFlags = {
  quota: one('0', '1536M', '1T', '999999999B'),
  replication: one('1', '2', '6'),
  writeAce: one('p', 'u:admin | u:bo'),
  allowgrant: onOff,
  user: one('bo:m,d', 'admin:dump', 'admin:'),
  group: one('ops:fc'),
  schedule: one('0', '2', '5'),
  dataauditops: one('+all', '--read,+filetierrecallevent'),
  ae: one('admin', 'bo'),
};
const tableFlags = {
  defaultreadperm: one('p', '!u:root'),
  packperm: ace,
  regionsizemb: one('256', '4096'),
  audit: onOff,
  deletettl: one('60'),
};
const familyFlags = { writeperm: ace, ttl: one('0', '60'), compression, inmemory: onOff };
const linkFlags = { throttle: onOff, multimaster: onOff, networkcompression: compression };

const policyFlags = {
  readaces: ace,
  writedbace: ace,
  accesscontrol: one('Armed', 'Denied'),
  user: one('bo:r', 'admin:r'),
  dataauditops: one('+all'),
};

const making = [
  call('maprcli security policy create', { name: one('pii', 'no') }, policyFlags),
  call('maprlite role set --users ana,007', {}, {}, one('r', 'null')),
  call('maprcli stream create -path /apps/cdc -ischangelog true', {}),
  call('maprcli schedule create', {
    schedule: one('{"name":"1: \'a\'","rules":[{"frequency":"monthly","date":"01","retain":"0"}]}'),
  }),
  call('maprcli volume create', { name: one('v'), path: one('/v') }, { ...volumeFlags, rootdirperms: one('1777') }),
  call(
    'maprcli volume create',
    { name: one('w', '1e3') },
    { ...volumeFlags, path: one('/v/w'), mount: onOff, localvolumehost: one('n1') },
  ),
  call('hadoop fs -mkdir -p', {}, {}, directory),
  call(
    'maprcli table create',
    { path: json, tabletype: one('json') },
    { ...tableFlags, insertionorder: onOff, splits: one('g,t') },
  ),
  call('maprcli table create', { path: binary }, { ...tableFlags, splits: one('\\x00\\x2C,z') }),
  call(
    'maprcli stream create',
    { path: stream },
    { ttl: one('0', '60'), defaultpartitions: one('2'), consumeperm: ace, compression },
  ),
];
const changing = fc.oneof(
  ...making,
  call('maprcli volume modify', { name: one('v', 'w', 'mapr.cluster.root') }, volumeFlags),
  call(
    'maprcli volume create',
    { name: one('a', 'm'), type: one('mirror', '1'), source: one('v', 'm') },
    { ...volumeFlags, mirrorschedule: one('5'), mirrorthrottle: onOff, path: one('/apps/m') },
  ),
  call(
    'maprcli table changelog add',
    { path: fc.oneof(json, binary), changelog: one('/apps/cdc:a', '/apps/cdc:b') },
    { paused: onOff, throttle: onOff },
  ),
  call('maprcli schedule modify', { id: one('2'), rules: one('[{"frequency":"minute","retain":"1h"}]') }),
  call('hadoop mfs -setace', {}, { readdir: ace, addchild: ace, readfile: ace, setinherit: onOff }, directory),
  call('hadoop fs -chmod', {}, {}, fc.tuple(one('700', '755', '1777', '050'), directory)),
  call('hadoop fs -chown', {}, {}, fc.tuple(one('bo', ':sales'), directory)),
  call('hadoop mfs -setcompression', {}, {}, fc.tuple(compression, directory)),
  call('hadoop mfs -setaudit on', {}, {}, directory),
  call(
    'maprcli table edit',
    { path: fc.oneof(json, binary) },
    { ...tableFlags, adminaccessperm: ace, bulkload: onOff },
  ),
  call('maprcli table cf create', { path: json, cfname: one('f', 'g'), jsonpath: one('f', '`a.b`.c') }, familyFlags),
  call(
    'maprcli table cf create',
    { path: binary, cfname: one('f', 'null') },
    { ...familyFlags, maxversions: one('3') },
  ),
  call('maprcli table cf edit', { path: json, cfname: one('default') }, familyFlags),
  call('maprcli table cf colperm set', {
    path: fc.oneof(json, binary),
    cfname: one('default', 'f'),
    name: one('x', 'y.z'),
    readperm: ace,
  }),
  call(
    'maprcli table index add',
    { path: json, index: one('i', 'j'), indexedfields: one('a:desc,b', '$CAST(n@INT)', 'l[].m', '`p:q`') },
    { includedfields: one('u,v.w'), hashed: onOff },
  ),
  call(
    'maprcli table replica autosetup',
    { path: json, replica: one('/apps/r', '/v/r') },
    { ...linkFlags, columns: one('a,b.c') },
  ),
  call('maprcli table replica autosetup', { path: binary, replica: one('/apps/rb') }, linkFlags),
  call('maprcli table replica pause', { path: json, replica: one('/apps/r') }),
  call(
    'maprcli stream topic create',
    { path: stream, topic: one('t', '1') },
    { partitions: one('1', '3'), timestamptype: one('logappendtime') },
  ),
  call('maprcli stream replica autosetup', { path: stream, replica: one('/apps/rs') }, linkFlags),
);

test('describe, applied to a new home, gives the same description', async (t) => {
  const history = fc.tuple(fc.tuple(...making), fc.array(changing, { minLength: 30, maxLength: 45 }));
  const property = fc.asyncProperty(history, async (lines) => {
    const [made, copy] = [applying(t), applying(t)];
    // Some are refused, such as a family of a table that was never made.
    for (const words of lines.flat()) await made.attempt(words);
    const description = await made.describe();
    assert.match(description, /^tables:/m);
    assert.equal(await made.apply(description, '--prune'), NOTHING);
    await copy.apply(description);
    assert.equal(await copy.describe(), description);
  });
  await fc.assert(property, { ...seeded(2), endOnFailure: true });
});

test('describe warns of what it may not list, and its JSON can be applied too', async (t) => {
  const box = applying(t);
  await box.all(
    'maprcli volume create -name closed -path /closed -readAce u:bo',
    'maprcli volume create -name off -path /off',
    'hadoop fs -mkdir /off/d',
    'maprcli volume unmount -name off',
    'maprcli kafkatopic create -topic k -ownvolume true',
  );
  const { stdout, stderr } = await box.attempt('maprlite describe --json');
  assert.match(stderr, /what is in \/closed is left out[\s\S]*kafkatopic list[\s\S]*what is in volume off/);
  const [description] = JSON.parse(stdout).data;
  assert.deepEqual(
    description.volumes.map(({ name }) => name),
    ['closed', 'off'],
  );
  assert.equal(await box.apply(JSON.stringify(description), '--prune'), NOTHING);
});

test('a home with every kind of content is made again from its description, or warned of', async (t) => {
  const [full, copy] = [applying(t), applying(t)];
  execFileSync('tar', ['xzf', join(ROOT, 'test/fixtures/format-2-rest.tar.gz'), '-C', full.folder]);
  const { stdout, stderr } = await full.attempt('maprlite describe');
  for (const omitted of [
    'config save',
    'entities',
    'ACL of the cluster',
    'tiering of volume warm',
    'columns of /shop/orders',
  ])
    assert.ok(stderr.includes(omitted), omitted);
  assert.match(
    stdout,
    /name: auditors[\s\S]*name: pii[\s\S]*multimaster: true[\s\S]*changelog: \/shop\/changes:orders/,
  );
  assert.equal(await full.apply(stdout, '--prune'), NOTHING);
  await copy.apply(stdout);
  assert.equal(await copy.describe(), stdout);
});
