import assert from 'node:assert/strict';
import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const EVE = { MAPRLITE_USER: 'eve' };

process.umask(0o022);

/** Each way to keep eve from the table /hr/d/t and the file /hr/d/sub/f. */
const GUARDS = {
  'their own rights': [
    'maprcli table cf edit -path /hr/d/t -cfname default -readperm u:admin',
    'hadoop fs -chmod 600 /hr/d/sub/f',
  ],
  'a directory': ['hadoop fs -chmod 700 /hr/d'],
  "the volume's readAce": ['maprcli volume modify -name hr -readAce u:admin'],
  "the volume's policy": [
    'maprcli security policy create -name pii -allowtagging true -accesscontrol Armed -readaces u:admin -writeaces u:admin',
    'maprcli volume modify -name hr -securitypolicy pii',
  ],
};

async function openData(t) {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name hr -path /hr');
  await box.ok('hadoop fs -mkdir -p /hr/d/sub /out');
  await box.ok('hadoop mfs -setace -readfile p /out');
  await box.ok('hadoop fs -put - /hr/d/sub/f', { stdin: 'secret' });
  await box.ok('maprcli table create -path /hr/d/t -tabletype json -defaultreadperm p');
  await box.table('/hr/d/t', [{ _id: 'a', pay: 'secret' }]);
  await box.ok('maprcli table create -path /hr/empty -tabletype json -defaultreadperm p');
  await box.ok('maprcli volume snapshot create -volume hr -snapshotname s');
  return box;
}

/** Makes a copy in every way, and returns whether others may read each. */
async function copies(box) {
  const cat = (path) => `hadoop fs -cat ${path}`;
  const ctas = "ALTER SESSION SET `store.format` = 'json'; CREATE TABLE dfs.tmp.c AS SELECT * FROM dfs.tmp.v";
  await box.ok(['maprlite', 'sql', 'CREATE VIEW dfs.tmp.v AS SELECT pay FROM dfs.`/hr/d/t`']);
  const inCluster = [
    ['mapr exportJSON -src /hr/d/t -dst /out/e', cat('/out/e/part-00000.json')],
    ['mapr difftables -src /hr/d/t -dst /hr/empty -outdir /out/diff', cat('/out/diff/opsForDst')],
    [['maprlite', 'sql', ctas], cat('/tmp/c/0_0_0.json')],
    ['mapr copytable -src /hr/d/t -dst /out/t', 'maprlite find /out/t'],
    ['mapr copytable -src /hr/.snapshot/s/d/t -dst /out/old', 'maprlite find /out/old'],
    ['maprcli table replica autosetup -path /hr/d/t -replica /out/r', 'maprlite find /out/r'],
    ['hadoop fs -cp /hr/d/sub/f /out/f', cat('/out/f')],
    ['hadoop fs -cp -p /hr/d/sub/f /out/p', cat('/out/p')],
    ['hadoop fs -cp /hr/d/sub /out/d', cat('/out/d/f')],
    ['hadoop fs -cp -p /hr/.snapshot/s/d/sub/f /out/s', cat('/out/s')],
  ];
  const seen = {};
  for (const [copy, read] of inCluster) {
    await box.attempt(copy);
    assert.match(await box.ok(read), /secret/);
    seen[copy] = (await box.attempt(read, EVE)).stdout.includes('secret');
  }
  const at = (name) => join(box.folder, name);
  chmodSync(box.file('there.jsonl', ''), 0o644);
  const onHost = [
    [`maprlite export /hr/d/t ${at('e.jsonl')}`, 'e.jsonl'],
    [`maprlite export /hr/d/t ${at('there.jsonl')} --force`, 'there.jsonl'],
    [`mapr exportJSON -src /hr/d/t -dst file://${at('e')}`, 'e/part-00000.json'],
    [`hadoop fs -get /hr/d/sub/f ${at('f')}`, 'f'],
    [`hadoop fs -get -p /hr/d/sub/f ${at('p')}`, 'p'],
    [`hadoop fs -getmerge /hr/d/sub/f ${at('m')}`, 'm'],
  ];
  for (const [copy, name] of onHost) {
    await box.ok(copy);
    seen[copy] = (statSync(at(name)).mode & 0o044) !== 0;
  }
  return Object.entries(seen);
}

