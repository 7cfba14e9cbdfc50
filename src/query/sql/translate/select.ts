import { notValid, type Span } from '../errors.ts';
import { requireScalar } from '../functions/operators.ts';
import { distinctNames } from '../readers/format.ts';
import type { Demand } from '../sources/source.ts';
import { isSameName, type Select, type SelectItem, someTerm, type Term } from '../syntax/tree.ts';
import type { Context } from './context.ts';
import { Demands, isAggregate, itemTerms, nameOfItem, type Paging } from './demand.ts';
import { type Expression, NULL, typed } from './expression.ts';
import { translateFrom, unnested } from './from.ts';
import { type PlanNode, planNode, written } from './plan.ts';
import { type Column, columnOf, type Relation, requireOneType, type Scope } from './scope.ts';
import { inTurn, orderingSql, TermWriter } from './terms.ts';

type Item = Omit<Column, 'id'>;

function starItems({ table, span }: SelectItem & { kind: 'star' }, scope: Scope, { environment }: Context): Item[] {
  const named = table === undefined ? undefined : scope.relationNamed(table);
  if (table !== undefined && !named) throw notValid(`Table '${table}' not found`, "use a table's alias", span);
  const merged = named ? [] : scope.merged;
  const own = (named ? [named] : scope.relations)
    .flatMap(({ columns }) => columns)
    .filter(({ name, isImplicit }) => !isImplicit && !merged.some((column) => isSameName(column.name, name)));
  return [...merged, ...own].map((column) => {
    const { name, value } = column;
    if (environment.listsColumns) return value.facts.shape?.isMixed ? { ...column, value: NULL } : column;
    return { ...column, value: requireOneType(value, span, name) };
  });
}

/** A name that repeats gets a digit, unless it is a stored field that differs from the other in case. */
export function outputColumns({ environment }: Context, items: readonly Item[]): Column[] {
  const names = distinctNames(
    items.map(({ name }) => name),
    (name, attempt) => `${name}${attempt}`,
  );
  return items.map(({ name: own, value, isExact }, at) => {
    const name = isExact && items.findIndex((other) => other.name === own) === at ? own : (names[at] ?? own);
    const id = environment.engine.newColumn(name);
    const { isStored, isRequired } = value.facts;
    return { name, id, isExact, value: typed(id, value.type, { isStored, isRequired }) };
  });
}

function selectList(items: readonly Pick<Item, 'value'>[], columns: readonly Column[]): string {
  return items.map(({ value }, at) => `${value} AS ${columns[at]?.id}`).join(', ') || '1';
}

function ordinalOf(term: Term, items: readonly Item[]): Expression | undefined {
  if (term.kind !== 'literal' || term.type !== 'number' || !/^\d+$/.test(term.text)) return undefined;
  const item = items[Number(term.text) - 1];
  if (!item) throw notValid('Ordinal out of range', `the select list has ${items.length} columns`, term.span);
  return item.value;
}

/** The clauses of a query that follow its body, with their operators. `writer` knows the names of the result. */
export async function paged(
  paging: Paging,
  items: readonly Item[],
  writer: TermWriter,
  input: PlanNode,
): Promise<[string, PlanNode]> {
  const { orderBy, limit, offset } = paging;
  const keys = await inTurn(orderBy, async (key) =>
    orderingSql(ordinalOf(key.term, items) ?? (await writer.write(key.term)), key),
  );
  const clauses = { 'ORDER BY': keys.flat().join(', ') || undefined, LIMIT: limit, OFFSET: offset };
  const sortKeys = orderBy.map(
    ({ term, isDescending }, at) => `sort${at}=[${written(term)}], dir${at}=[${isDescending ? 'DESC' : 'ASC'}]`,
  );
  const sorted = orderBy.length > 0 ? planNode('Sort', sortKeys.join(', '), input) : input;
  const window = [...(offset ? [`offset=[${offset}]`] : []), ...(limit === undefined ? [] : [`fetch=[${limit}]`])];
  return [clausesSql(clauses), window.length > 0 ? planNode('Limit', window.join(', '), sorted) : sorted];
}

