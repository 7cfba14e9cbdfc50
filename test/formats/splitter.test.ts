import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { csvLine } from '../../src/formats/csv/line.ts';
import { readDelimited } from '../../src/formats/csv/reader.ts';
import { decodeText } from '../../src/formats/text-decoding.ts';
import { seeded } from '../support/arbitraries.ts';

function piecesOf(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) => bytes.subarray(n * size, (n + 1) * size));
}

async function rowsOf(pieces, delimiter) {
  const found = [];
  const { rows } = await readDelimited(pieces, { name: 'in', delimiter, warn() {} });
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

test('a quote that is never closed is refused at the limit of a row', async () => {
  function* endless() {
    yield Buffer.from('a,b\n1,"');
    for (const piece = Buffer.from(`${'x'.repeat(2 ** 20)}\n`); ; ) yield piece;
  }
  await assert.rejects(rowsOf(endless(), ','), { description: 'in:2: the row is longer than the limit of 32 MB' });
});

test('where bytes are cut into pieces does not change which encoding they are read in', async () => {
  const byte = fc.constantFrom(0x41, 0x41, 0x0a, 0x0d, 0xe9, 0xc3, 0xa9, 0xe2, 0x82, 0xac, 0x81);
  const outcomeOf = async (pieces) => {
    let text = '';
    try {
      for await (const piece of decodeText(pieces, { name: 'in', warn() {} })) text += piece;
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
