import type { Bytes } from '../bytes.ts';
import { type Cell, isSameColumn } from '../cell.ts';
import type { FilterArguments } from './arguments.ts';
import type { KeySet } from './key-sets.ts';

/** One filter during one scan. Every part is optional; a row meets them in this order. */
export interface Filter {
  /** Lets the scan seek: `acceptsRow` would reject every other key, and need not be asked about them. */
  readonly keys?: KeySet;
  /** Whether it acts on the mere sight of a key. That is assumed of a filter with `acceptsRow` and no `keys`. */
  readonly watchesKeys?: boolean;
  /** Whether it will accept no more rows. */
  isFinished?(): boolean;
  startRow?(): void;
  acceptsRow?(key: Bytes): boolean;
  acceptsCell?(cell: Cell): boolean;
  /** Called on a cell that has just been accepted. */
  transform?(cell: Cell): Cell;
  /** Takes cells away again, once the whole row has been seen. */
  pruneRow?(cells: readonly Cell[]): readonly Cell[];
  /** Asked only about a row that has cells left. */
  vetoesRow?(): boolean;
}

export interface ScanDirection {
  readonly isReversed: boolean;
}

/** A filter as it was written. Filters count and remember, so each scan gets its own. */
export type FilterPlan = (direction: ScanDirection) => Filter;

/** What a filter leaves of one row's visible cells. Once a column has `versions` of them, it is shown no older one. */
export function filterRow(filter: Filter, cells: readonly Cell[], versions: number): readonly Cell[] {
  const [first] = cells;
  if (!first) return cells;
  filter.startRow?.();
  if (filter.acceptsRow?.(first.row) === false) return [];
  const kept: Cell[] = [];
  let last: Cell | undefined;
  let count = 0;
  for (const cell of cells) {
    const newer = isSameColumn(cell, last) ? count : 0;
    if (newer >= versions || filter.acceptsCell?.(cell) === false) continue;
    kept.push(filter.transform?.(cell) ?? cell);
    last = cell;
    // The marker of a delete is no version.
    count = 'kind' in cell ? newer : newer + 1;
  }
  const rest = filter.pruneRow?.(kept) ?? kept;
  return rest.length > 0 && filter.vetoesRow?.() ? [] : rest;
}

/** A filter of the language. */
export interface FilterDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Its arguments, as help and errors show them. */
  readonly usage: string;
  /** Checks the arguments. */
  read(args: FilterArguments): FilterPlan;
}
