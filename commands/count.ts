import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { IMPORT_SAMPLE, whereParam } from './shared/dbshell/params.ts';
import { indexParam, offerIndexes, queryFrom, rangeParams, tablesParam } from './shared/dbshell/read.ts';

export const count = defineCommand({
  dialect: 'dbshell',
  words: ['count'],
  summary: 'Count the documents of a table, or those that meet a condition',
  params: { table: tablesParam, where: whereParam, ...rangeParams, index: indexParam },
  examples: [[IMPORT_SAMPLE, `count /apps/customers --where '{"$eq":{"active":true}}'`]],
  usesStore: true,
  async run(args, { store }) {
    const found = await store.countMatches(args.table, queryFrom(args));
    return [say(String(found.count), { count: found.count }), offerIndexes(found)];
  },
});
