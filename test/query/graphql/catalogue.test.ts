import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { auditServer } from 'graphql-http';
import { graphqlClient } from '../../support/graphql.ts';
import { ROOT, sandbox } from '../../support/sandbox.ts';
import { basic, serving } from '../../support/server.ts';

const MUSIC = join(ROOT, 'docs/examples/music');
const idsOf = (documents) => documents.map(({ id }) => id);

test('the music catalogue', async (t) => {
  const box = sandbox(t);
  await box.ok('hadoop fs -mkdir -p /apps/music');
  for (const name of ['albums', 'artists', 'labels'])
    await box.ok(['maprlite', 'import', join(MUSIC, `${name}.jsonl`), `/apps/music/${name}`]);
  const server = await serving(t, box, '--graphql', join(MUSIC, 'schema.graphql'));
  const { data, fails, post } = graphqlClient(server);
  const stored = async (id) =>
    (await server.request('GET', `/api/v2/table/%2Fapps%2Fmusic%2Falbums/document/${id}`)).json;
  const albums = async (args) => idsOf((await data(`{ albums(${args}) { id } }`)).albums);

  await t.test('passes every audit of graphql-http', async () => {
    // One at a time, or the server would start all of its threads.
    let last = Promise.resolve();
    const fetchFn = (url, init = {}) => {
      last = last.then(() => fetch(url, { ...init, headers: { ...init.headers, authorization: basic() } }));
      return last;
    };
    const results = await auditServer({ url: server.graphql, fetchFn });
    assert.ok(results.length > 50);
    assert.deepEqual(
      results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
      [],
    );
  });

  await t.test('needs a login, its own origin, and POST for a mutation', async () => {
    const get = (query, options) => server.request('GET', `/graphql?${new URLSearchParams({ query })}`, options);
    assert.deepEqual((await get('{ totalAlbums }')).json, { data: { totalAlbums: 4 } });
    const stranger = await get('{ totalAlbums }', { user: null });
    assert.deepEqual([stranger.status, stranger.json.errors[0].message], [401, 'a login is needed']);
    assert.equal((await get('{ totalAlbums }', { headers: { origin: 'http://other.test' } })).status, 403);
    assert.equal((await get('mutation { deleteAlbum(id: "major") }')).status, 405);
    const form = await server.request('POST', '/graphql', { body: 'query={totalAlbums}' });
    assert.equal(form.status, 415);
    assert.match(form.json.errors[0].extensions.hint, /Content-Type/);
    const refused = await fails('mutation { deleteAlbum(id: "major") }', /Permission denied/, undefined, 'alice');
    assert.equal(refused.errors[0].extensions.code, 'ACCESS_DENIED');
    assert.equal((await stored('major')).name, 'Major Compaction');
  });

  await t.test("a tool's introspection gives a valid schema", async () => {
    const schema = buildClientSchema(await data(getIntrospectionQuery()));
    assert.deepEqual(validateSchema(schema), []);
    assert.equal(schema.getType('Album').getFields().plays.description, 'How often it has been streamed');
  });

  await t.test('one album, with each kind of relation', async () => {
    const { album } = await data(`{ album(id: "major") { name format released plays price label { name albums { id } }
      tracks { seconds guest { id guestOn { id } } } artists { influences { formed albums { name } } } } }`);
    assert.deepEqual(album, {
      name: 'Major Compaction',
      format: 'LP',
      released: Date.UTC(1994, 2, 8),
      plays: 81200,
      price: '14.50',
      label: { name: 'Cold Tier Records', albums: [{ id: 'checkpoint' }, { id: 'major' }] },
      tracks: [
        { seconds: 305, guest: null },
        { seconds: 262, guest: { id: 'logs', guestOn: [{ id: 'major' }] } },
      ],
      artists: [{ influences: [{ formed: Date.UTC(1968, 3, 1), albums: [{ name: 'Checkpoint' }] }] }],
    });
    const missing = await fails('{ album(id: "none") { id } totalLabels }', /no Album with the id "none"/);
    assert.deepEqual([missing.data, missing.errors[0].extensions.code], [{ album: null, totalLabels: 2 }, 'NOT_FOUND']);
  });

  await t.test('lists, conditions, orders and pages', async () => {
    const day = Date.UTC(1994, 2, 8);
    for (const [args, expected] of [
      ['offset: 1, limit: 2', 'checkpoint major'],
      ['limit: 0', ''],
      ['orderBy: [{format: desc}, {plays: asc}]', 'backoff major checkpoint split'],
      ['where: {format: {in: [EP, SINGLE]}}', 'backoff split'],
      ['where: {id: {gt: "c", notIn: ["split"]}}', 'checkpoint major'],
      [`where: {released: {eq: ${day}}}`, 'major'],
      [`where: {released: {lt: ${day}}}`, 'checkpoint'],
      [`where: {released: {lt: ${day + 1}}}`, 'checkpoint major'],
      [`where: {released: {ge: ${day + 1}}}`, 'backoff split'],
      ['where: {price: {eq: null}}', 'backoff'],
      ['where: {price: {ne: null, le: 14.5}}', 'major split'],
      ['where: {tracks: {name: {like: "T%"}, seconds: {lt: 200}}}', 'checkpoint'],
      ['where: {artists: {eq: "gateways"}, _not: {label: {ne: "rowkey"}}}', 'backoff split'],
      ['where: {_or: [{name: {matches: "R.*t"}}, {plays: {gt: 5000000000}}]}', 'checkpoint split'],
      ['where: {_or: []}', ''],
      [`condition: ${JSON.stringify('{"$sizeof":{"artists":{"$eq":2}}}')}`, 'split'],
    ])
      assert.equal((await albums(args)).join(' '), expected, args);
    const page = '{ albumsPage(page: 2, perPage: 3, sortOptions: {name: desc}) { total pages results { id } } }';
    assert.deepEqual((await data(page)).albumsPage, { total: 4, pages: 2, results: [{ id: 'backoff' }] });
    assert.deepEqual(await data('{ albumsPage { perPage } totalAlbums(where: {format: {eq: LP}}) }'), {
      albumsPage: { perPage: 50 },
      totalAlbums: 2,
    });
    const { labels } = await data('{ labels { albums(orderBy: {released: desc}, offset: 1, limit: 1) { id } } }');
    assert.deepEqual(
      labels.map((label) => idsOf(label.albums)),
      [['checkpoint'], ['split']],
    );
    await fails('{ albums(offset: -1) { id } }', /offset cannot be -1/);
    await fails('{ albumsPage(page: 0) { total } }', /page cannot be 0/);
    await fails('{ albums(orderBy: {name: asc, id: asc}) { id } }', /names one field/);
    await fails('{ albums(condition: "{") { id } }', /^condition: /);
  });

  await t.test('creates, updates and deletes', async () => {
    const album = {
      name: 'Vacuum',
      released: Date.UTC(2020, 0, 2),
      artists: ['logs', 'gone'],
      label: 'cold',
      tracks: [{ name: 'a', seconds: 5 }],
    };
    const create = 'mutation ($album: AlbumInput!) { createAlbum(album: $album) { id artists { id } } }';
    const { id, artists } = (await data(create, { album })).createAlbum;
    assert.match(id, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    assert.deepEqual(idsOf(artists), ['logs']);
    const created = {
      _id: id,
      name: 'Vacuum',
      released_date: { $dateDay: '2020-01-02' },
      artists: [{ _id: 'logs' }, { _id: 'gone' }],
      label_id: 'cold',
      tracks: [{ name: 'a', seconds: { $numberInt: 5 } }],
    };
    assert.deepEqual(await stored(id), created);
    const changes = await data(`mutation {
      a: updateAlbum(album: {_id: "${id}", name: null, format: EP}) { name label { albums(where: {format: {eq: EP}}) { name } } }
      b: updateAlbum(album: {_id: "${id}", name: "Full"}) { name } }`);
    assert.deepEqual(changes, { a: { name: 'Vacuum', label: { albums: [{ name: 'Vacuum' }] } }, b: { name: 'Full' } });
    assert.deepEqual(await stored(id), { ...created, name: 'Full', format: 'EP' });
    await data('mutation { updateAlbum(album: {_id: "split", artists: ["gateways", "logs"]}) { id } }');
    assert.deepEqual((await stored('split')).artists, [
      { _id: 'gateways', name: 'The Idle Gateways' },
      { _id: 'logs' },
    ]);
    await fails(create, /id "major" is taken/, { album: { _id: 'major', name: 'x' } });
    await fails(create, /a new Album needs name/, { album: {} });
    await fails(create, /tracks: a new Track needs name/, { album: { name: 'x', tracks: [{}] } });
    await fails(create, /released: the field is stored as DATE/, { album: { name: 'x', released: 1 } });
    await fails(create, /milliseconds/, { album: { name: 'x', released: '2020-01-02' } });
    await fails('mutation { updateAlbum(album: {name: "x"}) { id } }', /needs the _id/);
    await fails('mutation { updateAlbum(album: {_id: "none", name: "x"}) { id } }', /no Album/);
    assert.deepEqual(await data(`mutation { deleteAlbum(id: "${id}") }`), { deleteAlbum: true });
    assert.deepEqual(await data('{ totalAlbums }'), { totalAlbums: 4 });
  });

  await t.test('a list keeps what the schema does not show of its elements', async () => {
    const tracks = [
      { name: 'a', isrc: 'X1' },
      { name: 'b', seconds: { $numberLong: 2 } },
    ];
    await box.table('/apps/music/albums', [{ _id: 'extra', name: 'Extra', tracks }]);
    const update = 'mutation ($tracks: [TrackInput!]) { updateAlbum(album: {_id: "extra", tracks: $tracks}) { id } }';
    await data(update, { tracks: [{ name: 'b', seconds: 3 }, { name: 'a', seconds: null }, { name: 'c' }] });
    const after = [{ name: 'b', seconds: { $numberLong: 3 } }, tracks[0], { name: 'c' }];
    assert.deepEqual((await stored('extra')).tracks, after);
    await fails(update, /would lose its field isrc/, { tracks: [{ name: 'a', seconds: 1 }] });
    assert.deepEqual((await stored('extra')).tracks, after);
    await data(update, { tracks: [{ name: 'c' }] });
    assert.deepEqual((await stored('extra')).tracks, [{ name: 'c' }]);
  });

  await t.test('a Long keeps its digits in literals, variables and results', async () => {
    const literal = await post({
      query: 'mutation { updateAlbum(album: {_id: "split", plays: 9007199254740993}) { plays } }',
    });
    assert.match(literal.text, /"plays":9007199254740993}/);
    const query = 'query ($n: Long) { albums(where: {plays: {eq: $n}}) { id } }';
    const count = async (n) => (await post(`{"query":"${query}","variables":{"n":${n}}}`)).json.data.albums.length;
    assert.deepEqual(
      [await count('9007199254740993'), await count('"9007199254740993"'), await count('9007199254740992')],
      [1, 1, 0],
    );
    const search = new URLSearchParams({ query, variables: '{"n":9007199254740993}' });
    assert.equal((await server.request('GET', `/graphql?${search}`)).json.data.albums.length, 1);
    await fails(query, /out of range for LONG/, { n: '9223372036854775808' });
  });

  await t.test('a stored value that does not fit is an error of its field', async () => {
    await box.table('/apps/music/artists', [{ _id: 'odd', name: 'Odd', formed: 'long ago' }]);
    const answer = await fails(
      '{ artist(id: "odd") { name formed } }',
      /formed holds a STRING, which is not of the type Date/,
    );
    assert.deepEqual(answer.data, { artist: { name: 'Odd', formed: null } });
    await box.table('/apps/music/artists', [{ _id: 'fan', name: 'Fan', influence_ids: Array(1001).fill('odd') }]);
    await fails('{ artist(id: "fan") { influences { formed } } }', /limit of 1000 errors/);
    await box.table('/apps/music/albums', [{ _id: 'odd', format: 'TAPE', tracks: [{ seconds: 1.5 }] }]);
    await fails('{ album(id: "odd") { format } }', /not a value of Format/);
    await fails('{ album(id: "odd") { tracks { seconds } } }', /not of the type Int/);
    await fails('{ album(id: "odd") { name } }', /Album.name has no value/);
    await box.table('/apps/music/artists', [{ _id: 'lost', influence_ids: ['', '{"$binary":"!"}', 'logs'] }]);
    assert.deepEqual((await data('{ artist(id: "lost") { influences { id } } }')).artist.influences, [{ id: 'logs' }]);
  });

  await t.test('a request past a limit is refused', async () => {
    const nested = (pairs) =>
      `{ album(id: "backoff") { ${'label { albums(limit: 1) { '.repeat(pairs)}id${' } }'.repeat(pairs)} } }`;
    await data(nested(9));
    await fails(nested(10), /deeper than the limit of 20/);
    const chain = (count, body) =>
      Array.from({ length: count }, (_, at) => `fragment f${at} on Artist { ${body(`...f${at + 1}`)} }`).join(' ');
    await fails(`{ artists { ...f0 } } ${chain(25, (next) => `influences { ${next} }`)}`, /deeper than/);
    await fails(`{ artists { ...f0 } } ${chain(40, (next) => `${next} ${next}`)}`, /1000 fields and fragments/);
    await fails('{ artists { ...f } } fragment f on Artist { ...f }', /within itself/);
    const aliases = (count, field) => `{ ${Array.from({ length: count }, (_, at) => `a${at}: ${field}`).join(' ')} }`;
    await data(aliases(100, '__typename'));
    await fails(aliases(101, '__typename'), /100 aliases/);
    await fails(aliases(11, '__schema { description }'), /aliases in introspection/);
    await fails(`{ albums(where: {id: {in: [${'"a" '.repeat(10_000)}]}}) { id } }`, /10000 tokens/);
    await fails(`{ totalAlbums } #${' '.repeat(1 << 20)}`, /1048576 characters/);
    await fails('{ totalAlbums }', /limit of 16 MB/, { text: 'a'.repeat(16 << 20) });
    await fails(`${'\n'.repeat(10_000)}{ totalAlbums }`, /10000 lines/);
    await fails(`{ __schema { types { ${'a'.repeat(256)}: name } } }`, /alias is longer/);
    const repeating = (count) => `query ($w: AlbumWhere!) { totalAlbums(where: {_or: [${'$w '.repeat(count)}]}) }`;
    await data(repeating(2), { w: { id: { in: ['a'] } } });
    await fails(repeating(250), /counting each use/, { w: { id: { in: Array(1000).fill('a') } } });
    await fails(repeating(400), /counting each use/, { w: { id: { eq: 'a'.repeat(100_000) } } });
    await fails(`{ albums(limit: ${'['.repeat(4000)}) { id } }`, /nests brackets/);
    await fails('{ totalAlbums }', /nesting/, { deep: JSON.parse(`${'['.repeat(200)}${']'.repeat(200)}`) });
    await data(
      'mutation ($ids: [String!]) { createArtist(artist: {_id: "echo", name: "Echo", influences: $ids}) { id } }',
      {
        ids: Array(600).fill('echo'),
      },
    );
    const answer = await fails(
      '{ artist(id: "echo") { influences { influences { influences { id name } } } } }',
      /250000 values/,
    );
    assert.deepEqual([answer.data, answer.errors.length, answer.errors[0].extensions.code], [null, 1, 'TOO_BIG']);
  });
});
