import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MaprError } from '../../src/base/errors.ts';
import { formatFieldPath, parseFieldPath } from '../../src/ojai/field-path.ts';
import { parseJson } from '../../src/ojai/json-reader.ts';
import { writeJson } from '../../src/ojai/json-writer.ts';
import { compareValues, sortKey } from '../../src/ojai/order.ts';
import { likePattern } from '../../src/ojai/patterns.ts';
import { pathText, seeded, valueJson } from '../support/arbitraries.ts';

function outcome(read) {
  try {
    return { value: read() };
  } catch (error) {
    return { error };
  }
}

test('every value survives writing and reading, compact and pretty', () => {
  fc.assert(
    fc.property(valueJson(), fc.boolean(), (json, pretty) => {
      const value = parseJson(json);
      assert.deepEqual(parseJson(writeJson(value, { withTags: true, pretty })), value);
    }),
    seeded(1000),
  );
});

test('every DOUBLE, FLOAT and LONG survives writing and reading', () => {
  const finite = { noNaN: true, noDefaultInfinity: true };
  const number = fc.oneof(
    fc.double(finite).map((value) => value + 0),
    fc.float(finite).map((value) => ({ type: 'float', value: value + 0 })),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((value) => ({ type: 'long', value })),
  );
  fc.assert(
    fc.property(number, (value) => assert.deepEqual(parseJson(writeJson(value)), value)),
    seeded(3000),
  );
});

test('the reader accepts and refuses what JSON.parse does', () => {
  const damage = fc.constantFrom('', ...'"\\,:[]{}0-.e+ \n\t\'/unx\u0001');
  fc.assert(
    fc.property(fc.json({ maxDepth: 3 }), fc.nat(), fc.nat(1), damage, (json, place, removed, added) => {
      const at = place % (json.length + 1);
      const text = json.slice(0, at) + added + json.slice(at + removed);
      const withoutNegativeZero = (_, value) => (value === 0 ? 0 : value);
      const theirs = outcome(() => JSON.parse(text, withoutNegativeZero));
      const ours = outcome(() => JSON.parse(writeJson(parseJson(text))));
      fc.pre(!/out of range|surrogate|NUL/.test(ours.error?.message));
      assert.deepEqual(ours.value, theirs.value);
      if (theirs.error) assert.ok(ours.error instanceof MaprError && ours.error.details.excerpt.offset <= text.length);
    }),
    seeded(4000),
  );
});

test('sort keys order as the values do', () => {
  fc.assert(
    fc.property(valueJson(2).map(parseJson), valueJson(2).map(parseJson), (a, b) => {
      assert.equal(Buffer.compare(sortKey(a), sortKey(b)), Math.sign(compareValues(a, b)) + 0);
    }),
    seeded(5000),
  );
});

test('a field path reads back from the way it is printed', () => {
  const path = fc.oneof(pathText().map(parseFieldPath), fc.array(fc.string({ unit: 'binary' }), { minLength: 1 }));
  fc.assert(
    fc.property(path, (steps) => assert.deepEqual(parseFieldPath(formatFieldPath(steps)), steps)),
    seeded(1000),
  );
});

test('$like agrees with a regular expression', () => {
  const from = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  fc.assert(
    fc.property(from('a', 'b', '😀', '%', '_'), from('a', 'b', '😀', '\n'), (pattern, text) => {
      const expected = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'su').test(text);
      assert.equal(likePattern(pattern).fits(text), expected);
    }),
    seeded(5000),
  );
});
