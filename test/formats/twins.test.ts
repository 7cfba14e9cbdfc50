import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { importer, SAVINGS, windows1252, workbook } from '../support/formats.ts';

const EXPECTED = [
  '{"_id":"007","card":"12345678901234567890","day":{"$dateDay":"2024-03-04"},"name":"Müller, José","note":"two\\nlines","paid":true,"price":1234.5,"zip":"01234"}',
  '{"_id":"8","card":"42","day":{"$dateDay":"2024-12-25"},"name":"O’Neil \\"€\\"","paid":false,"price":-0.25,"zip":"90210"}',
];
const HEADER = '_id,name,price,day,zip,card,paid,note\n';
const FIRST = '007,"Müller, José",1234.5,2024-03-04,01234,12345678901234567890,true,"two\nlines"\n';
const SECOND = '8,"O’Neil ""€""",-0.25,2024-12-25,90210,42,false,\n';
const CLEAN = HEADER + FIRST + SECOND;

const separated = (by) => CLEAN.replace(/"[^"]*"|,/g, (found) => (found === ',' ? by : found));
const GERMAN = separated(';').replace('1234.5', '1.234,5').replace('0.25', '0,25');
const dated = (first, second) => CLEAN.replace('2024-03-04', first).replace('2024-12-25', second);

/** The flags for the forms that have no byte-order mark and are not UTF-8. */
const FLAGS = {
  'UTF-16 BE with no mark': ['--encoding', 'utf-16be'],
  'Windows-1252': ['--encoding', 'windows-1252'],
  'all that a German Excel does': ['--encoding', 'windows-1252'],
};
const flagsOf = (form) => FLAGS[form] ?? [];

