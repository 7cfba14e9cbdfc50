import { defineCommand } from '../../src/core/command.ts';
import { withAuditBit } from '../../src/datasets/table/tables.ts';
import { ifRefused } from '../../src/storage/files/auditing.ts';
import { tagEntry } from '../shared/policy-tags.ts';
import { CREATE_ORDERS, changeFrom, tableParams, tablePath } from './shared/params.ts';

export const tableEdit = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'edit'],
  summary: "Change a table's attributes and permissions",
  details: 'Turning -insertionorder off sorts the keys of every stored document.',
  params: { path: tablePath, ...tableParams },
  examples: [[CREATE_ORDERS, 'table edit -path /apps/orders -insertionorder true -defaultreadperm p']],
  run(args, { cluster }) {
    const { path, securitypolicy: tags } = args;
    const table = cluster.tables.require(path);
    ifRefused(table.audit('DB_TABLEMODIFY'), () =>
      table.write(() => {
        if (tags) tagEntry(cluster, table.node, () => tags);
        cluster.tables.edit(path, changeFrom(args));
        withAuditBit(cluster.namespace, table.node, args.audit);
      }),
    );
  },
});
