import { defineCommand } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { tableParam } from './shared/dbshell/params.ts';

const CREATE_STAFF = 'create /apps/staff';

const deleted = (table: string): Output => say(`Table ${table} deleted.`, { deleted: table });

export const drop = defineCommand({
  dialect: 'dbshell',
  words: ['drop'],
  summary: 'Delete a table, with all its documents',
  params: { table: tableParam },
  examples: [[CREATE_STAFF, 'drop /apps/staff']],
  run({ table }, { cluster }) {
    cluster.tables.remove(table);
    return deleted(table);
  },
  runRemote: ({ table }, { remote }) => remote.gateway.drop(table).then(() => deleted(table)),
});
