import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { mapJson, seeded, valueJson } from '../../support/arbitraries.ts';
import { sandbox } from '../../support/sandbox.ts';

const DOCUMENTS = [
  { _id: 'a', city: 'Kraków', n: 1.5 },
  { _id: 'b', list: [{ deep: '😀' }], text: 'with ] and } and "' },
];
const LINES = DOCUMENTS.map((document) => `${JSON.stringify(document)}\n`).join('');
const PRETTY = DOCUMENTS.map((document) => JSON.stringify(document, null, 2));

const FORMS = {
  'JSON Lines': LINES,
  'no last line end': LINES.trim(),
  'CRLF and blank lines': LINES.replaceAll('\n', '\r\n\r\n'),
  'CR alone': LINES.replaceAll('\n', '\r'),
  'an array': JSON.stringify(DOCUMENTS, null, '\t'),
  'pretty documents back to back': PRETTY.join(''),
  'arrays and documents mixed': `[]\n[${PRETTY[0]}]${PRETTY[1]}`,
  'a byte-order mark on each joined file': `\ufeff${PRETTY[0]}\n\ufeff${PRETTY[1]}`,
  'UTF-16 LE': Buffer.from(`\ufeff${LINES}`, 'utf16le'),
  'UTF-16 BE': Buffer.from(`\ufeff${LINES}`, 'utf16le').swap16(),
  gzip: gzipSync(LINES),
  'gzip with padding': Buffer.concat([gzipSync(LINES), Buffer.alloc(9)]),
  'gzip in two members': Buffer.concat(PRETTY.map((text) => gzipSync(text))),
};

test('every form of file gives the same table, from a file or a byte at a time', async (t) => {
  const box = sandbox(t);
  for (const [form, content] of Object.entries(FORMS)) {
    assert.equal(
      await box.ok(`maprlite import ${box.file('in', content)} /file`),
      'Imported 2 documents into /file.\n',
      form,
    );
    await box.ok('maprlite import - /pipe', { stdin: [...Buffer.from(content)].map((byte) => Buffer.of(byte)) });
    for (const table of ['/file', '/pipe']) {
      assert.equal(await box.ok(`maprlite export ${table}`), LINES, form);
      await box.ok(`maprlite drop ${table}`);
    }
  }
});

test('where the input is cut into pieces changes neither the documents nor the place of an error', async (t) => {
  const box = sandbox(t);
  const documents = fc.array(mapJson(valueJson(2), 1), { minLength: 1, maxLength: 4 });
  const damage = fc.option(fc.tuple(fc.nat(), fc.constantFrom(0x7d, 0x22, 0x2c, 0xff, 0x0a, 0x65)));
  await fc.assert(
    fc.asyncProperty(
      documents,
      fc.boolean(),
      damage,
      fc.integer({ min: 1, max: 9 }),
      async (bodies, isArray, harm, size) => {
        const texts = bodies.map((json, n) => `{"_id":"k${n}",\r\n${json.slice(1)}`);
        const bytes = Buffer.from(isArray ? `[${texts.join(',\r\n')}]` : texts.join('\r\n'));
        if (harm) bytes[harm[0] % bytes.length] = harm[1];
        const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
          bytes.subarray(n * size, (n + 1) * size),
        );
        const outcomes = [];
        for (const stdin of [bytes, pieces]) {
          const { status, stderr } = await box.attempt('maprlite import - /t', { stdin });
          outcomes.push({
            status,
            place: /stdin:\d+:\d+/.exec(stderr)?.[0],
            stored: (await box.attempt('maprlite export /t')).stdout,
          });
          await box.attempt('maprlite drop /t');
        }
        assert.deepEqual(outcomes[1], outcomes[0]);
        if (!harm) assert.equal(outcomes[0].stored.split('\n').length, bodies.length + 1);
      },
    ),
    seeded(120),
  );
});

const GOOD = '{"_id":"new"}\n';
const BAD_FILES = [
  [`${GOOD}{"_id":"b","é😀":tru}\n`, /in:2:17: expected a value, found "tru"/],
  [`${GOOD}{"_id":"b"\n{"_id":"c"}\n`, /in:3:1: expected "," or "}".*\n.*starts on line 2/],
  [`${GOOD}{"_id":"b`, /in:2:10: .*the text ends/],
  [`${GOOD}\n  {"name":"x"}`, /in:3:3: the document has no _id\n.*--id-field/],
  [`${GOOD}{"_id":7}`, /in:2:1: _id holds a DOUBLE/],
  [`${GOOD}42`, /in:2:1: expected a document/],
  [`[${GOOD}`, /in:2:1: expected the "\]" that closes the array/],
  [`[${GOOD},]`, /in:2:2: .*\n.*trailing comma/],
  ['id,name\n1,x\n', /in:1:1: expected a document.*\n.*JSON Lines/],
  [`${GOOD}{"_id":"b","v":{"$dateDay":"2021-13-01"}}`, /in:2:28: "2021-13-01" is not a date/],
  [`${GOOD}{"_id":"b","v":${'['.repeat(600)}`, /in:2:515: .*500 levels/],
  [`${GOOD}{"_id":"${'x'.repeat(65537)}"}`, /in:2:1: .*64 KB/],
  [`${GOOD}{"_id":"b","v":"${'x'.repeat(32 * 2 ** 20)}"}`, /in:2:1: .*32 MB/],
  [Buffer.from(`{"_id":"\xc3\xa9"}\n{"_id":"café"}`, 'latin1'), /in:2:12: these bytes are not UTF-8\n.*--encoding/],
  [gzipSync(GOOD.repeat(50)).subarray(0, -6), /in: the gzip data is damaged or cut short/],
  [Buffer.concat([gzipSync(GOOD), Buffer.of(0), gzipSync(GOOD)]), /in: the gzip data is damaged/],
  [`${GOOD}{"data":[${'{},'.repeat(12e6)}{}]}`, /in:2:1: .*1,000,000 values/],
  ['PK\x03\x04rest', /in: the workbook is damaged or cut short/],
  ['BZh91AY&SY', /in: this is compressed with bzip2/],
];

