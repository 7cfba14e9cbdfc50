import { notValid } from '../errors.ts';
import { SCALAR_FUNCTIONS } from '../functions/all.ts';
import type { Template } from '../functions/define.ts';
import { EVERYTHING } from '../sources/source.ts';
import { aliasOf, type From, type FromLeaf, isSameName, type Join, leavesOf, type Term } from '../syntax/tree.ts';
import type { Context } from './context.ts';
import type { Demands } from './demand.ts';
import { type Expression, NULL, typed } from './expression.ts';
import { LeafReader } from './leaves.ts';
import { type PlanNode, planNode, written } from './plan.ts';
import { type Aliased, type Column, memberOf, type Relation, Scope } from './scope.ts';
import { renamed } from './tables.ts';
import { inTurn, TermWriter } from './terms.ts';

/** What follows FROM. */
export interface Joined {
  readonly sql: string;
  readonly scope: Scope;
  readonly plan: PlanNode;
}

/** SQL for a row of each element, and the element. An array that no record has gives no row. */
export function unnested({ environment }: Context, array: Expression): { id: string; sql: string; value: Expression } {
  const id = environment.engine.newColumn('FLATTEN');
  const { isStored, shape } = array.facts;
  const value = array.type.element ? typed(id, array.type.element, { isStored, shape: shape?.element }) : NULL;
  return { id, sql: `unnest(${array}) AS ${id}`, value };
}

/** Without a list of names, the members of the elements are the columns. */
async function unnestRelation(term: Term, isNamed: boolean, context: Context, before: Scope): Promise<Relation> {
  const array = await new TermWriter(context, before).write(term);
  if (!array.is('LIST') && !array.is('NULL'))
    throw notValid('UNNEST takes an array', 'name a field that holds one', term.span);
  const { id, sql, value } = unnested(context, array);
  const members = isNamed ? undefined : value.type.members;
  const columns = members?.map(({ name }) => ({ name, id, value: memberOf(value, name, term.span) }));
  return {
    sql: `SELECT ${sql}`,
    columns: columns ?? [{ name: 'unnest', id, value }],
    absent: members || value === NULL ? 'null' : undefined,
    plan: planNode('Unnest', written(term)),
  };
}

function visibleNames({ merged, relations }: Scope): string[] {
  return [...merged, ...relations.flatMap(({ columns }) => columns)].flatMap(({ name, isImplicit }) =>
    isImplicit ? [] : name,
  );
}

/** The tests of USING, and the one column that it makes of each pair. */
async function sharedColumns(join: Join, sides: readonly Scope[], writer: TermWriter): Promise<[Expression, Column][]> {
  const [left = [], right = []] = sides.map(visibleNames);
  const common = [...new Set(left)].filter((name) => right.some((other) => isSameName(name, other)));
  return inTurn(join.using === 'natural' ? common : (join.using ?? []), async (name) => {
    const pair = sides.map((side) => side.resolve([name], join.span));
    const call = (operator: string): Promise<Expression> =>
      writer.apply({ name: operator, span: join.span }, SCALAR_FUNCTIONS[operator] as Template, pair);
    const value = join.type === 'FULL' ? await call('COALESCE') : (pair[Number(join.type === 'RIGHT')] ?? NULL);
    return [await call('='), { name, id: '', value }];
  });
}

export async function translateFrom(from: From | undefined, context: Context, demands: Demands): Promise<Joined> {
  const { outer } = context;
  if (!from) return { sql: '(SELECT 1)', scope: new Scope([], outer), plan: planNode('Values', 'tuples=[[{ 0 }]]') };
  const leaves = leavesOf(from);
  const twice = leaves.find((leaf, at) =>
    leaves.slice(0, at).some((other) => isSameName(aliasOf(leaf), aliasOf(other))),
  );
  if (twice)
    throw notValid(`Duplicate relation name '${aliasOf(twice)}' in FROM clause`, 'give each table its own alias');
  const opened = await new LeafReader(leaves, context, demands).readAll();

  async function lateral(leaf: FromLeaf, before: readonly Aliased[]): Promise<Relation> {
    const scope = new Scope(before, outer);
    if (leaf.kind === 'unnest') return unnestRelation(leaf.array, leaf.columnNames !== undefined, context, scope);
    return context.translate((leaf as FromLeaf & { kind: 'query' }).query, { ...context, outer: scope }, EVERYTHING);
  }

  async function build(part: From, before: readonly Aliased[]): Promise<Joined> {
    if (part.kind !== 'join') {
      const relation = opened.get(part) ?? {
        ...renamed(await lateral(part, before), part.columnNames),
        alias: aliasOf(part),
      };
      return { sql: `(${relation.sql})`, scope: new Scope([relation], outer), plan: relation.plan };
    }
    const left = await build(part.left, before);
    const right = await build(part.right, [...before, ...left.scope.relations]);
    const relations = [...left.scope.relations, ...right.scope.relations];
    const earlier = [...left.scope.merged, ...right.scope.merged];
    const writer = new TermWriter(context, new Scope(relations, outer, earlier));
    const shared = await sharedColumns(part, [left.scope, right.scope], writer);
    const merged = shared.map(([, column]) => column);
    const tests = part.on ? [await writer.write(part.on)] : shared.map(([test]) => test);
    const isLateral = leavesOf(part.right).some((leaf) => !opened.has(leaf));
    const condition = part.on ? written(part.on) : merged.map(({ name }) => name).join(', ') || 'true';
    const name = isLateral ? 'LateralJoin' : condition === 'true' ? 'NestedLoopJoin' : 'HashJoin';
    return {
      sql: `(${left.sql} ${part.type} JOIN ${right.sql} ON ${tests.join(' AND ') || 'true'})`,
      scope: new Scope(relations, outer, [
        ...merged,
        ...earlier.filter((old) => !merged.some((each) => isSameName(each.name, old.name))),
      ]),
      plan: planNode(
        name,
        `condition=[${condition}], joinType=[${part.type.toLowerCase()}]`,
        left.plan,
        right.plan,
        ...writer.subplans,
      ),
    };
  }

  return build(from, []);
}
