import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse as parseYaml } from 'yaml';
import { sandbox } from '../../support/sandbox.ts';

const NOW = { MAPRLITE_NOW: '2023-11-14T22:13:20.123Z' };
const HEAD = '{\n\t"timestamp":1700000000123,\n\t"timeofday":"2023-11-14 10:13:20.123 GMT+0000 PM",\n';

async function withVolumes(t) {
  const box = sandbox(t, NOW);
  await box.ok('maprcli volume create -name qa.b -path /qa.b -quota 300M');
  await box.ok('maprcli volume create -name qa.a -path /qa.a -quota 20');
  await box.ok('maprcli volume create -name sales -quota 1G');
  return box;
}

test('the plain table pads every cell, and prints nothing for no rows', async (t) => {
  const box = await withVolumes(t);
  const list = 'maprcli volume list -filter [n!=mapr.*] -columns n,mountdir,quota,acl';
  const rows =
    'qa.a        /qa.a     20     ...  \nqa.b        /qa.b     300    ...  \nsales                 1024   ...  \n';
  assert.equal(await box.ok(list), `volumename  mountdir  quota  acl  \n${rows}`);
  assert.equal(await box.ok(`${list} -noheader`), rows);
  assert.equal(await box.ok('maprcli volume list -filter [n==none]'), '');
  assert.equal(
    await box.ok('maprcli volume info -name sales -columns n,quota -output terse'),
    'n      qta   \nsales  1024  \n',
  );
  assert.equal(
    await box.ok('maprcli volume info -name sales -columns n,quota -long'),
    'volumename  sales\nquota       1024\n',
  );
});

test("the JSON envelope is the vendor's, byte for byte", async (t) => {
  const box = await withVolumes(t);
  assert.equal(
    await box.ok('maprcli -json volume info -name sales -columns volumename,mounted'),
    `${HEAD}\t"status":"OK",\n\t"total":1,\n\t"data":[\n\t\t{\n\t\t\t"volumename":"sales",\n\t\t\t"mounted":0\n\t\t}\n\t]\n}\n`,
  );
  assert.equal(
    await box.ok('maprcli volume modify -name sales -quota 0 -json'),
    `${HEAD}\t"status":"OK",\n\t"total":0,\n\t"data":[\n\t\t\n\t]\n}\n`,
  );
  const { status, stdout, stderr } = await box.attempt('maprcli volume info -name nosuch -json');
  assert.deepEqual([status, stderr], [1, '']);
  assert.equal(
    stdout,
    `${HEAD}\t"status":"ERROR",\n\t"errors":[\n\t\t{\n\t\t\t"id":2,\n\t\t\t"desc":"No such volume: \\"nosuch\\""\n\t\t}\n\t]\n}\n`,
  );
  assert.equal(JSON.parse((await box.attempt('maprcli volume info -nme x -json')).stdout).errors[0].id, 22);
});

test('errors go to standard output under maprcli, and to standard error under maprlite', async (t) => {
  const box = await withVolumes(t);
  const compat = await box.attempt('maprcli volume info -name sale');
  assert.deepEqual(
    [compat.stdout, compat.stderr],
    ['ERROR (2) -  No such volume: "sale"\n', 'hint: did you mean sales?\n'],
  );
  const own = await box.attempt('maprlite volume info --name sale');
  assert.deepEqual([own.stdout, own.stderr], ['', 'error: No such volume: "sale"\nhint: did you mean sales?\n']);
  const structured = await box.attempt('maprlite find /none --json');
  assert.deepEqual([structured.stdout, JSON.parse(structured.stderr).errors[0].id], ['', 2]);
});

test('-filter, -sortby, -start and -limit choose the rows', async (t) => {
  const box = await withVolumes(t);
  const cases = [
    [['-filter', '[n=="qa.*"] and [quota>100]'], 'qa.b'],
    [['-filter', '[quota>=300]and[mounted==1]'], 'qa.b'],
    [['-filter', '[volumename!=*a*]'], ''],
    [['-filter', '[mounted!=true]and[allowGrant==0]'], 'sales'],
    [['-filter', '[mirrorSrcVolume=="x*"]and[volumetype==1]'], ''],
    [['-filter', 'n==s*s'], 'sales'],
    [['-filter', '[n==qa_a]'], ''],
    [['-filter', '[p==""]'], 'sales'],
    [['-filter', '[on==all]and[n<qa.b]'], 'mapr.cluster.root qa.a'],
    [['-sortby', 'volumequota', '-sortorder', 'desc'], 'sales qa.b qa.a mapr.cluster.root'],
    [['-sortby', 'volumequota', '-start', '1', '-limit', '2'], 'qa.a qa.b'],
  ];
  for (const [flags, names] of cases) {
    const listed = await box.ok(['maprcli', 'volume', 'list', '-columns', 'n', '-noheader', ...flags]);
    assert.equal(listed.trim().split(/\s+/).join(' '), names, flags.join(' '));
  }
  await box.fails('maprcli volume list -filter [n==a]or[n==b]', /column 7: expected "and"/);
  await box.fails('maprcli volume list -filter [volumnam==a]', /column 2: unknown field.*\n.*volumename/);
  await box.fails('maprcli volume list -filter [quota>1G]', /quota is a number/);
  await box.fails('maprcli volume list -columns n,qouta', /did you mean quota/);
});

