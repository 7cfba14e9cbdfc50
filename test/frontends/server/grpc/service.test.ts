import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import grpc from '@grpc/grpc-js';
import { Errno, MaprError, notSupported } from '../../../../src/base/errors.ts';
import { rpcErrorOf } from '../../../../src/frontends/server/grpc/messages.ts';
import { grpcClient, lowerBasic, pingsWith } from '../../../support/grpc.ts';
import { sandbox, until } from '../../../support/sandbox.ts';
import { certificate, serving } from '../../../support/server.ts';

const [INSERT_OR_REPLACE, INSERT, REPLACE] = [1, 2, 3];
const [RESULT_DOCUMENT, QUERY_PLAN] = [1, 2];
const json = (value) => (typeof value === 'string' ? value : JSON.stringify(value));

test('the gRPC service', async (t) => {
  const box = sandbox(t);
  const server = await serving(t, box);
  const { call, start } = grpcClient(t, server);
  const table_path = '/apps/t';
  /** The error code of a call, which has to end with the status OK. */
  async function code(method, request, settings) {
    const { reply, status } = await call(method, { table_path, ...request }, settings);
    assert.equal(status.code, grpc.status.OK, status.details);
    assert.equal(reply.error.error_message === '', reply.error.err_code === 0);
    return reply.error.err_code;
  }
  const put = (document, insert_mode = INSERT_OR_REPLACE, condition = undefined) =>
    code('InsertOrReplace', { insert_mode, json_document: json(document), json_condition: json(condition) });
  const update = (_id, mutation, condition) =>
    code('Update', { json_document: json({ _id }), json_mutation: json(mutation), json_condition: json(condition) });
  const remove = (key, condition) => code('Delete', { json_document: json(key), json_condition: json(condition) });
  const get = async (_id, more) =>
    (await call('FindById', { table_path, json_document: json({ _id }), ...more })).reply;
  const read = async (_id, more) => JSON.parse((await get(_id, more)).json_document);
  async function find(query) {
    const { replies } = await call('Find', { table_path, json_query: json(query) });
    for (const { error, type, payload_encoding } of replies)
      assert.deepEqual([error.error_message, error.err_code, type, payload_encoding], ['', 0, RESULT_DOCUMENT, 1]);
    return replies.map((reply) => JSON.parse(reply.json_response));
  }
  const idsOf = async (query) => (await find(query)).map(({ _id }) => _id).join('');

  await t.test('a password gets a token in the initial metadata', async () => {
    const { initial, status } = await call('Ping', {});
    const [token] = initial.get('bearer-token');
    assert.deepEqual([status.code, token.split('.').length], [0, 3]);
    const again = await call('Ping', {}, { authorization: `bearer ${token}` });
    assert.deepEqual([again.status.code, again.initial.get('bearer-token')], [0, []]);
    for (const authorization of ['', lowerBasic('bob', 'wrong'), 'bearer x']) {
      const refused = await call('Find', { table_path }, { authorization });
      assert.deepEqual([refused.status.code, refused.replies], [grpc.status.UNAUTHENTICATED, []]);
      assert.notEqual(refused.status.details, 'STATUS_TOKEN_EXPIRED');
    }
    assert.equal(await pingsWith(server, ['bearer stale', lowerBasic()]), true);
    assert.equal(await pingsWith(server, [lowerBasic(), 'bearer stale']), false);
  });

  await t.test('a client that could not renew a token gets none', async () => {
    for (const agent of ['grpc-python/1.51.1', 'grpc-node/1.24.11']) {
      const official = grpcClient(t, server, undefined, { 'grpc.primary_user_agent': agent });
      const { initial, status } = await official.call('Ping', {});
      assert.deepEqual([status.code, initial.get('bearer-token')], [0, []], agent);
    }
  });

  await t.test('tables', async () => {
    assert.deepEqual([await code('TableExists'), await code('DeleteTable'), await put({ _id: 'a' })], [2, 2, 2]);
    assert.deepEqual([await code('CreateTable'), await code('CreateTable'), await code('TableExists')], [0, 17, 0]);
    for (const [path, expected] of [
      ['/none/t', 271],
      ['/mapr/other/t', 270],
      ['', 22],
    ])
      assert.equal(await code('CreateTable', { table_path: path }), expected, path);
    assert.equal(await code('DeleteTable', {}, { authorization: lowerBasic('alice') }), 13);
    assert.deepEqual([await code('DeleteTable'), await code('TableExists'), await code('CreateTable')], [0, 2, 0]);
  });

  await t.test('modes, keys and the four forms of a condition', async () => {
    const document = { _id: 'a', n: 1 };
    assert.deepEqual(
      [await put(document, REPLACE), await put(document, INSERT), await put(document, INSERT)],
      [281, 0, 280],
    );
    assert.deepEqual(
      [await put(document, 0), await put(document, 9), await put(document, INSERT, { $exists: 'n' })],
      [22, 22, 22],
    );
    for (const wrap of [(bare) => bare, ($condition) => ({ $condition }), ($where) => ({ $where })]) {
      const [met, unmet] = [wrap({ $eq: { n: 1 } }), wrap({ $eq: { n: 2 } })];
      assert.deepEqual([await put(document, REPLACE, met), await put(document, REPLACE, unmet)], [0, 281]);
      assert.deepEqual(
        [await update('a', { $set: { n: 1 } }, met), await update('a', { $set: { n: 5 } }, unmet)],
        [0, 281],
      );
      const miss = await get('a', { json_condition: json(unmet) });
      assert.deepEqual([miss.error.err_code, miss.json_document], [281, undefined]);
      assert.equal(await remove({ _id: 'a' }, unmet), 0);
      assert.deepEqual(await read('a', { json_condition: json(met) }), document);
      assert.deepEqual(
        [await remove(document, met), (await get('a')).error.err_code, await remove(document, met)],
        [0, 281, 0],
      );
      assert.deepEqual([await put(document, REPLACE, met), await update('a', { $set: { n: 1 } }, met)], [281, 281]);
      assert.deepEqual(
        [await update('a', { $set: { n: 1 } }, wrap({})), await put(document, INSERT, wrap({}))],
        [281, 0],
      );
    }
    const binary = { _id: { $binary: 'MTIzNA==' }, n: 2 };
    assert.deepEqual([await put(binary), await read(binary._id)], [0, binary]);
    assert.deepEqual(
      [await remove(binary), await remove(binary), await update(binary._id, { $set: { n: 1 } })],
      [0, 0, 281],
    );
  });

  await t.test('numbers, timestamps and projections', async () => {
    await put(
      '{"_id":"a","l":{"$numberLong":9007199254740993},"f":{"$numberFloat":0.10000000149011612},"t":{"$date":"1970-12-12T19:12:12.000000Z"}}',
    );
    const { json_document, payload_encoding } = await get('a');
    assert.equal(payload_encoding, 1);
    assert.equal(
      json_document,
      '{"_id":"a","f":{"$numberFloat":0.1},"l":{"$numberLong":9007199254740993},"t":{"$date":"1970-12-12T19:12:12.000Z"}}',
    );
    assert.deepEqual(await read('a', { projections: ['f'] }), { f: { $numberFloat: 0.1 } });
    assert.deepEqual(await read('a', { projections: ['_id', 'none'] }), { _id: 'a' });
  });

  await t.test('mutations', async () => {
    await put({ _id: 'a', c: 0, s: 'x', n: { $numberLong: 5 }, m: { p: 1 } });
    assert.equal(
      await update('a', { $set: [{ a: 1 }, { b: 2 }], $delete: 'c', $append: { s: 'y' }, $increment: { n: 3 } }),
      0,
    );
    assert.equal(
      await update('a', { $put: { a: 'text' }, $delete: ['b'], $decrement: [{ n: 1 }], $merge: { m: { q: 2 } } }),
      0,
    );
    assert.deepEqual([await update('a', { $increment: { s: 1 } }), await update('a', { $set: { s: 1 } })], [292, 292]);
    assert.deepEqual(await read('a'), { _id: 'a', a: 'text', s: 'xy', n: { $numberLong: 7 }, m: { p: 1, q: 2 } });
  });

  await t.test('payloads that cannot be used', async () => {
    for (const method of ['InsertOrReplace', 'FindById', 'Find', 'Update', 'Delete'])
      assert.equal(await code(method, { payload_encoding: 0 }), 260, method);
    assert.deepEqual(
      [await put('{'), await put('[{"_id":"z"}]'), await put({}), await remove(''), await update('a', { $nope: 1 })],
      Array(5).fill(291),
    );
    assert.deepEqual(
      [await code('Find', { json_query: '{"$where":' }), await code('FindById'), await update('a')],
      [291, 22, 22],
    );
    assert.equal(await code('Find', { table_path: '/apps/none' }), 2);
    const native = grpcClient(t, server, undefined, { 'grpc.primary_user_agent': 'grpc-node/1.24.11' });
    const { replies, status } = await native.call('Find', { table_path: '/apps/none' });
    assert.deepEqual([replies, status.code], [[], grpc.status.UNKNOWN]);
    assert.match(status.details, /^TABLE_NOT_FOUND: /);
  });

  await t.test('a table that cannot be used', async () => {
    await box.ok('maprcli table create -path /apps/loading -tabletype json -bulkload true');
    await box.ok('maprcli table create -path /apps/cells -tabletype binary');
    const key = { json_document: '{"_id":"a"}', insert_mode: INSERT };
    for (const method of ['InsertOrReplace', 'FindById', 'Find', 'Delete']) {
      assert.equal(await code(method, { ...key, table_path: '/apps/loading' }), 5, method);
      assert.equal(await code(method, { ...key, table_path: '/apps/cells' }), 22, method);
    }
    const asAlice = { authorization: lowerBasic('alice') };
    for (const method of ['InsertOrReplace', 'Update', 'Delete'])
      assert.equal(await code(method, { ...key, json_mutation: '{"$set":{"n":1}}' }, asAlice), 13, method);
  });

  await t.test('queries and their plans', async () => {
    await put({ _id: 'a', n: { $numberLong: 1 }, s: 'one', g: 1, list: [{ k: 1, v: 2 }] });
    await put({ _id: 'b', n: { $numberFloat: 2 }, s: 'two', g: 1 });
    await put({ _id: 'c', n: 3, s: 'three', g: 2 });
    const one = { $eq: { n: 1 } };
    for (const [$where, expected] of [
      ...Object.entries({ $eq: 'b', $ne: 'ac', $lt: 'a', $le: 'ab', $gt: 'c', $ge: 'bc' }).map(([name, ids]) => [
        { [name]: { n: 2 } },
        ids,
      ]),
      [{ $in: { n: [1, 3] } }, 'ac'],
      [{ $notin: { n: [1, 3] } }, 'b'],
      [{ $exists: 'list' }, 'a'],
      [{ $notexists: 'list' }, 'bc'],
      [{ $typeof: { n: 7 } }, 'a'],
      [{ $nottypeof: { n: 7 } }, 'bc'],
      [{ $matches: { s: 't.*' } }, 'bc'],
      [{ $notmatches: { s: 't.*' } }, 'a'],
      [{ $like: { s: '%e' } }, 'ac'],
      [{ $notlike: { s: '%e' } }, 'b'],
      [{ $and: [one, { $eq: { g: 2 } }] }, ''],
      [{ $or: [one, { $eq: { g: 2 } }] }, 'ac'],
      [{ $elementAnd: { 'list[]': [{ $eq: { k: 1 } }, { $eq: { v: 2 } }] } }, 'a'],
    ])
      assert.equal(await idsOf({ $where }), expected, json($where));
    assert.deepEqual(
      [
        await idsOf({}),
        await idsOf({ $orderby: { g: 'desc', n: 'asc' } }),
        await idsOf({ $orderby: { n: 'asc', g: 'desc' } }),
      ],
      ['abc', 'cab', 'abc'],
    );
    assert.deepEqual(await find({ $select: ['s'], $offset: 1, $limit: 1 }), [{ s: 'two' }]);
    const { replies } = await call('Find', {
      table_path,
      include_query_plan: true,
      json_query: json({ $where: { $eq: { n: 9 } }, $limit: 5 }),
    });
    assert.deepEqual(
      replies.map(({ type, error }) => [type, error.err_code]),
      [[QUERY_PLAN, 0]],
    );
    const [[reading, limiting]] = JSON.parse(replies[0].json_response).QueryPlan;
    assert.deepEqual([reading.streamName, reading.parameters.primaryTable], ['DBDocumentStream', table_path]);
    assert.deepEqual(limiting, { streamName: 'LimitStream', parameters: { limit: 5 } });
  });

  await t.test('Find waits for a slow client, and ends when that cancels or its deadline passes', async () => {
    const big = { table_path: '/apps/big' };
    await box.table(
      big.table_path,
      Array.from({ length: 5100 }, (_, at) => ({ _id: `${at}`, text: 'x'.repeat(400) })),
    );
    const finished = async () => {
      const counts = (await server.request('GET', '/metrics')).text.matchAll(/protocol="grpc",outcome="\w+"} (\d+)/g);
      return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
    };
    const before = await finished();
    const paused = start('Find', big).on('error', () => {});
    await once(paused, 'readable');
    assert.equal((await call('Find', big)).replies.length, 5100);
    assert.equal(await finished(), before + 1);
    paused.cancel();
    await until(async () => (await finished()) === before + 2);
    start('Find', big, { deadline: Date.now() + 200 }).on('error', () => {});
    await until(async () => (await finished()) === before + 3);
  });
});

