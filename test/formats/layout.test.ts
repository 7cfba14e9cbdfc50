import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { importer } from '../support/formats.ts';

async function recordsIn(box, name, text, ...flags) {
  const { documents } = await box.load(name, text, '--generate-ids', ...flags);
  return documents.map(({ _id, ...fields }) => fields);
}

test('a first row of data is not taken for a header', async (t) => {
  const box = importer(t);
  const HEADLESS = [
    ['Ana,1985\nBo,1990\nCy,2001\n', '1985'],
    ['Ana,1985\n', '1985'],
    ['Ana,Lisbon,ana@example.com\nBo,Oslo,bo@example.com\n', 'ana@example.com'],
    ['ana@example.com\nbo@example.com\n', 'ana@example.com'],
    ['Ana,https://example.com/a\nBo,https://example.org\n', 'https://example.com/a'],
    ['Ana,555-010-0123\nBo,(555) 010-0124\n', '555-010-0123'],
    ['Ana,12\nBo,\nCy,7\n', '12'],
    ['SKU-17,tea\nSKU-230,rye\n', 'SKU-17'],
    ['Ana,Lisbon\nBo,Oslo\nCy,Lisbon\n', 'Lisbon'],
  ];
  for (const [text, value] of HEADLESS) {
    await box.refuses(
      new RegExp(`in.csv:1: .*"${value}" looks like data\n.*--columns`),
      'in.csv',
      text,
      '--generate-ids',
    );
  }
  assert.deepEqual(await recordsIn(box, 'in.csv', 'Ana,1985\n', '--columns', 'name,born'), [
    { name: 'Ana', born: 1985 },
  ]);
  assert.deepEqual(await recordsIn(box, 'in.csv', 'land,2023\nPeru,34\n'), [{ land: 'Peru', 2023: 34 }]);
  assert.deepEqual(await recordsIn(box, 'in.csv', 'field,size\nfield,3\n'), [{ field: 'field', size: 3 }]);
});

test('a gap in the first row, or in a row of notes, does not make it the header', async (t) => {
  const box = importer(t);
  const headless = 'Ana,Lisbon,\nBo,Oslo,12\nCy,Bern,7\n';
  await box.refuses(/in.csv:1: .*an empty cell looks like data\n.*--columns/, 'in.csv', headless, '--generate-ids');
  const noted = 'Staff,,\nas of,,last spring\nname,city,age\nAna,Lisbon,41\nBo,Oslo,12\n';
  await box.refuses(/in.csv:2: this row or row 3 .*\n.*--header-row 3/, 'in.csv', noted, '--generate-ids');
  assert.deepEqual(await recordsIn(box, 'in.csv', noted, '--header-row', '3'), [
    { name: 'Ana', city: 'Lisbon', age: 41 },
    { name: 'Bo', city: 'Oslo', age: 12 },
  ]);
  assert.deepEqual(await recordsIn(box, 'in.csv', ',name\n0,Ana\n'), [{ column_1: 0, name: 'Ana' }]);
});

test('a line that starts with # is a comment or a row by its shape, or by --comment', async (t) => {
  const box = importer(t);
  const { documents, warnings } = await box.load('in.csv', '_id,n\na,1\n# was off\n#1001,2\n#note\n# a, b, "c\n');
  assert.deepEqual(documents, [
    { _id: '#1001', n: 2 },
    { _id: 'a', n: 1 },
  ]);
  assert.match(warnings, /in.csv:3: skipped 3 rows of comments/);
  await box.refuses(/in.csv:3: the row has 3 fields/, 'in.csv', '_id,n\na,1\n#1001,2,3\n');

  const text = 'k,n\na,1\n# off, then on\n';
  await box.refuses(/in.csv:3: this line can be a comment or a row\n.*--comment/, 'in.csv', text, '--generate-ids');
  assert.deepEqual(await recordsIn(box, 'in.csv', text, '--comment', '#'), [{ k: 'a', n: 1 }]);
  assert.deepEqual((await recordsIn(box, 'in.csv', text, '--comment', 'none'))[1], { k: '# off', n: 'then on' });
});

test('a last row of totals is refused until --skip-footer settles it', async (t) => {
  const box = importer(t);
  const text = 'k,n\na,1\nTotal,1\n';
  await box.refuses(/in.csv:3: the last row looks like totals.*\n.*--skip-footer 1/, 'in.csv', text, '--generate-ids');
  assert.equal((await recordsIn(box, 'in.csv', text, '--skip-footer', '1')).length, 1);
  assert.equal((await recordsIn(box, 'in.csv', text, '--skip-footer', '0')).length, 2);
});

