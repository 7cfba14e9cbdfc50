import { filterEach } from '../../../base/iterate.ts';
import type { Bytes } from '../../../datasets/cells/bytes.ts';
import { type Cell, compareCells } from '../../../datasets/cells/cell.ts';
import type { FoundRow } from '../../../datasets/cells/scan.ts';
import { mergeJoin } from '../diff.ts';
import { bytesAsJson, cellLine } from './format.ts';

/** A row that two tables disagree on, with all the cells that each has in it. */
export interface RowDifference {
  readonly key: Bytes;
  readonly source: readonly Cell[];
  readonly destination: readonly Cell[];
}

/** The versions that only one side has, or that differ in value or TTL. */
export function differingCells(
  source: readonly Cell[],
  destination: readonly Cell[],
): [Cell | undefined, Cell | undefined][] {
  const pairs = mergeJoin(source, destination, compareCells);
  return [...filterEach(pairs, ([a, b]) => a?.value !== b?.value || a?.ttl !== b?.ttl)];
}

/** Compares two scans in key order. */
export function* rowDifferences(source: Iterable<FoundRow>, destination: Iterable<FoundRow>): Generator<RowDifference> {
  for (const [left, right] of mergeJoin(source, destination, (a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))) {
    const row = { key: (left ?? right)?.key ?? '', source: left?.cells ?? [], destination: right?.cells ?? [] };
    if (differingCells(row.source, row.destination).length > 0) yield row;
  }
}

function deletion({ row, family, qualifier, timestamp }: Cell): string {
  const key = Object.entries({ row, family, qualifier }).map(([name, bytes]) => `"${name}":${bytesAsJson(bytes)}`);
  return `{"op":"delete",${key.join()},"timestamp":"${timestamp}"}`;
}

/** The changes that turn a row's `present` cells into the `wanted` ones. Deletes come first, to make room. */
export function cellOperations(present: readonly Cell[], wanted: readonly Cell[]): string[] {
  const pairs = differingCells(present, wanted);
  return [
    ...pairs.flatMap(([old, cell]) => (old && !cell ? deletion(old) : [])),
    ...pairs.flatMap(([, cell]) => (cell ? `{"op":"put","cell":${cellLine(cell)}}` : [])),
  ];
}
