import { invalid } from '../../../src/base/errors.ts';
import { flatMapEach, mapEach } from '../../../src/base/iterate.ts';
import type { Row } from '../../../src/core/output.ts';
import { type Bytes, longOf, showBytes } from '../../../src/datasets/cells/bytes.ts';
import { showColumn } from '../../../src/datasets/cells/cell.ts';
import type { FoundCell, FoundRow } from '../../../src/datasets/cells/scan.ts';
import type { Arguments } from '../../../src/query/ruby/argument.ts';
import { readOneColumn } from './columns.ts';
import { TwoColumns } from './layout.ts';
import { COUNT_OPTIONS, GET_OPTIONS, type Reading, readingOf, SCAN_OPTIONS } from './query.ts';
import type { Shell, Verb } from './verb.ts';

const USUAL_INTERVAL = 1000;

export function readRowKey(args: Arguments): Bytes {
  const row = args.next('row');
  if (row.bytes() === '') throw row.fault('the row key is empty', 'give it at least one byte');
  return row.bytes();
}

function factsOf(cell: FoundCell, { showValue }: Reading): Row {
  return {
    row: showBytes(cell.row),
    column: showColumn(cell),
    timestamp: String(cell.timestamp),
    ...(cell.kind ? { type: cell.kind } : { value: showValue(cell) }),
  };
}

function* scanLines(shell: Shell, rows: Iterable<FoundRow>, { showCell }: Reading): Generator<string> {
  const layout = new TwoColumns(shell.context.host.width);
  let count = 0;
  yield layout.heading('ROW', 'COLUMN+CELL');
  for (const { key, cells } of rows) {
    const shownKey = showBytes(key);
    for (const cell of cells) yield* layout.lines(shownKey, `column=${showColumn(cell)}, ${showCell(cell)}`);
    count++;
  }
  yield shell.footer(count);
}

function* countLines(shell: Shell, keys: Iterable<Bytes>, interval: number): Generator<string> {
  let count = 0;
  for (const key of keys) if (++count % interval === 0) yield `Current count: ${count}, row: ${showBytes(key)}`;
  yield shell.footer(count);
}

function* countFacts(keys: Iterable<Bytes>): Generator<Row> {
  let count = 0;
  for (const _ of keys) count++;
  yield { count };
}

export const READ_VERBS: readonly Verb[] = [
  {
    name: 'get',
    usage: 'TABLE, ROW[, COLUMN...][, {OPTIONS}]',
    summary: 'Show one row, or some of its columns',
    options: GET_OPTIONS,
    examples: ["get '/tmp/t1', 'r1'", "get '/tmp/t1', 'r1', {COLUMN => 'f:n:toLong', VERSIONS => 3}"],
    read(args, shell) {
      const [table, row] = [args.next('table').text(), readRowKey(args)];
      const reading = readingOf(args.options(GET_OPTIONS), args.all());
      return () => {
        const cells = shell.cells(table).get(row, reading.query);
        const layout = new TwoColumns(shell.context.host.width);
        const body = cells.flatMap((cell) => layout.lines(showColumn(cell), reading.showCell(cell)));
        return {
          kind: 'text',
          lines: [layout.heading('COLUMN', 'CELL'), ...body, shell.footer(cells.length)],
          rows: mapEach(cells, (cell) => factsOf(cell, reading)),
        };
      };
    },
  },
  {
    name: 'scan',
    usage: 'TABLE[, {OPTIONS}]',
    summary: 'Show a range of rows; show_filters lists what FILTER takes',
    options: SCAN_OPTIONS,
    examples: [
      "scan '/tmp/t1', {COLUMNS => ['f:a', 'g'], STARTROW => 'r1', LIMIT => 10}",
      `scan '/tmp/t1', FILTER => "PrefixFilter('r') AND ValueFilter(=, 'substring:one')"`,
    ],
    read(args, shell) {
      const table = args.next('table').text();
      const reading = readingOf(args.options(SCAN_OPTIONS));
      return () => {
        const rows = shell.cells(table).scan(reading.query);
        return {
          kind: 'text',
          lines: scanLines(shell, rows, reading),
          rows: flatMapEach(rows, ({ cells }) => cells.map((cell) => factsOf(cell, reading))),
        };
      };
    },
  },
  {
    name: 'count',
    usage: 'TABLE[, INTERVAL][, {OPTIONS}]',
    summary: `Count rows, and show the key reached at every INTERVAL, by default ${USUAL_INTERVAL}`,
    options: COUNT_OPTIONS,
    examples: ["count '/tmp/t1'", "count '/tmp/t1', INTERVAL => 100000, ROWPREFIXFILTER => 'r'"],
    read(args, shell) {
      const table = args.next('table').text();
      const options = args.options(COUNT_OPTIONS);
      const interval = (options.INTERVAL ?? args.optional())?.integer(1) ?? USUAL_INTERVAL;
      const { query } = readingOf(options);
      return () => {
        const keys = shell.cells(table).rowKeys(query);
        return { kind: 'text', lines: countLines(shell, keys, interval), rows: countFacts(keys) };
      };
    },
  },
  {
    name: 'get_counter',
    usage: 'TABLE, ROW, COLUMN',
    summary: 'Show a counter that incr keeps',
    examples: ["get_counter '/tmp/t1', 'r1', 'f:n'"],
    read(args, shell) {
      const [table, row, column] = [args.next('table').text(), readRowKey(args), readOneColumn(args.next('column'))];
      return () => {
        const [cell] = shell.cells(table).get(row, { columns: [column] });
        if (!cell) return { kind: 'text', lines: ['No counter found at specified coordinates'], rows: [] };
        const count = longOf(cell.value);
        if (count === undefined) throw invalid("The cell is no counter: it isn't 64 bits wide", 'read it with get');
        return { kind: 'text', lines: [`COUNTER VALUE = ${count}`], rows: [{ counter: String(count) }] };
      };
    },
  },
];
