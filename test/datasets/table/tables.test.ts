import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.ts';

test('a table is created once, edited, described and deleted', async (t) => {
  const box = sandbox(t);
  assert.equal(await box.ok('maprcli table create -path /t -tabletype json -regionsizemb 512'), '');
  await box.fails('maprcli table create -path /t', /ERROR \(17\)/);
  await box.fails('maprcli table create -path /no/t', /No such file or directory/);
  await box.table('/t', [{ _id: 'a' }, { _id: 'b' }]);
  await box.ok('maprcli table edit -path /t -deletettl 400 -indexperm u:a|g:b');
  const [info] = await box.data('maprcli table info -path /t');
  assert.deepEqual(
    [info.totalrows, info.tabletype, info.regionsizemb, info.autosplit, info.indexperm],
    [2, 'json', 512, true, 'u:a | g:b'],
  );
  assert.ok(info.totallogicalsize > 0 && info.totalphysicalsize > info.totallogicalsize);
  assert.match(await box.ok('maprcli table info -path /t -json'), /"deletettl":400,/);
  assert.equal(JSON.parse(await box.ok('maprlite desc /t')).rows, 2);
  await box.ok('maprcli table delete -path /t');
  await box.fails('maprcli table delete -path /t', /No such table/);
  await box.fails('maprcli table delete -path /apps', /it is a directory/);
});

test('a binary table has families with versions, and no documents', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /b');
  assert.deepEqual(await box.data('maprcli table cf list -path /b'), []);
  await box.ok('maprcli table cf create -path /b -cfname f -maxversions 3');
  await box.ok('maprcli table cf edit -path /b -cfname f -newcfname g -ttl 60 -compression zlib');
  const [family] = await box.data('maprcli table cf list -path /b -cfname g');
  assert.deepEqual(Object.values(family).slice(0, 6), ['g', 3, 0, 60, false, 'zlib']);
  await box.fails('maprcli table cf list -path /b -cfname f', /No such column family/);
  await box.fails('maprcli table cf create -path /b -cfname g', /already exists/);
  await box.fails('maprcli table cf create -path /b -cfname h -jsonpath a', /does not apply to a binary table/);
  await box.fails('maprcli table cf edit -path /b -cfname g -minversions 4', /more than -maxversions/);
  await box.fails('maprlite find /b', /binary table/);
  await box.fails('maprlite import - /b', /binary table/, { stdin: '{"_id":"a"}' });
});

test('a JSON family holds its field, and takes only that with it', async (t) => {
  const box = sandbox(t);
  const document = '{"_id":"k","a":{"b":{"c":1,"d":2},"e":3}}';
  await box.table('/t', [document, '{"_id":"l","a":5}']);
  await box.fails('maprcli table cf create -path /t -cfname f -jsonpath a.b', /documents already hold a.b/);
  await box.ok('maprcli table cf create -path /t -cfname f -jsonpath a.b -force true');
  await box.ok('maprcli table cf create -path /t -cfname inner -jsonpath a.b.c -force true');
  assert.equal(await box.ok('maprlite find /t --id k'), `${document}\n`);
  const refusals = [
    ['create -cfname g', /needs -jsonpath/],
    ['create -cfname g -jsonpath a.b', /family f already holds a.b/],
    ['create -cfname g -jsonpath x[0]', /part of an array/],
    ['create -cfname g -jsonpath x -maxversions 2', /keeps one version/],
    ['edit -cfname default -newcfname other', /cannot be renamed/],
    ['delete -cfname default', /cannot be deleted/],
  ];
  for (const [line, report] of refusals) await box.fails(`maprcli table cf ${line} -path /t`, report);
  await box.ok('maprcli table cf delete -path /t -cfname f');
  assert.deepEqual(await box.lines('maprlite find /t'), ['{"_id":"k","a":{"b":{"c":1},"e":3}}', '{"_id":"l","a":5}']);
});

test('-copymetafrom copies the parts that are asked for', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /t -tabletype json -regionsizemb 512 -packperm p');
  await box.ok('maprcli table cf create -path /t -cfname f -jsonpath f');
  const copy = async (path, flags) => {
    await box.ok(`maprcli table create -path ${path} -copymetafrom /t ${flags}`);
    const [{ regionsizemb, packperm }] = await box.data(`maprcli table info -path ${path}`);
    return [regionsizemb, packperm, (await box.data(`maprcli table cf list -path ${path}`)).length];
  };
  assert.deepEqual(await copy('/all', ''), [512, 'p', 2]);
  assert.deepEqual(await copy('/cfs', '-copymetatype cfs'), [4096, 'u:admin', 2]);
  assert.deepEqual(await copy('/rest', '-copymetatype aces,attrs -regionsizemb 9'), [9, 'p', 1]);
});

test('a table in bulk-load mode is closed to all but loads', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /t -tabletype json -bulkload true');
  const file = box.file('in.json', '{"_id":"a"}');
  await box.fails(`mapr importJSON -src file://${file} -dst /t`, /bulk-load mode/);
  await box.ok(`mapr importJSON -src file://${file} -dst /t -bulkload true`);
  await box.fails('maprlite find /t', /bulk-load mode/);
  await box.fails('maprlite insert /t --id b --v {}', /bulk-load mode/);
  await box.ok('maprcli table edit -path /t -bulkload false');
  assert.equal(await box.ok('maprlite find /t'), '{"_id":"a"}\n');
});
