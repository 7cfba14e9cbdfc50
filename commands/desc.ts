import { defineCommand } from '../src/core/command.ts';
import type { Output } from '../src/core/output.ts';
import type { Size } from '../src/datasets/table/records.ts';
import { inspectTable } from '../src/datasets/table/row-rights.ts';
import { formatFieldPath } from '../src/ojai/field-path.ts';
import { tableParam } from './shared/dbshell/params.ts';
import { describeTable, type TableFacts } from './shared/remote/tables.ts';

const CREATE_STAFF = 'create /apps/staff';

/** The size is missing for a user who may not read the table. */
type ShownFacts = Omit<TableFacts, keyof Size> & Partial<Size>;

function showTable(table: string, { type, rowCount, bytes, attributes, families }: ShownFacts): Output {
  const facts = {
    path: table,
    tabletype: type,
    ...(rowCount !== undefined && { rows: rowCount, bytes: bytes ?? 0 }),
    ...attributes,
    families: families.map(({ cfname, path: held, compression, inmemory, ttl }) => ({
      name: cfname,
      jsonPath: formatFieldPath(held),
      compression,
      inmemory,
      ...(ttl > 0 && { ttl }),
    })),
  };
  return { kind: 'text', lines: JSON.stringify(facts, null, 2).split('\n'), rows: [facts] };
}

export const describe = defineCommand({
  dialect: 'dbshell',
  words: ['desc'],
  summary: 'Describe a table and its column families',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'desc /apps/staff']],
  run({ table }, { cluster }) {
    const { record, showsRows } = inspectTable(cluster.tables.require(table));
    const { definition, rowCount, bytes } = record;
    const size = showsRows && { rowCount, bytes };
    return showTable(table, { ...definition, attributes: { ...definition.attributes }, ...size });
  },
  runRemote: async ({ table }, { remote }) => showTable(table, await describeTable(remote, table)),
});
