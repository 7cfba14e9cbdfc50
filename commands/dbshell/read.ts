import { invalid } from '../../src/base/errors.ts';
import { mapEach, sumOf } from '../../src/base/iterate.ts';
import { allOf, idEquals } from '../../src/ojai/condition.ts';
import { rowKey } from '../../src/ojai/document.ts';
import type { DocumentQuery, DocumentReader } from '../../src/tables/document-reader.ts';
import { explainAll, findInAll, readersAt } from '../../src/tables/table-union.ts';
import type { Context, Session } from '../core/context.ts';
import { type Args, defineCommand, param } from '../core/declare.ts';
import { id, query, sortList } from '../core/ojai-types.ts';
import { type Output, say } from '../core/output.ts';
import { flag, integer, path, text } from '../core/types.ts';
import { addIndexLine } from '../index/manage.ts';
import type { RemoteContext } from '../remote/context.ts';
import { maskedPagesOf, remoteQueryOf } from '../remote/documents.ts';
import { fieldsParam, IMPORT_SAMPLE, printParams, showDocuments, whereParam } from './params.ts';
import { planDocument, planTrees } from './plan-view.ts';

const rangeParams = {
  fromid: param(id, 'Start at this _id'),
  toid: param(id, 'Stop before this _id'),
};

const tablesParam = param(
  path,
  'The path of the table, or a pattern such as /clients/*/data for all the tables that match',
  {
    operand: 'or-flag',
    required: true,
    aliases: ['t'],
  },
);

const indexParam = param(text('name', 'index'), 'Use this index, whatever the planner would choose');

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

function offerIndexes(readers: readonly DocumentReader[], found: () => number): Output {
  const lines = (): string[] => {
    const [only, other] = readers;
    const missed =
      only && !other ? only.missedIndexes(found()).map((index) => `  ${addIndexLine(only.table.path, index)}`) : [];
    return missed.length > 0 ? ['That read the whole table. To serve it from an index:', ...missed] : [];
  };
  return { kind: 'aside', lines };
}

function showMatches(args: FindArgs & Args<typeof printParams>, { cluster, session }: Context): Output[] {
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
  const style = { pretty: pretty ?? session.pretty, withTags: true };
  return { kind: 'documents', documents: [plan], style, view: 'json', isUncounted: true };
}

function showPlan(args: FindArgs & { pretty?: boolean }, { cluster, session }: Context): Output[] {
  const readers = readersAt(cluster.tables, args.table);
  const asked = queryFrom(args);
  return [
    printPlan(planDocument(explainAll(readers, asked, false)), args.pretty, session),
    { kind: 'aside', lines: () => planTrees(explainAll(readers, asked, true)) },
  ];
}

async function showRemoteMatches(args: FindArgs & Args<typeof printParams>, context: RemoteContext): Promise<Output> {
  const asked = await remoteQueryOf(args, queryFrom(args), context);
  return {
    ...showDocuments([], args, context.session),
    pages: maskedPagesOf(context.remote, args.table, asked, context.warn),
  };
}

async function showRemotePlan(args: FindArgs & { pretty?: boolean }, context: RemoteContext): Promise<Output> {
  const asked = await remoteQueryOf(args, queryFrom(args), context);
  return printPlan(await context.remote.gateway.explain(args.table, asked), args.pretty, context.session);
}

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
  run: (args, context) => (args.explain ? showPlan : showMatches)(args, context),
  runRemote: (args, context) => (args.explain ? showRemotePlan : showRemoteMatches)(args, context),
});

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
  run: showPlan,
  runRemote: showRemotePlan,
});

export const findById = defineCommand({
  dialect: 'dbshell',
  words: ['findbyid'],
  summary: 'Print the document that has an _id',
  params: {
    table: tablesParam,
    id: param(id, 'The _id of the document', { required: true }),
    where: whereParam,
    fields: fieldsParam,
    ...printParams,
  },
  examples: [[IMPORT_SAMPLE, 'findbyid /apps/customers --id c001 --pretty']],
  run: showMatches,
  runRemote: showRemoteMatches,
});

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
