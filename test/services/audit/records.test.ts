import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { as, at, auditedShop, LOGS } from '../../support/audit.ts';
import { linesOf, sandbox } from '../../support/sandbox.ts';

const clusterFile = (box, path) => join(box.home, 'clusters/my.cluster.com', path);
const jsonLines = (path) => linesOf(readFileSync(path, 'utf8')).map((line) => JSON.parse(line));

test('a record needs the cluster, the volume, and the bit or force', async (t) => {
  const box = await auditedShop(t, '-dataauditops --lookup');
  await box.run('fs -mkdir /shop/old', 'mfs -setaudit on /shop', 'fs -mkdir /shop/new /shop/old/a /shop/new/b');
  assert.deepEqual(await box.news(), ['ENABLEAUDIT', 'MKDIR new', 'MKDIR b']);
  await box.run('volume audit -name shop -enabled false', 'fs -mkdir /shop/c', 'volume audit -name shop -enabled true');
  await box.run('audit data -enabled false', 'fs -mkdir /shop/d', 'audit data -enabled true', 'fs -mkdir /shop/e');
  await box.run('volume audit -name shop -forceenable true', 'fs -mkdir /shop/old/f', 'mfs -setaudit off /shop');
  assert.deepEqual(await box.news(), ['MKDIR e', 'MKDIR f', 'DISABLEAUDIT']);
  const [info] = await box.data('maprcli volume info -name shop');
  assert.deepEqual([info.audited, info.forceAudit, info.coalesceInterval], [1, 1, 60]);
  assert.equal(info.disableddataauditoperations, 'lookup,filetieroffloadevent,filetierrecallevent');
});

test('each operation on files has its record, in the shape of a cluster', async (t) => {
  const box = await auditedShop(t, '-forceauditenable true', at('13:35:02.118'));
  await box.ok('hadoop fs -mkdir /shop/reports', as('root'));
  const head = '{"timestamp":{"$date":"2024-07-25T13:35:02.118Z"},"operation"';
  assert.deepEqual(await box.lines(`hadoop fs -cat ${LOGS}/FSAudit.log-2024-07-25-001.json`), [
    `${head}:"MKDIR","uid":0,"ipAddress":"127.0.0.1","parentFid":"2051.16.2","childFid":"2051.17.4","childName":"reports","volumeId":3,"status":0}`,
  ]);
  await box.attempt('hadoop fs -cat /shop/reports/none');
  assert.deepEqual(await box.news(), ['MKDIR reports', 'LOOKUP reports', 'LOOKUP none 2']);
  await box.run('volume audit -name shop -dataauditops --lookup -coalesce 0');
  await box.put('/shop/f');
  assert.deepEqual(await box.news(), ['CREATE f', 'WRITE']);
  for (const [line, ...expected] of [
    ['fs -cat /shop/f', 'READ'],
    ['fs -stat /shop/f', 'GETATTR'],
    ['fs -ls /shop', 'GETATTR', 'READDIR'],
    ['fs -chmod 600 /shop/f', 'CHPERM'],
    ['fs -chown ana:sales /shop/f', 'CHOWN', 'CHGRP'],
    ['fs -chgrp staff /shop/f', 'CHGRP'],
    ['fs -touch /shop/f', 'SETATTR'],
    ['fs -truncate 1 /shop/f', 'TRUNCATE'],
    ['fs -setfattr -n user.a -v b /shop/f', 'SETXATTR'],
    ['fs -getfattr -n user.a /shop/f', 'GETXATTR'],
    ['fs -getfattr -d /shop/f', 'LISTXATTR'],
    ['fs -setfattr -x user.a /shop/f', 'REMOVEXATTR'],
    ['mfs -getace /shop/f', 'GETPERM'],
    ['mfs -ln f /shop/s', 'CREATESYM s'],
    ['mfs -lnh /shop/f /shop/h', 'HARDLINK h'],
    ['fs -mv /shop/f /shop/reports/g', 'RENAME f'],
    ['fs -cp /shop/h /shop/c', 'READ', 'CREATE c', 'WRITE'],
    ['fs -mv /shop/c /tmp', 'READ', 'DELETE c'],
    ['fs -rm -r /shop/reports', 'DELETE g', 'RMDIR reports'],
    ['access explain /shop/h --user bo'],
  ]) {
    await box.attempt(`maprlite ${line}`);
    assert.deepEqual(await box.news(), expected, line);
  }
});

