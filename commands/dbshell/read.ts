import { invalid } from '../../src/base/errors.ts';
import { allOf, idEquals } from '../../src/ojai/condition.ts';
import { rowKey } from '../../src/ojai/document.ts';
import type { DocumentQuery } from '../../src/tables/documents.ts';
import type { Context } from '../core/context.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import { id, query, sortList } from '../core/ojai-types.ts';
import { type Output, say } from '../core/output.ts';
import { integer } from '../core/types.ts';
import { fieldsParam, IMPORT_SAMPLE, printParams, showDocuments, tableParam, whereParam } from './params.ts';

const rangeParams = {
  fromid: param(id, 'Start at this _id'),
  toid: param(id, 'Stop before this _id'),
};

/** The flags that choose documents, which `export` takes too. */
export const queryParams = {
  id: param(id, 'Only the document with this _id'),
  ...rangeParams,
  where: whereParam,
  fields: fieldsParam,
  orderby: param(sortList, 'Sort by these fields; null and missing values come last'),
  offset: param(integer(0), 'Skip this many documents'),
  limit: param(integer(0), 'Stop after this many documents'),
  query: param(query, 'The same as JSON: $select, $where, $orderby, $offset, $limit, $options', {
    aliases: ['q'],
    conflicts: ['where', 'fields', 'orderby'],
  }),
};

export function queryFrom(args: Args<typeof queryParams>): DocumentQuery {
  const { query: given = {} } = args;
  for (const key of ['offset', 'limit'] as const) {
    if (args[key] !== undefined && given[key] !== undefined)
      throw invalid(`both --${key} and $${key} are given`, 'keep one');
  }
  const conditions = [args.id === undefined ? undefined : idEquals(args.id), args.where, given.where].flatMap(
    (c) => c ?? [],
  );
  return {
    select: args.fields ?? given.select,
    where: conditions.length > 0 ? allOf(conditions) : undefined,
    orderBy: args.orderby ?? given.orderBy,
    offset: args.offset ?? given.offset,
    limit: args.limit ?? given.limit,
    fromKey: args.fromid === undefined ? undefined : rowKey(args.fromid),
    toKey: args.toid === undefined ? undefined : rowKey(args.toid),
  };
}

function showMatches(
  args: Args<typeof queryParams & typeof printParams> & { table: string },
  { cluster, session }: Context,
): Output {
  const documents = cluster.documents(args.table);
  const asked = queryFrom(args);
  const hidden = documents.hiddenFamilies(asked.select);
  if (hidden.length > 0) cluster.caller.warn(`you may not read the fields of column family ${hidden.join(', ')}`);
  return showDocuments(documents.find(asked), args, session);
}

export const find = defineCommand({
  dialect: 'dbshell',
  words: ['find'],
  summary: 'Print the documents of a table that match a query',
  params: { table: tableParam, ...queryParams, ...printParams },
  examples: [
    [
      IMPORT_SAMPLE,
      `find /apps/customers --where '{"$eq":{"orders[].sku":"s17"}}' --fields name,address.city --orderby age:desc --limit 5`,
    ],
    [IMPORT_SAMPLE, `find /apps/customers --query '{"$select":["name","age"],"$where":{"$gt":{"age":60}}}' --pretty`],
  ],
  run: showMatches,
});

export const findById = defineCommand({
  dialect: 'dbshell',
  words: ['findbyid'],
  summary: 'Print the document that has an _id',
  params: {
    table: tableParam,
    id: param(id, 'The _id of the document', { required: true }),
    where: whereParam,
    fields: fieldsParam,
    ...printParams,
  },
  examples: [[IMPORT_SAMPLE, 'findbyid /apps/customers --id c001 --pretty']],
  run: showMatches,
});

export const count = defineCommand({
  dialect: 'dbshell',
  words: ['count'],
  summary: 'Count the documents of a table, or those that meet a condition',
  params: { table: tableParam, where: whereParam, ...rangeParams },
  examples: [[IMPORT_SAMPLE, `count /apps/customers --where '{"$eq":{"active":true}}'`]],
  run(args, { cluster }) {
    const found = cluster.documents(args.table).count(queryFrom(args));
    return say(String(found), { count: found });
  },
});
