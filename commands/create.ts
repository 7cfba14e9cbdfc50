import { defineCommand } from '../src/core/command.ts';
import { type Output, say } from '../src/core/output.ts';
import { tableParam } from './shared/dbshell/params.ts';
import { createTable } from './shared/remote/documents.ts';
import { insertionOrderOf } from './shared/shell/options.ts';

const CREATE_STAFF = 'create /apps/staff';

const created = (table: string): Output => say(`Table ${table} created.`, { created: table });

export const create = defineCommand({
  dialect: 'dbshell',
  words: ['create'],
  summary: 'Create a JSON table',
  params: { table: tableParam },
  examples: [[CREATE_STAFF]],
  run({ table }, { cluster, session }) {
    cluster.tables.create(table, { type: 'json', attributes: { insertionorder: insertionOrderOf(session) } });
    return created(table);
  },
  runRemote: ({ table }, { remote, session }) =>
    createTable(remote, table, insertionOrderOf(session)).then(() => created(table)),
});
