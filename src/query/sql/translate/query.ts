// Translates a parsed Drill query into DuckDB's SQL.
import { notValid, type Span } from '../errors.ts';
import { oneType } from '../functions/operators.ts';
import { type Demand, type Environment, EVERYTHING } from '../sources/source.ts';
import type { Query, QueryBody } from '../syntax/tree.ts';
import type { Workspace } from '../workspaces.ts';
import type { Context } from './context.ts';
import { type Expression, NULL, typed } from './expression.ts';
import { planNode } from './plan.ts';
import { type Column, type Relation, Scope } from './scope.ts';
import { outputColumns, paged, translateSelect } from './select.ts';
import { inTurn, TermWriter } from './terms.ts';

/** Gives each column of several rows one type. It returns the columns, and the SQL of each row's values. */
async function stacked(
  rows: readonly (readonly Expression[])[],
  names: readonly string[],
  context: Context,
  span: Span,
): Promise<[Column[], string[]]> {
  if (rows.some(({ length }) => length !== names.length))
    throw notValid('Column count mismatch', 'give every row and every query the same number of columns', span);
  const writer = new TermWriter(context, new Scope([], undefined));
  const converted = names.map((_, at) => oneType(rows.map((row) => row[at] ?? NULL)));
  const items = await inTurn(converted, async (values, at) => {
    const distinct = [
      ...new Map(
        values.map((value) => [value.type.sql, typed(value.sql, value.type, { isStored: value.facts.isStored })]),
      ).values(),
    ];
    const [first = NULL, second] = distinct.filter((value) => value !== NULL);
    const value = second
      ? await writer.apply({ name: 'UNION', span }, (args) => `coalesce(${args.join(', ')})`, distinct)
      : first;
    return { name: names[at] ?? '', value };
  });
  const lists = rows.map((_, row) => converted.map((values) => values[row]).join(', '));
  return [outputColumns(context, items), lists];
}

async function translateBody(body: QueryBody, context: Context, demand: Demand): Promise<Relation> {
  if (body.kind === 'query') return translateQuery(body, context, demand);
  if (body.kind === 'select') return translateSelect(body, { orderBy: [] }, context, demand);
  const named = (sql: string, columns: readonly Column[]): string =>
    `SELECT * FROM (${sql}) AS stacked(${columns.map(({ id }) => id)})`;
  if (body.kind === 'values') {
    const writer = new TermWriter(context, new Scope([], context.outer));
    const rows = await inTurn(body.rows, (row) => inTurn(row, (term) => writer.write(term)));
    const [columns, lists] = await stacked(rows, rows[0]?.map((_, at) => `EXPR$${at}`) ?? [], context, body.span);
    return {
      sql: named(`VALUES (${lists.join('), (')})`, columns),
      columns,
      plan: planNode('Values', `rows=[${rows.length}]`),
    };
  }
  const sides = await inTurn(body.sides, (side) => translateBody(side, context, EVERYTHING));
  // With no record to give it columns, a `*` fits any other side.
  const names = sides.find(({ columns }) => columns.length > 0)?.columns.map(({ name }) => name) ?? [];
  if (names.length === 0) return sides[0] as Relation;
  const rows = sides.map(({ columns }) =>
    columns.length > 0 ? columns.map(({ value }) => value) : names.map(() => NULL),
  );
  const [columns, lists] = await stacked(rows, names, context, body.span);
  const sql = sides.map((side, at) => `SELECT ${lists[at]} FROM (${side.sql})`).join(` ${body.operator} `);
  const operator = body.operator.toLowerCase().replace(/(?:^| )(.)/g, (_, letter: string) => letter.toUpperCase());
  return { sql: named(sql, columns), columns, plan: planNode(operator, '', ...sides.map(({ plan }) => plan)) };
}

async function translateQuery(query: Query, around: Context, demand: Demand): Promise<Relation> {
  const { body, orderBy, limit, offset } = query;
  let context = around;
  for (const each of query.named) context = { ...context, named: [{ ...each, context }, ...context.named] };
  if (body.kind === 'select') return translateSelect(body, query, context, demand);
  if (orderBy.length === 0 && limit === undefined && offset === undefined) return translateBody(body, context, demand);
  const inner = await translateBody(body, context, EVERYTHING);
  const writer = new TermWriter(context, new Scope([{ ...inner, alias: undefined }], context.outer));
  const [tail, plan] = await paged(query, inner.columns, writer, inner.plan);
  return { ...inner, sql: `SELECT * FROM (${inner.sql})${tail}`, plan };
}

/** Stages what a query reads, and writes it in the engine's SQL. */
export function translate(
  query: Query,
  environment: Environment,
  workspace: Workspace | undefined,
  views: readonly string[] = [],
): Promise<Relation> {
  return translateQuery(
    query,
    { environment, workspace, named: [], views, outer: undefined, translate: translateQuery },
    EVERYTHING,
  );
}