test('a bad file is refused with its line and column, and changes nothing', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'old' }]);
  for (const [content, report] of BAD_FILES) {
    const { stderr } = await box.fails(`maprlite import ${box.file('in', content)} /t`, report);
    assert.equal(stderr.trim().split('\n').length, 2, stderr);
  }
  assert.equal(await box.ok('maprlite find /t'), '{"_id":"old"}\n');
  await box.fails(`maprlite import ${box.file('in', `${GOOD}x`)} /new`, /in:2:1/);
  assert.equal(await box.ok('maprlite exists /new'), 'false\n');
  await box.fails('maprlite import /no/such.json /t', /such.json: No such file or directory/);
  await box.fails('maprlite import - /apps', /it is not a table/);
});

test('a code page is read when it is named', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite import - /t --encoding windows-1252', {
    stdin: Buffer.from('{"_id":"caf\xe9 \x80"}', 'latin1'),
  });
  assert.equal(await box.ok('maprlite find /t'), '{"_id":"café €"}\n');
});

test('ids come from a field, or are generated in the order of the file', async (t) => {
  const box = sandbox(t);
  await box.ok('maprlite import - /f --id-field user.no', {
    stdin: '{"user":{"no":12345678901234567891}}{"user":{"no":7}}',
  });
  assert.deepEqual(await box.lines('maprlite find /f --f _id'), ['{"_id":"12345678901234567891"}', '{"_id":"7"}']);
  await box.fails('maprlite import - /f --id-field no', /stdin:1:9: the document has no no/, {
    stdin: '{"no":1}{"_id":"x"}',
  });

  const numbered = Array.from({ length: 300 }, (_, n) => `{"n":${n}}`);
  await box.ok('maprlite import - /g --generate-ids', { stdin: `${numbered.join('')}{"_id":"own"}` });
  assert.deepEqual(await box.lines('maprlite find /g --f n --toid own'), numbered);
  assert.equal(await box.ok('maprlite count /g'), '301\n');
});

test('whatever an import replaces or converts is reported', async (t) => {
  const box = sandbox(t);
  await box.table('/t', [{ _id: 'a', v: 0 }, { _id: 'kept' }]);
  const stdin = '{"_id":"a","v":1}{"_id":"b","v":9007199254740993}{"_id":"a","v":2}';
  const { stdout, stderr } = await box.attempt('maprlite import - /t', { stdin });
  assert.equal(stdout, 'Imported 2 documents into /t, replacing 1 that had the same _id.\n');
  assert.match(stderr, /1 document gave way to a later one.*\n.*1 whole number too long for a DOUBLE: kept exact/);
  assert.deepEqual(await box.lines('maprlite find /t'), [
    '{"_id":"a","v":2}',
    '{"_id":"b","v":{"$numberLong":9007199254740993}}',
    '{"_id":"kept"}',
  ]);
  assert.equal(await box.ok('maprlite count /t'), '3\n');
});

test('a folder is one import of its JSON files', async (t) => {
  const box = sandbox(t);
  box.file('in/a.json', '{"_id":"a"}');
  box.file('in/sub/b.jsonl.gz', gzipSync('{"_id":"b"}'));
  box.file('in/part-00000', '{"_id":"c"}');
  for (const name of ['_SUCCESS', '.a.json.crc', 'README.md']) box.file(`in/${name}`, 'no JSON');
  const { stdout, stderr } = await box.attempt(`maprlite import ${box.folder}/in /t`);
  assert.equal(stdout, 'Imported 3 documents into /t.\n');
  assert.match(stderr, /skipped 1 file, .*README.md/);
  box.file('in/z.json', '{');
  await box.fails(`maprlite import ${box.folder}/in /u`, /z\.json:1:2/);
  assert.equal(await box.ok('maprlite exists /u'), 'false\n');
});

test('a long document is measured by what is stored, not by its escapes and indentation', async (t) => {
  const box = sandbox(t);
  const text = `{"_id":"k",${' '.repeat(2 ** 20)}"v":"${'\\u0041'.repeat(6e6)}\\"}"}\n${GOOD}`;
  await box.ok(`maprlite import ${box.file('in', text)} /t`);
  assert.equal(await box.ok('maprlite count /t --c {"$sizeof":{"v":{"$eq":6000002}}}'), '1\n');
  assert.equal(await box.ok('maprlite count /t'), '2\n');
});

test('text that starts with the letters of bzip2 is text', async (t) => {
  const { ok, file } = sandbox(t);
  const path = file('rates.csv', 'BZh9,rate\nx,2\n');
  await ok(`maprlite import ${path} /apps/rates --id-field BZh9`);
  assert.equal(await ok('maprlite export /apps/rates'), '{"_id":"x","BZh9":"x","rate":2}\n');
  assert.match(await ok(`maprlite logs search BZh9 ${path}`), /BZh9,rate/);
});
