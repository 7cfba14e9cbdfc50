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
    [{ type: 'd', xml: '<v>2024-03-04T10:00:00</v>' }, { $date: '2024-03-04T10:00:00.000Z' }],
  ];
  for (const [cell, value, options] of CELLS) {
    assert.deepEqual((await box.load('in.xlsx', workbook({ A: table(cell) }, options))).documents[0].v, value);
  }
});

test('no sheet and no merged cell is passed over in silence', async (t) => {
  const box = importer(t);
  const sheets = { North: table('n'), South: table('s') };
  await box.refuses(/in.xlsx: the workbook has data on "North", "South"\n.*--sheet/, 'in.xlsx', workbook(sheets));
  await box.refuses(/no sheet "Suoth"\n.*did you mean South/, 'in.xlsx', workbook(sheets), '--sheet', 'Suoth');
  assert.equal((await box.load('in.xlsx', workbook(sheets), '--sheet', 'south')).documents[0].v, 's');
  const afterRows = '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>';
  const { documents, warnings } = await box.load('in.xlsx', workbook(sheets, { hidden: ['North'], afterRows }));
  assert.equal(documents[0].v, 's');
  assert.match(warnings, /read the sheet "South", and not "North".*\n.*merged cells, such as B2:B3/);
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
  ];
  for (const [report, content] of BAD) await box.refuses(report, 'in.xlsx', content);
});
