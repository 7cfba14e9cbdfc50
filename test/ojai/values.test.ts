import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse as parseYaml } from 'yaml';
import { sandbox } from '../support/sandbox.ts';

const STORED = [
  // as written, with tags, without tags
  ['3.0', '3', '3'],
  ['-0.0', '0', '0'],
  ['1e18', '1000000000000000000', '1000000000000000000'],
  ['4611686018427387904', '4611686018427387904', '4611686018427387904'],
  ['1e19', '1e+19', '1e+19'],
  ['"a\\u0000\\/\\u00e9"', '"a\\u0000/é"', '"a\\u0000/é"'],
  ['{"$numberByte":-128}', '{"$numberByte":-128}', '-128'],
  ['{"$numberShort":"1200"}', '{"$numberShort":1200}', '1200'],
  ['{"$numberInt":5.0}', '{"$numberInt":5}', '5'],
  ['{"$numberLong":9223372036854775807}', '{"$numberLong":9223372036854775807}', '9223372036854775807'],
  ['{"$numberLong":"-9223372036854775808"}', '{"$numberLong":-9223372036854775808}', '-9223372036854775808'],
  ['{"$numberFloat":0.1}', '{"$numberFloat":0.1}', '0.1'],
  ['{"$numberFloat":16777217}', '{"$numberFloat":16777216}', '16777216'],
  ['{"$decimal":"12.50"}', '{"$decimal":"12.50"}', '12.50'],
  ['{"$decimal":"+.50"}', '{"$decimal":"0.50"}', '0.50'],
  ['{"$dateDay":"2020-02-29"}', '{"$dateDay":"2020-02-29"}', '"2020-02-29"'],
  ['{"$time":"06:15:30.000"}', '{"$time":"06:15:30"}', '"06:15:30"'],
  ['{"$time":"06:15:30.25"}', '{"$time":"06:15:30.250"}', '"06:15:30.250"'],
  ['{"$date":"1969-12-31T20:00:00-03:30"}', '{"$date":"1969-12-31T23:30:00.000Z"}', '"1969-12-31T23:30:00.000Z"'],
  ['{"$date":-1}', '{"$date":"1969-12-31T23:59:59.999Z"}', '"1969-12-31T23:59:59.999Z"'],
  ['{"$interval":90000}', '{"$interval":90000}', '90000'],
  ['{"$binary":"aGk"}', '{"$binary":"aGk="}', '"aGk="'],
  ['{"$other":1,"$ref":2}', '{"$other":1,"$ref":2}', '{"$other":1,"$ref":2}'],
  ['{"k":1,"k":2}', '{"k":2}', '{"k":2}'],
];

test('each type is stored exactly, and prints with and without its tag', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite create /t');
  for (const [written, tagged, plain] of STORED) {
    await box.ok(['maprlite', 'insert', '/t', '--value', `{"_id":"1","v":${written}}`]);
    assert.equal(await box.ok('maprlite find /t'), `{"_id":"1","v":${tagged}}\n`);
    assert.equal(await box.ok('maprlite find /t --withtags false'), `{"_id":"1","v":${plain}}\n`);
  }
});

const REFUSED = [
  ['{"$numberByte":128}', /column 31: 128 is out of range for BYTE/],
  ['{"$numberLong":9223372036854775808}', /out of range for LONG/],
  ['{"$numberInt":1.5}', /not a whole number/],
  ['{"$numberFloat":1e39}', /out of range for FLOAT/],
  ['{"$decimal":"1e99999999"}', /out of range for DECIMAL/],
  ['{"$numberInt":1,"b":2}', /second key/],
  ['{"b":2,"$date":"2021-03-09"}', /\$date is a type tag/],
  ['{"$dateDay":"2021-02-30"}', /not a date/],
  ['{"$time":"24:00:00"}', /not a time/],
  ['{"$date":"yesterday"}', /not a timestamp/],
  ['{"$binary":"a*=="}', /not base64/],
  ['{"a\\u0000b":1}', /NUL/],
  ['"\\ud800"', /surrogate/],
  ['1e999', /out of range for DOUBLE/],
  ['NaN', /column 16: expected a value, found "NaN"/],
  ["'x'", /plain double quotes/],
  ['[1,]', /trailing comma/],
  ['007', /cannot start with 0/],
];

test('a value that cannot be kept is refused with its place', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite create /t');
  for (const [written, report] of REFUSED) {
    await box.fails(['maprlite', 'insert', '/t', '--value', `{"_id":"1","v":${written}}`], report);
  }
  assert.equal(await box.ok('maprlite count /t'), '0\n');
});

test('an untagged number is a DOUBLE, and rounding one is said aloud', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite create /t');
  const { stderr } = await box.attempt('maprlite insert /t --id 1 --value {"v":9007199254740993}');
  assert.match(stderr, /^warning: 9007199254740993 is read as the DOUBLE 9007199254740992/);
  assert.equal(await box.ok('maprlite find /t --f v'), '{"v":9007199254740992}\n');
});

