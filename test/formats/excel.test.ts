import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { importer, workbook, zip } from '../support/formats.ts';
import { ROOT } from '../support/sandbox.ts';

const table = (...values) => [['_id', 'v'], ...values.map((value, at) => [`k${at}`, value])];

test('a workbook that LibreOffice saved', async (t) => {
  const content = readFileSync(`${ROOT}/test/fixtures/libreoffice.xlsx`);
  const { lines } = await importer(t).load('unnamed', content, '--id-field', 'id');
  assert.deepEqual(lines, [
    '{"_id":"1","d":{"$dateDay":"2024-02-29"},"dur":"36:00:00","err":"#DIV/0!","f":2,"id":1,"pct":0.15,"rich":"a b_x000D_","t":{"$time":"06:15:30"},"txt wrapped":"123","zip":"00501"}',
  ]);
});

test("a cell's format gives its type", async (t) => {
  const box = importer(t);
  const CELLS = [
    [{ value: 45355.5, format: 22 }, { $date: '2024-03-04T12:00:00.000Z' }],
    [{ value: 45355.25, format: 'mmm yy' }, { $date: '2024-03-04T06:00:00.000Z' }],
    [{ value: 59, format: 14 }, { $dateDay: '1900-02-28' }],
    [{ value: 43893, format: 14 }, { $dateDay: '2024-03-04' }, { from1904: true }],
    [{ value: 0.75, format: 'h:mm AM/PM' }, { $time: '18:00:00' }],
    [{ value: 12.5, format: '[Red]0.00" days";\\d' }, 12.5],
    [{ value: 12345678, format: '000\\-00\\-0000' }, '012-34-5678'],
    [{ value: '90210', format: 49 }, '90210'],
    [{ type: 'n', xml: '<v>12345678901234567891</v>' }, '12345678901234567891'],
    [{ type: 'inlineStr', xml: '<v>1.0</v><is><t>1.</t></is>' }, '1.'],
    [{ type: 'n', xml: '<v>2</v><is><t>3</t></is>' }, 2],
    [{ type: 'n', xml: '<f>1-1</f><v>0</v>' }, 0],
    [{ type: 'str', xml: '<f>""</f><v></v>' }, undefined],
    [{ type: 'd', xml: '<v>2024-03-04T10:00:00</v>' }, { $date: '2024-03-04T10:00:00.000Z' }],
  ];
  for (const [cell, value, options] of CELLS) {
    assert.deepEqual((await box.load('in.xlsx', workbook({ A: table(cell) }, options))).documents[0].v, value);
  }
});

test('no sheet is passed over in silence', async (t) => {
  const box = importer(t);
  const sheets = { North: table('n'), South: table('s') };
  await box.refuses(/in.xlsx: the workbook has data on "North", "South"\n.*--sheet/, 'in.xlsx', workbook(sheets));
  await box.refuses(/no sheet "Suoth"\n.*did you mean South/, 'in.xlsx', workbook(sheets), '--sheet', 'Suoth');
  assert.equal((await box.load('in.xlsx', workbook(sheets), '--sheet', 'south')).documents[0].v, 's');
  const { documents, warnings } = await box.load('in.xlsx', workbook(sheets, { hidden: ['North'] }));
  assert.equal(documents[0].v, 's');
  assert.match(warnings, /read the sheet "South", and not "North"/);

  const People = [['email'], ['a@example.com'], ['b@example.com']];
  const Notes = [
    ['author', 'state'],
    ['Ana', 'draft'],
  ];
  await box.refuses(/data on "People", "Notes"\n.*--sheet/, 'in.xlsx', workbook({ People, Notes }), '--generate-ids');
  const Preface = [['These are the people who signed up.'], ['Ask Ana before you write to them.']];
  const list = await box.load('in.xlsx', workbook({ Preface, People }), '--generate-ids');
  assert.deepEqual(
    list.documents.map(({ email }) => email),
    ['a@example.com', 'b@example.com'],
  );
});

const merging = (...ranges) => ({
  afterRows: `<mergeCells>${ranges.map((range) => `<mergeCell ref="${range}"/>`).join('')}</mergeCells>`,
});

test('merged cells give their text to each row, and a merged number needs --merged', async (t) => {
  const box = importer(t);
  const valuesIn = async (content, ...flags) =>
    (await box.load('in.xlsx', content, ...flags)).documents.map(({ v }) => v);
  const text = workbook({ A: table('North', null, null) }, merging('B2:B3'));
  assert.deepEqual(await valuesIn(text), ['North', 'North', undefined]);
  const number = workbook({ A: table(40, null) }, merging('B2:B3'));
  await box.refuses(/in.xlsx:3: the number in the merged cells B2:B3 .*\n.*--merged repeat/, 'in.xlsx', number);
  assert.deepEqual(await valuesIn(number, '--merged', 'repeat'), [40, 40]);
  assert.deepEqual(await valuesIn(number, '--merged', 'first'), [40, undefined]);

  const rows = [
    ['name', 'Size', null],
    [null, 'w', 'h'],
    ['a', 1, 2],
  ];
  const { lines } = await box.load('in.xlsx', workbook({ A: rows }, merging('A1:A2', 'B1:C1')), '--id-field', 'name');
  assert.deepEqual(lines, ['{"_id":"a","h":2,"name":"a","w":1}']);
});

