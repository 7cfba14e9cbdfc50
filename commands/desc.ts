import { defineCommand } from '../src/core/command.ts';
import type { Output } from '../src/core/output.ts';
import { formatFieldPath } from '../src/ojai/field-path.ts';
import type { TableFacts } from '../src/remote/tables.ts';
import { tableParam } from './shared/dbshell/params.ts';

const CREATE_STAFF = 'create /apps/staff';

function showTable(table: string, { type, rowCount, bytes, attributes, families }: TableFacts): Output {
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
  usesStore: true,
  run: async ({ table }, { store }) => showTable(table, await store.describeTable(table)),
});
