import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DOCUMENT_COLUMNS } from '../../../src/datasets/table/records.ts';
import { checksumSql, defineChecksumFunctions } from '../../../src/storage/sqlite/checksums.ts';
import { clusterWith, refuses } from '../../frontends/library/support.ts';
import { importer } from '../../support/formats.ts';
import { graphqlClient } from '../../support/graphql.ts';
import { grpcClient } from '../../support/grpc.ts';
import { serving } from '../../support/server.ts';
import { openSqlite } from '../../support/sqlite.ts';

const LIMIT = /limit of 1,000,000 values/;
/** The document's map counts as 4, and its id, its array and their two names as 1 each. */
const withValues = (count, id = 'a') => `{"_id":"${id}","l":[${'0,'.repeat(count - 9)}0]}`;
const MAPS = `[${'{},'.repeat(250_000)}{}]`;

test('import, mutations and the sink hold a document to the limit', async (t) => {
  const box = importer(t);
  assert.deepEqual((await box.load('in.json', withValues(1_000_000))).lines, [withValues(1_000_000)]);
  await box.fails(`maprlite update /t1 --id a --m '{"$append":{"l":[1]}}'`, LIMIT);
  await box.ok(`maprlite update /t1 --id a --m '{"$set":{"l[0]":1}}'`);
  await box.refuses(LIMIT, 'in.json', withValues(1_000_001));
  await box.refuses(/64 MB with its indentation/, 'in.json', `{"_id":"a",${' '.repeat(70e6)}"n":1}`);
  const half = `"[${'{},'.repeat(130_000)}{}]"`;
  await box.refuses(LIMIT, 'in.csv', `_id,a,b\na,${half},${half}\n`);
  await box.refuses(/limit of 8 MB of YAML/, 'in.yaml', `_id: a\nl: ${MAPS}\n`);
  await box.fails(['maprlite', 'insert', '/t1', '--value', `{"_id":"b","l":${MAPS}}`], LIMIT);
  await box.ok('maprcli stream create -path /apps/s');
  await box.ok('maprlite stream produce /apps/s:t', { stdin: `{"_id":"b","l":${MAPS}}` });
  await box.fails('maprlite stream sink /apps/s:t /t1', LIMIT);
});

test('the server and the library refuse such a document, but not many small ones', async (t) => {
  const box = importer(t);
  await box.table('/t', [{ _id: 'x' }]);
  const server = await serving(t, box);
  const post = (body) => server.request('POST', '/api/v2/table/%2Ft', { body });
  assert.match((await post(`{"_id":"b","l":${MAPS}}`)).text, LIMIT);
  assert.equal((await post(`[${withValues(600_000, 'a')},${withValues(600_000, 'b')}]`)).status, 200);
  const graphql = await graphqlClient(server).post(`{"query":"{__typename}","variables":{"l":${MAPS}}}`);
  assert.equal(graphql.status, 413);
  const store = await (await clusterWith(t, ['/t'])).store('/t');
  await refuses(store.insert({ _id: 'a', l: JSON.parse(MAPS) }), LIMIT);
});

test('a stored document past the limit can be read, exported, shrunk and deleted', async (t) => {
  const box = importer(t);
  await box.table('/t', [{ _id: 'a' }]);
  const json = withValues(1_000_100);
  // No command writes such a document any more.
  for (const file of box.bash('find home -name "*.db"').stdout.trim().split('\n')) {
    const db = openSqlite(`${box.folder}/${file}`);
    const tables = db.prepare("SELECT name FROM sqlite_schema WHERE sql LIKE '%familyTimes%' AND type = 'table'");
    defineChecksumFunctions(db);
    for (const { name } of tables.all()) {
      db.prepare(`UPDATE ${name} SET doc = jsonb(?)`).run(json);
      db.exec(`UPDATE ${name} SET rowChecksum = ${checksumSql(DOCUMENT_COLUMNS)}`);
    }
    db.close();
  }
  assert.equal(await box.ok('maprlite export /t'), `${json}\n`);
  assert.equal(await box.ok('maprlite find /t --fields _id,l'), `${json}\n`);
  await box.ok(`maprlite update /t --id a --m '{"$delete":"l[0]"}'`);
  await box.fails(`maprlite update /t --id a --m '{"$set":{"b":1}}'`, LIMIT);
  await box.ok('maprlite delete /t --id a');
  assert.equal(await box.ok('maprlite export /t'), '');
});

test('a large body reaches its table whole, with a byte-order mark or beside others', async (t) => {
  const box = importer(t);
  await box.table('/t', [{ _id: 'x' }]);
  const server = await serving(t, box);
  const [a, b, c] = ['a', 'b', 'c'].map((id) => `{"_id":"${id}","s":"${`ā${id}`.repeat(50_000)}"}`);
  const post = (body) => server.request('POST', '/api/v2/table/%2Ft', { body });
  const answers = await Promise.all([
    post(`\ufeff${a}`),
    post(`[${b}]`),
    server.request('PUT', '/api/v2/table/%2Ft/document/c', { body: c }),
    post(Buffer.from(a.replaceAll('ā', 'é'), 'latin1')),
  ]);
  assert.deepEqual(
    answers.map(({ status }) => status),
    [200, 200, 200, 400],
  );
  assert.equal(await box.ok('maprlite export /t'), `${a}\n${b}\n${c}\n{"_id":"x"}\n`);
});

test('a large document or mutation arrives whole through gRPC, REST and GraphQL', async (t) => {
  const box = importer(t);
  await box.table('/apps/t', [{ _id: 'a', s: 'x', n: { $numberLong: 1 } }]);
  const server = await serving(t, box);
  const { call } = grpcClient(t, server);
  const text = (letter) => `ā${letter}`.repeat(300_000);
  const holds = async (letter) => assert.ok((await box.ok('maprlite export /apps/t')).includes(`"${text(letter)}"`));
  const query = 'mutation ($s: String, $n: Long) { updateT(t: {_id: "a", s: $s, n: $n}) { id } }';
  await graphqlClient(server).post(
    `{"query":${JSON.stringify(query)},"variables":{"s":"${text('g')}","n":9007199254740993}}`,
  );
  await holds('g');
  assert.match(await box.ok('maprlite find /apps/t --fields n'), /9007199254740993/);
  const at = { table_path: '/apps/t', json_document: '{"_id":"a"}' };
  await call('InsertOrReplace', { ...at, insert_mode: 1, json_document: `{"_id":"a","s":"${text('i')}"}` });
  await holds('i');
  await call('Update', { ...at, json_mutation: `{"$set":{"s":"${text('u')}"}}` });
  await holds('u');
  await server.request('POST', '/api/v2/table/%2Fapps%2Ft/document/a', { body: { $set: { s: text('r') } } });
  await holds('r');
});