test('a refusal is logged once with its errno, wherever it happens', async (t) => {
  const box = await auditedShop(t);
  const local = box.file('local', 'x');
  await box.run(
    'fs -mkdir /shop/d /shop/closed',
    'fs -touchz /shop/d/f',
    'fs -chmod 600 /shop/d/f /shop/closed',
    'create /shop/t',
  );
  await box.news();
  await box.news('DBAudit');
  const refused = async (user, cases, log) => {
    for (const [line, expected] of cases) {
      assert.notEqual((await box.attempt(`maprlite ${line}`, { ...as(user), stdin: '{"_id":"a"}' })).status, 0, line);
      assert.deepEqual(
        (await box.news(log)).filter((each) => / \d+$/.test(each)),
        [expected],
        line,
      );
    }
  };
  await refused('bo', [
    ['fs -mkdir /shop/d/x', 'MKDIR x 13'],
    ['fs -touchz /shop/d/x', 'CREATE x 13'],
    ['fs -put - /shop/d/x', 'CREATE x 13'],
    [`fs -put ${local} /shop/d/x`, 'CREATE x 13'],
    ['import - /shop/d/x', 'CREATE x 13'],
    ['fs -appendToFile - /shop/d/f', 'WRITE 13'],
    ['fs -cat /shop/d/f', 'READ 13'],
    ['fs -ls /shop/closed', 'READDIR 13'],
    ['fs -rm /shop/d/f', 'DELETE f 13'],
    ['fs -mv /shop/d/f /shop/d/g', 'RENAME f 13'],
    ['fs -mv /shop/d/f /shop/g', 'RENAME f 13'],
    ['fs -chmod -R 777 /shop/d', 'CHPERM 13'],
    ['mfs -setaudit off /shop/d', 'DISABLEAUDIT 13'],
    ['table delete -path /shop/t', 'DELETE t 13'],
  ]);
  await refused(
    'bo',
    [
      ['insert /shop/t --id a --value {}', 'DB_PUT 13'],
      ['import - /shop/t', 'DB_PUT 13'],
      ['table edit -path /shop/t -autosplit false', 'DB_TABLEMODIFY 13'],
    ],
    'DBAudit',
  );
  await refused('admin', [
    ['fs -rmdir /shop/d', 'RMDIR d 39'],
    ['fs -mkdir /shop/d', 'MKDIR d 17'],
  ]);
  await box.run('volume modify -name shop -quota 1B');
  await refused('admin', [['fs -put - /shop/big', 'CREATE big 122']]);
  await box.run('volume modify -name shop -readonly 1');
  await refused('admin', [
    [`fs -put ${local} /shop/x`, 'CREATE x 30'],
    ['fs -rm /shop/d/f', 'DELETE f 30'],
  ]);
});

test('reads are coalesced for each file and user', async (t) => {
  const box = await auditedShop(t, '-forceauditenable true -dataauditops --all,+read -coalesce 4', at('10:00:00'));
  await box.put('/shop/a');
  await box.put('/shop/b');
  for (const minute of [0, 3, 6]) await box.ok('hadoop fs -cat /shop/a', at(`10:0${minute}:00`));
  await box.ok('hadoop fs -cat /shop/b', at('10:07:00'));
  await box.ok('hadoop fs -cat /shop/a', { ...at('10:08:00'), ...as('bo') });
  assert.deepEqual(
    (await box.records()).map(({ timestamp }) => timestamp.$date.slice(14, 16)),
    ['00', '06', '07', '08'],
  );
});

