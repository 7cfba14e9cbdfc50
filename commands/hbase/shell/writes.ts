import { showBytes, startingWith } from '../../../src/datasets/cells/bytes.ts';
import type { Arguments } from '../../../src/query/ruby/argument.ts';
import { readColumn, readOneColumn } from './columns.ts';
import { checkHints } from './query.ts';
import { readRowKey } from './reads.ts';
import type { Verb } from './verb.ts';

const WRITE_OPTIONS = ['ATTRIBUTES'] as const;
const PUT_OPTIONS = ['TIMESTAMP', 'TTL', ...WRITE_OPTIONS] as const;
const PREFIX_OPTIONS = ['ROWPREFIXFILTER', 'CACHE'] as const;

function readCellAddress(args: Arguments) {
  return { table: args.next('table').text(), row: readRowKey(args), column: readOneColumn(args.next('column')) };
}

export const WRITE_VERBS: readonly Verb[] = [
  {
    name: 'put',
    usage: 'TABLE, ROW, COLUMN, VALUE[, TIMESTAMP][, {OPTIONS}]',
    summary: 'Write one cell; its TTL is in milliseconds',
    options: PUT_OPTIONS,
    examples: ["put '/tmp/t1', 'r1', 'f:a', 'one'", `put '/tmp/t1', "r\\x00", 'f:a', "\\xFF", 1700`],
    read(args, shell) {
      const { table, row, column } = readCellAddress(args);
      const value = args.next('value').bytes();
      const options = args.options(PUT_OPTIONS);
      checkHints(options);
      const timestamp = (options.TIMESTAMP ?? args.optional())?.long(0n);
      const ttl = options.TTL?.integer(0, Number.MAX_SAFE_INTEGER);
      return () => {
        shell.cells(table).put(row, [{ ...column, value, timestamp, ttl }]);
        return shell.done();
      };
    },
  },
  {
    name: 'delete',
    usage: 'TABLE, ROW, COLUMN[, TIMESTAMP]',
    summary: 'Delete one version of a column: the one with this timestamp, or else the newest',
    options: WRITE_OPTIONS,
    examples: ["delete '/tmp/t1', 'r1', 'f:a'"],
    read(args, shell) {
      const { table, row, column } = readCellAddress(args);
      const timestamp = args.optional()?.long(0n);
      checkHints(args.options(WRITE_OPTIONS));
      return () => {
        shell.cells(table).deleteVersion(row, column, timestamp);
        return shell.done();
      };
    },
  },
  {
    name: 'deleteall',
    usage: 'TABLE, ROW[, COLUMN[, TIMESTAMP]]',
    summary: 'Delete the versions up to a timestamp, by default now, of a row, a family or a column',
    options: [...PREFIX_OPTIONS, ...WRITE_OPTIONS],
    examples: ["deleteall '/tmp/t1', 'r1', 'f:a', 1700", "deleteall '/tmp/t1', {ROWPREFIXFILTER => 'r'}"],
    read(args, shell) {
      const [table, row] = [args.next('table').text(), args.next('row')];
      const options = row.kind === 'hash' ? row.options(PREFIX_OPTIONS) : undefined;
      const key = (options ? options.ROWPREFIXFILTER : row)?.bytes();
      if (!key) throw row.fault('the row key or prefix is empty', 'give at least one byte; truncate deletes every row');
      const named = args.optional();
      const columns = named?.bytes() ? readColumn(named) : undefined;
      const timestamp = args.optional()?.long(0n);
      checkHints({ ...options, ...args.options(WRITE_OPTIONS) });
      return () => {
        if (options) shell.cells(table).deleteRange(startingWith(key), columns, timestamp);
        else shell.cells(table).deleteAll(key, columns, timestamp);
        return shell.done();
      };
    },
  },
  {
    name: 'incr',
    usage: 'TABLE, ROW, COLUMN[, AMOUNT]',
    summary: 'Add to a counter of 8 bytes, by default 1',
    options: WRITE_OPTIONS,
    examples: ["incr '/tmp/t1', 'r1', 'f:n', -5"],
    read(args, shell) {
      const { table, row, column } = readCellAddress(args);
      const amount = args.optional()?.long() ?? 1n;
      checkHints(args.options(WRITE_OPTIONS));
      return () => {
        const count = shell.cells(table).increment(row, column, amount);
        return shell.done([`COUNTER VALUE = ${count}`], { counter: String(count) });
      };
    },
  },
  {
    name: 'append',
    usage: 'TABLE, ROW, COLUMN, VALUE',
    summary: 'Add bytes to the end of a cell',
    options: WRITE_OPTIONS,
    examples: ["append '/tmp/t1', 'r1', 'f:log', 'more'"],
    read(args, shell) {
      const { table, row, column } = readCellAddress(args);
      const tail = args.next('value').bytes();
      checkHints(args.options(WRITE_OPTIONS));
      return () => {
        const value = showBytes(shell.cells(table).append(row, column, tail));
        return shell.done([`CURRENT VALUE = ${value}`], { value });
      };
    },
  },
];
