import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { Home } from '../../../src/cluster/home.ts';
import { deliver } from '../../../src/core/record-delivery.ts';
import { writeSdl } from '../../../src/query/graphql/inference/write-sdl.ts';
import { graphql } from '../../../src/query/graphql/library.ts';
import { readModel } from '../../../src/query/graphql/model/read-model.ts';
import { Reads } from '../../../src/query/graphql/reads.ts';
import { buildSchema } from '../../../src/query/graphql/schema/operations.ts';
import { Seen } from '../../../src/query/graphql/seen.ts';
import { seeded } from '../../support/arbitraries.ts';
import { ROOT, sandbox } from '../../support/sandbox.ts';

const TABLE = 'type A @table(path: "/a")';

test('each fault in SDL has its place, which ^ marks here', () => {
  for (const [marked, pattern] of [
    [`${TABLE} { a ^String }`, /Syntax Error/],
    [`${TABLE} { a: Int ^a: Int }`, /only be defined once/],
    [`${TABLE} { a: Int ^@feild }`, /Unknown directive/],
    ['type A @table(path: ^5) { a: Int }', /invalid value 5/],
    ['type A ^@table(path: "a") { a: Int }', /whole path/],
    ['^type A { a: Int }', /no type has a table/],
    [`${TABLE} { a: Int } type ^Query { a: A }`, /Query is already taken/],
    [`${TABLE} { a: Int } type ^AInput { a: Int }`, /generated for A/],
    ['type ^A @table(path: "/a", plural: "a") { a: Int }', /already taken/],
    [`${TABLE} { a: Int } ^union U = A`, /union type definition cannot be mapped/],
    [`${TABLE} { a(^n: Int): Int }`, /arguments/],
    [`${TABLE} { id: ^Int }`, /String or an ID/],
    [`${TABLE} { a: Int ^@field(name: "b[0]") }`, /leads into an array/],
    [`${TABLE} { a: Int ^@field(name: "b..c") }`, /expected a field name/],
    [`${TABLE} { a: Int ^@field(type: DATE) }`, /Int cannot be stored as DATE/],
    [`${TABLE} { a: Int ^b: Int @field(input: "a") }`, /cannot name this field/],
    [`${TABLE} { a: Int ^@reference(key: "_id") }`, /whose type has a table/],
    [`${TABLE} { a: ^[[A]] }`, /list of lists/],
    [`${TABLE} { a: A b: [A] ^@backReference(field: "c") }`, /no stored field "c"/],
    [`${TABLE} { a: Int b: [A] ^@backReference(field: "a") }`, /does not refer to A/],
  ]) {
    const read = () => readModel({ name: 'f', text: `\n${marked.replace('^', '')}` });
    assert.throws(read, ({ message, details }) => {
      assert.match(message, pattern);
      assert.equal(details.place, `f:2:${marked.indexOf('^') + 1}`, marked);
      return Boolean(details.hint);
    });
  }
});

test('whatever tables and fields are called, the inferred SDL makes a valid schema', () => {
  const awkward = [
    'id',
    '_id',
    '__proto__',
    '_and',
    'a',
    'as',
    'a_id',
    'aIds',
    'input',
    'a input',
    'query',
    'dates',
    'é',
    '1',
    '',
    'a.b',
    'totalAs',
    'asPage',
    's',
  ];
  const name = fc
    .oneof({ weight: 4, arbitrary: fc.constantFrom(...awkward) }, fc.string({ unit: 'grapheme', maxLength: 3 }))
    .filter((text) => !text.includes('\0'));
  const { map } = fc.letrec((tie) => ({
    map: fc.array(fc.tuple(name, tie('value')), { maxLength: 4 }).map((entries) => new Map(entries)),
    value: fc.oneof(
      { maxDepth: 6, depthSize: 'small' },
      fc.constantFrom(null, 'x', 1, true, { type: 'long', value: 1n }),
      fc.array(tie('value'), { maxLength: 2 }),
      tie('map'),
    ),
  }));
  const tables = fc.array(fc.tuple(name, fc.array(map, { maxLength: 2 })), { minLength: 1, maxLength: 4 });
  const property = fc.property(tables, (given) => {
    const samples = given.map(([own, documents], at) => {
      const seen = new Seen();
      for (const document of documents) seen.add(document);
      return { path: `/${at}/${own}`, seen };
    });
    const schema = buildSchema(readModel({ name: 'inferred', text: writeSdl(samples) }));
    assert.deepEqual(graphql().validateSchema(schema), []);
    assert.equal(Object.keys(schema.getQueryType().getFields()).length, 1 + 4 * samples.length);
  });
  fc.assert(property, seeded(60));
});

test('each relation at each level is one read, however many documents there are', async (t) => {
  const box = sandbox(t);
  const many = (make) => Array.from({ length: 200 }, (_, at) => ({ _id: `${at}`, name: 'n', ...make(at) }));
  await box.ok('hadoop fs -mkdir -p /apps/music');
  await box.table(
    '/apps/music/labels',
    many(() => ({})),
  );
  await box.table(
    '/apps/music/artists',
    many((at) => ({ influence_ids: [`${(at + 1) % 200}`] })),
  );
  await box.table(
    '/apps/music/albums',
    many((at) => ({ label_id: `${at}`, artists: [{ _id: `${at}` }] })),
  );
  const home = new Home(box.home, { lockTimeoutMs: 1000 }, deliver);
  t.after(() => home.close());
  const cluster = home.cluster({ user: { name: 'admin' }, groups: () => [], now: Date.now, warn() {} });
  const opened = t.mock.method(cluster, 'documents');
  const text = readFileSync(join(ROOT, 'docs/examples/music/schema.graphql'), 'utf8');
  const { data, errors } = await graphql().graphql({
    schema: buildSchema(readModel({ name: 'music', text })),
    source: '{ albums { artists { influences { albums { label { id } } } } } }',
    contextValue: new Reads(cluster),
  });
  assert.equal(errors, undefined);
  assert.equal(new Set(data.albums.map((album) => album.artists[0].influences[0].albums[0].label.id)).size, 200);
  // The influences are artists that the request has read already.
  const tables = opened.mock.calls.map((call) => call.arguments[0].split('/').at(-1));
  assert.deepEqual(tables, ['albums', 'artists', 'albums', 'labels']);
});
