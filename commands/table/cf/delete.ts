import { defineCommand } from '../../../src/core/command.ts';
import { deleteFamily } from '../../../src/datasets/table/families.ts';
import { CREATE_ORDERS, cfnameParam as cfname, tablePath } from '../shared/params.ts';

const CREATE_FAMILY = 'table cf create -path /apps/orders -cfname card -jsonpath payment.card -force true';

export const familyDelete = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'delete'],
  summary: 'Delete a column family, with its data',
  params: { path: tablePath, cfname },
  examples: [[CREATE_ORDERS, CREATE_FAMILY, 'table cf delete -path /apps/orders -cfname card']],
  run: (args, { cluster }) => deleteFamily(cluster.tables.require(args.path), args.cfname),
});
