import { showBytes } from '../../datasets/cells/bytes.ts';
import { type Cell, compareColumns, isSameColumn, showColumn } from '../../datasets/cells/cell.ts';
import { CellReader } from '../../datasets/cells/cell-reader.ts';
import type { FoundRow } from '../../datasets/cells/scan.ts';
import { readIndexes } from '../../datasets/documents/indexes/records.ts';
import { DocumentReader } from '../../datasets/documents/reader.ts';
import { maySeeRows } from '../../datasets/table/row-rights.ts';
import { Table } from '../../datasets/table/table.ts';
import { parseDocument } from '../../ojai/document.ts';
import { formatFieldPath } from '../../ojai/field-path.ts';
import { writeJson } from '../../ojai/json-writer.ts';
import type { Caller } from '../../storage/access/caller.ts';
import type { Node } from '../../storage/files/node.ts';
import { differingCells, type RowDifference, rowDifferences } from '../transfer/cells/diff.ts';
import { differences, mergeJoin } from '../transfer/diff.ts';
import type { Difference } from './difference.ts';
import { fieldChanges } from './field-changes.ts';

/** What can differ about a table besides its rows. */
export function tableFacts(caller: Caller, node: Node): Record<string, string> {
  const record = new Table(node, caller).read();
  const { type, attributes, aces, families, state } = record.definition;
  return {
    type,
    disabled: String(state?.isDisabled === true),
    ...Object.fromEntries(Object.entries({ ...attributes, ...aces }).map(([name, value]) => [name, String(value)])),
    ...Object.fromEntries(families.map(({ cfname, ...settings }) => [`family ${cfname}`, JSON.stringify(settings)])),
    indexes: readIndexes(node.volume.db, record)
      .map(({ name }) => name)
      .join(),
  };
}

function documentsOf(caller: Caller, node: Node | undefined, changedSince: number | undefined): Iterable<string> {
  const table = node && new Table(node, caller);
  if (table?.read().definition.type !== 'json') return [];
  const reader = new DocumentReader(table, table.read().definition.attributes.bulkload);
  for (const part of reader.hiddenParts())
    caller.warn(`${table.path}: you may not read ${part}, so it is not compared`);
  if (changedSince !== undefined) return reader.changedSince(changedSince);
  return reader.find({ orderBy: [{ path: ['_id'], descending: false }] });
}

/** Of one table only the documents written after `epoch` are read. One that was made anew is read whole. */
function* documentDifferences(
  caller: Caller,
  old: Node | undefined,
  now: Node | undefined,
  epoch: number,
): Generator<Difference> {
  const since = old?.inode.ino === now?.inode.ino ? epoch : undefined;
  const { path = '' } = now ?? old ?? {};
  for (const { id, source, destination } of differences(
    documentsOf(caller, old, since),
    documentsOf(caller, now, since),
  )) {
    const document = { kind: 'document', path, id: writeJson(id) };
    if (source === undefined || destination === undefined) {
      yield { change: source === undefined ? 'added' : 'removed', ...document, before: source, after: destination };
      continue;
    }
    for (const { path: field, ...values } of fieldChanges(parseDocument(source), parseDocument(destination))) {
      yield { change: 'modified', ...document, field: formatFieldPath(field), ...values };
    }
  }
}

function rowsOf(caller: Caller, node: Node | undefined, changedSince: number | undefined): Iterable<FoundRow> {
  const table = node && new Table(node, caller);
  return table?.read().definition.type === 'binary' ? new CellReader(table).history(changedSince) : [];
}

function byColumn(cells: readonly Cell[]): Cell[][] {
  const columns: Cell[][] = [];
  for (const cell of cells) {
    const last = columns.at(-1);
    if (last && isSameColumn(cell, last[0])) last.push(cell);
    else columns.push([cell]);
  }
  return columns;
}

/** A column is shown by its current value. Only if that is the same are the versions that differ listed. */
function* columnChanges({ source, destination }: RowDifference): Generator<Partial<Difference>> {
  const valuesOf = (old?: Cell, now?: Cell) => ({
    before: old && showBytes(old.value),
    after: now && showBytes(now.value),
  });
  const byName = ([a]: Cell[], [b]: Cell[]): number => compareColumns(a as Cell, b as Cell);
  for (const [old = [], now = []] of mergeJoin(byColumn(source), byColumn(destination), byName)) {
    const field = showColumn((old[0] ?? now[0]) as Cell);
    if (old[0]?.value !== now[0]?.value) yield { field, ...valuesOf(old[0], now[0]) };
    else
      for (const [a, b] of differingCells(old, now))
        yield { field: `${field}@${(a ?? b)?.timestamp}`, ...valuesOf(a, b) };
  }
}

/** The same for a binary table, with a line for each column. */
function* cellDifferences(
  caller: Caller,
  old: Node | undefined,
  now: Node | undefined,
  epoch: number,
): Generator<Difference> {
  const since = old?.inode.ino === now?.inode.ino ? epoch : undefined;
  const { path = '' } = now ?? old ?? {};
  for (const row of rowDifferences(rowsOf(caller, old, since), rowsOf(caller, now, since))) {
    const change = row.source.length === 0 ? 'added' : row.destination.length === 0 ? 'removed' : 'modified';
    for (const column of columnChanges(row)) yield { change, kind: 'row', path, id: showBytes(row.key), ...column };
  }
}

/** The rows of a table are compared only for a caller who may read it in both states. */
export function* contentDifferences(
  caller: Caller,
  old: Node | undefined,
  now: Node | undefined,
  epoch: number,
): Generator<Difference> {
  const closed = [old, now].find((node) => node && !maySeeRows(new Table(node, caller)));
  if (closed) return caller.warn(`${closed.path}: you may not read it, so its rows are not compared`);
  yield* documentDifferences(caller, old, now, epoch);
  yield* cellDifferences(caller, old, now, epoch);
}
