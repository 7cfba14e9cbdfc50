import { MaprError } from '../../../base/errors.ts';
import { type FieldPath, isIdPath, isSamePath } from '../../../ojai/field-path.ts';
import type { SortField } from '../../../ojai/query.ts';
import type { IndexDefinition, IndexedField } from '../indexes/definition.ts';
import { checkDefinition } from '../indexes/rules.ts';
import { alternativesOf, type Clause, clausesOf } from './clauses.ts';
import type { Plan } from './plan.ts';
import { indexSeek, isNarrow } from './seek.ts';
import type { Scan, Source } from './source.ts';

/** A scan is slow from either size on. */
const SLOW_SCAN = { rowCount: 50_000, bytes: 16 * 2 ** 20 };
/** Past this share of a table, looking documents up is no faster than scanning them. */
const WORTHWHILE_SHARE = 0.04;

function nameFor(fields: readonly IndexedField[], { indexes }: Source): string {
  const words = fields.map(({ path }) => String(path.findLast((step) => typeof step === 'string')));
  const stem = `by_${words.join('_')}`.replace(/[^\p{L}\p{N}]+/gu, '_').slice(0, 60);
  const names = [stem, ...indexes.map((_, n) => `${stem}_${n + 2}`)];
  return names.find((name) => indexes.every((index) => index.name !== name)) ?? stem;
}

function isAllowed(definition: IndexDefinition, { record }: Source): boolean {
  try {
    checkDefinition(definition, record.definition.families);
    return true;
  } catch (error) {
    if (error instanceof MaprError) return false;
    throw error;
  }
}

/** Fields tested for equality come first; then one tested for a range, or else those of the sort. */
function indexFor(
  source: Source,
  clauses: readonly Clause[],
  orderBy: readonly SortField[],
): IndexDefinition | undefined {
  const constraints = clauses.flatMap((clause) => clause.constraints).filter(({ path }) => !isIdPath(path));
  const ascending = ({ path }: { path: FieldPath }): IndexedField => ({ path, descending: false });
  const equal = constraints.filter(({ test }) => test.kind === 'in').map(ascending);
  const [range] = constraints.filter(({ test }) => test.kind !== 'in').map(ascending);
  const sortsByRange = !range || (orderBy[0] && isSamePath(orderBy[0].path, range.path));
  const define = (fields: IndexedField[]): IndexDefinition => ({
    name: nameFor(fields, source),
    fields,
    included: [],
    partitions: 0,
  });
  const fields: IndexedField[] = [];
  for (const field of [...equal, ...(sortsByRange ? orderBy : [range])]) {
    if (isAllowed(define([...fields, field]), source)) fields.push(field);
  }
  return fields.length > 0 ? define(fields) : undefined;
}

/** The indexes that would have spared a query a slow scan of its table. It gave `found` documents. */
export function adviseIndexes(source: Source, scan: Scan, plan: Plan, found: number): IndexDefinition[] {
  const { rowCount, bytes } = source.record;
  const { orderBy = [], offset = 0, limit } = scan;
  const readAll = plan.kind === 'table' && !isNarrow(plan.seek) && !(plan.isOrdered && found === limit);
  const isSlow = rowCount >= SLOW_SCAN.rowCount || bytes >= SLOW_SCAN.bytes;
  if (!readAll || !isSlow || offset + found > rowCount * WORTHWHILE_SHARE) return [];
  const clauses = clausesOf(scan.where);
  const isMissing = ({ fields }: IndexDefinition): boolean =>
    !source.indexes.some((index) =>
      fields.every(({ path }, n) => !index.fields[n]?.cast && isSamePath(path, index.fields[n]?.path ?? [])),
    );
  // An order helps only if a limit lets the query stop early.
  const single = indexFor(source, clauses, found === limit ? orderBy : []);
  if (single) return [single].filter(isMissing);
  const needed = clauses
    .map(alternativesOf)
    .map((alternatives) =>
      alternatives
        .filter((own) => !source.indexes.some((index) => isNarrow(indexSeek(index, own))))
        .map((own) => indexFor(source, own, [])),
    );
  const all = needed.find((each) => each.length > 0 && each.every(Boolean))?.flatMap((each) => each ?? []) ?? [];
  return all.filter((index, at) => all.findIndex(({ name }) => name === index.name) === at);
}
