import { drillTypeName } from '../engine/types.ts';
import { pageOf, type ResultPage } from '../result.ts';
import { type PlanNode, planNode } from '../translate/plan.ts';
import type { Relation } from '../translate/scope.ts';

const LOGICAL_NAMES: Readonly<Record<string, string>> = {
  HashAgg: 'Aggregate',
  StreamAgg: 'Aggregate',
  HashJoin: 'Join',
  NestedLoopJoin: 'Join',
};

interface Operator {
  readonly node: PlanNode;
  readonly depth: number;
}

function* operatorsOf(node: PlanNode, depth = 0): Generator<Operator> {
  yield { node, depth };
  for (const input of node.inputs) yield* operatorsOf(input, depth + 1);
}

/** With attributes, the first line also gives the types of the result. */
export function explain({ plan, columns }: Relation, isLogical: boolean, hasAttributes: boolean): ResultPage {
  const operators = [...operatorsOf(planNode('Screen', '', plan))];
  const types = columns.map(({ name, value }) => `${drillTypeName(value.type)} ${name}`);
  const lines = operators.map(({ node: { name, detail }, depth }, at) => {
    const head = isLogical ? `Drill${LOGICAL_NAMES[name] ?? name}Rel` : name;
    const attributes = hasAttributes && at === 0 ? ` : rowType = RecordType(${types.join(', ')})` : '';
    const number = isLogical ? '' : `00-${String(at).padStart(2, '0')}    `;
    return `${number}${'  '.repeat(depth)}${head}${detail && `(${detail})`}${attributes}\n`;
  });
  const graph = operators.map(({ node: { name, detail, inputs } }, at) => ({
    pop: name.replace(/\B[A-Z]/g, '-$&').toLowerCase(),
    '@id': at,
    ...(detail && { detail }),
    children: inputs.map((input) => operators.findIndex(({ node }) => node === input)),
  }));
  const json = JSON.stringify({
    head: { version: 1, type: `APACHE_DRILL_${isLogical ? 'LOGICAL' : 'PHYSICAL'}` },
    graph,
  });
  return { ...pageOf(['text', 'json'], [[lines.join(''), json]]), isPlan: true };
}
