import { sumOf } from '../src/base/iterate.ts';
import { defineCommand } from '../src/core/command.ts';
import { say } from '../src/core/output.ts';
import { readersAt } from '../src/datasets/documents/table-union.ts';
import { IMPORT_SAMPLE, whereParam } from './shared/dbshell/params.ts';
import { indexParam, offerIndexes, queryFrom, rangeParams, tablesParam } from './shared/dbshell/read.ts';
import { remoteQueryOf } from './shared/remote/documents.ts';

export const count = defineCommand({
  dialect: 'dbshell',
  words: ['count'],
  summary: 'Count the documents of a table, or those that meet a condition',
  params: { table: tablesParam, where: whereParam, ...rangeParams, index: indexParam },
  examples: [[IMPORT_SAMPLE, `count /apps/customers --where '{"$eq":{"active":true}}'`]],
  run(args, { cluster }) {
    const readers = readersAt(cluster.tables, args.table);
    const found = sumOf(readers.map((reader) => reader.count(queryFrom(args))));
    return [say(String(found), { count: found }), offerIndexes(readers, () => found)];
  },
  async runRemote(args, context) {
    const found = await context.remote.gateway.count(args.table, await remoteQueryOf(args, queryFrom(args), context));
    return say(String(found), { count: found });
  },
});
