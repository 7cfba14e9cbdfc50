import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { seeded } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const ANA = { MAPRLITE_USER: 'ana' };
const STAFF = { _id: 'k', name: 'Bo', pay: { bank: 'X', sum: 9 }, trips: [{ card: 1, to: 'Oslo' }, { card: 2 }] };
const COLPERM = 'maprcli table cf colperm set -path /t -cfname default -name';

async function openTable(t, documents = [STAFF]) {
  const box = sandbox(t);
  await box.ok(
    'maprcli table create -path /t -tabletype json -defaultreadperm p -defaultwriteperm p -defaulttraverseperm p',
  );
  await box.table('/t', documents);
  return box;
}

const policy = (name, flags) =>
  `maprcli security policy create -name ${name} -allowtagging true -accesscontrol Armed ${flags}`;
const READ = 'maprlite export /t --fields pay.sum';
const WRITE = 'maprlite update /t --id k --m {"$set":{"pay.sum":1}}';

/** The lines that set a rule to an ACE, and the operation that the rule decides. */
const RULES = {
  'a field readperm': [(ace) => [`${COLPERM} pay.sum -readperm ${ace}`], READ],
  'a field writeperm': [(ace) => [`${COLPERM} pay.sum -writeperm ${ace}`], WRITE],
  'the readperm of the field around': [(ace) => [`${COLPERM} pay -readperm ${ace}`], READ],
  'a field traverseperm': [
    (ace) => [`${COLPERM} pay -writeperm u:admin -traverseperm ${ace}`, `${COLPERM} pay.sum -writeperm p`],
    WRITE,
  ],
  'the traverseperm of the family': [
    (ace) => [
      `maprcli table cf edit -path /t -cfname default -readperm u:admin -traverseperm ${ace}`,
      `${COLPERM} pay -readperm p`,
    ],
    READ,
  ],
  'a policy on the table': [
    (ace) => [policy('x', `-readdbace ${ace}`), 'maprcli table securitypolicy add -path /t -securitypolicy x'],
    READ,
  ],
  'a policy on the family': [
    (ace) => [policy('x', `-writedbace ${ace}`), 'maprcli table cf edit -path /t -cfname default -securitypolicy x'],
    WRITE,
  ],
  'a policy on the field': [
    (ace) => [
      policy('x', `-readdbace ${ace}`),
      'maprcli table cf column securitypolicy set -path /t -cfname default -column pay -securitypolicy x',
    ],
    READ,
  ],
  'a policy on the volume': [
    (ace) => [
      policy('x', `-lookupdirace p -writedbace ${ace}`),
      'maprcli volume modify -name mapr.cluster.root -securitypolicy x',
    ],
    WRITE,
  ],
  'the traversedbace of a policy': [
    (ace) => [
      policy('inner', '-readdbace p'),
      policy('outer', `-traversedbace ${ace}`),
      'maprcli table cf column securitypolicy add -path /t -cfname default -column pay -securitypolicy inner',
      'maprcli table edit -path /t -securitypolicy outer',
    ],
    READ,
  ],
};

for (const [name, [linesFor, operation]] of Object.entries(RULES)) {
  test(`${name} grants and refuses, as access explain says`, async (t) => {
    for (const [ace, isAllowed] of [
      ['u:ana', true],
      ['u:bo', false],
    ]) {
      const box = await openTable(t);
      for (const line of linesFor(ace)) await box.ok(line);
      if (isAllowed) await box.ok(operation, ANA);
      else await box.fails(operation, /Permission denied/, ANA);
      const { status, stdout } = await box.attempt(
        `maprlite access explain /t --field pay.sum --user ana --op ${operation === READ ? 'read' : 'write'}`,
      );
      assert.equal(status, isAllowed ? 0 : 1, stdout);
      assert.match(stdout, new RegExp(`^${isAllowed ? 'allow' : 'deny'} .*"${ace}"`, 'm'));
    }
  });
}

