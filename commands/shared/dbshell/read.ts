import { invalid } from '../../../src/base/errors.ts';
import { mapEach } from '../../../src/base/iterate.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Output } from '../../../src/core/output.ts';
import { integer, path, text } from '../../../src/core/param-types.ts';
import type { RemoteContext } from '../../../src/core/remote-context.ts';
import type { Session } from '../../../src/core/session.ts';
import type { DocumentQuery, DocumentReader } from '../../../src/datasets/documents/reader.ts';
import { explainAll, findInAll, readersAt } from '../../../src/datasets/documents/table-union.ts';
import { allOf, idEquals } from '../../../src/ojai/condition.ts';
import { rowKey } from '../../../src/ojai/document.ts';
import { id, query, sortList } from '../ojai-types.ts';
import { maskedPagesOf, remoteQueryOf } from '../remote/documents.ts';
import { addIndexLine } from './index-line.ts';
import { fieldsParam, type printParams, showDocuments, whereParam } from './params.ts';
import { planDocument, planTrees } from './plan-view.ts';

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

export function queryFrom(args: Args<typeof queryParams>): DocumentQuery {
  const { query: given = {} } = args;
  for (const key of ['offset', 'limit'] as const) {
    if (args[key] !== undefined && given[key] !== undefined)
      throw invalid(`both --${key} and $${key} are given`, 'keep one');
  }
  if (args.index !== undefined && given.hintedIndexes)
    throw invalid('both --index and hint-using-index are given', 'keep one');
  const conditions = [args.id === undefined ? undefined : idEquals(args.id), args.where, given.where].flatMap(
    (c) => c ?? [],
  );
  return {
    ...given,
    index: args.index,
    select: args.fields ?? given.select,
    where: conditions.length > 0 ? allOf(conditions) : undefined,
    orderBy: args.orderby ?? given.orderBy,
    offset: args.offset ?? given.offset,
    limit: args.limit ?? given.limit,
    fromKey: args.fromid === undefined ? undefined : rowKey(args.fromid),
    toKey: args.toid === undefined ? undefined : rowKey(args.toid),
  };
}

type FindArgs = Args<typeof queryParams> & { table: string };

export function offerIndexes(readers: readonly DocumentReader[], found: () => number): Output {
  const lines = (): string[] => {
    const [only, other] = readers;
    const missed =
      only && !other ? only.missedIndexes(found()).map((index) => `  ${addIndexLine(only.table.path, index)}`) : [];
    return missed.length > 0 ? ['That read the whole table. To serve it from an index:', ...missed] : [];
  };
  return { kind: 'aside', lines };
}

export function showMatches(args: FindArgs & Args<typeof printParams>, { cluster, session }: Context): Output[] {
  const readers = readersAt(cluster.tables, args.table);
  const asked = queryFrom(args);
  const documents = findInAll(readers, asked);
  const hidden = new Set(readers.flatMap((reader) => reader.hiddenParts(asked.select)));
  if (hidden.size > 0)
    cluster.caller.warn(`you may not read the data of ${[...hidden].join(', ').replace(/^family/, 'column family')}`);
  let found = 0;
  const counted = mapEach(documents, (json) => {
    found++;
    return json;
  });
  return [showDocuments(counted, args, session), offerIndexes(readers, () => found)];
}

function printPlan(plan: string, pretty: boolean | undefined, session: Session): Output {
  const style = { pretty: pretty ?? session.state.pretty, withTags: true };
  return { kind: 'documents', documents: [plan], style, view: 'json', isUncounted: true };
}

export function showPlan(args: FindArgs & { pretty?: boolean }, { cluster, session }: Context): Output[] {
  const readers = readersAt(cluster.tables, args.table);
  const asked = queryFrom(args);
  return [
    printPlan(planDocument(explainAll(readers, asked, false)), args.pretty, session),
    { kind: 'aside', lines: () => planTrees(explainAll(readers, asked, true)) },
  ];
}

export async function showRemoteMatches(
  args: FindArgs & Args<typeof printParams>,
  context: RemoteContext,
): Promise<Output> {
  const asked = await remoteQueryOf(args, queryFrom(args), context);
  return {
    ...showDocuments([], args, context.session),
    pages: maskedPagesOf(context.remote, args.table, asked, context.warn),
  };
}

export async function showRemotePlan(args: FindArgs & { pretty?: boolean }, context: RemoteContext): Promise<Output> {
  const asked = await remoteQueryOf(args, queryFrom(args), context);
  return printPlan(await context.remote.gateway.explain(args.table, asked), args.pretty, context.session);
}
