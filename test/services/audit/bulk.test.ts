import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseEndpoint } from '../../../src/base/endpoint.ts';
import { BulkClient } from '../../../src/services/elasticsearch/client.ts';
import { elasticsearch } from '../../support/elasticsearch.ts';

const clientOf = (url, retries = 3) => new BulkClient(parseEndpoint(url), { retries, firstWaitMs: 1 });
const put = (id, document) => ({ index: 'i', id, document: JSON.stringify(document) });

test('busy items are sent again in order, and rejected ones are returned', async (t) => {
  const server = await elasticsearch(t);
  let refusals = 2;
  server.judge = (id, document) => (id === 'a' && document?.n === 1 && refusals-- > 0 ? 429 : undefined);
  const actions = [put('a', { n: 1 }), put('b', { n: 1 }), put('a', { n: 2 }), put('c', { n: { deep: 1 } })];
  const rejections = await clientOf(server.url).apply([...actions, { index: 'i', id: 'never stored' }]);
  assert.deepEqual(Object.fromEntries(server.documents('i')), { a: { n: 2 }, b: { n: 1 } });
  assert.deepEqual(rejections, [
    { action: actions[3], status: 400, reason: 'mapper_parsing_exception: failed to parse field [n]' },
  ]);
  assert.equal(server.requests.length, 3);
  assert.doesNotMatch(server.requests[1], /"b"|"c"/);
});

test('an outage is waited out, and a request that is too large is halved', async (t) => {
  const server = await elasticsearch(t);
  server.outages = [[503], ['hang up'], [429]];
  server.maxBytes = 200;
  const actions = [...'abcdefgh'].map((id) => put(id, { text: id === 'e' ? 'x'.repeat(300) : id }));
  const rejections = await clientOf(server.url).apply(actions);
  assert.deepEqual([...server.documents('i').keys()].join(''), 'abcdfgh');
  assert.deepEqual(
    rejections.map(({ action, status }) => [action.id, status]),
    [['e', 413]],
  );
});

test('a server that stays busy, wants a login or is something else fails the call', async (t) => {
  const server = await elasticsearch(t);
  const one = [put('a', {})];
  server.judge = () => 429;
  await assert.rejects(clientOf(server.url, 1).apply(one), /takes no changes: 429/);
  server.judge = () => undefined;
  server.outages = [[200, '<html>'], [302, '', { location: '/elsewhere' }], ['hang up']];
  await assert.rejects(clientOf(server.url).apply(one), /not one of Elasticsearch's/);
  await assert.rejects(clientOf(server.url).apply(one), /answered 302/);
  await assert.rejects(clientOf(server.url, 0).apply(one), /does not answer/);
  server.login = 'elastic:p@ss';
  const withLogin = (password) => clientOf(server.url.replace('//', `//elastic:${password}@`));
  await assert.rejects(
    withLogin('wrong').apply(one),
    (error) => /401/.test(error.message) && !/wrong/.test(error.description),
  );
  assert.deepEqual(await withLogin('p%40ss').apply(one), []);
});