test('text cells keep their last zeros', async (t) => {
  const box = importer(t);
  for (const [cells, values] of [
    [
      ['1.10', '2.30'],
      ['1.10', '2.30'],
    ],
    [
      [1.1, '1.10'],
      ['1.1', '1.10'],
    ],
  ]) {
    const { documents, warnings } = await box.load('in.xlsx', workbook({ A: table(...cells) }));
    assert.deepEqual(
      documents.map(({ v }) => v),
      values,
    );
    assert.match(warnings, /stays text: "1.10".*--types v=double/);
  }
});

test('SQL refuses a cell whose value is unknown, if the query needs it', async (t) => {
  const box = importer(t);
  const put = (name, content) => box.ok(['hadoop', 'fs', '-put', box.file(name, content), `/tmp/${name}`]);
  const query = (sql) => ['maprlite', 'sql', sql];
  const rows = async (sql) => (await box.lines([...query(sql), '--json'])).map((line) => JSON.parse(line));
  await put(
    'f.xlsx',
    workbook({
      A: [
        ['qty', 'total'],
        [2, { type: 'n', xml: '<f>A2*3</f>' }],
      ],
    }),
  );
  for (const sql of ['SELECT * FROM dfs.tmp.`f.xlsx`', 'SELECT qty FROM dfs.tmp.`f.xlsx` WHERE TOTAL > 1']) {
    await box.fails(query(sql), /DATA_READ ERROR: .*f.xlsx:2: the formula in B2 has never been calculated/);
  }
  assert.deepEqual(await rows('SELECT qty FROM dfs.tmp.`f.xlsx`'), [{ qty: 2 }]);

  await put('t.xlsx', workbook({ A: table('none', 7) }));
  await box.fails(query('SELECT v FROM dfs.tmp.`t.xlsx`'), /v is VARCHAR .* DOUBLE in others.*\n.*allTextMode => true/);

  await put('m.xlsx', workbook({ A: table(40, null) }, merging('B2:B3')));
  await box.fails(query('SELECT SUM(v) FROM dfs.tmp.`m.xlsx`'), /merged cells B2:B3.*\n.*repeatMerged/);
  for (const [setting, s] of [
    [true, 80],
    [false, 40],
  ]) {
    const from = `TABLE(dfs.tmp.\`m.xlsx\`(type => 'excel', repeatMerged => ${setting}))`;
    assert.deepEqual(await rows(`SELECT SUM(v) AS s FROM ${from}`), [{ s }]);
  }
});

test('strings that do not fit in memory are read from disk', async (t) => {
  const texts = [...'abc'].map((letter) => letter.repeat(6e6)).concat('é😀', 'last');
  const { documents } = await importer(t).load('in.xlsx', workbook({ A: table(...texts) }));
  assert.ok(documents.length === texts.length && documents.every(({ v }, at) => v === texts[at]));
});

test('what is no readable workbook is refused by name', async (t) => {
  const box = importer(t);
  const good = workbook({ A: table('x') });
  const wrongSum = Buffer.from(good);
  wrongSum[good.indexOf('PK\x01\x02') + 16] ^= 1;
  const BAD = [
    [/in.xlsx: the workbook is damaged or cut short/, good.subarray(0, -30)],
    [/in.xlsx: the workbook is damaged .*checksum/, wrongSum],
    [/in.xlsx: the workbook is damaged/, workbook({ A: table({ type: 'n', xml: '<v>1' }) })],
    [/in.xlsx: this is a zip archive, but no .xlsx workbook/, zip({ 'a.csv': 'x' })],
    [/in.xlsx: this is an .xls workbook.*\n.*save it as .xlsx/, Buffer.from('d0cf11e0a1b11ae1', 'hex')],
    [/in.xlsx:2: the formula in B2 has never been calculated/, workbook({ A: table({ type: 'n', xml: '<f>1</f>' }) })],
    [/the formula in B2 has never/, workbook({ A: table({ type: 'str', xml: '<f>A2</f>' }) })],
    [
      /the formula in B2 has never/,
      workbook({ A: table({ type: 'n', xml: '<f>1</f><v>0</v>' }) }, { uncalculated: true }),
    ],
  ];
  for (const [report, content] of BAD) await box.refuses(report, 'in.xlsx', content);
});