for (const [name, lines] of Object.entries(GUARDS)) {
  test(`no copy is open to a user whom ${name} kept from the source`, async (t) => {
    const box = await openData(t);
    for (const line of lines) await box.ok(line);
    assert.deepEqual(
      (await copies(box)).filter(([, isOpen]) => isOpen),
      [],
    );
  });
}

test('a copy of what everyone may read is open as usual, but a dump never is', async (t) => {
  const box = await openData(t);
  assert.deepEqual(
    (await copies(box)).filter(([, isOpen]) => !isOpen),
    [],
  );
  const dump = join(box.folder, 'hr.dump');
  await box.ok(`maprcli volume dump create -name hr -dumpfile ${dump}`);
  assert.equal(statSync(dump).mode & 0o777, 0o600);
});

test('a copy behind the same guards keeps its readers', async (t) => {
  const box = await openData(t);
  await box.ok('maprcli volume modify -name hr -readAce u:admin|u:eve');
  await box.ok('maprcli volume create -name twin -path /twin -readAce u:admin|u:eve');
  await box.ok('mapr copytable -src /hr/d/t -dst /twin/t');
  await box.ok('hadoop fs -cp /hr/d/sub/f /hr/g');
  assert.match(await box.ok('maprlite find /twin/t', EVE), /secret/);
  assert.equal(await box.ok('hadoop fs -cat /hr/g', EVE), 'secret');
});

test('copies of binary tables and streams, and the table of a sink, are private too', async (t) => {
  const box = await openData(t);
  await box.ok('maprcli table create -path /hr/b -defaultreadperm p');
  await box.ok('maprcli table cf create -path /hr/b -cfname f');
  await box.ok('maprcli stream create -path /hr/m -consumeperm p');
  await box.ok('maprlite stream produce /hr/m:t', { stdin: '{"_id":"a"}' });
  await box.ok('maprcli volume modify -name hr -readAce u:admin');
  assert.match((await box.attempt('mapr copytable -src /hr/b -dst /out/b')).stderr, /only admin may read \/out\/b/);
  await box.ok('maprcli stream replica autosetup -path /hr/m -replica /out/m');
  await box.ok('maprlite stream sink /hr/m:t /out/sunk');
  for (const read of ['export /out/b', 'stream consume /out/m:t', 'find /out/sunk']) {
    await box.ok(`maprlite ${read}`);
    await box.fails(`maprlite ${read}`, /Permission denied/, EVE);
  }
});

test('the records that an import sets aside, and what sqlline records, are private', async (t) => {
  const box = await openData(t);
  const [refused, recorded] = ['refused.json', 'recorded.txt'].map((name) => join(box.folder, name));
  writeFileSync(recorded, '', { mode: 0o644 });
  await box.ok(`maprlite import - /out/t --skip-bad ${refused}`, { stdin: '{"_id":"a"}\n{"pay":"secret"}\n' });
  await box.ok('sqlline -u jdbc:drill:zk=local', { stdin: `!record ${recorded}\nSELECT pay FROM dfs.\`/hr/d/t\`;\n` });
  for (const file of [refused, recorded]) {
    assert.match(readFileSync(file, 'utf8'), /secret/);
    assert.equal(statSync(file).mode & 0o777, 0o600);
  }
});

for (const [name, lines] of Object.entries(GUARDS)) {
  test(`a changelog is refused a stream that is more open than a table behind ${name}`, async (t) => {
    const box = await openData(t);
    const add = 'maprcli table changelog add -path /hr/d/t -changelog';
    await box.ok('maprcli stream create -path /out/open -ischangelog true -consumeperm p');
    await box.ok('maprcli stream create -path /out/own -ischangelog true');
    await box.ok(`${add} /out/open:public`);
    for (const line of lines) await box.ok(line);
    await box.fails(`${add} /out/open:t`, /consumeperm may admit users who cannot read the table/);
    assert.doesNotMatch(await box.ok('maprcli stream topic list -path /out/open -json'), /"t"/);
    await box.ok(`${add} /out/own:t`);
  });
}