const UNSORTED = '{"z":1,"😀":1,"10":1,"_id":"k","\uffff":1,"2":{"b":1,"_id":1,"B":1},"__proto__":1}';
const SORTED = '{"_id":"k","10":1,"2":{"B":1,"_id":1,"b":1},"__proto__":1,"z":1,"\uffff":1,"😀":1}\n';

test('keys print in byte order, after _id', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [UNSORTED]);
  assert.equal(await box.ok('maprlite find /t'), SORTED);
});

test('a table with insertionorder keeps the order written, until that is turned off', async (t) => {
  const box = sandbox(t);
  await box.ok('maprcli table create -path /t -tabletype json -insertionorder true');
  await box.table('/t', [UNSORTED]);
  await box.ok('maprlite update /t --id k --m {"$set":{"a":1,"z":2}}');
  const written = '{"_id":"k","z":2,"😀":1,"10":1,"\uffff":1,"2":{"b":1,"_id":1,"B":1},"__proto__":1,"a":1}\n';
  assert.equal(await box.ok('maprlite find /t'), written);
  assert.equal(await box.ok('maprlite find /t --f a,10,z'), '{"z":2,"10":1,"a":1}\n');
  await box.ok('maprlite update /t --id k --m {"$set":{"z":1},"$delete":"a"}');
  await box.ok('maprcli table edit -path /t -insertionorder false');
  assert.equal(await box.ok('maprlite find /t'), SORTED);
});

test('ids are strings or bytes, and scan in byte order', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [
    { _id: '😀' },
    { _id: '\uffff' },
    { _id: { $binary: '/w==' } },
    { _id: 'r-2' },
    { _id: 'r-10' },
  ]);
  const ids = (await box.lines('maprlite find /t')).map((line) => JSON.parse(line)._id);
  assert.deepEqual(ids, ['r-10', 'r-2', '\uffff', '😀', { $binary: '/w==' }]);
  assert.equal(await box.ok('maprlite findbyid /t --id {"$binary":"/w=="}'), '{"_id":{"$binary":"/w=="}}\n');
  await box.ok('maprlite insert /t --id {"$binary":"ci0y"} --value {}');
  assert.equal(await box.ok('maprlite find /t --id r-2'), '{"_id":"r-2"}\n');
  await box.fails('maprlite insert /t --value {"_id":7}', /must be a STRING or a BINARY, not a DOUBLE/);
  await box.fails('maprlite insert /t --value {"_id":""}', /_id is empty/);
});

test('the limits on nesting, _id and size hold at their edges', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite create /t');
  const insert = (json) => ['maprlite', 'insert', '/t', '--value', json];
  const nested = (levels) => `{"_id":"n","v":${'['.repeat(levels - 1)}{"$numberInt":1}${']'.repeat(levels - 1)}}`;
  await box.ok(insert(nested(500)));
  assert.equal(await box.ok('maprlite find /t --id n --f _id,v'), `${nested(500)}\n`);
  await box.fails(insert(nested(501)), /limit of 500 levels/);
  await box.fails(insert(nested(100_000)), /limit of 500 levels/);
  await box.fails(`maprlite update /t --id n --m {"$put":{"v${'[0]'.repeat(499)}":[]}}`, /limit of 500 levels/);

  await box.ok(insert(`{"_id":"${'é'.repeat(32768)}"}`));
  await box.fails(insert(`{"_id":"${'é'.repeat(32768)}x"}`), /65537 bytes, more than the limit of 64 KB/);

  await box.ok(insert(`{"_id":"b","v":"${'x'.repeat(32 * 2 ** 20 - '{"_id":"b","v":""}'.length)}"}`));
  await box.fails('maprlite update /t --id b --m {"$append":{"v":"x"}}', /limit of 32 MB/);
  assert.equal(await box.ok('maprlite count /t'), '3\n');
});

test('--pretty is the vendor layout, and --yaml keeps every value', async (t) => {
  const box = sandbox(t);
  await box.table('/t', ['{"_id":"1","e":[],"l":[{"n":{"$numberLong":9007199254740993}},"NO"],"m":{}}']);
  assert.equal(
    await box.ok('maprlite find /t --pretty'),
    '{\n  "_id" : "1",\n  "e" : [ ],\n  "l" : [ {\n    "n" : {\n      "$numberLong" : 9007199254740993\n    }\n  }, "NO" ],\n  "m" : { }\n}\n',
  );
  assert.deepEqual(parseYaml(await box.ok('maprlite find /t --yaml'), { version: '1.1', intAsBigInt: true }), {
    _id: '1',
    e: [],
    l: [{ n: { $numberLong: 9007199254740993n } }, 'NO'],
    m: {},
  });
});
