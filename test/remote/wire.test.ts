import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../support/arbitraries.ts';
import { clientOf, fakeCluster } from '../support/remote.ts';
import { basic } from '../support/server.ts';

// Servers that behave as the vendor's may, and as ours does not.

const NOTHING = [200, { DocumentStream: [] }];
const isLogin = ({ path }) => path === '/auth/v2/token';

/** Whether an id meets the bounds in a query. It knows no `fromId` or `toId`, as a gateway may not beside `query`. */
function inRange({ query }, id) {
  const holds = (condition) => {
    const [[operator, operand]] = Object.entries(condition);
    if (operator === '$and') return operand.every(holds);
    if (operator === '$or') return operand.some(holds);
    const bound = operand._id;
    return typeof bound === 'string' && { $ge: id >= bound, $gt: id > bound, $lt: id < bound }[operator] === true;
  };
  const { $where } = JSON.parse(query);
  return !$where || holds($where);
}

async function gateway(t, answer) {
  let tokens = 0;
  const server = await fakeCluster(t, (request, all) =>
    isLogin(request)
      ? [200, { token: `t${++tokens}` }]
      : answer(
          request,
          all.filter((each) => !isLogin(each)),
        ),
  );
  return { box: await clientOf(t, server), calls: () => server.requests.filter((each) => !isLogin(each)), server };
}

test('a listing is read with GET in pages, and a change is one POST', async (t) => {
  const volumes = Array.from({ length: 1300 }, (_, n) => ({ volumename: `v${n}`, owner: null }));
  const server = await fakeCluster(t, ({ query: { start = 0, limit = 0 } }) => {
    const data = volumes.slice(Number(start), Number(start) + Math.min(limit, 500));
    return [200, { status: 'OK', total: volumes.length, data }];
  });
  const box = await clientOf(t, server);
  const names = async (flags) => (await box.data(`maprcli volume list ${flags}`)).map((row) => row.volumename);
  const all = volumes.map((row) => row.volumename);
  assert.deepEqual(await names(''), all);
  assert.deepEqual(await names('-start 7 -limit 600'), all.slice(7, 607));
  assert.ok(server.requests.splice(0).every(({ method, login }) => method === 'GET' && login === basic()));
  await box.ok('maprcli -cluster dr acl edit -type cluster -user a:login b:fc -json');
  const [{ method, path, query }] = server.requests;
  assert.deepEqual([method, path], ['POST', '/rest/acl/edit']);
  assert.deepEqual(query, { cluster: 'dr', type: 'cluster', user: 'a:login b:fc' });
});

test('one token serves a script, and a new one is fetched when it is refused', async (t) => {
  const { box, calls, server } = await gateway(t, ({ login }, all) => [
    login === 'Bearer t1' && all.length > 2 ? 401 : 200,
  ]);
  const update = `update /t --id a --m '{"$increment":{"n":1}}'`;
  await box.ok(['mapr', 'dbshell', Array(4).fill(update).join('\n')]);
  assert.deepEqual(
    calls().map(({ login }) => login.slice(-2)),
    ['t1', 't1', 't1', 't2', 't2'],
  );
  assert.equal(server.requests.filter(isLogin).length, 2);
});

