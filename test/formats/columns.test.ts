import assert from 'node:assert/strict';
import { test } from 'node:test';
import { importer } from '../support/formats.ts';

const day = (text) => ({ $dateDay: text });
const moment = (text) => ({ $date: text });
const TEXT = 'as typed';

/** A column's cells, what they become, the warning, and the flags. The file is tab-separated. */
const COLUMNS = [
  [
    ['1', '-2.50', '1.5e3', '.5'],
    [1, -2.5, 1500, 0.5],
  ],
  [['5', '007'], TEXT],
  [
    ['2015-9-8 6:5:0', '2015-9-8T16:05:7.25+02:00'],
    [moment('2015-09-08T06:05:00.000Z'), moment('2015-09-08T14:05:07.250Z')],
  ],
  [['1:2:3', '2:1:1'], TEXT],
  [['5', '4111111111111111'], TEXT],
  [['+4930123456', '5'], TEXT],
  [['2310009E13', '5'], TEXT],
  [['123 456 789', '5'], TEXT],
  [['192.168.100.200', '1,5'], TEXT],
  [
    ['0.10000000000000001', '2'],
    [0.1, 2],
  ],
  [
    ['1234567890.123456789012', '2'],
    [{ $decimal: '1234567890.123456789012' }, { $decimal: '2' }],
  ],
  [
    ['1.234', '5'],
    [1.234, 5],
  ],
  [
    ['1.234', '5,5'],
    [1234, 5.5],
  ],
  [
    ['1,234', '5.5'],
    [1234, 5.5],
  ],
  [['1,234', '5'], TEXT, /"1,234" at in.tsv:2 can be read in more than one way.*--decimal/],
  [['1,234', '5'], [1234, 5], /^$/, '--decimal', 'point'],
  [['1,234', '5'], [1.234, 5], /^$/, '--decimal', 'comma'],
  [
    ['2,150,400', '605,200', '950'],
    [2150400, 605200, 950],
  ],
  [
    ['2.150.400', '605.200'],
    [2150400, 605200],
  ],
  [['12,5', '9'], [12.5, 9], /^$/, '--decimal', 'point'],
  [['1.1', '1.9', '1.10'], TEXT, /"1.10" beside "1.1" may be a version; --types v=double/],
  [['3.10', '4', '3.9'], TEXT, /"3.10" beside "3.9"/],
  [['1.1', '1.10'], [1.1, 1.1], /^$/, '--types', 'v=double'],
  [
    ['1.10', '1.25', '12.5', '3'],
    [1.1, 1.25, 12.5, 3],
  ],
  [
    ['1.1', '1.10', '-0.5'],
    [1.1, 1.1, -0.5],
  ],
  [
    ['"5"', '"6"'],
    ['5', '6'],
  ],
  [['"1.5"', '""'], [1.5, undefined], /^$/, '--types', 'v=double'],
  [
    ['5', '""'],
    [5, undefined],
  ],
  [
    ['x', '""', ''],
    ['x', '', undefined],
  ],
  [['1,5', '2.5'], TEXT, /"2.5" at in.tsv:3 is unlike its other values/],
  [['1', 'n/a', '3'], TEXT, /column "v" stays text: "n\/a" at in.tsv:3 .*--null.*--types v=TYPE/],
  [['1', 'n/a', '3'], [1, undefined, 3], /^$/, '--null', 'n/a,-'],
  [['Ann', 'Bob', '3'], TEXT],
  [['$1,234.50', '(7)'], TEXT, /"\$1,234.50" at in.tsv:2 is written as an amount; --types v=decimal/],
  [['$1,234.50', '(7)', '8-'], ['1234.50', '-7', '-8'].map(($decimal) => ({ $decimal })), /^$/, '--types', 'v=decimal'],
  [['007', '8'], [{ $numberLong: 7 }, { $numberLong: 8 }], /^$/, '--types', 'v=long'],
  [['1', 'true'], TEXT, /^$/, '--types', '*=string'],
  [['yes', 'no'], TEXT],
  [['yes', '0'], [true, false], /^$/, '--types', 'v=boolean'],
  [['03/04/2024', '05/06/2024'], TEXT, /"03\/04\/2024" at in.tsv:2 can be day or month first.*--date-order/],
  [['03/04/2024'], [day('2024-04-03')], /^$/, '--date-order', 'dmy'],
  [['03/04/2024'], [day('2024-03-04')], /^$/, '--date-order', 'mdy'],
  [['25/12/2024', '12/25/2024'], TEXT, /unlike its other values/],
  [['03/04/24', '25/12/24'], TEXT],
  [['2024-02-29', '2023-02-29'], TEXT, /"2023-02-29" at in.tsv:3 is unlike/],
  [['2024-04-30', '2024-04-31'], TEXT, /"2024-04-31" at in.tsv:3 is unlike/],
  [
    ['2024-01-30 23:59:59.250', '2024-01-31T00:00:00Z'],
    ['2024-01-30T23:59:59.250Z', '2024-01-31T00:00:00.000Z'].map(moment),
  ],
  [['45355', '20241225'], [day('2024-03-04'), day('2024-12-25')], /^$/, '--types', 'v=date'],
  [
    ['2024-03-04T10:00:00+02:00', '12/25/2024 12:05 AM', '2024-03-05'],
    ['2024-03-04T08:00:00.000Z', '2024-12-25T00:05:00.000Z', '2024-03-05T00:00:00.000Z'].map(moment),
  ],
  [['2024-03-04 10:00:00.123456'], TEXT, /finer than milliseconds; --types v=timestamp/],
  [['2024-03-04 10:00:00.123456'], [moment('2024-03-04T10:00:00.123Z')], /^$/, '--types', 'v=timestamp'],
  [
    ['06:15:30', '1:05 pm'],
    [{ $time: '06:15:30' }, { $time: '13:05:00' }],
  ],
  [['12:30', '3:10'], TEXT],
  [
    ['[1,2]', '{"a":{"$numberInt":1}}'],
    [[1, 2], { a: { $numberInt: 1 } }],
  ],
  [['[note]', '[other]'], TEXT],
  [['ObjectId(5f1d7f3b9d1e8a0b8c8b4567)'], ['5f1d7f3b9d1e8a0b8c8b4567']],
];

