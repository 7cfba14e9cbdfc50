import { defineCommand, param } from '../../../src/core/command.ts';
import { text } from '../../../src/core/param-types.ts';
import { editFamily } from '../../../src/datasets/table/families.ts';
import { familyParams, settingsFrom } from '../shared/family.ts';
import { CREATE_ORDERS, cfnameParam as cfname, tablePath } from '../shared/params.ts';

export const familyEdit = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'edit'],
  summary: 'Change or rename a column family',
  params: { path: tablePath, cfname, newcfname: param(text('name'), 'Its new name'), ...familyParams },
  examples: [[CREATE_ORDERS, 'table cf edit -path /apps/orders -cfname default -readperm p -writeperm p']],
  run(args, { cluster }) {
    editFamily(cluster.tables.require(args.path), args.cfname, settingsFrom(args), args.newcfname);
  },
});
