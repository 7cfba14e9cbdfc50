import { sumOf } from '../../../base/iterate.ts';
import { formatCondition } from '../../../ojai/condition-text.ts';
import { formatFieldPath } from '../../../ojai/field-path.ts';
import { formatSortList } from '../../../ojai/query.ts';
import { type Plan, seeksOf } from './plan.ts';
import type { Tally } from './plan-sql.ts';
import { chooseReadPlan } from './planner.ts';
import { runPlan } from './run.ts';
import type { Seek } from './seek.ts';
import type { Scan, Source } from './source.ts';

type Parameter = string | number | boolean | readonly string[];

/** One step of a plan, under the vendor's names. */
export interface Stage {
  readonly streamName: string;
  readonly parameters: Readonly<Record<string, Parameter>>;
  /** Those of a stage that reads a B-tree. */
  readonly rowsRead?: number | undefined;
  readonly rowsPassed?: number | undefined;
}

export interface Explanation {
  /** First the streams that read, then each stage that takes the rows of all before it. */
  readonly stages: readonly Stage[];
  readonly planningMs: number;
  readonly runningMs?: number | undefined;
}

/** What a run of the plan did. */
interface Counts {
  readonly of: (stage: Parameters<Tally>[0]) => number;
  readonly returned: number;
}

function readingStages(path: string, { where, select }: Scan, plan: Plan, counts?: Counts): Stage[] {
  const isAlone = plan.kind === 'table' || (plan.kind === 'index' && plan.isCovering);
  const projectionPath = isAlone ? (select ?? []).map(formatFieldPath) : ['_id'];
  const streams = seeksOf(plan).map((seek: Seek) => ({
    streamName: 'DBDocumentStream',
    parameters: {
      queryConditionPath: where !== undefined,
      ...(seek.kind !== 'table' && { indexName: seek.index.name }),
      ...(seek.kind === 'errors' && { errorRows: true }),
      projectionPath,
      primaryTable: path,
    },
    rowsRead: counts?.of(seek),
    rowsPassed: isAlone ? counts?.of('match') : undefined,
  }));
  if (isAlone) return streams;
  const union = { streamName: 'UnionStream', parameters: {}, rowsPassed: counts?.of('lookup') };
  const lookup = {
    streamName: 'RowkeyLookup',
    parameters: { ...(where && { condition: formatCondition(where) }), primaryTable: path },
    rowsRead: counts?.of('lookup'),
    rowsPassed: counts?.of('match'),
  };
  return [...streams, ...(plan.kind === 'union' ? [union] : []), lookup];
}

/** The stages that sort rows and cut a window out of them. */
export function shapingStages({ orderBy = [], offset, limit }: Scan, isOrdered: boolean, returned?: number): Stage[] {
  const stages: Stage[] = [
    ...(isOrdered ? [] : [{ streamName: 'ClientSortStream', parameters: { orderBy: formatSortList(orderBy) } }]),
    ...(offset ? [{ streamName: 'OffsetStream', parameters: { offset } }] : []),
    ...(limit === undefined ? [] : [{ streamName: 'LimitStream', parameters: { limit } }]),
  ];
  return stages.map((stage, at) => (at === stages.length - 1 ? { ...stage, rowsPassed: returned } : stage));
}

function timed<T>(work: () => T): [T, number] {
  const started = performance.now();
  return [work(), performance.now() - started];
}

function drain(rows: Iterable<string>): number {
  let count = 0;
  for (const _ of rows) count++;
  return count;
}

function countRows(source: Source, scan: Scan, plan: Plan): Counts {
  const tallies = new Map<Parameters<Tally>[0], number>();
  const returned = drain(runPlan(source, scan, plan, (stage) => tallies.set(stage, (tallies.get(stage) ?? 0) + 1)));
  // A plan with one seek may run it in several parts.
  const allSeeks = sumOf([...tallies].map(([stage, count]) => (typeof stage === 'string' ? 0 : count)));
  return {
    returned,
    of: (stage) => (typeof stage === 'string' || plan.kind === 'union' ? (tallies.get(stage) ?? 0) : allSeeks),
  };
}

/** If it `runs` the query, it does so twice, since counting each row would spoil the time. */
export function explainQuery(path: string, source: Source, scan: Scan, runs: boolean): Explanation {
  const [plan, planningMs] = timed(() => chooseReadPlan(source, scan));
  const runningMs = runs ? timed(() => drain(runPlan(source, scan, plan)))[1] : undefined;
  const counts = runs ? countRows(source, scan, plan) : undefined;
  const stages = [...readingStages(path, scan, plan, counts), ...shapingStages(scan, plan.isOrdered, counts?.returned)];
  return { stages, planningMs, runningMs };
}

/** The plans as the JSON document that dbshell and the gateway show. */
export function planDocument(plans: readonly Explanation[]): string {
  return JSON.stringify({
    QueryPlan: plans.map(({ stages }) => stages.map(({ streamName, parameters }) => ({ streamName, parameters }))),
  });
}