function clausesSql(clauses: Readonly<Record<string, Expression | string | number | undefined>>): string {
  return Object.entries(clauses)
    .map(([words, sql]) => (sql === undefined ? '' : ` ${words} ${sql}`))
    .join('');
}

export async function translateSelect(
  select: Select,
  paging: Paging,
  context: Context,
  demand: Demand,
): Promise<Relation> {
  const { where, groupBy, having, qualify, windows, isDistinct } = select;
  const joined = await translateFrom(select.from, context, new Demands(select, paging, demand));
  const { scope } = joined;
  let { sql: rows, plan } = joined;
  const addPlan = (name: string, detail: string, subplans: PlanNode[] = []): void => {
    plan = planNode(name, detail, plan, ...subplans.splice(0));
  };
  const writer = new TermWriter(context, scope, { windows, rows: () => rows });
  if (where) {
    rows = `${rows} WHERE ${await writer.write(where)}`;
    addPlan('Filter', `condition=[${written(where)}]`, writer.subplans);
  }
  const listWriter = writer.in({
    flatten(array) {
      // Each FLATTEN works on the rows of the one before, so two give every pair of elements.
      const { sql, value } = unnested(context, array);
      rows = `(SELECT *, ${sql} FROM ${rows})`;
      addPlan('Flatten', '');
      return value;
    },
  });
  const lists = await inTurn(
    select.items,
    async (item, at): Promise<Item[]> =>
      item.kind === 'star'
        ? starItems(item, scope, context)
        : [{ name: nameOfItem(item) ?? `EXPR$${at}`, value: await listWriter.write(item.term) }],
  );
  const items = lists.flat();
  const alias = (name: string): Expression | undefined => columnOf({ columns: items as Column[] }, name)?.value;
  const aliasFirst = writer.in({ alias });
  const columnFirst = writer.in({ alias: (name: string, span: Span) => scope.find(name, span) ?? alias(name) });

  const keys = await inTurn(groupBy ?? [], async (term) => {
    const key = ordinalOf(term, items) ?? (await (term.kind === 'name' ? aliasFirst : columnFirst).write(term));
    requireScalar(key, 'grouped');
    // To the engine, a bare number would be an ordinal.
    return key === NULL || key.facts.isConstant ? `(${key} IS NULL)` : key.sql;
  });
  const terms = [...itemTerms(select), ...paging.orderBy.map(({ term }) => term)];
  if (groupBy || terms.some((term) => someTerm(term, isAggregate)))
    addPlan(groupBy?.length ? 'HashAgg' : 'StreamAgg', `group=[{${written(...(groupBy ?? []))}}]`);
  if (having) addPlan('Filter', `condition=[${written(having)}]`);
  if (qualify || terms.some((term) => someTerm(term, (each) => each.kind === 'call' && each.over !== undefined)))
    addPlan('Window', '');
  const clauses = clausesSql({
    'GROUP BY': groupBy && (keys.join(', ') || '()'),
    HAVING: having && (await aliasFirst.write(having)),
    QUALIFY: qualify && (await aliasFirst.write(qualify)),
  });
  const columns = outputColumns(context, items);
  addPlan('Project', columns.map(({ name }) => name).join(', '), writer.subplans);
  if (isDistinct) addPlan('HashAgg', 'distinct=[true]');
  const [tail, whole] = await paged(paging, items, aliasFirst, plan);
  const hasStar = select.items.some(({ kind }) => kind === 'star');
  return {
    sql: `SELECT ${isDistinct ? 'DISTINCT ' : ''}${selectList(items, columns)} FROM ${rows}${clauses}${tail}`,
    columns,
    absent: hasStar ? scope.relations.find(({ absent }) => absent)?.absent : undefined,
    plan: whole,
  };
}
