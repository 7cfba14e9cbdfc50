import { notValid } from '../errors.ts';
import { openSource } from '../sources/open.ts';
import { type Demand, EVERYTHING, type Source, type Staged } from '../sources/source.ts';
import { type FromLeaf, isSameName, type Query } from '../syntax/tree.ts';
import { findViewFile, readView } from '../views.ts';
import { placeOf } from '../workspaces.ts';
import type { Context } from './context.ts';
import { nameOfItem } from './demand.ts';
import { typed } from './expression.ts';
import { planNode } from './plan.ts';
import type { Relation } from './scope.ts';

/** A name in FROM, found but not yet read. */
export interface Opening {
  readonly lookups?: Source['lookups'];
  /** Whether it is a query, which might not give the same rows twice. */
  readonly isQuery: boolean;
  open(demand: Demand): Promise<Relation>;
}

export function renamed(relation: Relation, names: readonly string[] | undefined): Relation {
  if (!names) return relation;
  const shown = relation.columns.filter(({ isImplicit }) => !isImplicit);
  if (shown.length !== names.length)
    throw notValid(
      `the list has ${names.length} names, and the query ${shown.length} columns`,
      'give one name for each',
    );
  const columns = shown.map((column, at) => ({ ...column, name: names[at] ?? '', isExact: false }));
  return { ...relation, columns, absent: undefined };
}

export function queryOpening(query: Query, context: Context, names?: readonly string[]): Opening {
  const { body } = query;
  const isOwnName = (name: string, at: number): boolean => {
    const item = body.kind === 'select' ? body.items[at] : undefined;
    return item?.kind === 'term' && isSameName(nameOfItem(item), name);
  };
  // What is demanded goes by the new names, which the query knows only if they are its own.
  const passesDemand = names?.every(isOwnName) ?? true;
  return {
    isQuery: true,
    open: async (demand) => renamed(await context.translate(query, context, passesDemand ? demand : EVERYTHING), names),
  };
}

async function relationOf({ environment: { engine } }: Context, name: string, staged: Staged): Promise<Relation> {
  const { from, columns, absent, isStored, scan } = staged;
  const ids = columns.map((column) => engine.newColumn(column.name));
  const sql = `SELECT ${columns.map((column, at) => `${column.sql} AS ${ids[at]}`).join(', ') || 1} FROM ${from}`;
  const described = await engine.describe(sql);
  const detail = `table=[[${name}]], groupscan=[${scan.name} [${scan.attributes.join(', ')}]]`;
  return {
    sql,
    columns: columns.flatMap(({ name: own, shape, isImplicit, isRequired }, at) => {
      const { name: id, type } = described[at] ?? {};
      if (!id || !type) return [];
      return {
        name: own,
        id,
        value: typed(id, type, { shape, isStored, isRequired }),
        isImplicit,
        isExact: isStored && !isImplicit,
      };
    }),
    absent,
    plan: planNode('Scan', detail),
  };
}

/** A name is that of a WITH query, a view, or something in the fabric, in that order. */
export function tableOpening(leaf: FromLeaf & { kind: 'table' }, context: Context): Opening {
  const { names, parameters, span } = leaf;
  const named = names.length === 1 && !parameters && context.named.find(({ name }) => isSameName(name, names[0]));
  if (named) return queryOpening(named.query, named.context, named.columnNames);
  const { environment, views } = context;
  const { namespace } = environment.cluster;
  const place = placeOf(leaf, context.workspace);
  const file = parameters ? undefined : findViewFile(namespace, place.path);
  if (file) {
    if (views.includes(file.path)) throw notValid(`the view ${place.name} is defined by itself`, 'replace it', span);
    const { query, columnNames, workspace } = readView(namespace, file);
    const own = { ...context, workspace, named: [], views: [...views, file.path], outer: undefined };
    return queryOpening(query, own, columnNames);
  }
  const source = openSource(environment, place, parameters);
  return {
    lookups: source.lookups,
    isQuery: false,
    open: async (demand) => relationOf(context, names.join(', '), await source.stage(demand)),
  };
}
