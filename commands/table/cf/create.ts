import { defineCommand, param } from '../../../src/core/command.ts';
import { boolean } from '../../../src/core/param-types.ts';
import { createFamily } from '../../../src/datasets/table/families.ts';
import { fieldPath } from '../../shared/ojai-types.ts';
import { familyParams, settingsFrom } from '../shared/family.ts';
import { CREATE_ORDERS, cfnameParam as cfname, tablePath } from '../shared/params.ts';

const CREATE_FAMILY = 'table cf create -path /apps/orders -cfname card -jsonpath payment.card -force true';

export const familyCreate = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'create'],
  summary: 'Add a column family',
  details:
    'Documents read back whole: in a JSON table, a family decides who may read and write its field, and how long that lives.',
  params: {
    path: tablePath,
    cfname,
    jsonpath: param(fieldPath, 'The field that it holds; JSON tables need one'),
    force: param(boolean, 'Take over the data that documents already hold there', { default: 'false' }),
    ...familyParams,
  },
  examples: [[CREATE_ORDERS, CREATE_FAMILY]],
  run(args, { cluster }) {
    const family = { cfname: args.cfname, jsonPath: args.jsonpath, force: args.force };
    createFamily(cluster.tables.require(args.path), { ...family, settings: settingsFrom(args) });
  },
});
