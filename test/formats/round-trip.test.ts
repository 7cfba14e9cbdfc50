import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { needsQuotes } from '../../src/formats/csv/quoting.ts';
import { headingOf } from '../../src/formats/table/names.ts';
import { parseJson } from '../../src/ojai/json-reader.ts';
import { writeBare, writeJson } from '../../src/ojai/json-writer.ts';
import { valuesEqual } from '../../src/ojai/order.ts';
import { typeOf } from '../../src/ojai/value.ts';
import { mapJson, seeded, valueJson } from '../support/arbitraries.ts';
import { importer, throughFile } from '../support/formats.ts';

// The functions that give expected values follow the table under "What comes back" in docs/import-export.md.

const AWKWARD = [
  ...[
    '',
    ' ',
    ' pad ',
    'x\n',
    '\n\nx\n\n',
    '\r',
    'a\r\nb',
    'a\nb\tc',
    '\t',
    '\ufeff',
    '"',
    'a "b"',
    'a,b',
    'a;b',
    'é😀',
  ],
  ...['1.1', '1.10', '5550100123', '007', '1e3', '-1', '+1', '1,234', '2,150,400', '12,5', '48.137', '$5', '(7)'],
  ...['true', 'no', '~', 'null', '2021-03-09', 'Mar 4, 2024', '03/04/2024', '10:30:00', '[1,2]', '{"a":1}', '[]'],
  ...['#red', '# c', '---', '<<', '- x', 'a: b', '=1+1', "'=1", '="007"', 'Total', '```', 'sep=;'],
  'ObjectId(5f1d7f3b9d1e8a0b8c8b4567)',
];
const text = fc.constantFrom(...AWKWARD).map((each) => JSON.stringify(each));
const tagged = (tag, contents) => contents.map((content) => `{"${tag}":${JSON.stringify(String(content))}}`);
const moment = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const part = (from, to) => moment.map((date) => date.toISOString().slice(from, to));
const decimal = fc.tuple(fc.bigInt(-(10n ** 22n), 10n ** 22n), fc.constantFrom('', '.1', '.10', '.137'));

/** Each gives the values of one field. The last three mix types. */
const KINDS = [
  text,
  text,
  text,
  fc.string({ unit: fc.constantFrom(...'01.,-"\'#= \t\n;e'), maxLength: 5 }).map((each) => JSON.stringify(each)),
  fc.boolean().map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((each) => each.toExponential()),
  fc.constantFrom('0', '-2.5', '48.137', '1.1', '1985', '1700000000000000'),
  tagged('$numberLong', fc.oneof(fc.bigInt(-9n, 9n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))),
  tagged('$numberInt', fc.integer()),
  tagged('$numberFloat', fc.constantFrom(0.1, 17, 3e20)),
  tagged(
    '$decimal',
    decimal.map((parts) => parts.join('')),
  ),
  tagged('$dateDay', part(0, 10)),
  tagged('$time', part(11, 23)),
  tagged('$date', part(0, 24)),
  tagged('$interval', fc.integer()),
  tagged('$binary', fc.constantFrom('', '1234', '+w==', 'true', 'YQ==')),
  fc.array(valueJson(1), { maxLength: 2 }).map((elements) => `[${elements}]`),
  text.map((json) => `{${json}:${json}}`),
  mapJson(valueJson(0)),
  valueJson(2),
];
const ROWS = 3;
const column = fc.constantFrom(...KINDS).chain((kind) =>
  fc.array(fc.oneof({ arbitrary: kind, weight: 8 }, fc.constantFrom('null', undefined)), {
    minLength: ROWS,
    maxLength: ROWS,
  }),
);
const table = fc
  .tuple(
    fc.uniqueArray(fc.constantFrom(...AWKWARD.filter(Boolean)), { minLength: ROWS, maxLength: ROWS }),
    fc.array(column, { minLength: 1, maxLength: 24, size: 'max' }),
  )
  .map(([ids, columns]) =>
    ids.map((id, row) => {
      const fields = columns.flatMap((values, at) => (values[row] ? [`"f${at}":${values[row]}`] : []));
      return `{${[`"_id":${JSON.stringify(id)}`, ...fields]}}`;
    }),
  );

function withoutNulls(value) {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!(value instanceof Map)) return value;
  return new Map([...value].filter(([, inner]) => inner !== null).map(([name, inner]) => [name, withoutNulls(inner)]));
}