test('a column has a type only if all of its cells can be read one way', async (t) => {
  const box = importer(t);
  for (const [cells, values, warning = /^$/, ...flags] of COLUMNS) {
    const text = `_id\tv\n${cells.map((cell, at) => `${at}\t${cell}\n`).join('')}`;
    const { documents, warnings } = await box.load('in.tsv', text, ...flags);
    const found = documents.map(({ v }) => v);
    assert.deepEqual(found, values === TEXT ? cells : values);
    assert.match(warnings, warning, text);
  }
});

test('the delimiter and the other columns settle what a column leaves open', async (t) => {
  const box = importer(t);
  const FILES = [
    ['_id;v;w\na;1.234;x', '1.234'],
    ['_id;v;w\na;48.137;12,5', '48.137'],
    ['_id\tv\tw\na\t48.137\t12,5', '48.137'],
    ['_id;v;w\na;1,234;0.5', '1,234'],
    ['_id;v;w\na;1,234;0,5', 1.234],
    ['_id,v,w\na,"605,200","2,150,400"', 605200],
    ['_id,v,w\na,03/04/2024,25.12.2024', '03/04/2024'],
    ['_id;v;w\na;1.234;0.5', 1.234],
    ['_id,v,w\na,"1,234",0.5', 1234],
    ['_id,v,w\na,"1,5",x', '1,5'],
    ['_id,v,w\na,1.234,"1,5"', '1.234'],
    ['_id,v,w\na,03/04/2024,25/12/2024', day('2024-04-03')],
    ['_id,v,w,x\na,03/04/2024,25/12/2024,12/25/2024', '03/04/2024'],
  ];
  for (const [text, value] of FILES) {
    const { documents, warnings } = await box.load('in.csv', text);
    assert.deepEqual(documents[0].v, value, text);
    assert.equal(/"v" stays text.*settle it with --/.test(warnings), typeof value === 'string', text);
  }
});

test('a cell far down, or in another file, keeps the zeros of its whole column', async (t) => {
  const box = importer(t);
  box.file('in/a.csv', `_id,zip\n${Array.from({ length: 8000 }, (_, n) => `k${n},${10_000 + n}\n`).join('')}`);
  box.file('in/year=2024/b.csv', 'zip;_id\n00501;last\n');
  await box.ok(`maprlite import ${box.folder}/in /t`);
  assert.equal(await box.ok('maprlite find /t --id k0'), '{"_id":"k0","zip":"10000"}\n');
  assert.equal(await box.ok('maprlite find /t --id last'), '{"_id":"last","year":"2024","zip":"00501"}\n');
  box.file('in/c.yaml', '_id: y');
  await box.fails(`maprlite import ${box.folder}/in /u`, /holds csv and yaml files\n.*--format/);
  assert.match(await box.ok(`maprlite import ${box.folder}/in /u --format yaml`), /Imported 1 document/);
  box.file('parts/year=2024/part-0.json', '{"_id":"j"}');
  await box.ok(`maprlite import ${box.folder}/parts /j`);
  assert.equal(await box.ok('maprlite export /j'), '{"_id":"j","year":"2024"}\n');
});

test('ids stay as typed', async (t) => {
  const box = importer(t);
  const idsOf = async (text) => (await box.load('in.csv', text, '--id-field', 'n')).lines;
  assert.deepEqual(await idsOf('n\n1\n2\n'), ['{"_id":"1","n":1}', '{"_id":"2","n":2}']);
  assert.deepEqual(await idsOf('n\n1.1\n1.10\n'), ['{"_id":"1.1","n":"1.1"}', '{"_id":"1.10","n":"1.10"}']);
  assert.deepEqual(await idsOf('n\n2024-03-04\n'), ['{"_id":"2024-03-04","n":"2024-03-04"}']);
});

