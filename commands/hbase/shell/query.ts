import { type ByteRange, END, showBytes, startingWith, successor } from '../../../src/datasets/cells/bytes.ts';
import { isChosen } from '../../../src/datasets/cells/cell.ts';
import { parseFilter } from '../../../src/datasets/cells/filters/parse.ts';
import type { CellQuery, FoundCell } from '../../../src/datasets/cells/scan.ts';
import type { Argument, Options } from '../../../src/query/ruby/argument.ts';
import { converterNamed, readColumn } from './columns.ts';

/** These tune a cluster's client, and change no result. */
const HINTS = ['CACHE', 'CACHE_BLOCKS', 'ATTRIBUTES', 'CONSISTENCY'] as const;
const CHOOSING = ['COLUMNS', 'COLUMN', 'TIMESTAMP', 'TIMERANGE', 'FILTER'] as const;
const RANGE = ['STARTROW', 'STOPROW', 'ENDROW', 'ROWPREFIXFILTER'] as const;

export const GET_OPTIONS = [...CHOOSING, 'VERSIONS', 'MAXLENGTH', 'FORMATTER', ...HINTS] as const;
export const SCAN_OPTIONS = [...RANGE, 'REVERSED', 'LIMIT', 'RAW', ...GET_OPTIONS] as const;
export const COUNT_OPTIONS = ['INTERVAL', ...RANGE, ...CHOOSING, ...HINTS] as const;

type ReadOptions = Options<(typeof SCAN_OPTIONS)[number]>;

export interface Reading {
  readonly query: CellQuery;
  showValue(cell: FoundCell): string;
  /** `timestamp=..., value=...` */
  showCell(cell: FoundCell): string;
}

function either(options: ReadOptions, name: keyof ReadOptions, other: keyof ReadOptions): Argument | undefined {
  const second = options[other];
  if (options[name] && second) throw second.fault(`${name} and ${other} are both given`, 'give one of them');
  return options[name] ?? second;
}

function rangeOf(options: ReadOptions, isReversed: boolean): ByteRange {
  const first = options.STARTROW?.bytes() ?? '';
  const stop = either(options, 'STOPROW', 'ENDROW')?.bytes() ?? '';
  if (options.ROWPREFIXFILTER) return startingWith(options.ROWPREFIXFILTER.bytes());
  if (!isReversed) return { start: first, stop: stop || END };
  return { start: stop && successor(stop), stop: first ? successor(first) : END };
}

function timeRangeOf(options: ReadOptions): CellQuery['timeRange'] {
  const given = either(options, 'TIMESTAMP', 'TIMERANGE');
  if (!given) return undefined;
  if (options.TIMESTAMP) return [given.long(0n), given.long(0n) + 1n];
  const [from, before, extra] = given.list().map((end) => end.long(0n));
  if (from !== undefined && before !== undefined && extra === undefined && from <= before) return [from, before];
  throw given.fault('expected two timestamps, the earlier one first', 'write TIMERANGE => [from, before]');
}

export function checkHints({ CACHE, CACHE_BLOCKS, ATTRIBUTES, CONSISTENCY }: ReadOptions): void {
  CACHE?.integer(0);
  CACHE_BLOCKS?.boolean();
  ATTRIBUTES?.options([], () => {});
  CONSISTENCY?.choice(['STRONG', 'TIMELINE']);
}

/** As in HBase, 0 and -1 mean that there is no limit. */
function limitOf(argument: Argument | undefined): number | undefined {
  return Math.max(0, argument?.integer(-1) ?? 0) || undefined;
}

export function readingOf(options: ReadOptions, moreColumns: readonly Argument[] = []): Reading {
  const { COLUMNS, COLUMN, FILTER, FORMATTER, RAW } = options;
  checkHints(options);
  const named = [...moreColumns, COLUMNS, COLUMN].flatMap((each) => each?.list() ?? []).map(readColumn);
  // `family:` is the whole family, as HBase's help says.
  const columns = named.map(({ qualifier, ...rest }) => ({ ...rest, qualifier: qualifier || undefined }));
  const isRaw = RAW?.boolean();
  if (RAW && isRaw && columns.length > 0)
    throw RAW.fault('Cannot specify any column for a raw scan', 'leave out COLUMNS');
  const isReversed = options.REVERSED?.boolean() ?? false;
  const converted = columns.filter(({ converter }) => converter);
  const usual = FORMATTER ? converterNamed(FORMATTER.text(), FORMATTER) : showBytes;
  const showValue = (cell: FoundCell): string =>
    (converted.find((choice) => isChosen(cell, choice))?.converter ?? usual)(cell.value);
  const maxLength = limitOf(options.MAXLENGTH);
  return {
    query: {
      range: rangeOf(options, isReversed),
      isReversed,
      columns: columns.length > 0 ? columns : undefined,
      versions: options.VERSIONS?.integer(1),
      timeRange: timeRangeOf(options),
      filter: FILTER?.parsed(parseFilter),
      limit: limitOf(options.LIMIT),
      isRaw,
    },
    showValue,
    showCell: (cell) =>
      `timestamp=${cell.timestamp}, ${cell.kind ? `type=${cell.kind}` : `value=${showValue(cell)}`}`.slice(
        0,
        maxLength,
      ),
  };
}
