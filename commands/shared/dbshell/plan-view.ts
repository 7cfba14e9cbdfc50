import { plural } from '../../../src/base/text.ts';
import type { Explanation, Stage } from '../../../src/datasets/documents/query/explain.ts';

function subjectOf({ streamName, parameters }: Stage): string {
  const { indexName, errorRows, primaryTable, primaryTables, ...others } = parameters;
  if (indexName) return `${errorRows ? 'error rows of ' : ''}index ${indexName}`;
  if (streamName === 'DBDocumentStream') return `table ${primaryTable}`;
  return Array.isArray(primaryTables) ? plural(primaryTables.length, 'table') : Object.values(others).flat().join(', ');
}

function lineOf(stage: Stage): string {
  const { streamName, rowsRead, rowsPassed } = stage;
  const counts = [
    ...(rowsRead === undefined ? [] : [`${plural(rowsRead, 'row')} read`]),
    ...(rowsPassed === undefined ? [] : [`${plural(rowsPassed, 'row')} out`]),
  ];
  return [streamName, subjectOf(stage), counts.length > 0 && `[${counts.join(', ')}]`].filter(Boolean).join('  ');
}

/** Draws a stage above the trees that feed it. */
function above(stage: Stage, inputs: readonly string[][]): string[] {
  const branches = inputs.flatMap((lines, at) => {
    const [first, later] = at === inputs.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return lines.map((line, row) => (row === 0 ? first : later) + line);
  });
  return [lineOf(stage), ...branches];
}

/** The plans of several tables end with the one that joins them. */
export function planTrees(plans: readonly Explanation[]): string[] {
  let trees: string[][] = [];
  for (const { stages } of plans) {
    const earlier = stages[0]?.streamName === 'DBDocumentStream' ? trees.splice(0) : [];
    for (const stage of stages) {
      if (stage.streamName === 'DBDocumentStream') trees.push([lineOf(stage)]);
      else trees = [above(stage, trees)];
    }
    trees.unshift(...earlier);
  }
  const total = (part: 'planningMs' | 'runningMs'): string =>
    plans.reduce((sum, plan) => sum + (plan[part] ?? 0), 0).toFixed(1);
  return ['', ...trees.flat(), `planned in ${total('planningMs')} ms, ran in ${total('runningMs')} ms`];
}