/** Each form, and the warning that it has to give, if any. */
const FORMS = {
  clean: [CLEAN],
  ...Object.fromEntries(Object.entries(SAVINGS).map(([form, save]) => [form, [save(CLEAN)]])),
  gzip: [gzipSync(CLEAN)],
  tabs: [separated('\t')],
  bars: [separated('|')],
  semicolons: [separated(';')],
  'semicolons with decimal commas': [GERMAN],
  'no-break spaces between thousands': [GERMAN.replace('1.234', '1\u00a0234')],
  'commas between thousands': [CLEAN.replace('1234.5', '"1,234.5"')],
  'an exponent and a true minus sign': [CLEAN.replace('1234.5', '1.2345E+03').replace('-0.25', '\u22120.25')],
  'full-width digits': [CLEAN.replace('1234.5', '１２３４．５')],
  'a sep= line': [`sep=;\n${separated(';')}`],
  'a sep= line with a rare delimiter': [`\ufeffsep=~\r\n${separated('~')}`],
  'a title': [`Customers, 2024\n\n${CLEAN}`, /in.csv:3: .*skipped 1 row above it, from "Customers 2024"/],
  'a title padded with delimiters': [`Customers;;;;;;;\n;;;;;;;\n${GERMAN}`, /skipped 1 row above/],
  'notes on the export': [`Report\nBy:,Ann\nRows,2\n${CLEAN}`, /in.csv:4: .*skipped 3 rows above.*--header-row/],
  'comments as wide as the header': [`# one\n# a,b,c,d,e,f,g,h\n${CLEAN}`, /skipped 2 rows above/],
  'a Ctrl-Z at the end': [`${CLEAN}\x1a`],
  'a row of group names': [`Who,,Order,,,,,\n${CLEAN}`, /skipped 1 row above/],
  'empty rows': [`\n${HEADER}\n${FIRST}  \n,,,,,,,\n${SECOND}\n\n`],
  'padded headers': [HEADER.replaceAll(',', ' ,\u00a0').replace('zip ', '" zip\n"') + FIRST + SECOND],
  'padding around every field': [separated(' , ')],
  'a repeated header row': [`${HEADER + FIRST}\ufeff${HEADER}${SECOND}`, /in.csv:4: skipped 1 row that repeated/],
  'every field in quotes': [CLEAN.replace(/("[^"]*")+|[^,\n]+/g, (cell) => (cell[0] === '"' ? cell : `"${cell}"`))],
  'a delimiter at the end of each row': [[HEADER, FIRST, SECOND].map((row) => row.replace(/\n$/, ',\n')).join('')],
  'a code fence': [`\`\`\`csv\n${CLEAN}\`\`\`\n`],
  'booleans in capitals': [CLEAN.replace('true', 'TRUE').replace('false', 'False')],
  'zeros kept by a formula': [CLEAN.replace('01234', '="01234"')],
  'dates that show that the day is first': [dated('04.03.2024', '25.12.2024')],
  'dates that show that the month is first': [dated('3/4/2024', '12/25/2024')],
  'names of months': [dated('4 Mar 2024', '"December 25, 2024"')],
  "Excel's Unicode text": [SAVINGS['UTF-16 LE'](SAVINGS.CRLF(separated('\t')))],
  'all that a German Excel does': [windows1252(SAVINGS.CRLF(`sep=;\nKunden\n\n${GERMAN}`)), /in.csv:4/],
};

test('each untidy CSV file gives the table of its clean twin', async (t) => {
  const box = importer(t);
  for (const [form, [content, warning = /^$/]] of Object.entries(FORMS)) {
    await t.test(form, async () => {
      const { lines, warnings } = await box.load('in.csv', content, ...flagsOf(form));
      assert.deepEqual(lines, EXPECTED);
      assert.match(warnings, warning);
    });
  }
});

test('so does each when it comes from a pipe, a byte at a time', async (t) => {
  const box = importer(t);
  for (const form of ['UTF-16 LE', 'CRLF', 'gzip', 'all that a German Excel does']) {
    const stdin = [...Buffer.from(FORMS[form][0])].map((byte) => Buffer.of(byte));
    await box.ok(`maprlite import - /pipe --format csv ${flagsOf(form).join(' ')}`.trim(), { stdin });
    assert.deepEqual(await box.lines('maprlite export /pipe'), EXPECTED, form);
    await box.ok('maprlite drop /pipe');
  }
});

test('a name or the content tells the format', async (t) => {
  const box = importer(t);
  for (const name of ['IN.TSV', 'in.txt', 'in.xls', 'in.tsv.gz']) {
    assert.deepEqual((await box.load(name, separated('\t'))).lines, EXPECTED, name);
  }
  for (const name of ['in.csv', 'in.yaml', 'in.parquet']) {
    assert.deepEqual((await box.load(name, EXPECTED.join('\n'))).lines, EXPECTED, name);
  }
  assert.deepEqual((await box.load('in.csv', 'PAR1,_id\nx,a\n')).lines, ['{"_id":"a","PAR1":"x"}']);
  await box.refuses(/expected a document.*\n.*--format/, 'in', CLEAN);
});

const HEADINGS = HEADER.trim().split(',');
const ROWS = [
  ['007', 'Müller, José', 1234.5, { value: 45355, format: 14 }, '01234', '12345678901234567890', true, 'two\nlines'],
  [8, 'O’Neil "€"', -0.25, { value: 45651, format: 'dd\\.mm\\.yyyy' }, 90210, 42, false],
];
const changed = (cells) => [HEADINGS, Object.assign([...ROWS[0]], cells), ROWS[1]];

const WORKBOOKS = {
  clean: { Data: [HEADINGS, ...ROWS] },
  'a title, and a margin': { Data: [['Customers'], [], HEADINGS, ...ROWS].map((row) => [null, ...row]) },
  'empty rows': { Data: [[], HEADINGS, [' '], ROWS[0], [], ROWS[1]] },
  'padded headers': { Data: [HEADINGS.map((name) => ` ${name}\n`), ...ROWS] },
  'a repeated header row': { Data: [HEADINGS, ROWS[0], HEADINGS, ROWS[1]] },
  'zeros that only a format shows': {
    Data: changed({ 0: { value: 7, format: '000' }, 4: { value: 1234, format: '00000' } }),
  },
  'numbers and dates stored as text': { Data: changed({ 2: '1234.5', 3: '2024-03-04', 6: 'TRUE' }) },
  'a formula, and text in runs': {
    Data: changed({
      1: { type: 'inlineStr', xml: '<is><r><t>Müller, </t></r><r><t>José</t></r><rPh><t>guide</t></rPh></is>' },
      2: { type: 'n', xml: '<f>1234+0.5</f><v>1234.5</v>' },
      7: 'two_x000A_lines',
    }),
  },
  'sheets of notes and of nothing': { Notes: [['Read me'], ['Second line']], Data: [HEADINGS, ...ROWS], Empty: [] },
};

test('each workbook gives the same table', async (t) => {
  const box = importer(t);
  for (const [form, sheets] of Object.entries(WORKBOOKS)) {
    await t.test(form, async () => assert.deepEqual((await box.load('in.xlsx', workbook(sheets))).lines, EXPECTED));
  }
});

const YAML = `- _id: 007
  name: Müller, José
  price: 1234.5
  day: !!timestamp 2024-03-04
  zip: 01234
  card: "12345678901234567890"
  paid: true
  note: |-
    two
    lines
- {_id: 8, name: O’Neil "€", price: -0.25, day: {$dateDay: 2024-12-25}, zip: "90210", card: '42', paid: false}
`;
const JSON_LINES = `${EXPECTED.join('\n')}\n`;
const SCRIPT = `create /s\n${EXPECTED.map((json) => `insert /s --value ${json}\n`).join('')}`;

test('YAML, JSON, importJSON and scripts are decoded alike', async (t) => {
  const box = importer(t);
  const tableOf = async (run) => {
    const { status, stderr } = await run;
    assert.equal(status, 0, stderr);
    const lines = await box.lines('maprlite export /s');
    await box.ok('maprlite drop /s');
    return { lines, warnings: stderr };
  };
  for (const [form, save] of Object.entries(SAVINGS)) {
    await t.test(form, async () => {
      const flags = flagsOf(form);
      const results = [
        await box.load('in.yml', save(YAML), ...flags),
        await box.load('in.json', save(JSON_LINES), ...flags),
        await tableOf(
          box.attempt([
            'mapr',
            'importJSON',
            '-src',
            `file://${box.file('in', save(JSON_LINES))}`,
            '-dst',
            '/s',
            ...flags,
          ]),
        ),
        await tableOf(box.attempt(['mapr', 'dbshell', ...flags], { stdin: save(SCRIPT) })),
      ];
      for (const { lines, warnings } of results) {
        assert.deepEqual(lines, EXPECTED);
        assert.equal(warnings, '');
      }
    });
  }
});
