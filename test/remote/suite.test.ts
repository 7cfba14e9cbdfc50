import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { conditionJson, mapJson, seeded, valueJson } from '../support/arbitraries.ts';
import { addProfile, clientOf } from '../support/remote.ts';
import { linesOf, SAMPLE, sandbox } from '../support/sandbox.ts';
import { PASSWORD, serving } from '../support/server.ts';
import { terminal, withoutTmux } from '../support/terminal.ts';

const RESULT_LIMIT = '7';
const BINARY_IDS = ['AA==', 'AAE=', 'YQ==', '/w==', '//8='].map((id) => `{"$binary":"${id}"}`);
const ODD_IDS = ['.', '..', 'a/b', 'a/document/b', 'a?b#c&d', '100%', 'a b+c', 'é😀', 'a\u0000'];
const TYPED =
  '{"_id":"typed","b":{"$numberByte":1},"big":{"$numberLong":9007199254740993},"bin":{"$binary":"AP8="},' +
  '"d":{"$decimal":"1.10"},"day":{"$dateDay":"2021-03-09"},"f":{"$numberFloat":0.1},"n":null,"x":[1.5,{"10":1,"9":2}]}';

/** Each line with what it must print. A line after `!` must fail. */
const SUITE = [
  ['maprcli volume create -name shop -path /shop -quota 10G', /^$/],
  ['!maprcli volume create -name shop', /^ERROR \(\d+\)/],
  ['!maprcli volume info -name none -json', /"status":"ERROR"/],
  ["maprcli volume list -columns volumename,quota -filter '[n==s*]'", /shop +10240/],
  ['maprcli volume list -columns volumename -sortby volumename -sortorder desc -start 1 -limit 1 -noheader', /^mapr/],
  ['maprcli volume info -name shop -columns n,qta -output terse -long', /qta +10240/],
  ['maprlite volume list -columns volumename,mountdir --yaml', /mountdir: \/shop/],
  ['maprcli acl edit -type volume -name shop -user alice:dump bob:dump,m', /^$/],
  ['maprcli acl show -type volume -name shop -json', /bob/],
  ['maprcli alarm names', /^VOLUME_ALARM/m],
  ['maprcli table create -path /shop/cells', /^$/],
  ['maprlite exists /shop/cells', /true/],
  ['maprlite exists /shop/none', /false/],
  [`maprlite import ${SAMPLE} /shop/people`, /Imported 40 documents/],
  ['maprcli table index add -path /shop/people -index by_age -indexedfields age:desc -includedfields name', /^$/],
  ['maprcli table cf create -path /shop/people -cfname card -jsonpath card -ttl 86400', /^$/],
  ['maprlite table cf list -path /shop/people', /card/],
  ['maprlite desc /shop/people', /"rows": 40/],
  ['maprlite indexlist /shop/people', /"indexName":"by_age"/],
  ['maprlite find /shop/people', /c040/],
  ['maprlite find /shop/people --fields name,address.city --offset 3 --limit 20 --yaml', /city/],
  ['maprlite find /shop/people --orderby address.city,age:desc --fields name --offset 2', /name/],
  ['maprlite find /shop/people --orderby age --limit 3 --view table', /age/],
  ['maprlite find /shop/people --orderby _id:desc --fromid c005 --toid c030 --withtags false --pretty', /c029/],
  [`maprlite find /shop/people --q '{"$select":"age","$where":{"$gt":{"age":30}},"$orderby":"age","$limit":9}'`, /age/],
  [`maprlite find /shop/people --where '{"$gt":{"age":30}}' --index by_age --orderby _id --fields _id`, /c0/],
  ['!maprlite find /shop/people --index none', /^$/],
  ['maprlite find /shop/people --limit 0', /^$/],
  ['!maprlite find /shop/none', /^$/],
  [`maprlite explain /shop/people --where '{"$eq":{"age":30}}'`, /by_age/],
  [`maprlite count /shop/people --where '{"$eq":{"active":true}}' --json`, /"count":\d\d/],
  ['maprlite findbyid /shop/people --id c002 --fields name', /name/],
  [`maprlite findbyid /shop/people --id c002 --where '{"$lt":{"age":0}}'`, /^$/],
  ['maprcli volume snapshot create -volume shop -snapshotname before', /^$/],
  [`maprlite update /shop/people --where '{"$gt":{"age":30}}' --m '{"$increment":{"age":100}}'`, /\d\d document/],
  [`maprlite delete /shop/people --where '{"$lt":{"age":100}}'`, /\d+ document/],
  ['maprcli volume snapshot diff -volume shop -from before', /modified +document/],
  ['maprlite export /shop/people --format csv --fields _id,age', /^_id,age/],
  ['maprlite export /shop/people --array --limit 10', /^\[/],
  ['maprlite create /shop/t', /created/],
  ['!maprlite create /shop/t', /^$/],
  [`maprlite insert /shop/t --value '${TYPED}'`, /inserted/],
  [`maprlite insert /shop/t --id a --value '{"n":1}' --where '{"$notexists":"_id"}'`, /inserted/],
  [`!maprlite insert /shop/t --id a --value '{"n":2}' --where '{"$notexists":"_id"}'`, /^$/],
  [`maprlite insert /shop/t --id a --value '{"n":3}' --where '{"$ne":{"n":2}}'`, /inserted/],
  [`!maprlite replace /shop/t --id b --value '{"n":2}' --where '{"$ne":{"n":2}}'`, /^$/],
  [`maprlite replace /shop/t --id a --value '{"n":4}' --where '{"$eq":{"n":3}}'`, /replaced/],
  [`maprlite update /shop/t --id new --m '{"$increment":{"n":{"$numberLong":2}}}'`, /updated/],
  [`!maprlite update /shop/t --id none --m '{"$set":{"n":1}}' --where '{}'`, /^$/],
  [`!maprlite update /shop/t --id a --m '{"$append":{"n":"text"}}'`, /^$/],
  [`!maprlite delete /shop/t --id a --where '{"$eq":{"n":0}}'`, /^$/],
  [`maprlite delete /shop/t --id none --where '{"$eq":{"n":0}}'`, /deleted/],
  [`maprlite insert /shop/t --id '${BINARY_IDS[0]}' --value '{"n":5}'`, /inserted/],
  [`maprlite update /shop/t --id '${BINARY_IDS[0]}' --m '{"$increment":{"n":1}}'`, /updated/],
  [`maprlite findbyid /shop/t --id '${BINARY_IDS[0]}'`, /"n":6/],
  ...ODD_IDS.map((id) => [['maprlite', 'update', '/shop/t', '--id', id, '--m', '{"$set":{"odd":true}}'], /updated/]),
  ['mapr copytable -src /shop/people -dst /shop/names -columns name -fromID c010', /Copied \d\d documents/],
  ['maprlite find /shop/names', /name/],
  [
    ['mapr', 'dbshell', 'cd /shop\npwd\njsonoptions --withtags false\nfind t\ntable info -path t -columns path'],
    /\/shop\/t/,
  ],
  [
    [
      'mapr',
      'dbshell',
      'tableoptions --insertionorder true\ncreate /shop/o\ninsert /shop/o --id a --v {"z":1,"a":2}\nfind /shop/o',
    ],
    /"z":1,"a":2/,
  ],
  ['maprlite find /shop/t', /9007199254740993/],
  ['maprlite drop /shop/t', /deleted/],
  ['!maprlite drop /shop/t', /^$/],
];

function withoutClock(text) {
  return text.replace(/^.*(timestamp|timeofday)"?:.*\n/gm, '').replace(/; answered by profile prod \(.*?\)/, '');
}

test('against maprlite serve, which gives 7 documents for a query', async (t) => {
  const far = sandbox(t);
  const server = await serving(t, far, '--result-limit', RESULT_LIMIT, '--tick-interval', '0', '--max-body', '64K');
  const client = await clientOf(t, server);

  await t.test('one suite prints the same locally and through a profile', async (t) => {
    const here = sandbox(t);
    for (const [typed, expected] of SUITE) {
      const mustFail = typed[0] === '!';
      const line = mustFail ? typed.slice(1) : typed;
      const [local, remote] = [await here.attempt(line), await client.attempt(line)];
      assert.deepEqual([local.status, remote.status], mustFail ? [1, 1] : [0, 0], `${line}\n${remote.stderr}`);
      assert.match(remote.stdout, expected, String(line));
      assert.equal(withoutClock(remote.stdout), withoutClock(local.stdout), String(line));
      assert.equal(/^hint: /m.test(remote.stderr), /^hint: /m.test(local.stderr), `${line}\n${remote.stderr}`);
    }
    const [line, options] = ['maprlite table cf list -path /shop/people', { isTerminal: true }];
    assert.equal(await client.ok(line, options), await here.ok(line, options));
    assert.ok(!existsSync(join(client.home, 'clusters')), 'nothing was done in the home of the client');
  });

  await t.test('any query pages to what the table holds, whatever its ids', async () => {
    const ids = [...ODD_IDS, ...'cdefghijklmnop', '{"$binary": text', 'x'.repeat(9000), 'y'.repeat(2000)]
      .map((id) => JSON.stringify(id))
      .concat(
        BINARY_IDS,
        BINARY_IDS.map((id) => id.replace(':"', ':"AAAA')),
      );
    const bodies = fc.sample(mapJson(valueJson(2), 1), { ...seeded(1), numRuns: ids.length });
    await far.table(
      '/apps/odd',
      ids.map((id, at) => `{"_id":${id},"v":${bodies[at]},"a":${at % 5 || null}}`),
    );
    const flag = (name, values) =>
      fc.option(
        values.map((value) => [`--${name}`, value]),
        { nil: [], freq: 2 },
      );
    const bounds = fc.constantFrom('a', 'e', 'y'.repeat(2000), ...BINARY_IDS);
    const flags = fc.tuple(
      flag('where', fc.oneof(conditionJson(1), fc.constant('{"$ne":{"a":2}}'))),
      flag('fields', fc.constantFrom('_id', 'a', 'v.a,_id', 'v.b[0]', 'none')),
      flag('orderby', fc.constantFrom('_id:desc', 'a', 'a:desc,_id:desc', 'v.a:desc,v.b', 'v')),
      flag('offset', fc.nat(12).map(String)),
      flag('limit', fc.nat(30).map(String)),
      flag('fromid', bounds),
      flag('toid', bounds),
    );
    const isTheSame = async (given) => {
      const line = ['maprlite', 'find', '/apps/odd', ...given.flat()];
      assert.equal(await client.ok(line), await far.ok(line));
    };
    for (const order of ['_id', '_id:desc', 'v:desc']) await isTheSame([['--orderby', order]]);
    await fc.assert(fc.asyncProperty(flags, isTheSame), seeded(40));
  });

  await t.test('documents with long or binary ids are updated and deleted by condition', async () => {
    const long = Array.from({ length: 20 }, (_, n) => JSON.stringify(`${'x'.repeat(n ? 3000 : 60_000)}${n}`));
    await far.table(
      '/apps/long',
      [...long, ...BINARY_IDS].map((id) => `{"_id":${id},"n":1}`),
    );
    const update = `maprlite update /apps/long --where '{"$eq":{"n":1}}' --m '{"$increment":{"n":1}}'`;
    assert.match(await client.ok(update), /25 document/);
    assert.match(await client.ok(`maprlite delete /apps/long --where '{"$eq":{"n":2}}'`), /25 document/);
    assert.equal(await far.ok('maprlite count /apps/long'), '0\n');
  });

  await t.test('copytable goes up, down and across, with every type whole', async () => {
    const documents = [TYPED, ...BINARY_IDS.map((id) => `{"_id":${id},"pad":"${'p'.repeat(30_000)}"}`)];
    for (let n = 0; n < 20; n++) documents.push(`{"_id":"k${n}","m":{"n":${n}},"s":"x"}`);
    const local = { MAPRLITE_PROFILE: 'local' };
    await client.ok('maprlite import - /apps/t', { ...local, stdin: documents.join('\n') });
    await addProfile(client, 'data', { rest: server.rest });
    assert.match(await client.ok('mapr copytable -src /apps/t -dst prod:/apps/up', local), /26 documents into prod:/);
    await client.ok('mapr copytable -src data:/apps/up -dst prod:/apps/across');
    await client.ok('mapr copytable -src /apps/across -dst local:/apps/down');
    const original = await client.ok('maprlite export /apps/t', local);
    assert.equal(await far.ok('maprlite export /apps/up'), original);
    assert.equal(await client.ok('maprlite export /apps/down', local), original);

    await far.table('/apps/merged', ['{"_id":"k1","m":{"kept":1},"own":2}']);
    await client.ok('mapr copytable -src local:/apps/t -dst /apps/merged -columns m -fromID k1 -toID k11');
    assert.deepEqual(await far.lines('maprlite find /apps/merged'), [
      '{"_id":"k1","m":{"kept":1,"n":1},"own":2}',
      '{"_id":"k10","m":{"n":10}}',
    ]);
    await client.fails('mapr copytable -src data:/apps/up -dst /apps/up', /the same table/);
    await client.fails('mapr copytable -src /shop/cells -dst local:/apps/c', /binary table/);
    await client.fails('mapr copytable -src /shop/people -dst local:/apps/t -cmpmeta true', /families .* differ/);
    await client.fails('mapr copytable -src data:/apps/none -dst /apps/never', /\/apps\/none/);
    await client.fails('mapr copytable -src /apps/t -dst prod:orders', /here or on the profile prod/, local);
    await client.fails('mapr copytable -src local:/apps/t -dst prdo:/apps/t', /No such profile.*\n.*prod/);
    assert.equal(await far.ok('maprlite exists /apps/never'), 'false\n');
  });

  await t.test('files of this machine go up and come down, and a bad one sends nothing', async () => {
    await client.fails('maprlite import - /apps/files', /stdin:2/, { stdin: '{"_id":"a"}\n{"_id":}' });
    const csv = client.file('a.csv', 'sku,n\na,1\nb,2\na,3\n');
    assert.match(await client.ok(`maprlite import ${csv} /apps/files --id-field sku --dry-run`), /Would import 2/);
    assert.equal(await far.ok('maprlite exists /apps/files'), 'false\n');
    await client.ok(`maprlite import ${csv} /apps/files --id-field sku`);
    assert.match(await far.ok('maprlite findbyid /apps/files --id a --withtags false'), /"n":3/);

    await client.ok(`mapr importJSON -src file://${SAMPLE} -dst /apps/sample`);
    const folder = join(client.folder, 'out');
    await client.ok(`mapr exportJSON -src /apps/sample -dst file://${folder}`);
    assert.equal(readFileSync(join(folder, 'part-00000.json'), 'utf8'), await far.ok('maprlite export /apps/sample'));
    await client.fails(`mapr exportJSON -src /apps/sample -dst file://${folder}`, /File exists/);
    await client.fails('mapr exportJSON -src /apps/sample -dst /tmp/out', /files cannot be reached/);
    await client.fails('mapr importJSON -src /tmp/in -dst /apps/sample', /files cannot be reached/);
  });

  await t.test("a call has its user's rights, and the server stays on its own home", async () => {
    await addProfile(client, 'bob', server, 'bob');
    await client.fails(
      'maprlite --profile bob delete /apps/sample --id c001',
      /denied.*answered by profile bob \(http/is,
    );
    await client.fails('maprlite --profile bob export /apps/sample', /readperm of family default/);
    await far.table('/apps/staff', [{ _id: 'a', name: 'ada', pay: 9 }]);
    await far.ok('maprcli table cf edit -path /apps/staff -cfname default -readperm p');
    await far.ok('maprcli table cf colperm set -path /apps/staff -cfname default -name pay -readperm u:admin');
    for (const line of [
      'maprlite export /apps/staff',
      'mapr copytable -src /apps/staff -dst local:/apps/staff',
      `mapr exportJSON -src /apps/staff -dst file://${client.folder}/staff`,
    ])
      await client.fails(`${line} --profile bob`, /readperm of field pay/);
    assert.equal(await client.ok('maprlite export /apps/staff --fields name --profile bob'), '{"name":"ada"}\n');
    await client.fails('maprcli volume remove -name shop -profile bob', /answered by profile bob/);
    await client.fails('maprlite count /apps/sample', /profile prod \(http.*login of admin was refused/, {
      REMOTE_PASSWORD: `not ${PASSWORD}`,
    });
    await addProfile(far, 'loop', server);
    await far.ok('maprlite profile use loop');
    assert.ok(linesOf(await client.ok('maprcli volume list -columns n')).length > 2);
    assert.equal((await server.request('GET', '/rest/volume/list?profile=loop')).json.status, 'ERROR');
  });

  await t.test('the prompt shows the profile, and Tab offers no local name', { skip: withoutTmux }, async (t) => {
    const screen = await terminal(t, client);
    screen.enter('maprlite shell --profile bob');
    await screen.endsWith('maprdb bob@bob:>');
    screen.enter('profile use prod');
    await screen.endsWith('maprdb admin@prod:>');
    screen.type('exists /apps/dow');
    screen.press('Tab', 'Enter');
    await screen.endsWith('maprdb admin@prod:> exists /apps/dow', 'false', 'maprdb admin@prod:>');
    screen.enter('profile use local');
    await screen.endsWith('maprdb admin:>');
    screen.type('exists /apps/dow');
    screen.press('Tab', 'Enter');
    await screen.endsWith('true', 'maprdb admin:>');
  });
});
