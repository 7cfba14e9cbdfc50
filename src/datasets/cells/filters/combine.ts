import type { Filter, ScanDirection } from './filter.ts';
import { ALL_KEYS, intersection, union, upToEndOf } from './key-sets.ts';

function watchesKeys({ watchesKeys, acceptsRow, keys }: Filter): boolean {
  return watchesKeys ?? (acceptsRow !== undefined && keys === undefined);
}

/** Asks its parts in order, and no later one about what an earlier one has refused. */
export function allOf(parts: readonly Filter[], { isReversed }: ScanDirection): Filter {
  // A part that watches keys has to be shown those that only a later part rejects.
  const watcher = parts.findIndex(watchesKeys);
  const sets = parts.map(({ keys = ALL_KEYS }, at) =>
    watcher >= 0 && at > watcher ? upToEndOf(keys, isReversed) : keys,
  );
  const cellTesters = parts.filter(({ acceptsCell }) => acceptsCell);
  return {
    keys: intersection(sets),
    watchesKeys: watcher >= 0,
    isFinished: () => parts.some((part) => part.isFinished?.()),
    startRow() {
      for (const part of parts) part.startRow?.();
    },
    acceptsRow: (key) => parts.every((part) => part.acceptsRow?.(key) ?? true),
    acceptsCell: (cell) => cellTesters.every((part) => part.acceptsCell?.(cell)),
    transform: (cell) => parts.reduce((changed, part) => part.transform?.(changed) ?? changed, cell),
    pruneRow: (cells) => parts.reduce((rest, part) => part.pruneRow?.(rest) ?? rest, cells),
    vetoesRow: () => parts.some((part) => part.vetoesRow?.()),
  };
}

/** A part that is finished, or has rejected the key, has no say in the row. */
export function anyOf(parts: readonly Filter[]): Filter {
  let inRow = parts;
  let keepers = parts;
  return {
    keys: union(parts.map(({ keys = ALL_KEYS }) => keys)),
    watchesKeys: parts.some(watchesKeys),
    isFinished: () => parts.every((part) => part.isFinished?.()),
    startRow() {
      for (const part of parts) part.startRow?.();
    },
    acceptsRow(key) {
      inRow = parts.filter((part) => !part.isFinished?.() && (part.acceptsRow?.(key) ?? true));
      return inRow.length > 0;
    },
    acceptsCell(cell) {
      keepers = inRow.filter((part) => part.acceptsCell?.(cell) ?? true);
      return keepers.length > 0;
    },
    transform: (cell) => keepers.reduce((changed, part) => part.transform?.(changed) ?? changed, cell),
    pruneRow: (cells) => inRow.reduce((rest, part) => part.pruneRow?.(rest) ?? rest, cells),
    vetoesRow: () => inRow.every((part) => part.vetoesRow?.()),
  };
}

/** Behaves as `inner`, and tells `onDrop` of each cell that it drops. */
function watching(inner: Filter, onDrop: () => void): Required<Filter> {
  return {
    keys: inner.keys ?? ALL_KEYS,
    watchesKeys: watchesKeys(inner),
    isFinished: () => inner.isFinished?.() ?? false,
    startRow: () => inner.startRow?.(),
    acceptsRow: (key) => inner.acceptsRow?.(key) ?? true,
    acceptsCell(cell) {
      const isKept = inner.acceptsCell?.(cell) ?? true;
      if (!isKept) onDrop();
      return isKept;
    },
    transform: (cell) => inner.transform?.(cell) ?? cell,
    pruneRow: (cells) => inner.pruneRow?.(cells) ?? cells,
    vetoesRow: () => inner.vetoesRow?.() ?? false,
  };
}

/** SKIP: drops a row of which `inner` drops any cell. */
export function skipping(inner: Filter): Filter {
  let hasDropped = false;
  const watched = watching(inner, () => {
    hasDropped = true;
  });
  return {
    ...watched,
    startRow() {
      hasDropped = false;
      watched.startRow();
    },
    vetoesRow: () => hasDropped || watched.vetoesRow(),
  };
}

/** WHILE: ends at the first key, cell or row that `inner` rejects. */
export function untilRejected(inner: Filter): Filter {
  let hasRejected = false;
  const watched = watching(inner, () => {
    hasRejected = true;
  });
  const noting = (rejects: boolean): boolean => {
    hasRejected ||= rejects;
    return rejects;
  };
  return {
    ...watched,
    keys: ALL_KEYS,
    watchesKeys: true,
    isFinished: () => hasRejected || watched.isFinished(),
    acceptsRow: (key) => !noting(!watched.acceptsRow(key)),
    acceptsCell: (cell) => !hasRejected && watched.acceptsCell(cell),
    vetoesRow: () => noting(watched.vetoesRow()),
  };
}
