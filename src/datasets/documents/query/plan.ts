// Query plans, and how each kind is built. planner.ts chooses one, plan-sql.ts writes it as SQL, and run.ts runs it.
import { allOf, type Condition } from '../../../ojai/condition.ts';
import { EACH, type FieldPath, isIdPath, isSamePath, startsWithPath } from '../../../ojai/field-path.ts';
import type { SortField } from '../../../ojai/query.ts';
import { coveredPaths, isDirect } from '../indexes/definition.ts';
import { type Clause, pathsTested } from './clauses.ts';
import { isOnePoint } from './key-set.ts';
import { type IndexSeek, isNarrow, mayRepeat, type Seek, type TableSeek } from './seek.ts';
import type { Scan, Source } from './source.ts';

interface Common {
  /** The part of the condition that must still be tested on each document. */
  readonly residual: Condition | undefined;
  /** Whether rows come in the order asked for, or need sorting only among ties. */
  readonly isOrdered: boolean;
}

export interface IndexPlan extends Common {
  readonly kind: 'index';
  readonly seek: IndexSeek;
  /** Whether the table is never read. */
  readonly isCovering: boolean;
  /** For each sort field, the field of the index that has its key, or -1. */
  readonly sortKeys: readonly number[];
  /** Whether the sort needs nothing but the index's keys. */
  readonly sortsByKeys: boolean;
  /** The field of the index whose order the sort follows. */
  readonly leadingField: number | undefined;
}

export interface TablePlan extends Common {
  readonly kind: 'table';
  readonly seek: TableSeek;
  /** Whether rows are read as they lie in the heap and the matches sorted, rather than looked up in `id` order. */
  readonly scansHeap: boolean;
}

/** One way to answer a query. A union looks up, once, each document that any of its seeks finds. */
export type Plan = IndexPlan | TablePlan | (Common & { readonly kind: 'union'; readonly seeks: readonly Seek[] });

function conditionOf(clauses: readonly Clause[]): Condition | undefined {
  return clauses.length > 0 ? allOf(clauses.map(({ condition }) => condition)) : undefined;
}

export function tablePlan(seek: TableSeek, { where, orderBy: [first] = [] }: Scan): TablePlan {
  const isOrdered = !first || isIdPath(first.path);
  return { kind: 'table', seek, residual: where, isOrdered, scansHeap: !isOrdered && !isNarrow(seek) };
}

export function unionPlan(seeks: readonly Seek[], { where, orderBy = [] }: Scan): Plan {
  return { kind: 'union', seeks, residual: where, isOrdered: orderBy.length === 0 };
}

function orderOf(
  seek: IndexSeek,
  orderBy: readonly SortField[],
): Pick<IndexPlan, 'sortKeys' | 'leadingField' | 'isOrdered'> {
  const { index, sets } = seek;
  const sortKeys = orderBy.map(({ path }) =>
    index.fields.findIndex((field) => isDirect(field) && isSamePath(field.path, path)),
  );
  // A field that has one value orders nothing.
  const firstVarying = sortKeys.findIndex((n) => !isOnePoint(sets[n]));
  const firstFree = sets.findIndex((set) => !isOnePoint(set));
  const isSorted = index.partitions === 0 || isOnePoint(sets[0]);
  const sortsById = firstVarying < 0 || isIdPath(orderBy[firstVarying]?.path ?? []);
  if (sortsById) return { sortKeys, leadingField: undefined, isOrdered: firstFree < 0 };
  const isOrdered = isSorted && firstFree >= 0 && sortKeys[firstVarying] === firstFree;
  return { sortKeys, leadingField: isOrdered ? firstFree : undefined, isOrdered };
}

function covers({ index }: IndexSeek, { select, orderBy = [] }: Scan, residual: Condition | undefined): boolean {
  const held = [['_id'], ...coveredPaths(index)];
  const isWithin = (paths: readonly FieldPath[]) => (path: FieldPath) =>
    paths.some((each) => startsWithPath(path, each));
  // Cutting an array down to one field of its elements drops the elements that are no maps, which a test could notice.
  const heldWhole = held.filter((path) => !path.includes(EACH));
  const tested = [...(residual ? pathsTested(residual) : []), ...orderBy.map(({ path }) => path)];
  return select?.every(isWithin(held)) === true && tested.every(isWithin(heldWhole));
}

export function indexPlan(
  seek: IndexSeek,
  { expiry, mask }: Source,
  scan: Scan,
  clauses: readonly Clause[],
): IndexPlan {
  const { orderBy = [] } = scan;
  // An index still has the keys of fields that have expired.
  const residual = conditionOf(clauses.filter((clause) => expiry.isPartial || !seek.settled.includes(clause)));
  const isCovering = !mask && !expiry.applies && covers(seek, scan, residual);
  const order =
    orderBy.length === 0 || expiry.isPartial || mayRepeat(seek)
      ? { sortKeys: orderBy.map(() => -1), leadingField: undefined, isOrdered: orderBy.length === 0 }
      : orderOf(seek, orderBy);
  const sortsByKeys = orderBy.every(({ path }, at) => isIdPath(path) || order.sortKeys[at] !== -1);
  return { kind: 'index', seek, residual, isCovering, sortsByKeys, ...order };
}

export function seeksOf(plan: Plan): readonly Seek[] {
  return plan.kind === 'union' ? plan.seeks : [plan.seek];
}
