import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { tableParam } from './shared/dbshell/params.ts';

const CREATE_STAFF = 'create /apps/staff';

export const drop = defineCommand({
  dialect: 'dbshell',
  words: ['drop'],
  summary: 'Delete a table, with all its documents',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'drop /apps/staff']],
  usesStore: true,
  async run({ table }, { store }) {
    await store.dropTable(table);
    return say(`Table ${table} deleted.`, { deleted: table });
  },
});
