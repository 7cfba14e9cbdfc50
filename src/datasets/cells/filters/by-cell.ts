import { type Bytes, bytesOfLong } from '../bytes.ts';
import { type Cell, isSameColumn } from '../cell.ts';
import { rangeBetween } from './by-row.ts';
import type { Filter, FilterDefinition, FilterPlan } from './filter.ts';

// The filters that keep some cells of each row.

function keeping(acceptsCell: (cell: Cell) => boolean): FilterPlan {
  return () => ({ acceptsCell });
}

function comparing(name: string, partOf: (cell: Cell) => Bytes): FilterDefinition {
  return {
    name,
    usage: "=, 'binary:bytes'",
    read(args) {
      args.requireCount(2);
      const { passes } = args.comparison(0);
      return keeping((cell) => passes(partOf(cell)));
    },
  };
}

/** Keeps the newest version of those columns of a row that `keeps` picks by their number, from 0. */
function countingColumns(keeps: (number: number) => boolean): Filter {
  let previous: Cell | undefined;
  let seen = 0;
  return {
    startRow() {
      previous = undefined;
      seen = 0;
    },
    acceptsCell(cell) {
      if (isSameColumn(cell, previous)) return false;
      previous = cell;
      return keeps(seen++);
    },
  };
}

/** Keeps a row's cells up to and including the first for which `isLast` holds. */
function upTo(isLast: (cell: Cell) => boolean): FilterPlan {
  return () => {
    let hasEnded = false;
    return {
      startRow() {
        hasEnded = false;
      },
      acceptsCell(cell) {
        if (hasEnded) return false;
        hasEnded = isLast(cell);
        return true;
      },
    };
  };
}

export const CELL_FILTERS: readonly FilterDefinition[] = [
  comparing('FamilyFilter', ({ family }) => family),
  comparing('QualifierFilter', ({ qualifier }) => qualifier),
  comparing('ValueFilter', ({ value }) => value),
  {
    name: 'ColumnPrefixFilter',
    aliases: ['PrefixColumnFilter'],
    usage: "'prefix'",
    read(args) {
      args.requireCount(1);
      const prefix = args.bytes(0);
      return keeping(({ qualifier }) => qualifier.startsWith(prefix));
    },
  },
  {
    name: 'MultipleColumnPrefixFilter',
    aliases: ['MultiColumnPrefixFilter'],
    usage: "'prefix', ...",
    read(args) {
      if (args.count === 0) throw args.fault('it needs a prefix');
      const prefixes = args.each((at) => args.bytes(at));
      return keeping(({ qualifier }) => prefixes.some((prefix) => qualifier.startsWith(prefix)));
    },
  },
  {
    name: 'ColumnRangeFilter',
    aliases: ['ColumnRangFilter'],
    usage: "'min', minInclusive, 'max', maxInclusive",
    read(args) {
      args.requireCount(4);
      // The vendor's order has both ends first. Where both would fit, HBase's counts.
      const [hasLow, high] = !args.isQuoted(1) || (args.isBoolean(1) && args.isQuoted(2)) ? [1, 2] : [2, 1];
      const { start, stop } = rangeBetween(args.bytes(0), args.boolean(hasLow), args.bytes(high), args.boolean(3));
      return keeping(({ qualifier }) => qualifier >= start && qualifier < stop);
    },
  },
  {
    name: 'ColumnPaginationFilter',
    usage: 'limit, offset',
    read(args) {
      args.requireCount(1, 2);
      const [limit = 0, offset = 0] = args.each((at) => Number(args.wholeNumber(at)));
      return () => countingColumns((number) => number >= offset && number < offset + limit);
    },
  },
  {
    name: 'ColumnCountGetFilter',
    aliases: ['ColumnCountFilter'],
    usage: 'columns',
    read(args) {
      args.requireCount(1);
      const limit = Number(args.wholeNumber(0));
      return () => {
        let hasMetMore = false;
        const keeps = (number: number): boolean => {
          hasMetMore ||= number >= limit;
          return !hasMetMore;
        };
        return { ...countingColumns(keeps), isFinished: () => hasMetMore };
      };
    },
  },
  {
    name: 'FirstKeyOnlyFilter',
    usage: '',
    read(args) {
      args.requireCount(0);
      return upTo(() => true);
    },
  },
  {
    name: 'FirstKeyValueMatchingQualifiersFilter',
    aliases: ['FirstKeyValueMatchingQualifier'],
    usage: "'qualifier', ...",
    read(args) {
      const qualifiers = new Set(args.each((at) => args.bytes(at)));
      return upTo(({ qualifier }) => qualifiers.has(qualifier));
    },
  },
  {
    name: 'KeyOnlyFilter',
    usage: '[lengthAsValue]',
    read(args) {
      args.requireCount(0, 1);
      const showsLength = args.boolean(0, false);
      const valueFor = ({ value }: Cell): Bytes => (showsLength ? bytesOfLong(BigInt(value.length)).slice(4) : '');
      return () => ({ transform: (cell) => ({ ...cell, value: valueFor(cell) }) });
    },
  },
  {
    name: 'TimestampsFilter',
    aliases: ['TimeStampsFilter'],
    usage: 'timestamp, ...',
    read(args) {
      const timestamps = new Set(args.each((at) => args.wholeNumber(at)));
      return keeping(({ timestamp }) => timestamps.has(timestamp));
    },
  },
];