test('a guarded field is left out, in arrays too, and the rest stays usable', async (t) => {
  const box = await openTable(t);
  await box.ok(`${COLPERM} trips[].card -readperm u:admin -writeperm u:admin`);
  await box.ok(`${COLPERM} pay -readperm u:admin`);
  await box.ok(`${COLPERM} pay.bank -readperm p`);
  const { stdout, stderr } = await box.attempt('maprlite find /t', ANA);
  assert.deepEqual(JSON.parse(stdout), { _id: 'k', name: 'Bo', pay: { bank: 'X' }, trips: [{ to: 'Oslo' }, {}] });
  assert.match(stderr, /field trips.card, field pay$/m);
  await box.ok('maprlite update /t --id k --m {"$set":{"trips[0].to":"Rome"}}', ANA);
  await box.ok('maprlite insert /t --value {"_id":"new","trips":[{"to":"Bern"}]}', ANA);
  const writes = [
    'update /t --id k --m {"$put":{"trips[1].card":5}}',
    'update /t --id k --m {"$put":{"trips.to":5}}',
    'update /t --id k --m {"$delete":"trips[0]"}',
    'insert /t --value {"_id":"k"}',
    'insert /t --value {"_id":"other","trips":[{"card":1}]}',
    'delete /t --id k',
  ];
  for (const line of writes) await box.fails(`maprlite ${line}`, /writeperm of field trips.card/, ANA);
  await box.fails(`${COLPERM} pay -readperm p`, /adminaccessperm/, ANA);
  await box.fails(`${COLPERM} trips[0] -readperm p`, /one element/);
  await box.fails('maprcli table cf create -path /t -cfname f -jsonpath pay -force true', /has rules of its own/);
  await box.ok('maprcli table cf colperm delete -path /t -cfname default -name pay');
  assert.deepEqual(await box.data('maprcli table cf colperm get -path /t -cfname default'), [
    { name: 'trips.card', readperm: 'u:admin', writeperm: 'u:admin' },
    { name: 'pay.bank', readperm: 'p' },
  ]);
});

test('in the mode PolicyAceOnly, a policy decides in place of the ACEs', async (t) => {
  const box = await openTable(t);
  for (const line of [
    `${COLPERM} pay -readperm u:admin`,
    policy('x', '-readdbace u:ana'),
    'maprcli table edit -path /t -securitypolicy x',
  ])
    await box.ok(line);
  await box.fails(READ, /readperm of field pay/, ANA);
  await box.ok('maprcli volume modify -name mapr.cluster.root -enforcementmode PolicyAceOnly');
  assert.equal(await box.ok(READ, ANA), '{"pay":{"sum":9}}\n');
  await box.fails(READ, /readdbace of policy x/);
  await box.ok('maprcli table securitypolicy remove -path /t -securitypolicy x');
  await box.ok(READ);
});

test('two tables that differ only in hidden fields answer every query alike, with any index', async (t) => {
  const small = fc.nat(2);
  const secret = fc.option(small, { nil: undefined });
  const shapes = fc.sample(fc.tuple(small, fc.boolean(), fc.array(secret, { minLength: 6, maxLength: 6 })), {
    ...seeded(1),
    numRuns: 40,
  });
  const boxes = [];
  for (const side of [0, 3]) {
    const documents = shapes.map(([open, isList, secrets], n) => {
      const [s, own, inner] = secrets.slice(side);
      return { _id: `k${n}`, open, s, f: { own }, l: isList ? [{ inner, open }] : { inner, open } };
    });
    const box = await openTable(t, documents);
    await box.ok('maprcli table cf create -path /t -cfname f -jsonpath f -readperm u:admin -force true');
    for (const name of ['s', 'l[].inner']) await box.ok(`${COLPERM} ${name} -readperm u:admin`);
    const indexes = ['s', 'open,s', 'open -includedfields s', 'l', 'l[]', 'l[].inner', 'l.inner', 'l[].open', 'f.own'];
    for (const [n, fields] of indexes.entries())
      await box.ok(`maprlite index add -path /t -index i${n} -indexedfields ${fields}`);
    boxes.push(box);
  }
  const path = fc.constantFrom('open', 's', 'f.own', 'f[].own', 'l', 'l.inner', 'l[].inner', 'l[0].inner', 'l[].open');
  const where = fc.oneof(
    fc
      .tuple(fc.constantFrom('$eq', '$gt', '$ne'), path, small)
      .map(([name, field, value]) => ({ [name]: { [field]: value } })),
    path.map((field) => ({ $exists: field })),
    small.map((size) => ({ $sizeof: { 'l[]': { $eq: size } } })),
  );
  const query = fc.record(
    { $where: where, $orderby: path.filter((field) => !field.includes('[]')), $select: fc.array(path) },
    { requiredKeys: [] },
  );
  await fc.assert(
    fc.asyncProperty(query, fc.constantFrom('find', 'explain'), async (asked, command) => {
      const words = ['maprlite', command, '/t', '--query', JSON.stringify(asked)];
      assert.deepEqual(await boxes[0].attempt(words, ANA), await boxes[1].attempt(words, ANA));
    }),
    seeded(200),
  );
});
