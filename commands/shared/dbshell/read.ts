import { invalid } from '../../../src/base/errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Output } from '../../../src/core/output.ts';
import { integer, path, text } from '../../../src/core/param-types.ts';
import type { IndexAdvice, StoreQuery } from '../../../src/core/store/document-store.ts';
import { id, query, sortList } from '../ojai-types.ts';
import { addIndexLine } from './index-line.ts';
import { fieldsParam, type printParams, showDocuments, whereParam } from './params.ts';
import { planTrees } from './plan-view.ts';

export const rangeParams = {
  fromid: param(id, 'Start at this _id'),
  toid: param(id, 'Stop before this _id'),
};

export const tablesParam = param(
  path,
  'The path of the table, or a pattern such as /clients/*/data for all the tables that match',
  {
    operand: 'or-flag',
    required: true,
    aliases: ['t'],
  },
);

export const indexParam = param(text('name', 'index'), 'Use this index, whatever the planner would choose');

/** The flags that choose documents, which `export` takes too. */
export const queryParams = {
  id: param(id, 'Only the document with this _id'),
  ...rangeParams,
  where: whereParam,
  fields: fieldsParam,
  orderby: param(sortList, 'Sort by these fields; null and missing values come last'),
  offset: param(integer(0), 'Skip this many documents'),
  limit: param(integer(0), 'Stop after this many documents'),
  index: indexParam,
  query: param(query, 'The same as JSON: $select, $where, $orderby, $offset, $limit, $options', {
    aliases: ['q'],
    conflicts: ['where', 'fields', 'orderby'],
  }),
};

export function queryFrom(args: Args<typeof queryParams>): StoreQuery {
  const { query: given = {} } = args;
  for (const key of ['offset', 'limit'] as const) {
    if (args[key] !== undefined && given[key] !== undefined)
      throw invalid(`both --${key} and $${key} are given`, 'keep one');
  }
  if (args.index !== undefined && given.hintedIndexes)
    throw invalid('both --index and hint-using-index are given', 'keep one');
  return {
    ...given,
    index: args.index,
    select: args.fields ?? given.select,
    id: args.id,
    where: args.where ?? given.where,
    orderBy: args.orderby ?? given.orderBy,
    offset: args.offset ?? given.offset,
    limit: args.limit ?? given.limit,
    fromId: args.fromid,
    toId: args.toid,
  };
}

type FindArgs = Args<typeof queryParams> & { table: string };

export function offerIndexes({ missedIndexes }: IndexAdvice): Output {
  const lines = (): string[] => {
    const missed = missedIndexes?.().map(({ table, index }) => `  ${addIndexLine(table, index)}`) ?? [];
    return missed.length > 0 ? ['That read the whole table. To serve it from an index:', ...missed] : [];
  };
  return { kind: 'aside', lines };
}

export async function showMatches(
  args: FindArgs & Args<typeof printParams>,
  { store, session }: Context,
): Promise<Output[]> {
  const found = await store.search(args.table, queryFrom(args));
  return [{ ...showDocuments(found.documents, args, session), pages: found.pages }, offerIndexes(found)];
}

export async function showPlan(args: FindArgs & { pretty?: boolean }, { store, session }: Context): Promise<Output[]> {
  const { json, measure } = await store.explain(args.table, queryFrom(args));
  const style = { pretty: args.pretty ?? session.state.pretty, withTags: true };
  return [
    { kind: 'documents', documents: [json], style, view: 'json', isUncounted: true },
    { kind: 'aside', lines: () => (measure ? planTrees(measure()) : []) },
  ];
}
