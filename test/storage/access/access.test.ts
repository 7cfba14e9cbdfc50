import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

const ANA = { MAPRLITE_USER: 'ana', MAPRLITE_GROUPS: 'sales,staff' };
const DENIED = /Permission denied|lacks the action/;

/** What makes the refusal, what ana tries, and what grants it. */
const RIGHTS = [
  ['volume modify -name v -readAce u:bo', 'maprlite count /v/t', 'volume modify -name v -readAce "u:bo|g:sales"'],
  [
    'volume modify -name v -writeAce "g:staff&!u:ana"',
    'hadoop fs -mkdir /v/d',
    'volume modify -name v -writeAce "!(g:x|u:bo)&g:staff"',
  ],
  [undefined, 'maprcli volume modify -name v -quota 1G', 'volume modify -name v -user ana:m'],
  [undefined, 'maprcli volume modify -name v -user bo:m', 'volume modify -name v -group sales:a'],
  [undefined, 'maprlite insert /v/t --id x --v {}', 'table cf edit -path /v/t -cfname default -writeperm u:ana'],
  [undefined, 'maprcli table edit -path /v/t -bulkload false', 'table edit -path /v/t -bulkloadperm p'],
  [
    undefined,
    'maprcli table cf edit -path /v/t -cfname default -inmemory true',
    'table cf edit -path /v/t -cfname default -memoryperm p',
  ],
  [
    undefined,
    'maprcli table cf edit -path /v/t -cfname default -compression off',
    'table cf edit -path /v/t -cfname default -compressionperm p',
  ],
  [
    undefined,
    'maprcli table cf create -path /v/t -cfname f -jsonpath f',
    'table edit -path /v/t -createrenamefamilyperm p',
  ],
  [undefined, 'maprcli table cf delete -path /v/t -cfname f', 'table edit -path /v/t -deletefamilyperm p'],
  [undefined, 'hadoop fs -rm /v/t', 'table edit -path /v/t -adminaccessperm g:staff'],
  [undefined, 'maprcli volume remove -name v', 'volume modify -name v -user ana:fc'],
];

test('each permission refuses a second user, and then admits her', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name v -path /v -rootdirperms 777');
  await box.ok('maprlite role set known --users ana,bo --groups x');
  await box.table('/v/t', [{ _id: 'k' }]);
  await box.ok('maprcli table cf edit -path /v/t -cfname default -readperm p');
  for (const [refuse, action, grant] of RIGHTS) {
    if (refuse) await box.ok(`maprcli ${refuse}`);
    await box.fails(action, DENIED, ANA);
    await box.ok(`maprcli ${grant}`);
    await box.ok(action, ANA);
    if (refuse) await box.ok('maprcli volume modify -name v -readAce p -writeAce p');
  }
  await box.fails('maprcli volume create -name hers', /may not create volumes/, ANA);
});

test('mode bits guard directories, and each user gets a home', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli volume create -name closed -path /closed -rootdirperms 700');
  await box.ok('maprcli volume create -name team -path /team -rootdirperms 770 -rootdirgroup sales -rootdiruser bo');
  await box.ok('maprcli volume create -name drop -path /drop -rootdirperms 1777');
  await box.ok('hadoop fs -put - /drop/theirs');
  await box.fails('hadoop fs -rm /drop/theirs', /sticky/, ANA);
  await box.ok('hadoop fs -put - /drop/hers', ANA);
  await box.ok('hadoop fs -rm /drop/hers', ANA);
  await box.fails('hadoop fs -ls /closed', DENIED, ANA);
  await box.fails('maprlite exists /closed/t', DENIED, ANA);
  await box.fails('hadoop fs -mkdir /mine', DENIED, ANA);
  assert.equal(await box.ok('hadoop fs -ls', ANA), '');
  assert.equal(await box.ok('hadoop fs -ls /user'), '');
  await box.ok('hadoop fs -mkdir /team/d notes', ANA);
  assert.match(await box.ok('hadoop fs -ls /user/ana'), /^drwxr-xr-x +- ana sales .* \/user\/ana\/notes$/m);
});

