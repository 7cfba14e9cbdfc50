// Converts cells, rows and column names between the library's form and the stored one.

import { type Bytes, fromBuffer, textOf, toBuffer } from '../../../datasets/cells/bytes.ts';
import { type ColumnName, columnOf, isSameColumn } from '../../../datasets/cells/cell.ts';
import type { FoundCell } from '../../../datasets/cells/scan.ts';
import type { Cell, Row } from '../api/table.ts';
import { returning } from '../errors.ts';
import { bufferOf } from '../values.ts';

export function bytesArgument(name: string, value: unknown): Bytes {
  return fromBuffer(bufferOf(name, value));
}

/** As in the HBase shell, a family alone is its column with the empty qualifier. */
export function columnArgument(column: unknown): ColumnName {
  const { family, qualifier = '' } = columnOf(bytesArgument('a column', column));
  return { family, qualifier };
}

export function exportedCell({ family, qualifier, timestamp, value }: FoundCell): Cell {
  return { family: textOf(family), qualifier: toBuffer(qualifier), timestamp, value: toBuffer(value) };
}

export class FoundRow implements Row {
  readonly key: Uint8Array;
  readonly cells: readonly Cell[];
  readonly #found: readonly FoundCell[];

  constructor(key: Bytes, found: readonly FoundCell[]) {
    this.key = toBuffer(key);
    this.cells = found.map(exportedCell);
    this.#found = found;
  }

  value(column: unknown): Uint8Array | undefined {
    const wanted = returning(() => columnArgument(column));
    return this.cells[this.#found.findIndex((cell) => isSameColumn(cell, wanted))]?.value;
  }

  text(column: unknown): string | undefined {
    return this.value(column)?.toString();
  }
}
