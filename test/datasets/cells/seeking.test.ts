import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { END } from '../../../src/datasets/cells/bytes.ts';
import { filterRow } from '../../../src/datasets/cells/filters/filter.ts';
import { parseFilter } from '../../../src/datasets/cells/filters/parse.ts';
import { Runner } from '../../../src/frontends/cli/runner.ts';
import { seeded } from '../../support/arbitraries.ts';
import { hbaseSandbox } from '../../support/hbase.ts';

const bytesOf = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom('\0', '\x01', 'a', 'b', '\x80', '\xfe', '\xff'), minLength, maxLength });
const key = bytesOf(1, 4);
const bound = bytesOf(0, 3);
const family = fc.constantFrom('f', 'g');
const qualifier = fc.constantFrom('', '\0', 'a', 'ab', '\xff');
const value = fc.nat(39).map((n) => (n === 20 ? 'y'.repeat(5000) : ['', 'x', 'y', '\0 1'][n % 4]));
const operator = fc.constantFrom('<', '<=', '=', '!=', '>=', '>');
const count = fc.integer({ min: 0, max: 4 });

const holds = (a, sign, b) =>
  ({ '<': a < b, '<=': a <= b, '=': a === b, '!=': a !== b, '>=': a >= b, '>': a > b })[sign];
const leaf = (parts, build) => fc.tuple(...parts).map((args) => build(...args));

/** Filters that judge each cell by itself, with a test that owes nothing to the product. */
const plainLeaves = [
  leaf([bound], (prefix) => [`PrefixFilter('${prefix}')`, ({ row }) => row.startsWith(prefix)]),
  leaf([operator, bound], (sign, other) => [
    `RowFilter(${sign}, 'binary:${other}')`,
    ({ row }) => holds(row, sign, other),
  ]),
  leaf([operator, bound], (sign, other) => [
    `RowFilter(${sign}, 'binaryprefix:${other}')`,
    ({ row }) => holds(row.slice(0, other.length), sign, other),
  ]),
  leaf([key, fc.nat(15)], (like, bits) => {
    const mask = [...like].map((_, at) => (bits >> at) & 1);
    const fits = ({ row }) => row.length >= like.length && mask.every((isFree, at) => isFree || row[at] === like[at]);
    return [`FuzzyRowFilter('${like}', '${mask.join('')}')`, fits];
  }),
  leaf([fc.array(fc.tuple(key, key, fc.boolean(), fc.boolean()), { minLength: 1, maxLength: 3 })], (all) => {
    const ranges = all.map(([a, b, hasLow, hasHigh]) => (a < b ? [a, hasLow, b, hasHigh] : [b, hasLow, a, hasHigh]));
    return [
      `MultiRowRangeFilter(${ranges.map(([low, hasLow, high, hasHigh]) => `'${low}', ${hasLow}, '${high}', ${hasHigh}`)})`,
      ({ row }) =>
        ranges.some(
          ([low, hasLow, high, hasHigh]) =>
            holds(row, hasLow ? '>=' : '>', low) && holds(row, hasHigh ? '<=' : '<', high),
        ),
    ];
  }),
  leaf([operator], (sign) => [`ValueFilter(${sign}, 'binary:x')`, (cell) => holds(cell.value, sign, 'x')]),
  leaf([qualifier], (prefix) => [`ColumnPrefixFilter('${prefix}')`, (cell) => cell.qualifier.startsWith(prefix)]),
];

/** Filters that count, remember or end the scan. */
const otherLeaves = [
  leaf([key], (last) => [`InclusiveStopFilter('${last}')`]),
  leaf([count], (n) => [`PageFilter(${n * 3})`]),
  leaf([count], (n) => [`ColumnCountGetFilter(${n})`]),
  leaf([count, count], (limit, offset) => [`ColumnPaginationFilter(${limit}, ${offset})`]),
  leaf([family, qualifier, operator, fc.boolean()], (f, q, sign, flag) => [
    `SingleColumnValueExcludeFilter('${f}', '${q}', ${sign}, 'x', ${flag}, true)`,
  ]),
  leaf([family, qualifier], (f, q) => [`DependentColumnFilter('${f}', '${q}')`]),
  fc.constantFrom(['FirstKeyOnlyFilter()'], ['KeyOnlyFilter()']),
];

function filtersOf(leaves, wrappers, depth = 3) {
  if (depth === 0) return fc.oneof(...leaves);
  const inner = filtersOf(leaves, wrappers, depth - 1);
  const joined = (word, method) =>
    fc
      .array(inner, { minLength: 2, maxLength: 3 })
      .map((parts) => [
        `(${parts.map(([text]) => text).join(` ${word} `)})`,
        (cell) => parts[method](([, passes]) => passes(cell)),
      ]);
  const wrapped = wrappers.map((word) => inner.map(([text]) => [`${word} ${text}`]));
  return fc.oneof(fc.oneof(...leaves), joined('AND', 'every'), joined('OR', 'some'), ...wrapped);
}

