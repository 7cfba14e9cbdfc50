import { CellReader } from '../../../datasets/cells/cell-reader.ts';
import { ALL_VERSIONS } from '../../../datasets/cells/scan.ts';
import { splitsOf } from '../../../datasets/table/regions/manage.ts';
import type { Table } from '../../../datasets/table/table.ts';
import { cellLine, headingLine } from './format.ts';

/** Every live version, from one state of the table. Refuses at once whoever may not read all of it. */
export function exportedCells(table: Table): Iterable<string> {
  const rows = new CellReader(table).scanUnmasked(ALL_VERSIONS);
  return table.volume.db.consistently(function* () {
    yield headingLine(table.read().definition.families, splitsOf(table));
    for (const { cells } of rows) for (const cell of cells) yield cellLine(cell);
  });
}
