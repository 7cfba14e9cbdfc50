import assert from 'node:assert/strict';
import { test } from 'node:test';
import { linesOf } from '../../support/sandbox.ts';
import { applying, NOTHING } from './support.ts';

test('without --prune, nothing is set that would delete or replace data', async (t) => {
  const box = applying(t);
  const file = ({ cells = 'maxversions: 3', json = 'ttl: 600', stream = 'ttl: 0', more = '', path = '/v' }) => `
volumes: [{name: v, path: ${path}}]
tables:
  - {path: ${path}/b, families: [{name: f, ${cells}}], data: [{row: r, f:q: 1}]}
  - {path: ${path}/j, tabletype: json, families: [{name: default, ${json}}], data: [{_id: a, g: 1}], ${more}}
  - {path: ${path}/k, tabletype: json, data: [{_id: a}]}
streams: [{path: ${path}/s, ${stream}, topics: [{name: t, data: [one]}]}]`;
  await box.apply(file({}));
  const refusals = [
    [
      { cells: 'maxversions: 1' },
      /:4:\d+: maxversions 1 in place of 3.*\nhint: .*cf edit -path \/v\/b -cfname f -maxversions 1/,
    ],
    [{ cells: 'ttl: 60' }, /ttl 60 in place of 0/],
    [{ json: 'ttl: 60' }, /ttl 60 in place of 600/],
    [{ stream: 'ttl: 60' }, /:7:\d+: ttl 60/],
    [{ stream: 'compact: yes' }, /compact true/],
    [{ more: 'replicas: [/v/k]' }, /\/v\/k already holds rows/],
    [{ path: '/moved', json: 'ttl: 0}, {name: g, jsonpath: g' }, /documents already hold g/],
  ];
  for (const [changed, pattern] of refusals) {
    const { status, stdout, stderr } = await box.tryApply(file(changed));
    assert.deepEqual([status, stdout], [1, ''], stderr);
    assert.match(stderr, pattern);
  }
  assert.match(await box.apply(file({ cells: 'maxversions: 4', json: 'ttl: 0' })), /Made 2 changes/);
  assert.match(await box.apply(file({ cells: 'maxversions: 1', json: 'ttl: 0' }), '--prune'), /Made 1 change/);
});

test('--prune refuses a file that is cut short, and spares the content of what it spares', async (t) => {
  const box = applying(t);
  await box.all(
    'maprcli volume create -name warm -path /warm -ecenable true',
    'maprcli volume create -name source -path /source',
    'maprcli volume create -name copy -type mirror -source source',
    'maprcli volume create -name spool -path /var/mapr/spool -createparent true',
    'maprcli table create -path /warm/t',
    'maprcli stream create -path /source/s',
    'maprcli kafkatopic create -topic k',
  );
  const file = (topics) => `tables: [{path: /apps/t, changelogs: [${topics}]}]`;
  await box.apply(`${file('/apps/cdc:a, /apps/cdc:b')}\nstreams: [{path: /apps/cdc, ischangelog: true}]`);
  for (const cut of ['x-usual: &a {}', 'tables:', 'tables:\n  - path: /apps/t\n    families:'])
    assert.match((await box.tryApply(cut, '--prune')).stderr, /^error: .*yaml:\d+:\d+: .*\nhint: if the file is whole/);
  assert.deepEqual(linesOf(await box.apply(file('/apps/cdc:a'), '--prune')), [
    '- maprcli table changelog remove -path /apps/t -changelog /apps/cdc:b',
    'Made 1 change.',
  ]);
  assert.equal(await box.apply(file('/apps/cdc:a'), '--prune'), NOTHING);
});