const rarely = (arbitrary) => fc.oneof(fc.constant(undefined), fc.constant(undefined), arbitrary);
const queries = fc.record({
  range: rarely(
    fc.oneof(
      fc.record({ start: bound, stop: fc.oneof(key, fc.constant(END)) }),
      bytesOf(1, 2).map((start) => ({ start, stop: `${start}\0` })),
    ),
  ),
  isReversed: fc.boolean(),
  columns: rarely(
    fc.array(fc.record({ family, qualifier: fc.option(qualifier, { nil: undefined, freq: 2 }) }), {
      minLength: 1,
      maxLength: 3,
    }),
  ),
  versions: fc.integer({ min: 1, max: 3 }),
  timeRange: rarely(fc.constantFrom([0n, 2n], [1n, 3n])),
  limit: rarely(fc.integer({ min: 1, max: 5 })),
});

const order = (a, b) => (a < b ? -1 : Number(a > b));
const nameOf = ({ row, family, qualifier, timestamp }) => JSON.stringify([row, family, qualifier, Number(timestamp)]);
const shown = (rows) =>
  rows.map((cells) => cells.map((cell) => `${nameOf(cell)} ${cell.value.length} ${cell.value.slice(0, 3)}`));

/** A table of many pages, and its rows as arrays. */
async function filledTable(t) {
  const box = hbaseSandbox(t);
  const cell = fc.record({ row: key, family, qualifier, timestamp: fc.bigInt(0n, 2n), value });
  const cells = [
    ...new Map(fc.sample(cell, { ...seeded(1), numRuns: 900 }).map((each) => [nameOf(each), each])).values(),
  ];
  await box.shell("create '/tmp/t', {NAME => 'f', VERSIONS => 3}, {NAME => 'g', VERSIONS => 3}");
  const asJson = (name, part) =>
    name === 'timestamp' ? Number(part) : /^(row|qualifier|value)$/.test(name) ? { $binary: btoa(part) } : part;
  await box.ok('maprlite import - /tmp/t', { stdin: cells.map((each) => JSON.stringify(each, asJson)).join('\n') });
  cells.sort(
    (a, b) =>
      order(a.row, b.row) ||
      order(a.family, b.family) ||
      order(a.qualifier, b.qualifier) ||
      order(b.timestamp, a.timestamp),
  );
  const rows = [...new Set(cells.map(({ row }) => row))].map((row) => cells.filter((each) => each.row === row));
  const statements = [];
  const runner = new Runner({ env: box.processEnv, stderr: { write: (sql) => statements.push(sql) } }, {});
  t.after(() => runner.close());
  const scan = (query, text) =>
    shown(
      Array.from(
        runner.session
          .cluster()
          .cells('/tmp/t')
          .scan({ ...query, filter: parseFilter(text) }),
        (row) => row.cells,
      ),
    );
  return { rows, scan, runner, statements };
}

/** Every row in the range, cut down to the columns and times. */
function visible(rows, { range, isReversed, columns, timeRange }) {
  const isShown = (cell) =>
    (!range || (cell.row >= range.start && cell.row < range.stop)) &&
    (!columns ||
      columns.some((each) => each.family === cell.family && (each.qualifier ?? cell.qualifier) === cell.qualifier)) &&
    (!timeRange || (cell.timestamp >= timeRange[0] && cell.timestamp < timeRange[1]));
  return (isReversed ? rows.toReversed() : rows).map((cells) => cells.filter(isShown));
}

test('seeking changes no answer', async (t) => {
  const { rows, scan, runner, statements } = await filledTable(t);
  const agrees = (filters, evaluate) => {
    let answered = 0;
    const property = fc.property(filters, queries, (filter, query) => {
      const wanted = evaluate(filter, visible(rows, query), query).filter((cells) => cells.length > 0);
      assert.deepEqual(scan(query, filter[0]), shown(wanted.slice(0, query.limit)));
      answered += Math.sign(wanted.length);
    });
    fc.assert(property, seeded(300));
    assert.ok(answered > 100, 'most cases should find rows');
  };

  await t.test('against a plain test of each cell', () =>
    agrees(filtersOf(plainLeaves, []), ([, passes], all, { versions }) =>
      all.map((cells) =>
        cells
          .filter(passes)
          .filter(
            (cell, at, kept) =>
              kept[at - versions]?.family !== cell.family || kept[at - versions].qualifier !== cell.qualifier,
          ),
      ),
    ),
  );

  await t.test('against the same filter shown every row', () =>
    agrees(filtersOf([...plainLeaves, ...otherLeaves], ['SKIP', 'WHILE']), ([text], all, query) => {
      const filter = parseFilter(text)(query);
      return all.map((cells) => (filter.isFinished?.() ? [] : filterRow(filter, cells, query.versions)));
    }),
  );

  await t.test('and it does seek', () => {
    runner.session.state.tracesSql = true;
    const pagesFor = (filter) => {
      statements.length = 0;
      scan({}, filter);
      return statements.filter((sql) => sql.includes('FROM cells_')).length;
    };
    assert.ok(pagesFor('KeyOnlyFilter()') > 4);
    for (const filter of ["PrefixFilter('\xfeaa')", "FuzzyRowFilter('\xfea?b', '0010')", "RowFilter(=, 'binary:bab')"])
      assert.ok(pagesFor(filter) <= 2, filter);
  });
});