test('a read is sent again after a broken connection, and a mutation never', async (t) => {
  const { box, calls } = await gateway(t, ({ method }, all) =>
    method === 'GET' && all.length > 1 ? NOTHING : undefined,
  );
  assert.equal(await box.ok('maprlite count /t'), '0\n');
  await box.fails(`maprlite update /t --id a --m '{"$increment":{"n":1}}'`, /may or may not have been made/);
  await box.fails('maprcli volume remove -name v', /profile prod \(http.*may or may not/);
  assert.deepEqual(
    calls().map(({ method }) => method),
    ['GET', 'GET', 'POST', 'POST'],
  );
});

test('a redirect is not followed', async (t) => {
  const elsewhere = await fakeCluster(t, () => NOTHING);
  const box = await clientOf(t, await fakeCluster(t, () => [307, '', { location: elsewhere.rest }]));
  for (const line of ['maprlite find /t', 'maprcli volume list']) await box.fails(line, /redirect \(307\)/);
  assert.deepEqual(elsewhere.requests, []);
});

test("a stranger's answers give clear errors, and reach a terminal escaped", async (t) => {
  let reply = [];
  const { box } = await gateway(t, () => reply);
  for (const [answer, line, expected] of [
    [[500, '<h1>\x1b[2Joops</h1>'], 'find /t', /profile prod \(http.*HTTP 500 <h1>\\u001b\[2Joops/],
    [[403, { message: 'no \x1b]0;x' }], 'find /t', /no \\u001b\]0;x/],
    [[200, '{"DocumentStream":[{"_id":"a"},{"_'], 'find /t', /answer cannot be read/],
    [[200, { DocumentStream: [{ _id: 'a' }] }], 'count /t', /does not page/],
    [[200, { DocumentStream: [{ _id: 'b' }, { _id: 'a' }] }], 'find /t', /another order/],
    [[504, ''], 'create /t', /HTTP 504; the change may or may not/],
    [[404, ''], `delete /t --id '{"$binary":"AA=="}'`, /this one takes only text/],
    [[404, ''], 'delete /t --id a', /HTTP 404/],
    [[200, '<html>'], 'volume list', /unexpected answer/],
    [[200, { status: 'ERROR', errors: [{ id: 10008, desc: 'bad\x07' }] }], 'volume list', /bad\\u0007/],
  ]) {
    reply = answer;
    await box.fails(`maprlite ${line}`, expected);
  }
  reply = [200, { status: 'OK', data: [{ volumename: '\x1b[2J' }], messages: ['\x1b[2J'] }];
  assert.ok(!(await box.ok('maprlite volume list', { isTerminal: true })).includes('\x1b[2J'));
});

test('writes between two pages lose and repeat nothing', async (t) => {
  const ids = [...'bdfhjlnp'];
  const { box } = await gateway(t, ({ query }, all) => {
    const page = ids.filter((id) => inRange(query, id)).slice(0, 3);
    if (all.length === 1) ids.splice(0, 3);
    if (all.length === 2) ids.unshift('a', 'c');
    return [200, { DocumentStream: page.map((_id) => ({ _id })) }];
  });
  assert.equal((await box.lines('maprlite find /t')).map((line) => JSON.parse(line)._id).join(''), 'bdfhjlnp');
});

test('with long ids too, whatever stays in the table comes once and in order', async (t) => {
  let [ids, plan] = [[], {}];
  const { box } = await gateway(t, ({ query }) => {
    const { $offset = 0, $limit, $orderby } = JSON.parse(query.query);
    const range = ids.filter((id) => inRange(query, id)).sort();
    if ($orderby[0]._id === 'desc') range.reverse();
    const page = range.slice($offset, $offset + Math.min($limit, plan.cut));
    // A page of one document leaves nothing to overlap with.
    if (page.length > 1) ids = ids.filter((id) => !plan.changes[0]?.includes(Number.parseInt(id, 10) - 10));
    if (page.length > 1) plan.changes.shift();
    return [200, { DocumentStream: page.map((_id) => ({ _id })) }];
  });
  const plans = fc.record({
    areLong: fc.array(fc.nat(3), { maxLength: 20, size: 'max' }),
    cut: fc.integer({ min: 1, max: 5 }),
    changes: fc.array(fc.array(fc.nat(20), { maxLength: 4 })),
    order: fc.constantFrom('asc', 'desc'),
  });
  const holds = async (drawn) => {
    plan = structuredClone({ ...drawn });
    ids = plan.areLong.map((isLong, at) => `${at + 10}${'x'.repeat(isLong ? 1100 : 1)}`);
    const found = (await box.lines(`maprlite find /t --orderby _id:${plan.order}`)).map((line) => JSON.parse(line)._id);
    if (plan.order === 'desc') found.reverse();
    assert.deepEqual(found, [...new Set(found)].sort());
    assert.deepEqual(
      found.filter((id) => ids.includes(id)),
      ids,
    );
  };
  await fc.assert(fc.asyncProperty(plans, holds), seeded(15));
});

test('a delete after a sorted page that was cut does not hide the rest', async (t) => {
  const documents = [...'abcd'].map((_id, n) => ({ _id, n }));
  const { box } = await gateway(t, ({ query }, all) => {
    const { $offset = 0 } = JSON.parse(query.query);
    const left = documents.slice(all.length > 1 ? 1 : 0).filter(({ _id }) => inRange(query, _id));
    return [200, { DocumentStream: left.slice($offset, $offset + 3) }];
  });
  assert.equal((await box.lines('maprlite find /t --orderby n')).map((line) => JSON.parse(line)._id).join(''), 'bcd');
});

/** A vendor's cluster with one table. `documents` maps ids to JSON, and `rules` routes of /rest to their rows. */
async function vendorTable(t, documents, rules = {}) {
  return gateway(t, ({ path, query }) => {
    if (path.startsWith('/rest/')) return [200, { status: 'OK', data: rules[path.slice(6)] ?? [] }];
    if (!path.startsWith('/api/v2/')) return [404];
    const ids = Object.keys(documents).filter((id) => inRange(query, id));
    return [200, `{"DocumentStream":[${ids.slice(0, 2).map((id) => documents[id])}]}`];
  });
}

test('the bounds of a copy hold at a gateway that reads only the query', async (t) => {
  const { box } = await vendorTable(t, Object.fromEntries([...'abcdefg'].map((id) => [id, `{"_id":"${id}"}`])));
  await box.ok('mapr copytable -src /t -dst local:/apps/t -fromID b -toID f');
  const copied = await box.lines('maprlite find /apps/t --profile local');
  assert.equal(copied.map((line) => JSON.parse(line)._id).join(''), 'bcde');
});

test('a value with no form here is named with its document, and the others are read', async (t) => {
  const { box } = await vendorTable(t, {
    a: '{"_id":"a","n":1}',
    b: '{"score":{"x":[1,NaN]},"_id":"b"}',
    c: '{"_id":"c","n":1,"until":{"$date":"+10000-01-01T00:00:00.000Z"}}',
    d: '{"_id":"d","f":{"$numberFloat":-Infinity}}',
    e: '{"_id":"e","n":2}',
  });
  const named =
    /3 documents cannot be read: "b", field "score": NaN .*"c", field "until": .*9999; "d", field "f": -Inf/;
  assert.equal((await box.fails('maprlite find /t', named)).stdout, '{"_id":"a","n":1}\n{"_id":"e","n":2}\n');
  await box.fails(`maprlite export /t ${box.folder}/out.jsonl`, named);
  assert.ok(!existsSync(`${box.folder}/out.jsonl`));
});

test("an export from a vendor's gateway is refused if a guarded field never comes", async (t) => {
  const documents = { a: '{"_id":"a","name":"ada"}', b: '{"_id":"b"}', c: '{"_id":"c"}' };
  const column = { name: 'pay', readperm: 'g:hr' };
  const rules = { 'table/cf/list': [{ cfname: 'default', readperm: 'p' }], 'table/cf/colperm/get': [column] };
  const { box } = await vendorTable(t, documents, rules);
  assert.equal((await box.fails('maprlite export /t', /may lack the right to read field pay/)).stdout, '');
  await box.fails('mapr copytable -src /t -dst local:/apps/t', /field pay/);
  assert.equal((await box.lines('maprlite export /t --fields name')).length, 3);
  column.readperm = 'u:admin | g:hr';
  assert.equal((await box.lines('maprlite export /t')).length, 3);
  column.readperm = 'g:hr';
  documents.c = '{"_id":"c","pay":1}';
  assert.equal((await box.lines('maprlite export /t')).length, 3);
});