test('tables log their operations and columns, and never a key or a value', async (t) => {
  const box = await auditedShop(t, '-dataauditops --lookup');
  await box.run('table create -path /shop/quiet -tabletype json', 'insert /shop/quiet --id a --value {}');
  const { status } = await box.script(`table create -path /shop/t -tabletype json -audit true
    insert /shop/t --id hidden --value '{"a":{"b":["hidden"]}}'
    update /shop/t --id hidden --mutation '{"$set":[{"a.b[0]":"x"},{"c":2}]}'
    findbyid /shop/t --id hidden
    find /shop/t
    delete /shop/t --id hidden
    table cf create -path /shop/t -cfname pay -jsonpath pay
    table cf list -path /shop/t
    table cf delete -path /shop/t -cfname pay
    table info -path /shop/t
    table edit -path /shop/t -audit false
    find /shop/t`);
  assert.equal(status, 0);
  assert.equal(
    (await box.news('DBAudit')).join(),
    'DB_TABLECREATE,DB_PUT,DB_UPDATE a.b,DB_UPDATE c,DB_GET,DB_SCAN,DB_DELETE,DB_CFCREATE pay,DB_CFSCAN,DB_CFREMOVE pay,DB_TABLEINFO,DB_TABLEMODIFY',
  );
  const records = await box.records('DBAudit');
  assert.equal(
    Object.keys(records[2]).join(),
    'timestamp,operation,uid,ipAddress,volumeId,columnFamily,columnQualifier,tableFid,status',
  );
  assert.doesNotMatch(JSON.stringify(records), /hidden|shop/);
  await box.fails('maprcli table create -path /shop/u -audit true', /only an administrator/, as('bo'));
});

test('a transaction logs its writes if it commits, and its reads and refusals in any case', async (t) => {
  const box = await auditedShop(t);
  await box.put('/shop/f');
  await box.news();
  await box.script('begin\nfs -mkdir /shop/undone\nfs -cat /shop/f\nrollback\nbegin\nfs -mkdir /shop/kept\ncommit');
  assert.deepEqual(await box.news(), ['READ', 'MKDIR kept']);
  await box.script('begin\nfs -mkdir /shop/undone\nfs -mkdir /shop/kept');
  assert.deepEqual(await box.news(), ['MKDIR kept 17']);
});

test('a snapshot, a restore and a mirror neither repeat nor undo records, and keep the bits', async (t) => {
  const box = await auditedShop(t, '-dataauditops --all,+mkdir,+read');
  await box.run(
    'mfs -setaudit on /shop',
    'fs -mkdir /shop/a',
    'fs -touchz /shop/a/f',
    'volume snapshot create -volume shop -snapshotname s',
  );
  await box.run(
    'fs -mkdir /shop/b',
    'fs -cat /shop/.snapshot/s/a/f',
    'volume snapshot restore -volume shop -snapshotname s',
    'fs -mkdir /shop/a/c',
  );
  await box.run(
    'volume create -name copy -path /copy -type mirror -source shop@my.cluster.com -auditenabled true -dataauditops --all,+read',
  );
  await box.run('volume mirror start -name copy', 'fs -cat /copy/a/f', 'tick', 'fsck');
  assert.deepEqual(await box.news(), ['ENABLEAUDIT', 'MKDIR a', 'MKDIR b', 'READ', 'MKDIR c', 'READ']);
});

test('a security policy audits what is tagged with it', async (t) => {
  const box = await auditedShop(t, '');
  await box.run('security policy create -name pii -allowtagging true -auditenabled true -dataauditops --all,+read');
  await box.run(
    'fs -touchz /tmp/tagged /tmp/plain',
    'security policy attach -name pii -path /tmp/tagged',
    'fs -cat /tmp/plain /tmp/tagged',
  );
  assert.deepEqual(
    (await box.search()).map(({ operation, path }) => `${operation} ${path}`),
    ['READ /tmp/tagged'],
  );
  assert.equal((await box.data('maprcli security policy info -name pii'))[0].enableddataauditoperations, 'read');
});

test('maprcli calls reach the CLI and CLDB logs only while the cluster switch is on', async (t) => {
  const box = sandbox(t, { ...at('10:00:00'), ...as('root') });
  await box.ok('maprcli volume create -name early');
  assert.ok(!existsSync(clusterFile(box, 'logs')));
  await box.ok('maprcli audit cluster -enabled true');
  await box.ok('maprcli volume create -name shop -path /shop -json');
  await box.attempt('maprcli volume remove -name shop', as('bo'));
  await box.attempt('maprcli volume create -name lost -path /no/such');
  await box.ok('maprlite table create -path /shop/t');
  await box.ok('hadoop fs -ls /');
  await box.ok('maprcli audit cluster -enabled false');
  await box.ok('maprcli volume list');
  const calls = jsonLines(clusterFile(box, 'mapr-cli-audit-log/audit.log.json'));
  assert.equal(
    calls.map(({ command, status }) => `${command} ${status}`).join(),
    'audit cluster 0,volume create 0,volume remove 1,volume create 1,table create 0,audit cluster 0',
  );
  assert.deepEqual(calls[1], {
    timestamp: { $date: '2024-07-25T10:00:00.000Z' },
    uid: 0,
    ipAddress: '127.0.0.1',
    command: 'volume create',
    arguments: { name: 'shop', path: '/shop' },
    status: 0,
  });
  assert.match(calls[2].errors[0], /bo/);
  const cldb = jsonLines(clusterFile(box, 'logs/cldbaudit.log.json'));
  assert.equal(
    cldb.map(({ operation }) => operation).join(),
    'auditCluster,volumeCreate,volumeRemove,volumeCreate,auditCluster',
  );
  assert.deepEqual([cldb[2].resource, cldb[2].volumeId, cldb[2].status > 0], ['shop', 3, true]);
});

