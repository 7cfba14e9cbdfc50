// Scans a binary table, applying the key range, columns, versions, TTL and filter of a query. cell-reader.ts adds the
// access checks and the audit.
import type { Database } from '../../storage/sqlite/database.ts';
import type { TableRecord } from '../table/records.ts';
import { type ByteRange, type Bytes, EVERYTHING, exactly, successor } from './bytes.ts';
import {
  type Cell,
  type ColumnChoice,
  type ColumnName,
  compareCells,
  compareColumns,
  isChosen,
  type Marker,
} from './cell.ts';
import { RowCursor, stretchInRow, stretchOfRows } from './cursor.ts';
import { type Filter, type FilterPlan, filterRow } from './filters/filter.ts';
import { ALL_KEYS, narrowed } from './filters/key-sets.ts';
import { Lifetime } from './lifetime.ts';
import { markedRow, readMarkers } from './markers.ts';
import { cellRows, inColumns, type Scope } from './rows.ts';

export interface CellQuery {
  /** The range of row keys, which is the same for a reversed scan. The default is all rows. */
  readonly range?: ByteRange | undefined;
  readonly isReversed?: boolean | undefined;
  readonly columns?: readonly ColumnChoice[] | undefined;
  /** The most versions of each column; by default 1. */
  readonly versions?: number | undefined;
  readonly timeRange?: readonly [from: bigint, before: bigint] | undefined;
  readonly filter?: FilterPlan | undefined;
  /** The maximum number of rows. */
  readonly limit?: number | undefined;
  /** Also returns expired cells, and delete markers as cells with no value. */
  readonly isRaw?: boolean | undefined;
}

export const ALL_VERSIONS: CellQuery = { versions: Number.POSITIVE_INFINITY };

export interface FoundCell extends Cell {
  /** Set only on a delete marker. */
  readonly kind?: Marker['kind'];
}

export interface FoundRow {
  readonly key: Bytes;
  /** A row has at least one cell, and its cells are in the table's order. */
  readonly cells: readonly FoundCell[];
}

/** A table as one caller sees it at one moment. */
export interface CellSource {
  readonly db: Database;
  readonly record: TableRecord;
  readonly now: number;
  readonly mask: ((column: ColumnName) => boolean) | undefined;
}

type Rows = Pick<RowCursor, 'next' | 'skipTo'>;

/** With more columns than this, testing them in SQL costs more than it saves. */
const MAX_COLUMNS_IN_SQL = 100;

/** Seeks to each of the columns, however wide the row is. */
function columnsOfRow({ db, record }: CellSource, row: Bytes, columns: readonly ColumnChoice[]): Rows {
  const sorted = columns.toSorted(compareColumns);
  const wholeFamilies = new Set(sorted.filter(({ qualifier }) => qualifier === undefined).map(({ family }) => family));
  const unread = sorted.filter((choice, at) => {
    const previous = sorted[at - 1];
    if (previous?.family !== choice.family) return true;
    return !wholeFamilies.has(choice.family) && previous.qualifier !== choice.qualifier;
  });
  const read = (choice: ColumnChoice): Cell[] =>
    new RowCursor(db, cellRows(record).name, stretchInRow(row, choice)).next();
  return { next: () => unread.splice(0).flatMap(read), skipTo() {} };
}

/** Puts each marker before the cells that it would have hidden. */
function withMarkers({ db, record, now }: CellSource, stored: Rows, range: ByteRange, isReversed: boolean): Rows {
  const firstMarked = (keys: ByteRange): Bytes | undefined => markedRow(db, record, keys, now, isReversed);
  let marked = firstMarked(range);
  let waiting = stored.next();
  const next = (): FoundCell[] => {
    const key = waiting[0]?.row;
    const cells =
      marked === undefined || key === marked || (key !== undefined && key < marked !== isReversed) ? waiting : [];
    if (cells === waiting) waiting = stored.next();
    if (marked === undefined || (cells.length > 0 && key !== marked)) return cells;
    const markers = readMarkers(db, record, exactly(marked), now).map((marker) => ({ ...marker, value: '' }));
    marked = firstMarked(isReversed ? { ...range, stop: marked } : { ...range, start: successor(marked) });
    return [...markers, ...cells].sort(compareCells);
  };
  return { next, skipTo() {} };
}

function openRows(source: CellSource, { columns, isReversed = false, isRaw }: CellQuery, range: ByteRange): Rows {
  if (columns && !isRaw && range.stop === successor(range.start)) return columnsOfRow(source, range.start, columns);
  const only: Scope | undefined =
    columns && columns.length <= MAX_COLUMNS_IN_SQL
      ? (bindings) => `(${columns.map((choice) => inColumns(choice)(bindings)).join(' OR ') || 'false'})`
      : undefined;
  const cursor = new RowCursor(source.db, cellRows(source.record).name, stretchOfRows(range), isReversed, only);
  return isRaw ? withMarkers(source, cursor, range, isReversed) : cursor;
}

/** Cuts a stored row down to what a filter is shown. */
function viewOf({ record, now, mask }: CellSource, query: CellQuery): (cells: readonly Cell[]) => readonly Cell[] {
  const { columns, timeRange, isRaw } = query;
  const lifetime = new Lifetime(record.definition, now);
  const isShown = (cell: Cell): boolean =>
    (!mask || mask(cell)) &&
    (!columns || columns.some((choice) => isChosen(cell, choice))) &&
    (!timeRange || (cell.timestamp >= timeRange[0] && cell.timestamp < timeRange[1]));
  return (cells) => {
    const alive = isRaw ? cells : lifetime.alive(cells);
    return mask || columns || timeRange ? alive.filter(isShown) : alive;
  };
}

/** Streams the rows that match a query. It reads only the keys that the filter could accept. */
export function* scanRows(source: CellSource, query: CellQuery): Generator<FoundRow> {
  const { isReversed = false, versions = 1, limit = Number.POSITIVE_INFINITY } = query;
  const filter: Filter = query.filter?.({ isReversed }) ?? {};
  const { keys = ALL_KEYS } = filter;
  const range = narrowed(query.range ?? EVERYTHING, keys);
  if (range.start >= range.stop) return;
  source.db.favour('scans');
  const rows = openRows(source, query, range);
  const view = viewOf(source, query);
  for (let found = 0; found < limit && !filter.isFinished?.(); ) {
    const stored = rows.next();
    const key = stored[0]?.row;
    if (key === undefined) return;
    const cells = filterRow(filter, view(stored), versions);
    if (cells.length > 0) {
      found++;
      yield { key, cells };
    } else if (keys !== ALL_KEYS) rows.skipTo(isReversed ? keys.endBelow(key) : keys.firstFrom(successor(key)));
  }
}
