import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { tableParam } from './shared/dbshell/params.ts';
import { insertionOrderOf } from './shared/insertion-order.ts';

const CREATE_STAFF = 'create /apps/staff';

export const create = defineCommand({
  dialect: 'dbshell',
  words: ['create'],
  summary: 'Create a JSON table',
  params: { table: tableParam },
  examples: [[CREATE_STAFF]],
  usesStore: true,
  async run({ table }, { store, session }) {
    await store.createTable(table, insertionOrderOf(session));
    return say(`Table ${table} created.`, { created: table });
  },
});
