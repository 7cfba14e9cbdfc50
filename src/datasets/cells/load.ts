import { changedDuringLoad, volumeForNewTable } from '../documents/load.ts';
import type { Table } from '../table/table.ts';
import type { Tables } from '../table/tables.ts';
import type { Cell } from './cell.ts';
import { Cells } from './cells.ts';
import { CellStaging } from './staging.ts';

export interface CellLoad {
  readonly path: string;
  /** Lets the load into a table that is in bulk-load mode. */
  readonly isBulk: boolean;
  /** Makes the table if there is none, in the transaction that fills it. */
  create?(): Table;
  /** Hands over every cell. Of two with the same key and timestamp, the later one is kept. */
  fill(add: (cell: Cell) => void): void | Promise<void>;
}

export interface CellCounts {
  readonly cells: number;
  readonly rows: number;
}

/** Writes all of the cells, and the table if it is new, in one transaction. The lock is taken only at the end. */
export async function loadCells(tables: Tables, { path, isBulk, create, fill }: CellLoad): Promise<CellCounts> {
  const { namespace } = tables;
  const existing = create ? tables.find(path) : tables.require(path);
  const volume = existing?.volume ?? volumeForNewTable(tables, path);
  const target = existing && new Cells(existing, isBulk);
  target?.requireWritable();
  const uuid = existing?.current().uuid;

  const staging = new CellStaging(volume.db);
  try {
    await fill((cell) => {
      if (!staging.families.has(cell.family)) target?.requireWritable(cell.family);
      staging.add(cell);
    });
    staging.flush();
    const rows = volume.write(namespace.caller, path, () => {
      const found = tables.find(path);
      if (found?.current().uuid !== uuid || (found ?? namespace.parentFor(path)).volume.db !== volume.db)
        throw changedDuringLoad(path);
      return found || !create
        ? new Cells(tables.require(path), isBulk).load(staging)
        : new Cells(create()).loadFirst(staging);
    });
    return { cells: staging.count, rows };
  } finally {
    staging.discard();
  }
}
