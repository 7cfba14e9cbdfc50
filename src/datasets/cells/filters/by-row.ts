import { type ByteRange, type Bytes, END, startingWith, successor, unescapeBytes } from '../bytes.ts';
import type { FilterArguments } from './arguments.ts';
import type { Filter, FilterDefinition } from './filter.ts';
import { ALL_KEYS, keysIn, keysLike, type RangeSet } from './key-sets.ts';

// The filters that go by row keys, or count rows.

function only(keys: RangeSet): Filter {
  return { keys, acceptsRow: keys.has };
}

/** The empty key leaves an end open. */
export function rangeBetween(low: Bytes, hasLow: boolean, high: Bytes, hasHigh: boolean): ByteRange {
  return {
    start: hasLow || low === '' ? low : successor(low),
    stop: high === '' ? END : hasHigh ? successor(high) : high,
  };
}

/** The mask may be bytes, digits, or `\x00` and `\x01` spelled out, in which case the key may be too. */
function fuzzyPattern(args: FilterArguments): (Bytes | undefined)[] {
  const isSpelledOut = args.bytes(1).includes('\\');
  const [key = '', mask = ''] = args.each((at) => (isSpelledOut ? unescapeBytes(args.bytes(at)) : args.bytes(at)));
  const isFree = [...mask].map((byte) => '\x00\x0101'.indexOf(byte) % 2);
  if (isFree.includes(-1)) throw args.fault('the mask holds only 0, for a fixed byte, and 1, for any byte', 1);
  if (mask.length !== key.length) throw args.fault(`the key has ${key.length} bytes, and the mask ${mask.length}`, 1);
  return [...key].map((byte, at) => (isFree[at] ? undefined : byte));
}

export const ROW_FILTERS: readonly FilterDefinition[] = [
  {
    name: 'PrefixFilter',
    usage: "'prefix'",
    read(args) {
      args.requireCount(1);
      const keys = keysIn([startingWith(args.bytes(0))]);
      return () => only(keys);
    },
  },
  {
    name: 'RowFilter',
    usage: "=, 'binary:key'",
    read(args) {
      args.requireCount(2);
      const { passes, ranges } = args.comparison(0);
      return () => ({ keys: keysIn(ranges), acceptsRow: passes });
    },
  },
  {
    name: 'InclusiveStopFilter',
    usage: "'key'",
    read(args) {
      args.requireCount(1);
      const last = args.bytes(0);
      return ({ isReversed }) =>
        only(keysIn([isReversed ? { start: last, stop: END } : { start: '', stop: successor(last) }]));
    },
  },
  {
    name: 'MultiRowRangeFilter',
    usage: "'start', startInclusive, 'stop', stopInclusive, ...",
    read(args) {
      if (args.count === 0 || args.count % 4 !== 0) throw args.fault('it takes four arguments for each range');
      const ranges = Array.from({ length: args.count / 4 }, (_, number) => {
        const at = number * 4;
        const [start, stop] = [args.bytes(at), args.bytes(at + 2)];
        if (stop !== '' && stop < start) throw args.fault('the range stops before it starts', at + 2);
        return rangeBetween(start, args.boolean(at + 1), stop, args.boolean(at + 3));
      });
      return () => only(keysIn(ranges));
    },
  },
  {
    name: 'FuzzyRowFilter',
    usage: "'ab??', '0011'",
    read(args) {
      args.requireCount(2);
      const keys = keysLike(fuzzyPattern(args));
      return () => only(keys);
    },
  },
  {
    name: 'RandomRowFilter',
    usage: 'chance',
    read(args) {
      args.requireCount(1);
      const chance = args.number(0);
      return () => ({ keys: chance > 0 ? ALL_KEYS : keysIn([]), acceptsRow: () => Math.random() < chance });
    },
  },
  {
    name: 'PageFilter',
    usage: 'rows',
    read(args) {
      args.requireCount(1);
      const size = Number(args.wholeNumber(0));
      return () => {
        let passed = 0;
        return { isFinished: () => passed >= size, vetoesRow: () => ++passed > size };
      };
    },
  },
];