test('flags take one dash or two, any case, both kinds of boolean, and lists of words', async (t) => {
  const box = sandbox(t);
  await box.ok(
    'maprcli volume create --NAME=a -Path /x/a -createparent 1 -user ana:m bo:fc -readonly false -group "ops:d dev:a" -readace ""',
  );
  const [volume] = await box.data('maprcli volume info -name a -cluster my.cluster.com -zkconnect localhost:5181');
  assert.deepEqual([volume.mountdir, volume.volumeAces.readAce], ['/x/a', '']);
  assert.deepEqual(
    volume.acl.map((entry) => Object.values(entry).join(' ')),
    [
      'User admin [dump, restore, m, a, d, fc]',
      'User ana [m]',
      'User bo [dump, restore, m, d, fc]',
      'Group ops [d]',
      'Group dev [a]',
    ],
  );
  assert.match(
    (await box.attempt('maprcli volume list -zkconnect node1:5181')).stderr,
    /^warning: node1:5181 is not contacted/,
  );
  assert.match((await box.attempt('maprcli volume list -cli.loglevel DEBUG')).stderr, /^sql: SELECT \* FROM volumes/m);
});

test('nothing is accepted and ignored', async (t) => {
  const box = sandbox(t);
  const cases = [
    ['volume create -name a -qouta 1G', /unknown flag "-qouta"\n.*nearest known flag is -quota/],
    ['volume create -name a -schedule 9', /ERROR \(2\) - {2}No such schedule: 9/],
    ['volume create -name a -type mirror', /a mirror needs -source/],
    ['volume create -name a -name b', /-name is given twice/],
    ['volume create -name -path /a', /-name needs a value/],
    ['volume create -name a stray', /unexpected word "stray"/],
    ['volume create shop', /unexpected word "shop"\n.*-name is required/],
    ['volume create -name a -mount maybe', /not true or false/],
    ['volume create -name a -quota 2GB', /not a size/],
    ['volume create -name a -replication 2 -minreplication 3', /more than -replication/],
    ['volume create -name a -path /mapr/my.cluster.com/a', /not with \/mapr\//],
    ['volume create -name a/b', /not a volume name/],
    ['volume create -path /a', /-name is required/],
    ['volume create -name a -cluster other', /No such cluster: "other"/],
    ['volume create -name a -dare true', /encryption at rest is not supported/],
    ['volume craete -name a', /did you mean create/],
    ['volume', /needs another word/],
    ['find /t', /unknown command/],
  ];
  for (const [line, report] of cases) await box.fails(`maprcli ${line}`, report);
  assert.equal((await box.data('maprcli volume list')).length, 1);
  await box.fails('maprcli volume list', /MAPRLITE_NOW: "soon" is not an ISO 8601 time/, { MAPRLITE_NOW: 'soon' });
});

test('maprlite draws a table on a terminal, and speaks YAML', async (t) => {
  const box = await withVolumes(t);
  const drawn = await box.ok('maprlite volume list', { isTerminal: true, NO_COLOR: '1' });
  assert.match(drawn, /^│ qa\.a +│ \/qa\.a +│ 1 +│ 0 +│ 20 +│/m);
  assert.doesNotMatch(await box.ok('maprcli volume list', { isTerminal: true }), /│/);
  assert.deepEqual(parseYaml(await box.ok('maprlite volume info -name qa.a -columns n,quota --yaml')).data, [
    { volumename: 'qa.a', quota: '20' },
  ]);
});

test('help names each group in a line, and lists the commands of one', async (t) => {
  const box = sandbox(t);
  for (const name of ['maprlite', 'maprcli']) {
    assert.match(await box.ok(`${name} --help`), /^ {2}volume \.\.\. +audit, compact, create, dump,/m);
    assert.match(await box.ok(`${name} volume --help`), /^ {2}volume dump show +Check a dump/m);
  }
});