test('tick rotates, compresses and expires the logs', async (t) => {
  const box = await auditedShop(t, undefined, at('2024-07-01T10:00:00'));
  const cldbFiles = () => readdirSync(clusterFile(box, 'logs')).sort().join();
  const stored = async () => (await box.lines(`hadoop fs -ls -C ${LOGS}`)).map((path) => path.split('/').at(-1)).join();
  await box.run(
    'audit cluster -enabled true',
    'audit data -retention 10',
    `fs -mkdir ${Array.from({ length: 50 }, (_, n) => `/shop/${n}`).join(' ')}`,
  );
  const before = await box.records();
  assert.match(await box.ok('maprlite tick', at('2024-07-02T00:00:00')), /rotated cldbaudit.log.json.2024-07-01/);
  await box.ok('hadoop fs -mkdir /shop/later', at('2024-07-04T00:00:00'));
  assert.match(await box.ok('maprlite tick', at('2024-07-04T00:00:00')), /compressed FSAudit.log-2024-07-01-001.json/);
  assert.equal(cldbFiles(), 'cldbaudit.log.json.2024-07-01.gz');
  assert.deepEqual((await box.records()).slice(0, -1), before);
  assert.match(await box.ok(`hadoop mfs -ls ${LOGS}`), /^-\S+ +z .*2024-07-01/im);
  assert.equal((await box.lines('maprlite logs search retention --service cldb')).length, 1);
  await box.ok('maprlite tick', at('2024-07-11T23:59:59'));
  assert.equal(await stored(), 'FSAudit.log-2024-07-01-001.json,FSAudit.log-2024-07-04-001.json');
  await box.ok('maprlite tick', at('2024-07-12T00:00:00'));
  assert.deepEqual([await stored(), cldbFiles()], ['FSAudit.log-2024-07-04-001.json', '']);
  await box.ok('hadoop fs -mkdir /shop/last', at('2024-08-01T00:00:00'));
  assert.equal(await stored(), 'FSAudit.log-2024-08-01-001.json');
  await box.run('fsck');
});

test('the logs and the switches are the administrators, and bad settings are refused', async (t) => {
  const box = await auditedShop(t);
  await box.run('fs -mkdir /shop/a', 'acl edit -type volume -name shop -user bo:fc', 'audit data -maxsize 2');
  for (const line of [
    `fs -cat ${LOGS}/FSAudit*`,
    'audit data -enabled false',
    'audit cluster -enabled false',
    'volume audit -name shop -enabled false',
    'volume modify -name shop -forceauditenable false',
    'audit search',
    'logs collect',
    'expandaudit -volumename shop -o /tmp',
  ]) {
    await box.fails(`maprlite ${line}`, /Permission denied|may not|bo/, as('bo'));
  }
  for (const [ops, message] of [
    ['+mkdri', /mkdir/],
    ['+all,+read', /same sign/],
    ['+read,-read', /both/],
    ["''", /unknown operation/],
  ]) {
    await box.fails(`maprlite volume audit -name shop -dataauditops ${ops}`, message);
  }
  await box.fails('maprlite volume audit -name shop', /no setting/);
  const [logs] = await box.data("maprcli volume list -filter '[volumename==mapr.*.local.audit]'");
  assert.equal(logs.advisoryquota, '2048');
  await box.run(`volume remove -name ${logs.volumename}`, 'fs -mkdir /shop/b');
  assert.equal((await box.news()).at(-1), 'MKDIR b');
});
