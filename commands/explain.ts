import { defineCommand } from '../src/core/command.ts';
import { IMPORT_SAMPLE, printParams } from './shared/dbshell/params.ts';
import { queryParams, showPlan, tablesParam } from './shared/dbshell/read.ts';

export const explain = defineCommand({
  dialect: 'dbshell',
  words: ['explain'],
  summary: 'Show how find would answer a query',
  details:
    'It prints the QueryPlan as JSON. On a terminal it also runs the query, and draws the plan with the rows read and the time.',
  params: { table: tablesParam, ...queryParams, pretty: printParams.pretty },
  examples: [
    [
      IMPORT_SAMPLE,
      'table index add -path /apps/customers -index by_age -indexedfields age',
      `explain /apps/customers --where '{"$gt":{"age":60}}' --limit 5`,
    ],
  ],
  usesStore: true,
  run: showPlan,
});
