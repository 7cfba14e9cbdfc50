import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { importer, workbook } from '../support/formats.ts';

const BROKEN_JSON = ['{"_id":"x","v":', 'noise', '{"v":1}', '{"_id":"y","d":{"$dateDay":"soon"}}'];

/** A name, a file of which a and b are good, what is set aside, and the first reason. */
const FILES = [
  [
    'in.csv',
    '_id;v\na;1\nx;1;2\n;=cmd()\ny;"open\nz;many\nb;2\n',
    '_id;v\nx;1;2\n;\'=cmd()\ny;"open\nz;many\n',
    /skipped in.csv:3: the row has 3 fields/,
    ['--types', 'v=int'],
  ],
  [
    'in.xlsx',
    workbook({
      A: [
        ['_id', 'v'],
        ['a', 1],
        [null, -2],
        ['b', 3],
      ],
    }),
    '_id,v\n,-2\n',
    /in.xlsx:3: .*no _id/,
  ],
  [
    'in.json',
    `{"_id":"a"}\n${BROKEN_JSON.join('\n')}\n{"_id":"b"}\n{"_id`,
    `${BROKEN_JSON.join('\n')}\n{"_id\n`,
    /in.json:3:1/,
  ],
  ['in.json', '{\n "_id":"a"\n}\n{\n "_id":x\n}\n{\n "_id":"b"\n}\n', '{\n "_id":x\n}\n', /in.json:5:8/],
  [
    'in.json',
    '[{"_id":"a"},{"v":1},{"_id":"x","v":tru},{"_id":"b"}]',
    '{"v":1}\n{"_id":"x","v":tru}\n',
    /in.json:1:14/,
  ],
  ['in.yaml', '- _id: a\n- v: 1\n- _id: "x\n- _id: b\n', '---\n- v: 1\n---\n- _id: "x\n', /in.yaml:2:3/],
];

test('--skip-bad loads the good records, and writes the others in the form that they came in', async (t) => {
  const box = importer(t);
  const path = `${box.folder}/refused`;
  for (const [name, content, refused, reason, flags = []] of FILES) {
    const { documents, warnings, stdout } = await box.load(name, content, '--skip-bad', path, '--force', ...flags);
    assert.equal(documents.map(({ _id }) => _id).join(), 'a,b');
    assert.equal(readFileSync(path, 'utf8'), refused);
    assert.match(warnings, reason);
    assert.match(stdout, new RegExp(`^Imported 2 documents .*\nWrote ${warnings.match(/skipped/g).length} refused`));
  }
});

test('bad lines are found among many good ones, and only the first are told', async (t) => {
  const box = importer(t);
  const lines = Array.from(
    { length: 30_000 },
    (_, n) => `{"_id":"k${n}","text":"some filling"${n % 1000 ? '}' : ''}\n`,
  );
  const path = `${box.folder}/refused`;
  const { stdout, stderr } = await box.attempt(`maprlite import - /t --skip-bad ${path} --json`, { stdin: lines });
  assert.deepEqual(JSON.parse(stdout).data, [
    { table: '/t', written: 29_970, replaced: 0, superseded: 0, refused: 30 },
  ]);
  assert.equal(readFileSync(path, 'utf8'), lines.filter((line) => !line.includes('}')).join(''));
  assert.match(stderr, /^(warning: skipped stdin:.*\n){20}warning: more are skipped.*\n$/);
});

test('--skip-bad loses no file, and hides no failure of the whole', async (t) => {
  const box = importer(t);
  const [path, text] = [`${box.folder}/refused`, '_id,v\na,x\n'];
  await box.refuses(/every record is refused: .*in.csv:2: /, 'in.csv', text, '--skip-bad', path, '--types', 'v=int');
  await box.refuses(/in.json:1:13: expected "," or "]"/, 'in.json', '[{"_id":"a"}{"_id":"b"}]', '--skip-bad', path);
  assert.equal(existsSync(path), false);
  await box.refuses(/it is being imported/, 'in.csv', text, '--skip-bad', `${box.folder}/in.csv`, '--force');
  await box.refuses(/File exists\n.*--force/, 'in.csv', text, '--skip-bad', box.file('refused', 'earlier'));
  await box.refuses(/No such file/, 'in.csv', text, '--skip-bad', `${box.folder}/no/refused`);
  await box.refuses(/--force is only for/, 'in.csv', text, '--force');
  await box.load('in.csv', text, '--skip-bad', path, '--force');
  assert.equal(readFileSync(path, 'utf8'), '');
});

test('--dry-run shows the types, fails where the import would, and writes no table', async (t) => {
  const box = importer(t);
  const typesIn = async (name, content) => {
    const rows = await box.data(`maprlite import ${box.file(name, content)} /t --dry-run`);
    return rows.map(({ field, type, values }) => `${field} ${type} ${values}`);
  };
  assert.deepEqual(await typesIn('in.csv', '_id;zip;price;at.day\na;01;1,5;2024-03-04\nb;2;;2024-03-05\n'), [
    '_id STRING 2',
    'zip STRING 2',
    'price DOUBLE 1',
    'at.day DATE 2',
  ]);
  assert.deepEqual(await typesIn('in.json', '{"_id":"a","v":[{"n":1},{"n":"x"}]}'), [
    '_id STRING 1',
    'v ARRAY 1',
    'v[].n DOUBLE|STRING 2',
  ]);
  assert.match(await box.ok(`maprlite import ${box.folder}/in.csv /t --dry-run`), /"01".*Would import 2 documents/s);
  const repeated = await box.attempt('maprlite import - /t --format csv --dry-run', { stdin: '_id\na\nb\na\n' });
  assert.match(repeated.stderr + repeated.stdout, /1 document gave way to a later one.*Would import 2 documents/s);
  assert.equal(await box.ok('maprlite exists /t'), 'false\n');
  await box.refuses(/in.csv:3: the row has 3 fields/, 'in.csv', '_id,v\na,1\nb,2,3\n', '--dry-run');
  await box.fails(`maprlite import ${box.folder}/in.json /apps --dry-run`, /it is not a table/);
});

test('rows and documents stay out of a binary table, and its cells out of a JSON table', async (t) => {
  const box = importer(t);
  await box.ok('maprcli table create -path /b');
  await box.table('/j', [{ _id: 'a' }]);
  const report = /binary table.*\nhint: .*ImportTsv/;
  const csv = box.file('in.csv', 'id,v\na,1\n');
  await box.fails(`maprlite import ${csv} /b`, report);
  await box.fails(`maprlite import ${csv} /b --id-field id`, report);
  await box.fails('maprlite import - /b', report, { stdin: '{"_id":"a"}' });
  const stdin = await box.ok('maprlite export /b');
  await box.fails('maprlite import - /j --generate-ids', /export of a binary table, and \/j is a JSON/, { stdin });
});