test('TLS, the limits and expiry', async (t) => {
  const box = sandbox(t);
  const { cert, key } = certificate(box);
  await box.table('/apps/t', [{ _id: 'a' }, { _id: 'b' }, { _id: 'c', text: 'x'.repeat(5000) }]);
  const server = await serving(
    t,
    box,
    '--cert',
    cert,
    '--key',
    key,
    '--token-ttl',
    '1',
    '--result-limit',
    '2',
    '--max-body',
    '4K',
  );
  assert.match(server.grpc, /ssl=true/);
  const { call } = grpcClient(t, server, grpc.credentials.createSsl(readFileSync(cert)), {
    'grpc.ssl_target_name_override': 'localhost',
  });
  const table_path = '/apps/t';
  const { replies, status, initial } = await call('Find', { table_path, json_query: '{}' });
  assert.deepEqual([replies.length, status.metadata.get('maprlite-truncated')], [2, ['true']]);
  await until(() => /cut short a Find on "\/apps\/t"/.test(server.seen.stderr));
  assert.equal((await call('FindById', { table_path, json_document: '{"_id":"c"}' })).reply.error.err_code, 290);
  const large = await call('InsertOrReplace', {
    table_path,
    insert_mode: INSERT,
    json_document: json({ _id: 'x'.repeat(5000) }),
  });
  assert.equal(large.status.code, grpc.status.RESOURCE_EXHAUSTED);
  assert.equal((await grpcClient(t, server).call('Ping', {})).status.code, grpc.status.UNAVAILABLE);
  const withToken = async () =>
    (await call('Ping', {}, { authorization: `bearer ${initial.get('bearer-token')[0]}` })).status;
  await until(async () => (await withToken()).code !== 0, undefined, 100);
  const { code, details } = await withToken();
  assert.deepEqual([code, details], [grpc.status.UNAUTHENTICATED, 'STATUS_TOKEN_EXPIRED']);
  server.child.kill('SIGTERM');
  assert.equal((await server.ended).status, 0);
});

test('failures that no request can provoke have their codes, and a bug shows only in the log', () => {
  const logged = [];
  const errorFor = (thrown) => rpcErrorOf(thrown, { log: (line) => logged.push(line), settings: { session: {} } });
  assert.equal(errorFor(new MaprError(Errno.io, 'no memory', { reason: 'OUT_OF_MEMORY' })).errCode, 'OUT_OF_MEMORY');
  assert.equal(errorFor(notSupported('that')).errCode, 'UNSUPPORTED_OPERATION');
  const bug = errorFor(new TypeError('private detail'));
  assert.equal(bug.errCode, 'UNKNOWN_ERROR');
  assert.doesNotMatch(bug.errorMessage, /private detail/);
  assert.deepEqual(logged, ['internal error: TypeError: private detail']);
});
