import assert from 'node:assert/strict';
import { test } from 'node:test';
import { windows1252 } from '../support/formats.ts';
import { sqlbox } from '../support/sql.ts';

const WORD = '€’café';
const REFUSAL = /these bytes are not UTF-8.*\n.*--encoding/;

/** For each reader: its file, the command that reads it, what has to come first, and the command that shows the word. */
const READERS = {
  'import of CSV': [`_id\n${WORD}\n`, 'maprlite import FILE /t --format csv', [], 'maprlite export /t'],
  'import of YAML': [`_id: ${WORD}\n`, 'maprlite import FILE /t --format yaml', [], 'maprlite export /t'],
  importJSON: [`{"_id":"${WORD}"}`, 'mapr importJSON -src file://FILE -dst /t', [], 'maprlite export /t'],
  dbshell: [
    `insert /t --value {"_id":"${WORD}"}`,
    'mapr dbshell --cmdfile FILE',
    ['maprlite create /t'],
    'maprlite export /t',
  ],
  sql: [`VALUES ('${WORD}');`, 'maprlite sql --file FILE'],
  sqlline: [`VALUES ('${WORD}');`, 'sqlline -f FILE'],
  'hbase shell': [`create '/t', 'f'; put '/t', 'r', 'f:a', '${WORD}'`, 'hbase shell -n FILE', [], 'maprlite export /t'],
  ImportTsv: [
    `r\t${WORD}\n`,
    'hbase ImportTsv -Dimporttsv.columns=HBASE_ROW_KEY,f:a /t file://FILE',
    ['maprcli table create -path /t', 'maprcli table cf create -path /t -cfname f'],
    'maprlite export /t',
  ],
  produce: [
    `${WORD}\n`,
    'maprlite stream produce /s:a --file FILE',
    ['maprcli stream create -path /s'],
    'maprlite stream consume /s:a',
  ],
  apply: [
    `tables:\n  - path: /t\n    tabletype: json\n    data:\n      - _id: ${WORD}\n`,
    'maprlite apply -f FILE',
    [],
    'maprlite export /t',
  ],
  'logs search': [`2024-07-25 10:00:00 INFO ${WORD}\n`, 'maprlite logs search caf --file FILE'],
  'logs collect': [`2024-07-25 10:00:00 INFO ${WORD}\n`, 'maprlite logs collect FILE'],
};

for (const [name, [text, line, setup = [], show]] of Object.entries(READERS)) {
  test(`${name} refuses bytes that are not UTF-8, and reads them with --encoding`, async (t) => {
    const box = sqlbox(t);
    for (const step of setup) await box.ok(step);
    const command = line.replace('FILE', box.file('in', windows1252(text)));
    const { status, stdout, stderr } = await box.attempt(command);
    assert.notEqual(status, 0);
    assert.match(stdout + stderr, REFUSAL);
    const output = await box.ok(`${command} --encoding windows-1252`);
    assert.ok((show ? await box.ok(show) : output).includes(WORD));
  });
}

test('a script on standard input takes --encoding too', async (t) => {
  const box = sqlbox(t);
  for (const command of ['maprlite sql', 'sqlline']) {
    const output = await box.ok(`${command} --encoding windows-1252`, { stdin: windows1252(`VALUES ('${WORD}');`) });
    assert.ok(output.includes(WORD), command);
  }
});

test('a schema for GraphQL is decoded as other files are', async (t) => {
  const box = sqlbox(t);
  const command = `maprlite serve --graphql ${box.file('a.graphql', windows1252('type Query { é }'))}`;
  await box.fails(command, REFUSAL);
  await box.fails(`${command} --encoding windows-1252`, /Unexpected character: U\+00E9/);
});

test('SQL takes encoding => for each type of text file', async (t) => {
  const box = sqlbox(t);
  const files = {
    csvh: `w\n${WORD}\n`,
    json: `{"w":"${WORD}"}`,
    xml: `<a><r><w>${WORD}</w></r></a>`,
    ltsv: `w:${WORD}\n`,
  };
  for (const [extension, text] of Object.entries(files)) {
    const [name, type] = [`a.${extension}`, extension.replace('csvh', 'text')];
    await box.put({ [name]: windows1252(text) });
    await box.refuses(`SELECT w FROM \`${name}\``, new RegExp(`not UTF-8\n.*type => '${type}', encoding =>`));
    assert.deepEqual(await box.rows(`SELECT w FROM TABLE(\`${name}\`(type => '${type}', encoding => 'cp1252'))`), [
      WORD,
    ]);
  }
  await box.refuses("SELECT * FROM TABLE(`a.csvh`(type => 'text', encoding => 'nope'))", /unknown encoding "nope"/);
});

test('a byte-order mark wins over --encoding, and UTF-16 without one has to be named', async (t) => {
  const box = sqlbox(t);
  const load = (content, flags) => `maprlite import ${box.file('in.csv', content)} /t ${flags}`.trim();
  await box.fails(load(Buffer.from('_id\na\n', 'utf16le'), ''), /this is not text in UTF-8\n.*--encoding utf-16le/);
  await box.ok(load(Buffer.from('_id\na\n', 'utf16le'), '--encoding utf-16le'));
  await box.ok(load('\ufeff_id\né\n', '--encoding windows-1252'));
  await box.ok(load(Buffer.from('\ufeff_id\nü\n', 'utf16le').swap16(), '--encoding windows-1252'));
  await box.ok(load(Buffer.from('_id\n\x93\x8c\x8b\x9e\n', 'latin1'), '--encoding shift_jis'));
  assert.deepEqual(
    await box.lines('maprlite export /t'),
    ['a', 'é', 'ü', '東京'].map((id) => `{"_id":"${id}"}`),
  );
});
