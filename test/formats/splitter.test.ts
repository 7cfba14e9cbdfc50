import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { csvLine, needsQuotes } from '../../src/formats/csv/quoting.ts';
import { readDelimited } from '../../src/formats/csv/reader.ts';
import { decodeText } from '../../src/formats/text-decoding.ts';
import { seeded } from '../support/arbitraries.ts';
import { sandbox } from '../support/sandbox.ts';

function piecesOf(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) => bytes.subarray(n * size, (n + 1) * size));
}

async function rowsOf(pieces, delimiter) {
  const found = [];
  const { rows } = await readDelimited(pieces, { name: 'in', delimiter });
  for await (const batch of rows) found.push(...batch.map(({ line, cells }) => ({ line, cells })));
  return found;
}

test('rows are read as they were written, with their lines, wherever pieces and blocks end', async () => {
  const part = fc.constantFrom('a', 'é😀', '"', '""', ',', ', "', ';', '\t', ' ', '\n', '\\', 'x'.repeat(9000));
  const cell = fc.array(part, { maxLength: 4 }).map((parts) => parts.join(''));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(cell, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 8 }),
      fc.constantFrom(',', ';', '\t', '|'),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom(61, 5000, 100_000),
      async (rows, delimiter, lineEnd, size) => {
        const lines = rows.map((cells) => `${csvLine(cells, delimiter)}\n`);
        const expected = rows.map((cells, at) => ({ line: lines.slice(0, at).join('').split('\n').length, cells }));
        const bytes = Buffer.from(lines.join('').replaceAll('\n', lineEnd));
        assert.deepEqual(await rowsOf(piecesOf(bytes, size), delimiter), expected);
      },
    ),
    seeded(200),
  );
});

test('the cells that stood in quotes are known, and carriage returns in them survive', async () => {
  const text = fc.string({ unit: fc.constantFrom('a', '"', ',', ' ', '\r', '\n', '#', '\ufeff'), maxLength: 4 });
  const field = fc.oneof(
    text,
    text.map((quoted) => ({ quoted })),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(fc.array(field, { minLength: 2, maxLength: 4 }), { maxLength: 6 }), async (rows) => {
      const lines = ['h', ...rows.map((fields) => csvLine(fields, ','))];
      const found = [];
      const read = await readDelimited([Buffer.from(lines.join('\n'))], { name: 'in', delimiter: ',' });
      for await (const batch of read.rows) found.push(...batch);
      assert.deepEqual(
        found.slice(1).map(({ cells, quoted = [], comment }) => [cells, quoted, comment]),
        rows.map((fields) => [
          fields.map((each) => each.quoted ?? each),
          fields.flatMap((each, at) => (typeof each !== 'string' || needsQuotes(each, ',') ? [at] : [])),
          undefined,
        ]),
      );
    }),
    seeded(500),
  );
});

test('a delimiter inside some values does not split a file of one column', async (t) => {
  const box = sandbox(t);
  for (const notes of [
    ['buy milk', 'salt;pepper'],
    ['a|b', 'tea', 'c|d'],
    ['a\tb', 'tea', 'rye'],
  ]) {
    const file = box.file('a.csv', `note\n${notes.join('\n')}\n`);
    await box.ok(`maprlite import ${file} /t --generate-ids`);
    const documents = await box.lines('maprlite export /t');
    assert.deepEqual(
      documents.map((json) => JSON.parse(json).note),
      notes,
    );
    await box.ok('maprlite drop /t');
  }
});

test('commas in comments do not decide the delimiter', async () => {
  const text = '# one, two, three\n# four, five, six\n# seven, eight, nine\na;b\n1;2\n';
  assert.equal((await readDelimited([Buffer.from(text)], { name: 'in' })).dialect.delimiter, ';');
});

test('a row of more than a million fields is refused, and a field of that many delimiters is not', async () => {
  const commas = ','.repeat(1_000_000);
  await assert.rejects(rowsOf([Buffer.from(`a,b\n5",${commas}\n`)], ','), { description: /^in:2: the row / });
  assert.deepEqual((await rowsOf([Buffer.from(`a,b\n1,"""${commas}"\n`)], ','))[1].cells, ['1', `"${commas}`]);
});

test('a quote that is never closed is refused at the limit of a row', async () => {
  function* endless() {
    yield Buffer.from('a,b\n1,"');
    for (const piece = Buffer.from(`${'x'.repeat(2 ** 20)}\n`); ; ) yield piece;
  }
  await assert.rejects(rowsOf(endless(), ','), { description: 'in:2: the row is longer than the limit of 32 MB' });
});

test('where bytes are cut into pieces does not change their text, or the place of a bad byte', async () => {
  const byte = fc.constantFrom(0x41, 0x41, 0x0a, 0x0d, 0xe9, 0xc3, 0xa9, 0xe2, 0x82, 0xac, 0x81);
  const outcomeOf = async (pieces) => {
    let text = '';
    try {
      for await (const piece of decodeText(pieces, { name: 'in' })) text += piece;
      return text;
    } catch (error) {
      return error.description;
    }
  };
  await fc.assert(
    fc.asyncProperty(fc.array(byte, { maxLength: 8 }), fc.integer({ min: 1, max: 3 }), async (tail, size) => {
      const bytes = Buffer.concat([Buffer.from('text'), Buffer.from(tail)]);
      assert.equal(await outcomeOf(piecesOf(bytes, size)), await outcomeOf([bytes]));
    }),
    seeded(1000),
  );
});
