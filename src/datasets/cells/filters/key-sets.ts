import { type ByteRange, type Bytes, END, greatest, least, startingWith } from '../bytes.ts';

/** Row keys, as the two questions that let a scan seek. An answer may be cautious: the key that was asked about is always right. */
export interface KeySet {
  /** A key up to which, from `key` on, the set has none; `END` if it has no more. */
  firstFrom(key: Bytes): Bytes;
  /** A key from which, up to `bound`, the set has none; the empty one if it has no more. */
  endBelow(bound: Bytes): Bytes;
}

export const ALL_KEYS: KeySet = { firstFrom: (key) => key, endBelow: (bound) => bound };

export function narrowed({ start, stop }: ByteRange, keys: KeySet): ByteRange {
  return { start: keys.firstFrom(start), stop: keys.endBelow(stop) };
}

export interface RangeSet extends KeySet {
  has(key: Bytes): boolean;
}

export function keysIn(ranges: readonly ByteRange[]): RangeSet {
  const merged: { start: Bytes; stop: Bytes }[] = [];
  for (const { start, stop } of ranges.toSorted((a, b) => (a.start < b.start ? -1 : 1))) {
    const last = merged.at(-1);
    if (last && start <= last.stop) last.stop = greatest(last.stop, stop);
    else if (start < stop) merged.push({ start, stop });
  }
  const countWhile = (holds: (range: ByteRange) => boolean): number => {
    let [low, high] = [0, merged.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (holds(merged[middle] as ByteRange)) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const firstFrom = (key: Bytes): Bytes => greatest(key, merged[countWhile(({ stop }) => stop <= key)]?.start ?? END);
  return {
    firstFrom,
    endBelow: (bound) => least(bound, merged[countWhile(({ start }) => start < bound) - 1]?.stop ?? ''),
    has: (key) => firstFrom(key) === key,
  };
}

export function intersection(all: readonly KeySet[]): KeySet {
  const sets = all.filter((set) => set !== ALL_KEYS);
  if (sets.length <= 1) return sets[0] ?? ALL_KEYS;
  return {
    firstFrom: (key) => sets.reduce((reached, set) => set.firstFrom(reached), key),
    endBelow: (bound) => sets.reduce((reached, set) => set.endBelow(reached), bound),
  };
}

export function union(sets: readonly KeySet[]): KeySet {
  if (sets.includes(ALL_KEYS)) return ALL_KEYS;
  return {
    firstFrom: (key) => sets.map((set) => set.firstFrom(key)).reduce(least),
    endBelow: (bound) => sets.map((set) => set.endBelow(bound)).reduce(greatest),
  };
}

/** Skips nothing, but ends a scan in this direction where the set ends. */
export function upToEndOf(set: KeySet, isReversed: boolean): KeySet {
  if (set === ALL_KEYS) return set;
  return isReversed
    ? { ...ALL_KEYS, endBelow: (bound) => (set.endBelow(bound) === '' ? '' : bound) }
    : { ...ALL_KEYS, firstFrom: (key) => (set.firstFrom(key) === END ? END : key) };
}

/** The keys that start with a pattern, in which `undefined` is any byte. */
export function keysLike(pattern: readonly (Bytes | undefined)[]): RangeSet {
  const [lowest, highest] = ['\0', '\xff'].map((any) => pattern.map((byte) => byte ?? any).join('')) as [Bytes, Bytes];
  const firstMisfit = (key: Bytes): number =>
    pattern.findIndex((byte, at) => at >= key.length || (byte !== undefined && byte !== key[at]));
  /** Steps the last free byte before `end` that can take the step, and fills in the rest. */
  const stepped = (key: Bytes, end: number, step: 1 | -1, rest: Bytes): Bytes | undefined => {
    const stuck = step > 0 ? '\xff' : '\0';
    const at = pattern.findLastIndex((byte, index) => index < end && byte === undefined && key[index] !== stuck);
    return at < 0 ? undefined : key.slice(0, at) + String.fromCharCode(key.charCodeAt(at) + step) + rest.slice(at + 1);
  };
  return {
    has: (key) => firstMisfit(key) < 0,
    firstFrom(key) {
      const at = key === END ? -1 : firstMisfit(key);
      if (at < 0) return key;
      if (key.charAt(at) < lowest.charAt(at)) return key.slice(0, at) + lowest.slice(at);
      return stepped(key, at, 1, lowest) ?? END;
    },
    endBelow(bound) {
      if (bound === END) return startingWith(highest).stop;
      const at = firstMisfit(bound);
      if (at < 0) return bound;
      const isAbove = bound.charAt(at) > highest.charAt(at);
      const last = isAbove ? bound.slice(0, at) + highest.slice(at) : stepped(bound, at, -1, highest);
      return last === undefined ? '' : startingWith(last).stop;
    },
  };
}
