import { CellReader } from '../../../datasets/cells/cell-reader.ts';
import { type CellCounts, loadCells } from '../../../datasets/cells/load.ts';
import { ALL_VERSIONS, type CellQuery } from '../../../datasets/cells/scan.ts';
import type { Table } from '../../../datasets/table/table.ts';
import type { Tables } from '../../../datasets/table/tables.ts';
import { copyOf } from '../copy.ts';
import { partsOfColumns } from '../existing-target.ts';
import { warnOfShorterRetention } from './import.ts';

/** As `copyTable`. Cells keep their timestamps, and join those that the destination has. */
export function copyCells(
  tables: Tables,
  source: Table,
  to: string,
  query: CellQuery,
  isBulk: boolean,
): Promise<CellCounts> {
  const rows = new CellReader(source).scanUnmasked({ ...query, versions: query.versions ?? ALL_VERSIONS.versions });
  const like = copyOf(tables, source, to, partsOfColumns(query.columns));
  warnOfShorterRetention(tables, to, like.families?.map((settings) => ({ cfname: settings.cfname, settings })) ?? []);
  return loadCells(tables, {
    path: to,
    isBulk,
    create: () => tables.create(to, like),
    fill(add) {
      for (const { cells } of rows) for (const cell of cells) add(cell);
    },
  });
}
