import { defineCommand, param } from '../src/core/command.ts';
import { flag } from '../src/core/param-types.ts';
import { IMPORT_SAMPLE, printParams } from './shared/dbshell/params.ts';
import { queryParams, showMatches, showPlan, tablesParam } from './shared/dbshell/read.ts';

export const find = defineCommand({
  dialect: 'dbshell',
  words: ['find'],
  summary: 'Print the documents of a table that match a query',
  details:
    'With no --orderby, documents come in the order of the table, which is by _id, or of the index that serves the query.',
  params: {
    table: tablesParam,
    ...queryParams,
    ...printParams,
    explain: param(flag, 'Print the plan instead of the documents', { conflicts: ['view', 'withtags'] }),
  },
  examples: [
    [
      IMPORT_SAMPLE,
      `find /apps/customers --where '{"$eq":{"orders[].sku":"s17"}}' --fields name,address.city --orderby age:desc --limit 5`,
    ],
    [IMPORT_SAMPLE, `find /apps/customers --query '{"$select":["name","age"],"$where":{"$gt":{"age":60}}}' --pretty`],
    [IMPORT_SAMPLE, "find '/app*/cust*' --orderby name --limit 3"],
  ],
  usesStore: true,
  run: (args, context) => (args.explain ? showPlan : showMatches)(args, context),
});
