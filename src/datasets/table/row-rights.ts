// Decides who may see a table's row keys, row counts and sizes.
import { aceAllows } from '../../storage/access/ace.ts';
import { allAllow, enforce, type Ruling } from '../../storage/access/ruling.ts';
import { auditedLook } from '../../storage/files/auditing.ts';
import { CellAccess } from '../cells/access.ts';
import { TableAccess } from './access.ts';
import { TABLE_ACES } from './definition.ts';
import type { TableRecord } from './records.ts';
import type { Table } from './table.ts';

// The keys of a table's rows, their number and their size are data, and need the right to read some part of it.

export function rulingsOnRows(table: Table): Ruling[] {
  const { definition } = table.read();
  return new (definition.type === 'json' ? TableAccess : CellAccess)(table, definition).rulingsOnIds();
}

export function maySeeRows(table: Table): boolean {
  return allAllow(rulingsOnRows(table));
}

/**
 * For a command that shows a table's figures. Whoever manages the table without a read right gets the rest of the
 * answer, with `showsRows` false. Anyone else without one is refused.
 */
export function inspectTable(table: Table): { record: TableRecord; showsRows: boolean } {
  const { caller, volume } = table;
  return auditedLook(table.audit('DB_TABLEINFO'), () => {
    const record = table.read();
    const rulings = rulingsOnRows(table);
    const showsRows = allAllow(rulings);
    const isManager = (): boolean =>
      TABLE_ACES.some((right) => aceAllows(record.definition.aces[right] ?? '', caller)) ||
      volume.cluster.isAdministrator(caller);
    if (!showsRows && !isManager()) enforce(rulings);
    return { record, showsRows };
  });
}