test('a family that may not be read cannot be learned by a condition, a sort or a copy', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /apps/t -tabletype json -defaultreadperm p -defaultwriteperm p');
  await box.ok(
    'maprcli table cf create -path /apps/t -cfname pay -jsonpath hr.pay -readperm u:admin -writeperm u:admin',
  );
  await box.table('/apps/t', [
    { _id: 'a', hr: { pay: 9, desk: 1 } },
    { _id: 'b', hr: { pay: 3 } },
  ]);
  const visible = ['{"_id":"a","hr":{"desk":1}}', '{"_id":"b","hr":{}}'];
  assert.deepEqual(await box.lines('maprlite find /apps/t --orderby hr.pay', ANA), visible);
  assert.equal(await box.ok('maprlite count /apps/t --c {"$gt":{"hr.pay":5}}', ANA), '0\n');
  assert.equal(
    await box.ok('maprlite update /apps/t --c {"$exists":"hr.pay"} --m {"$set":{"x":1}}', ANA),
    '0 document(s) updated.\n',
  );
  await box.fails('maprlite update /apps/t --id a --c {"$eq":{"hr.pay":9}} --m {"$set":{"x":1}}', /not met/, ANA);
  assert.match((await box.attempt('maprlite find /apps/t', ANA)).stderr, /^warning: .*column family pay/);
  const copies = [
    'maprlite export /apps/t',
    'mapr copytable -src /apps/t -dst u',
    'mapr exportJSON -src /apps/t -dst d',
    'mapr difftables -src /apps/t -dst /apps/t',
  ];
  for (const line of copies) await box.fails(line, /readperm of family pay/, ANA);
  await box.ok('mapr copytable -src /apps/t -dst desks -columns hr.desk', ANA);
  assert.deepEqual(await box.lines('maprlite find desks', ANA), visible);

  await box.fails('maprlite update /apps/t --id a --m {"$delete":"hr"}', /writeperm of family pay/, ANA);
  await box.fails('maprlite delete /apps/t --id a', /writeperm of family pay/, ANA);
  await box.ok('maprlite update /apps/t --id a --m {"$set":{"hr.desk":2}}', ANA);
  assert.equal(await box.ok('maprlite find /apps/t --id a'), '{"_id":"a","hr":{"desk":2,"pay":9}}\n');
});

test('without read rights even root is refused; traverseperm opens the way to an inner family', async (t) => {
  const box = sandbox(t);
  await box.table('/apps/t', [{ _id: 'a', open: 1, shut: 2 }]);
  await box.ok('maprcli table cf create -path /apps/t -cfname f -jsonpath open -force 1 -readperm p');
  await box.fails('maprlite find /apps/t', DENIED, { MAPRLITE_USER: 'root' });
  await box.ok('maprcli table cf edit -path /apps/t -cfname default -traverseperm p');
  assert.equal(await box.ok('maprlite find /apps/t', ANA), '{"_id":"a","open":1}\n');
});

test('a bad ACE is refused at its character', async (t) => {
  const box = sandbox(t);
  const cases = [
    ['p|u:a', /column 1: p must stand alone/],
    ['u:a &', /column 6: expected u:<user> or g:<group>/],
    ['(u:a', /column 5: expected \)/],
    ['u:a g:b', /column 5: expected & or \|/],
    [`${'!'.repeat(5000)}u:a`, /nests at most/],
  ];
  for (const [ace, report] of cases)
    await box.fails(['maprcli', 'volume', 'create', '-name', 'a', '-readAce', ace], report);
});

test('the right to one family gives no hold on the data of another', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /apps/t -tabletype json -createrenamefamilyperm p');
  await box.ok('maprcli table cf create -path /apps/t -cfname inner -jsonpath a.b -writeperm p');
  await box.table('/apps/t', [
    { _id: 'k', a: 'precious' },
    { _id: 'n', a: { b: { $numberByte: 77 } } },
  ]);
  const put = 'maprlite update /apps/t --m {"$put":{"a.b":1}} --id';
  await box.fails(`${put} new`, /traverseperm of family default/, ANA);
  await box.ok('maprcli table cf edit -path /apps/t -cfname default -traverseperm p');
  await box.ok(`${put} new`, ANA);
  await box.fails(`${put} k`, /writeperm of family default/, ANA);
  const { stderr } = await box.fails(
    'maprlite update /apps/t --id n --m {"$increment":{"a.b":100}}',
    /readperm of family default/,
    ANA,
  );
  assert.doesNotMatch(stderr, /177|BYTE/);
  await box.fails(
    'maprcli table cf create -path /apps/t -cfname mine -jsonpath a -force 1 -readperm p',
    /adminaccessperm/,
    ANA,
  );
});