test("sizes and attributes need the volume's readAce, and a table's size a right to read it", async (t) => {
  const box = await openData(t);
  const looks = ['-ls', '-stat', '-du', '-count', '-test -s'].map((verb) => `hadoop fs ${verb}`);
  looks.push('hadoop mfs -ls', 'hadoop mfs -tierstatus', 'maprcli file tierstatus -name', 'hadoop mfs -getace');
  for (const look of looks) await box.ok(`${look} /hr/d/sub/f`, EVE);
  assert.match(await box.ok('hadoop fs -du /hr/d/t', EVE), /^[1-9]/);
  await box.ok(GUARDS['their own rights'][0]);
  const { stdout, stderr } = await box.attempt('hadoop fs -du /hr/d/t', EVE);
  assert.match(stdout, /^0 +0 /);
  assert.match(stderr, /size of \/hr\/d\/t is left out/);
  await box.ok('maprcli volume modify -name hr -readAce u:admin');
  for (const look of looks) await box.fails(`${look} /hr/d/sub/f`, /readAce/, EVE);
  await box.ok('hadoop fs -ls -d /hr', EVE);
});

test("a stream's size needs its consumeperm", async (t) => {
  const box = await openData(t);
  await box.ok('maprcli stream create -path /hr/m -consumeperm p');
  await box.ok('maprlite stream produce /hr/m:t', { stdin: 'secret' });
  assert.match(await box.ok('hadoop fs -du /hr/m', EVE), /^[1-9]/);
  await box.ok('maprcli stream edit -path /hr/m -consumeperm u:admin');
  const { stdout, stderr } = await box.attempt('hadoop fs -du /hr/m', EVE);
  assert.match(stdout, /^0 +0 /);
  assert.match(stderr, /size of \/hr\/m is left out/);
});

const MORE_OPEN = /may admit users who cannot read the source/;
const fillings = (from, to) => [
  `mapr copytable -src ${from} -dst ${to}`,
  `maprcli table replica add -path ${from} -replica ${to}`,
  `maprcli table replica autosetup -path ${from} -replica ${to} -useexistingreplica true`,
];

for (const [name, lines] of Object.entries(GUARDS)) {
  test(`a copy or a replica is refused a table that is more open than one behind ${name}`, async (t) => {
    const box = await openData(t);
    await box.ok('maprcli table create -path /out/open -tabletype json -defaultreadperm p');
    await box.ok('maprcli table create -path /out/own -tabletype json');
    for (const line of lines) await box.ok(line);
    for (const line of fillings('/hr/d/t', '/out/open')) await box.fails(line, MORE_OPEN);
    assert.equal(await box.ok('maprlite export /out/open'), '');
    assert.doesNotMatch(await box.ok('maprcli table upstream list -path /out/open -json'), /hr/);
    for (const line of fillings('/hr/d/t', '/out/own').slice(0, 2)) await box.ok(line);
  });
}

test('an existing target is compared with its source field by field', async (t) => {
  const box = await openData(t);
  await box.ok('maprcli table cf colperm set -path /hr/d/t -cfname default -name pay -readperm u:admin|u:ann|u:bob');
  await box.ok('maprcli table create -path /out/open -tabletype json -defaultreadperm p');
  await box.ok('maprcli table create -path /out/twin -copymetafrom /hr/d/t');
  await box.ok('maprcli table create -path /out/fewer -tabletype json -defaultreadperm u:bob');
  for (const name of ['twin', 'fewer']) await box.ok(`mapr copytable -src /hr/d/t -dst /out/${name}`);
  const [copy, add] = fillings('/hr/d/t', '/out/open');
  for (const line of [copy, add]) {
    await box.fails(`${line} -columns pay.sum`, MORE_OPEN);
    await box.ok(`${line} -columns name`);
  }
  await box.fails(`${add.replace('add', 'edit')} -columns name,pay`, MORE_OPEN);
  const both = `${fillings('/hr/empty', '/out/twin')[2]} -multimaster true`;
  await box.fails(both, /may admit users who cannot read the replica/);
});

test('an existing binary table or stream may not be more open than its source either', async (t) => {
  const box = sandbox(t);
  for (const name of ['a', 'b']) {
    await box.ok(`maprcli table create -path /${name} -defaultreadperm p`);
    await box.ok(`maprcli table cf create -path /${name} -cfname f`);
  }
  await box.ok('maprcli table cf colperm set -path /a -cfname f -name pay -readperm u:admin');
  for (const line of fillings('/a', '/b')) await box.fails(line, MORE_OPEN);
  await box.ok('mapr copytable -src /a -dst /b -columns f:name');
  await box.ok('maprcli stream create -path /own');
  await box.ok('maprcli stream create -path /open -consumeperm p');
  for (const line of fillings('/own', '/open').slice(1)) await box.fails(line.replace('table', 'stream'), MORE_OPEN);
  await box.ok('maprcli stream replica add -path /open -replica /own');
});