function cellText(value) {
  if (typeof value === 'string') return value;
  if (value.type === 'binary') return value.value.toString('base64');
  return Array.isArray(value) || value instanceof Map ? writeJson(value) : writeBare(value);
}

const NUMBERS = ['byte', 'short', 'int', 'long', 'float', 'double', 'decimal', 'interval'];

/** Checks the values that one field has in each document against those that came back from CSV. */
function assertCsvField(before, after) {
  const present = before.filter((value) => value !== undefined && value !== null);
  const types = new Set(present.map(typeOf));
  if (types.size === 1 && types.has('map') && present.some(({ size }) => size > 0)) {
    for (const name of new Set([...present, ...after].flatMap((map) => [...(map?.keys() ?? [])]))) {
      const [left, back] = [before, after].map((maps) => maps.map((map) => map?.get(name)));
      // A name that needs quotes anyway cannot mark its column, so only the presence of its values is sure.
      if (!needsQuotes(headingOf(['f', name]), ',')) assertCsvField(left, back);
      else assert.ok(left.every((value, at) => !value || back[at] !== undefined));
    }
    return;
  }
  for (const [at, value] of before.entries()) {
    const back = after[at];
    const message = `${before.map((each) => writeJson(each ?? null))} came back as ${after.map((each) => writeJson(each ?? null))}`;
    if (value === undefined || value === null) assert.equal(back, undefined, message);
    else if (typeOf(value) === 'binary' || (types.size > 1 && typeof back === 'string')) {
      assert.equal(back, cellText(value), message);
    } else if (typeOf(value) === 'date' && types.has('timestamp')) {
      assert.equal(cellText(back), `${cellText(value)}T00:00:00.000Z`, message);
    } else if (NUMBERS.includes(typeOf(value)) && !(types.size === 1 && types.has('long'))) {
      assert.ok(valuesEqual(back, { type: 'decimal', value: cellText(value) }), message);
      if (types.size === 1 && types.has('decimal')) assert.equal(cellText(back), cellText(value), message);
    } else assert.equal(writeJson(back ?? null), writeJson(value), message);
  }
}

function holdsForAnyTable(t, runs, check) {
  const box = importer(t);
  const property = fc.asyncProperty(table, async (documents) => {
    await box.table('/from', documents);
    try {
      await check(await box.lines('maprlite export /from'), (...words) => throughFile(box, ...words));
    } finally {
      await box.ok('maprlite drop /from');
    }
  });
  return fc.assert(property, { ...seeded(runs), endOnFailure: true });
}

test('any documents come back from JSON and YAML as they were', (t) =>
  holdsForAnyTable(t, 8, async (expected, through) => {
    for (const words of [['o.json'], ['o.json', '--array', '--pretty'], ['o.yaml'], ['o.yaml', '--array']]) {
      assert.deepEqual((await through(...words)).lines, expected);
    }
  }));

test('any documents come back from Parquet equal but for nulls', (t) =>
  holdsForAnyTable(t, 8, async (expected, through) => {
    const { lines } = await through('o.parquet');
    const [before, after] = [expected, lines].map((all) => withoutNulls(parseJson(`[${all}]`)));
    assert.ok(valuesEqual(before, after), `${expected}\n${lines}`);
  }));

test('any documents come back from CSV and TSV but for the listed differences', (t) =>
  holdsForAnyTable(t, 30, async (expected, through) => {
    for (const name of ['o.csv', 'o.tsv']) {
      const { lines } = await through(name);
      assert.equal(lines.length, expected.length);
      assertCsvField(parseJson(`[${expected}]`), parseJson(`[${lines}]`));
    }
  }));

test('CSV brings back text that looks like a number, empty text, LONGs and a leading #', async (t) => {
  const box = importer(t);
  await box.table('/from', [
    '{"_id":"1","d":{"$decimal":"1.10"},"e":"","g":"1,234","n":{"$numberLong":9007199254740993},"s":{"$numberLong":5},"t":"#red","v":"1.10"}',
    '{"_id":"2","d":{"$decimal":"1.1"},"e":"x","t":"blue","v":"1.1"}',
  ]);
  assert.deepEqual(await box.lines('maprlite export /from --format csv'), [
    '_id,"d","e","g","n","s",t,v',
    '1,1.10,"","1,234",9007199254740993,5,"#red","1.10"',
    '2,1.1,x,,,,blue,"1.1"',
  ]);
  const { lines, warnings } = await throughFile(box, 'o.csv');
  assert.deepEqual([lines, warnings], [await box.lines('maprlite export /from'), '']);
});
