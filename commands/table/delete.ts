import { defineCommand } from '../../src/core/command.ts';
import { CREATE_ORDERS, tablePath } from './shared/params.ts';

export const tableDelete = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'delete'],
  summary: 'Delete a table, with all its data',
  params: { path: tablePath },
  examples: [[CREATE_ORDERS, 'table delete -path /apps/orders']],
  run: (args, { cluster }) => cluster.tables.remove(args.path),
});
