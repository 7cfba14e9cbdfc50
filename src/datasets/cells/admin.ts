import { Errno, MaprError } from '../../base/errors.ts';
import { auditOfRemoval, ifRefused } from '../../storage/files/auditing.ts';
import type { FamilySettings } from '../table/definition.ts';
import { createFamily } from '../table/families.ts';
import { saveRecord } from '../table/records.ts';
import type { Table } from '../table/table.ts';
import type { NewTable, Tables } from '../table/tables.ts';

export interface FamilySpec {
  readonly cfname: string;
  readonly settings: Partial<FamilySettings>;
}

/** The table appears only with all of its families. */
export function createBinaryTable(
  tables: Tables,
  path: string,
  families: readonly FamilySpec[],
  options: Pick<NewTable, 'splits' | 'attributes'> = {},
): Table {
  const { namespace } = tables;
  return namespace.creating('CREATE', path, () =>
    namespace.parentFor(path).volume.write(namespace.caller, path, () => {
      const table = tables.create(path, { type: 'binary', ...options });
      for (const family of families) createFamily(table, { ...family, force: false });
      return table;
    }),
  );
}

export function isEnabled(table: Table): boolean {
  return table.read().definition.state?.isDisabled !== true;
}

/** A disabled table refuses reads and writes of its cells. */
export function setEnabled(table: Table, isWanted: boolean): void {
  table.change('DB_TABLEMODIFY', (write, record) => {
    const { definition } = record;
    table.requireBinary(record);
    table.require(record, 'adminaccessperm');
    saveRecord(write, {
      ...record,
      definition: { ...definition, state: { ...definition.state, isDisabled: !isWanted } },
    });
  });
}

export function dropDisabled(tables: Tables, table: Table): void {
  ifRefused(auditOfRemoval(table.caller, table.node), () =>
    table.write((_, { definition }) => {
      if (!definition.state?.isDisabled) {
        throw new MaprError(Errno.busy, `Table ${table.path} is enabled. Disable it first.`, {
          hint: 'run disable, and then drop',
        });
      }
      tables.remove(table.path);
    }),
  );
}