test('a closing note is not stored as a record', async (t) => {
  const box = importer(t);
  const noted = 'name,age\nAna,41\n,\nPrinted by the office,\n';
  await box.refuses(/in.csv:4: the last row looks like a note.*\n.*--skip-footer 1/, 'in.csv', noted, '--generate-ids');
  assert.deepEqual(await recordsIn(box, 'in.csv', noted, '--skip-footer', '1'), [{ name: 'Ana', age: 41 }]);
  assert.deepEqual(await recordsIn(box, 'in.csv', 'name,age\n"Ana\nSilva",41\nBo van Dijk,\n'), [
    { name: 'Ana\nSilva', age: 41 },
    { name: 'Bo van Dijk' },
  ]);
});

test('stray quotes in TSV do not join rows', async (t) => {
  const box = importer(t);
  const text = 'k\tv\na\t"open\nb\t5"\n';
  await box.refuses(/in.tsv:2: .*further rows\n.*--quote none/, 'in.tsv', text, '--generate-ids');
  assert.deepEqual(await recordsIn(box, 'in.tsv', text, '--quote', 'none'), [
    { k: 'a', v: '"open' },
    { k: 'b', v: '5"' },
  ]);
  assert.deepEqual(await recordsIn(box, 'in.tsv', text, '--quote', '"'), [{ k: 'a', v: 'open\nb\t5' }]);
});

test('quotes mark text, unless the file quotes ordinary words too', async (t) => {
  const box = importer(t);
  const FILES = [
    ['k,v,e\na,"5",""\n', { k: 'a', v: '5', e: '' }],
    ['k,v,e\n"a","5",""\n', { k: 'a', v: 5 }],
    ['"k","v"\n"4","5"\n', { k: 4, v: 5 }],
    ['k,"v"\na,5\n', { k: 'a', v: 5 }],
  ];
  for (const [text, record] of FILES) assert.deepEqual(await recordsIn(box, 'in.csv', text), [record], text);
  assert.deepEqual(await recordsIn(box, 'in.csv', '"4","5"\n', '--columns', 'k,v'), [{ k: 4, v: 5 }]);

  const path = `${box.folder}/refused.csv`;
  await box.load('in.csv', '_id,v,"n"\na,"5",1\n,"6",2\n', '--skip-bad', path);
  assert.equal(readFileSync(path, 'utf8'), '_id,v,"n"\n,"6",2\n');
});

test('a YAML id keeps its digits', async (t) => {
  const box = importer(t);
  const text = '- {at: {v: 3.1}, n: 1.50, next: &next 3.20}\n- {at: {v: 3.10}}\n- {at: {v: *next}}\n- {at: {v: 4}}\n';
  assert.deepEqual((await box.load('in.yaml', text, '--id-field', 'at.v')).lines, [
    '{"_id":"3.1","at":{"v":"3.1"},"n":1.5,"next":3.2}',
    '{"_id":"3.10","at":{"v":"3.10"}}',
    '{"_id":"3.20","at":{"v":"3.20"}}',
    '{"_id":"4","at":{"v":4}}',
  ]);
});

test('--records picks the list of a YAML document', async (t) => {
  const box = importer(t);
  const text = 'base: &base {city: Oslo}\npeople:\n  - {<<: *base, v: 1.10}\n  - {v: 2}\n';
  await box.refuses(/--records people/, 'in.yaml', text, '--generate-ids');
  await box.refuses(/there is no list staff\n.*people/, 'in.yaml', text, '--records', 'staff');
  const { lines } = await box.load('in.yaml', text, '--records', 'people', '--id-field', 'v');
  assert.deepEqual(lines, ['{"_id":"1.10","city":"Oslo","v":"1.10"}', '{"_id":"2","v":2}']);
});

test('the name of the only column is not skipped as a title', async (t) => {
  const box = importer(t);
  const text = 'tags\na;b\nc;d\n';
  await box.refuses(
    /in.csv:1: .*title, or the name.*\n.*--header-row 2 .*--delimiter ,/,
    'in.csv',
    text,
    '--generate-ids',
  );
  assert.deepEqual(await recordsIn(box, 'in.csv', text, '--delimiter', ','), [{ tags: 'a;b' }, { tags: 'c;d' }]);
  assert.deepEqual(await recordsIn(box, 'in.csv', text, '--header-row', '2'), [{ a: 'c', b: 'd' }]);
});