test('every column gets a field of its own', async (t) => {
  const box = importer(t);
  const header = ',_id,note,note,note_2,address.city,No.,`a.b`,name,name.first,__proto__';
  const { lines, warnings } = await box.load('in.csv', `${header}\n0,a,b,c,d,e,f,g,h,i,j\n`);
  assert.deepEqual(lines, [
    '{"_id":"a","No.":"f","__proto__":"j","a.b":"g","address":{"city":"e"},"column_1":0,"name":"h","name.first":"i","note":"b","note_2":"d","note_3":"c"}',
  ]);
  assert.match(warnings, /column 1 has no name, and becomes "column_1"\n.*column 4 has the name of an earlier.*note_3/);
});

test('flags settle a layout that cannot be told', async (t) => {
  const box = importer(t);
  const LAYOUTS = [
    ['1,Ann\n2,Bob\n', /in.csv:1: .*"1" looks like data\n.*--columns.*--header-row 1/, ['--columns', '_id,v'], 'Ann'],
    ['_id;v,w\n1;2,3\n', /could be separated by "," or by ";"\n.*--delimiter/, ['--delimiter', ';'], undefined],
    [
      '_id,v,w\n1,x\n',
      /in.csv:2: the row has 2 fields, but the table has 3.*\n.*--allow-short-rows/,
      ['--allow-short-rows'],
      'x',
    ],
    ['_id,v\n1,x\n(1 row)\n', /in.csv:3: the row has 1 field/, ['--skip-footer', '1'], 'x'],
    ['_id,v\n1,"a \\"b\\", \\\\"\n', /in.csv:2: text follows the quote.*\n.*--escape/, ['--escape', '\\'], 'a "b", \\'],
    ['_id,v\n1,"Hi" she said\n', /in.csv:2: .*\n.*--quote none/, ['--quote', 'none'], '"Hi" she said'],
    ["_id,v\n1,'a,b'\n", /in.csv:2: the row has 3 fields/, ['--quote', "'"], 'a,b'],
    ['a,b\n_id,v\n1,x\n', /no column "_id"\n.*one of a, b with --id-field/, ['--header-row', '2'], 'x'],
    [
      Buffer.from('_id,v\n1,\xcc\xee\xf1\xea\xe2\xe0', 'latin1'),
      /in.csv:2:3: .*\n.*--encoding/,
      ['--encoding', 'cp1251'],
      'Москва',
    ],
  ];
  for (const [content, report, flags, value] of LAYOUTS) {
    await box.refuses(report, 'in.csv', content);
    const { documents } = await box.load('in.csv', content, ...flags);
    assert.deepEqual([documents[0]._id, documents[0].v], ['1', value]);
  }
  assert.deepEqual((await box.load('in.csv', '_id,size\na,5" disk\n')).documents[0].size, '5" disk');
  assert.equal((await box.load('in.csv', 'n,2023,2024\nx,1,2\n', '--id-field', 'n')).documents[0][2024], 2);
});

test('bad files and flags are refused with their place', async (t) => {
  const box = importer(t);
  const GOOD = '_id,v\na,"two\nlines"\n';
  const BAD = [
    [/in.csv:4: a quote is never closed/, `${GOOD}b,"open\nc,d\n`],
    [/in.csv:4: the document has no _id/, `${GOOD},x\n`],
    [/in.csv:2: column "v": "two\\nlines" is not a number.*\n.*--skip-bad/, GOOD, '--types', 'v=int'],
    [/"03\/04\/2024" can be 2024-04-03 or 2024-03-04\n.*--date-order/, '_id,v\na,03/04/2024', '--types', 'v=date'],
    [/"1,234" can be 1234 or 1.234\n.*--decimal/, '_id;v\na;1,234', '--types', 'v=double'],
    [/--types: there is no column "w"/, GOOD, '--types', 'w=int'],
    [/in.csv:1: there is no column "V"\n.*did you mean v/, GOOD, '--id-field', 'V', '--generate-ids'],
    [/in.csv:9: this row is empty/, GOOD, '--header-row', '9'],
    [/in.csv:1: \$date is a type tag/, '_id,$date\na,b\n'],
    [/in.csv:3:3: these bytes are not UTF-8/, Buffer.from('_id,v\na,\xc3\xa9\nb,\xe9\n', 'latin1')],
    [/--sheet does not apply to csv input/, GOOD, '--sheet', 'x'],
    [/--decimal does not apply to json input/, '{"_id":"a"}', '--decimal', 'comma'],
    [/not one punctuation mark/, GOOD, '--delimiter', 'ab'],
  ];
  for (const [report, content, ...flags] of BAD) await box.refuses(report, 'in.csv', content, ...flags);
});
